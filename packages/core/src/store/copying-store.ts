import { quote, TaskqError } from '../model/errors.ts';
import { NORMAL_LEVEL } from '../model/priority.ts';
import type {
  Delivery,
  LeaseOutcome,
  MessageState,
  Page,
  StoredMessage,
} from '../ports/backend.ts';
import { DeadLetterQueue } from './dead-letter-queue.ts';
import type { DeadBody } from './dead-letter-store.ts';
import type { Held } from './leases.ts';
import type { Holder, MessageStore, Requeue, Source, StoreCounts } from './message-store.ts';
import { QueueClient } from './queue-client.ts';
import type { StoreOptions } from './store-options.ts';

/**
 * The store for a backend that can neither look a message up nor change its body. A move adds a copy
 * and then deletes the original, so a crash in between repeats the message and cannot lose it.
 */
export class CopyingStore extends QueueClient implements MessageStore {
  readonly canLookUp = false;
  readonly dead: DeadLetterQueue;
  readonly groups = undefined;
  readonly sources: readonly Source[] = [
    { level: NORMAL_LEVEL, mayExist: true, reserve: (...args) => this.reserve(...args) },
  ];

  /** The stores of one queue share their `dead`. */
  constructor(options: StoreOptions, dead?: DeadLetterQueue) {
    super(options);
    this.dead = dead ?? new DeadLetterQueue(this, options);
  }

  /** The backend counts receipts, and starts again with each copy. */
  hasUnrecordedCrash({ lapses }: Delivery): boolean {
    return lapses > 0;
  }

  /** Even an unchanged body is copied, since the backend cannot tell a release from a crash. */
  requeue(held: Held, { id, body, delay, group }: Requeue, holder: Holder): Promise<LeaseOutcome> {
    return this.#move(held, holder, () =>
      holder.persist(() => this.add({ id, body: body ?? held.delivery.body, delay, group })),
    );
  }

  /** The message comes back by itself, and an old receipt might act on another holder's lease. */
  async releaseLapsed(): Promise<LeaseOutcome> {
    return 'lost';
  }

  bury(held: Held, letter: DeadBody, holder: Holder): Promise<LeaseOutcome> {
    return this.#move(held, holder, () => this.dead.add(letter));
  }

  async runNow(): Promise<boolean> {
    throw this.#unsupported('run one early');
  }

  async find(): Promise<'unknown'> {
    return 'unknown';
  }

  async list(state: MessageState): Promise<Page<StoredMessage>> {
    throw this.#unsupported(`show the ${state} ones`);
  }

  async counts(): Promise<StoreCounts> {
    const [counts, dead] = await Promise.all([this.backendCounts(), this.dead.count()]);
    return { ...counts, dead, next: undefined, approximate: this.backend.approximate };
  }

  async #move(held: Held, holder: Holder, copy: () => Promise<unknown>): Promise<LeaseOutcome> {
    // The backend would take a copy even from a holder whose message has been taken over.
    if (!(await holder.confirm(held))) return 'lost';
    await copy();
    await holder.persist(() => this.delete(held.delivery));
    // The copy exists, even if the lease has run out meanwhile.
    return 'ok';
  }

  #unsupported(purpose: string): TaskqError {
    return new TaskqError(
      'UNSUPPORTED',
      `Queue ${quote(this.queue)}: ${this.backendName} cannot list or look up messages, so it cannot ${purpose}`,
    );
  }
}
