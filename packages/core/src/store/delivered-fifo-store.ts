import type { Delivery } from '../ports/backend.ts';
import { FifoStore } from './fifo-store.ts';
import type { FetchRequest } from './queue-client.ts';
import type { StoreOptions } from './store-options.ts';

/** Gives what the consumer is to see of a delivery that has its state from the coordinator. */
export type Amendment = (delivery: Delivery) => Promise<Pick<Delivery, 'body' | 'lapses'>>;

/** The store for FIFO messages that something else has received, and whose lapses need not be crashes. */
export class DeliveredFifoStore extends FifoStore {
  readonly #amend: Amendment;
  readonly #leftBehind: ReadonlySet<Delivery>;

  constructor(options: StoreOptions, amend: Amendment, leftBehind: ReadonlySet<Delivery>) {
    super(options);
    this.#amend = amend;
    this.#leftBehind = leftBehind;
  }

  /** One that is left for its receiver to delete comes back after a crash, so none may follow it. */
  override isDeleted(delivery: Delivery): boolean {
    return super.isDeleted(delivery) && !this.#leftBehind.has(delivery);
  }

  override async reserve(request: FetchRequest, abandon?: AbortSignal): Promise<Delivery[]> {
    const deliveries = await super.reserve(request, abandon);
    return Promise.all(
      deliveries.map(async (delivery) => {
        const { body, lapses } = await this.#amend(delivery);
        // The store knows a delivery by its identity.
        return Object.assign(delivery, { body, lapses });
      }),
    );
  }
}
