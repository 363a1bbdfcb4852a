import type { Delivery } from '../backend.ts';
import { Alarm, type Clock } from '../clock.ts';
import { messageOf, TaskqError, toError } from '../errors.ts';
import type { Store } from '../store/store.ts';
import { Bag } from '../util/bag.ts';

/** A message that this process holds a lease on. */
export class Held {
  readonly delivery: Delivery;
  readonly receivedAt: number;
  /** When the lease was last known to start anew. */
  renewedAt: number;
  renewal: Promise<void> | undefined = undefined;
  /** Why the last renewal got no answer. */
  renewalError: Error | undefined = undefined;
  lost = false;
  place = -1;

  constructor(delivery: Delivery, now: number) {
    this.delivery = delivery;
    this.receivedAt = this.renewedAt = now;
  }
}

/**
 * Renews all leases of a queue from one timer. A lease is renewed once a quarter of it has passed,
 * so at least half is left for retries. `onEnd` hears of one that is lost (`LEASE_LOST`), and of one
 * that the backend will not renew any further (`TIMEOUT`), while there is still time to settle it.
 */
export class Leases<H extends Held = Held> {
  readonly #store: Store;
  readonly #clock: Clock;
  readonly #onEnd: (held: H, reason: TaskqError) => void;
  readonly #kept = new Bag<H>();
  readonly #alarm: Alarm;

  constructor(store: Store, clock: Clock, onEnd: (held: H, reason: TaskqError) => void) {
    this.#store = store;
    this.#clock = clock;
    this.#onEnd = onEnd;
    this.#alarm = new Alarm(clock, () => this.#renewDue());
  }

  all(): H[] {
    return this.#kept.all();
  }

  keep(held: H): void {
    this.#kept.add(held);
    this.#alarm.ringBy(held.renewedAt + this.#store.lease / 4);
  }

  /** False once the lease is lost, or has run out for all that this process knows. */
  isSafe(held: H, now: number): boolean {
    return now < held.renewedAt + this.#store.lease && !held.lost;
  }

  /** Whether the message is still held. It asks the backend only if the lease may have run out. */
  async confirm(held: H): Promise<boolean> {
    if (!held.lost && !this.isSafe(held, this.#clock.now())) await this.renew(held);
    return !held.lost;
  }

  /** Never rejects. */
  renew(held: H): Promise<void> {
    return (held.renewal ??= this.#renew(held));
  }

  /** Stops renewing. Await the result before any other call for the delivery. */
  end(held: H): Promise<void> | undefined {
    this.#kept.delete(held);
    return held.renewal;
  }

  endAll(): void {
    this.#kept.clear();
    this.#alarm.cancel();
  }

  #renewDue(): void {
    const now = this.#clock.now();
    const { lease, backend } = this.#store;
    const interval = lease / 4;
    const longest = backend.limits.maxHold - lease - Math.min(lease, 60_000);
    for (const held of this.#kept.all()) {
      if (!this.#kept.has(held)) continue;
      if (now - held.receivedAt >= longest) {
        this.#kept.delete(held);
        const message = `${backend.name} lets a message be held for only ${backend.limits.maxHold} ms`;
        this.#onEnd(held, new TaskqError('TIMEOUT', message));
      } else if (now - held.renewedAt >= interval - 1) {
        // Less 1, because timers may fire a millisecond early.
        void this.renew(held);
      }
    }
    if (this.#kept.size > 0) this.#alarm.ringBy(now + interval);
  }

  async #renew(held: H): Promise<void> {
    const askedAt = this.#clock.now();
    let problem: string | undefined;
    held.renewalError = undefined;
    try {
      if ((await this.#store.extend(held.delivery)) === 'ok') held.renewedAt = askedAt;
      else problem = 'the message was taken over or removed';
    } catch (error) {
      held.renewalError = toError(error);
      if (!this.isSafe(held, this.#clock.now())) {
        problem = `it could not be renewed in time (${messageOf(error)})`;
      }
    }
    held.renewal = undefined;
    if (!problem) return;
    held.lost = true;
    if (this.#kept.delete(held)) {
      this.#onEnd(held, new TaskqError('LEASE_LOST', `The lease was lost: ${problem}`));
    }
  }
}
