import { DAY, MINUTE } from '../model/options/duration.ts';
import { FIFO_SUFFIX } from '../model/options/names.ts';
import type { AddOutcome, Delivery, LeaseOutcome, NewMessage } from '../ports/backend.ts';
import { noop, type Sink } from '../util/async.ts';
import type { CoordinatorScope } from './coordinator-scope.ts';
import { CopyingStore } from './copying-store.ts';
import type { DeadLetterQueue } from './dead-letter-queue.ts';
import { packFifoState, unpackFifoState } from './fifo-state.ts';
import type { Held } from './leases.ts';
import type { Holder, Requeue } from './message-store.ts';
import type { FetchRequest } from './queue-client.ts';
import type { StoreOptions } from './store-options.ts';

/** As long as SQS keeps a message at most. */
const STATE_TTL = 14 * DAY;

/** A delivery as the backend gave it. */
interface Receipt {
  readonly body: Buffer;
  readonly earlierDeliveries: number;
  delayLeft: number;
  isDeleted: boolean;
}

/**
 * The store for a FIFO queue. It never copies a live message, since the copy would go behind the
 * rest of its group. A retry waits in place, hidden, and what would be written into its body is kept
 * at the coordinator. That also tells the deliveries that were given back from those lost in a crash.
 */
export class FifoStore extends CopyingStore {
  readonly #options: StoreOptions;
  readonly #receipts = new WeakMap<Delivery, Receipt>();

  constructor(options: StoreOptions, dead?: DeadLetterQueue) {
    const { limits } = options.backend;
    super(
      {
        ...options,
        storedAs: options.queue + FIFO_SUFFIX,
        // The next message of a group waits for the delete.
        limits: { ...limits, maxDelay: limits.maxHold, linger: 0 },
      },
      dead,
    );
    this.#options = options;
  }

  override addInto(sink: Sink<AddOutcome>, message: NewMessage, deadline?: number): void {
    // With the message's own id, the backend would silently drop a dead letter that is retried.
    super.addInto(sink, { ...message, deduplicationId: this.#options.nextId() }, deadline);
  }

  override async reserve(request: FetchRequest, abandon?: AbortSignal): Promise<Delivery[]> {
    const scope = this.#scope();
    const deliveries = await super.reserve(request, abandon);
    return Promise.all(deliveries.map((delivery) => this.#restore(delivery, scope)));
  }

  override delayLeft(delivery: Delivery): number {
    return this.#receipts.get(delivery)?.delayLeft ?? 0;
  }

  override hasUnrecordedCrash(): boolean {
    return false;
  }

  override async requeue(held: Held, next: Requeue, holder: Holder): Promise<LeaseOutcome> {
    const { delivery } = held;
    const { body: stored, earlierDeliveries } = this.#receipts.get(delivery) as Receipt;
    if (!(await holder.confirm(held))) return 'lost';
    // A new body has the count of crashes in it.
    const accountedFor = earlierDeliveries + 1 - (next.body ? 0 : delivery.lapses);
    // A delivery can be hidden for only so long. The next one waits out the rest.
    const holdLeft = held.receivedAt + this.limits.maxHold - MINUTE - this.caller.clock.monotonic();
    const delay = Math.min(next.delay, Math.max(0, Math.floor(holdLeft)));
    const state = { accountedFor, delayLeft: next.delay - delay, body: next.body ?? delivery.body };
    const value = packFifoState(state, stored);
    await holder.persist(() =>
      this.#scope().record({ key: keyOf(delivery), value, ttl: STATE_TTL }),
    );
    return holder.persist(() => this.release(delivery, delay));
  }

  override async delete(delivery: Delivery): Promise<LeaseOutcome> {
    const receipt = this.#receipts.get(delivery) as Receipt;
    const outcome = await super.delete(delivery);
    receipt.isDeleted = outcome === 'ok';
    if (receipt.isDeleted && receipt.earlierDeliveries > 0)
      this.#scope()
        .record({ key: keyOf(delivery), value: null })
        .catch(noop);
    return outcome;
  }

  override deleteInto(sink: Sink<LeaseOutcome>, delivery: Delivery): void {
    this.delete(delivery).then(
      (outcome) => sink.resolve(outcome),
      (error: unknown) => sink.reject(error as Error),
    );
  }

  isDeleted(delivery: Delivery): boolean {
    // A delete that was sent again counts as done if the lease is gone, but that may have run out.
    return this.#receipts.get(delivery)?.isDeleted === true && !this.wasInDoubt(delivery);
  }

  #scope(): CoordinatorScope {
    return this.#options.coordinator.require('an ordered queue');
  }

  /** Changes the delivery itself, since the backend expects to get the same object back. */
  async #restore(delivery: Delivery, scope: CoordinatorScope): Promise<Delivery> {
    const { body: stored, lapses: earlierDeliveries } = delivery;
    const receipt = { body: stored, earlierDeliveries, delayLeft: 0, isDeleted: false };
    this.#receipts.set(delivery, receipt);
    const record = earlierDeliveries > 0 && (await scope.record({ key: keyOf(delivery) }));
    if (!record) return delivery;
    const { accountedFor, delayLeft, body } = unpackFifoState(record, stored);
    receipt.delayLeft = delayLeft;
    return Object.assign(delivery, { body, lapses: Math.max(0, earlierDeliveries - accountedFor) });
  }
}

function keyOf({ id }: Delivery): string {
  return `fifo:${id}`;
}
