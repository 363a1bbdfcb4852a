import type { AdapterContext, LeaseOutcome } from '@taskq/core';
import { getOrCreate } from '@taskq/core/internal';
import { MemoryQueue, type Entry, type MemoryDelivery } from './memory-queue.ts';

/** One factory's view of a store of queues. */
export class Queues {
  readonly #store: Map<string, MemoryQueue>;
  readonly #context: AdapterContext;

  constructor(store: Map<string, MemoryQueue>, context: AdapterContext) {
    this.#store = store;
    this.#context = context;
  }

  now(): number {
    return this.#context.clock.now();
  }

  names(): string[] {
    return [...this.#store.keys()];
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
}
