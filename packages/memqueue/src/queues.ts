import type { Clock, LeaseOutcome } from '@taskq/core';
import { getOrCreate, monotonicOf } from '@taskq/core/internal';
import type { Entry, MemoryDelivery, Moment } from './entry.ts';
import { MemoryQueue } from './memory-queue.ts';

/** One factory's view of a store of queues. */
export class Queues {
  readonly #store: Map<string, MemoryQueue>;
  readonly #clock: Clock;
  /** Leases and delays go by this time, as on a server whose clock nobody sets. */
  readonly now: () => number;

  constructor(store: Map<string, MemoryQueue>, clock: Clock) {
    this.#store = store;
    this.#clock = clock;
    this.now = monotonicOf(clock);
  }

  moment(): Moment {
    return { now: this.now(), date: this.#clock.now() };
  }

  names(): string[] {
    return [...this.#store.keys()];
  }

  has(name: string): boolean {
    return this.#store.has(name);
  }

  /** The queue, created if it is missing. */
  use(name: string): MemoryQueue {
    return getOrCreate(this.#store, name, () => new MemoryQueue());
  }

  /** The queue as it is now. Looking does not create it. */
  look(name: string): MemoryQueue {
    const queue = this.#store.get(name) ?? new MemoryQueue();
    queue.catchUp(this.now());
    return queue;
  }

  ifHeld(
    name: string,
    delivery: MemoryDelivery,
    change: (queue: MemoryQueue, entry: Entry) => void,
  ): LeaseOutcome {
    if (delivery.entry.holder !== delivery) return 'lost';
    change(this.use(name), delivery.entry);
    return 'ok';
  }

  extend(name: string, delivery: MemoryDelivery, lease: number): LeaseOutcome {
    const until = this.now() + lease;
    const outcome = this.ifHeld(name, delivery, (queue, entry) => queue.extend(entry, until));
    if (outcome === 'lost') this.#store.get(name)?.extendCancelled(delivery, until);
    return outcome;
  }

  /** `ifHeld` for a call that ends the lease. */
  settle(
    name: string,
    delivery: MemoryDelivery,
    change: (queue: MemoryQueue, entry: Entry) => void,
  ): LeaseOutcome {
    const outcome = this.ifHeld(name, delivery, change);
    if (outcome === 'lost') this.#store.get(name)?.freeCancelled(delivery);
    return outcome;
  }
}
