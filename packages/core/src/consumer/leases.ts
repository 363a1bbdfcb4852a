import type { Delivery } from '../backend.ts';
import { Alarm, type Clock } from '../clock.ts';
import { messageOf, TaskqError } from '../errors.ts';
import type { Store } from '../store/store.ts';

/** A message that this process holds a lease on. */
export class Held {
  readonly delivery: Delivery;
  readonly receivedAt: number;
  /** When the lease was last known to start anew. */
  renewedAt: number;
  renewal: Promise<void> | undefined = undefined;

  constructor(delivery: Delivery, now: number) {
    this.delivery = delivery;
    this.receivedAt = this.renewedAt = now;
  }
}

/**
 * Renews all leases of a queue from one timer. A lease is renewed once a quarter of it has passed,
 * so at least half is left for retries.
 */
export class Leases<H extends Held = Held> {
  readonly #store: Store;
  readonly #clock: Clock;
  readonly #onLost: (held: H, reason: TaskqError) => void;
  readonly #kept = new Set<H>();
  readonly #alarm: Alarm;

  constructor(store: Store, clock: Clock, onLost: (held: H, reason: TaskqError) => void) {
    this.#store = store;
    this.#clock = clock;
    this.#onLost = onLost;
    this.#alarm = new Alarm(clock, () => this.#renewDue());
  }

  keep(held: H): void {
    this.#kept.add(held);
    this.#alarm.ringBy(held.renewedAt + this.#store.lease / 4);
  }

  /** False once the lease is lost, or has run out for all that this process knows. */
  isSafe(held: H, now: number): boolean {
    return now < held.renewedAt + this.#store.lease && this.#kept.has(held);
  }

  /** Stops renewing. Await the result before any other call for the delivery. */
  end(held: H): Promise<void> | undefined {
    this.#kept.delete(held);
    if (this.#kept.size === 0) this.#alarm.cancel();
    return held.renewal;
  }

  endAll(): void {
    this.#kept.clear();
    this.#alarm.cancel();
  }

  #renewDue(): void {
    const now = this.#clock.now();
    const interval = this.#store.lease / 4;
    for (const held of this.#kept) {
      // Timers may fire a millisecond early.
      if (!held.renewal && now - held.renewedAt >= interval - 1) held.renewal = this.#renew(held);
    }
    if (this.#kept.size > 0) this.#alarm.ringBy(now + interval);
  }

  async #renew(held: H): Promise<void> {
    const askedAt = this.#clock.now();
    let problem: string | undefined;
    try {
      if ((await this.#store.extend(held.delivery)) === 'ok') held.renewedAt = askedAt;
      else problem = 'the message was taken over or removed';
    } catch (error) {
      if (!this.isSafe(held, this.#clock.now())) {
        problem = `it could not be renewed in time (${messageOf(error)})`;
      }
    }
    held.renewal = undefined;
    if (problem && this.#kept.has(held)) {
      void this.end(held);
      this.#onLost(held, new TaskqError('LEASE_LOST', `The lease was lost: ${problem}`));
    }
  }
}
