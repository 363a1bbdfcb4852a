import type { MonotonicClock } from '../ports/clock.ts';
import type { OptionalScope } from '../store/coordinator-scope.ts';
import { Subscription, type Followed } from '../store/subscription.ts';
import { noop } from '../util/async.ts';

const RECORD = 'paused';
const SIGNAL = 'pause';

/** A queue's fleet-wide pause. */
export class Pause {
  /** Known only while someone follows it, and once it has been read. */
  paused: boolean | undefined;

  readonly #coordinator: OptionalScope;
  readonly #subscription: Subscription<() => void> | undefined;
  /** Goes up with each change, so that an older read does not undo a newer one. */
  #version = 0;

  constructor(coordinator: OptionalScope, clock: MonotonicClock, report: (error: Error) => void) {
    const { scope } = coordinator;
    const state: Followed = {
      read: () => this.#refresh(),
      hear: (kind) => kind === SIGNAL && this.#subscription?.refresh(),
      forget: () => (this.paused = undefined),
    };
    this.#coordinator = coordinator;
    this.#subscription = scope && new Subscription(scope, state, clock, report);
    this.paused = scope ? undefined : false;
  }

  /** Calls the listener whenever `paused` changes. Returns the function that ends it. */
  follow(listener: () => void): () => void {
    return this.#subscription?.join(listener) ?? noop;
  }

  /** Asks the coordinator. */
  async read(): Promise<boolean> {
    return (await this.#coordinator.scope?.record({ key: RECORD })) !== undefined;
  }

  async set(paused: boolean): Promise<void> {
    const scope = this.#coordinator.require(paused ? 'pause' : 'resume');
    await scope.record({ key: RECORD, value: paused ? Buffer.from('1') : null, ttl: Infinity });
    this.#version++;
    this.#apply(paused);
    await scope.publish(Buffer.from(`${SIGNAL}:`));
  }

  async #refresh(): Promise<void> {
    const version = ++this.#version;
    const paused = await this.read();
    if (version === this.#version) this.#apply(paused);
  }

  #apply(paused: boolean): void {
    if (paused === this.paused || !this.#subscription?.isActive) return;
    this.paused = paused;
    for (const listener of this.#subscription.listeners) listener();
  }
}
