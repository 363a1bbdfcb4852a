import type { Envelope } from '../codec/envelope.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { OptionalScope } from '../store/coordinator-scope.ts';
import { splitSignal, Subscription, type Followed } from '../store/subscription.ts';
import { noop } from '../util/async.ts';

export interface CancelListener {
  /** `isCurrent` has become true. */
  loaded(): void;
  cancelled(id: string): void;
}

/**
 * Tells a queue's workers of cancels. This one is for a store that has removed the message already,
 * so that only whoever holds it has yet to find out.
 */
export class Cancellations {
  protected readonly coordinator: OptionalScope;
  protected readonly clock: MonotonicClock;
  protected readonly subscription: Subscription<CancelListener> | undefined;

  constructor(coordinator: OptionalScope, clock: MonotonicClock, report: (error: Error) => void) {
    const state: Followed = {
      read: () => this.load(),
      hear: (kind, subject) => this.hear(kind, subject),
      forget: () => this.unload(),
    };
    this.coordinator = coordinator;
    this.clock = clock;
    this.subscription =
      coordinator.scope && new Subscription(coordinator.scope, state, clock, report);
  }

  /** Whether all that is needed to judge a message has been read. */
  isCurrent(): boolean {
    return true;
  }

  /** Returns the function that ends it. */
  follow(listener: CancelListener): () => void {
    return this.subscription?.join(listener) ?? noop;
  }

  /** Tells this process first, so that nothing starts here after the caller has gone on. */
  async cancel(id: string, time: number = this.clock.now()): Promise<void> {
    this.hear('cancel', `${time}:${id}`);
    await this.coordinator.scope?.publish(Buffer.from(`cancel:${time}:${id}`));
  }

  /** Whether a message was cancelled. With `'unknown'`, its lease will tell, since a cancel ends it. */
  covers(_envelope: Envelope): boolean | 'unknown' {
    return 'unknown';
  }

  /** `covers` for a caller that does not follow the cancels. */
  async snapshot(): Promise<(envelope: Envelope) => boolean> {
    return () => false;
  }

  /** What an add with an id of the user's must carry, for an earlier cancel of that id to spare it. */
  stamp(): number | undefined {
    return undefined;
  }

  /** A message has been dropped without a run. */
  dropped(_id: string): Promise<void> {
    return Promise.resolve();
  }

  protected load(): Promise<void> {
    return Promise.resolve();
  }

  protected unload(): void {
    // Nothing was loaded.
  }

  protected hear(kind: string, subject: string): void {
    if (kind !== 'cancel') return;
    const [, id] = splitSignal(subject);
    for (const listener of this.subscription?.listeners ?? []) listener.cancelled(id);
  }
}
