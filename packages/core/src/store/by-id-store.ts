import type {
  ById,
  Delivery,
  LeaseOutcome,
  MessageState,
  Page,
  PageRequest,
  StoredMessage,
} from '../ports/backend.ts';
import type { Batcher } from './batcher.ts';
import { ByIdClient } from './by-id-client.ts';
import type { DeadBody, DeadLetterStore } from './dead-letter-store.ts';
import { DeadLettersById } from './dead-letters-by-id.ts';
import type { Held } from './leases.ts';
import type { Holder, MessageStore, Requeue, StoreCounts } from './message-store.ts';
import { bytesOfBody, QueueClient, type QueueClientOptions } from './queue-client.ts';

interface Burial {
  readonly delivery: Delivery;
  readonly body: Buffer;
}

/**
 * The store for a backend that keeps messages by id. Each move is one atomic call, which the backend
 * refuses if the lease has been lost.
 */
export class ByIdStore extends QueueClient implements MessageStore {
  readonly dead: DeadLetterStore;
  readonly #byId: ByIdClient;
  readonly #burials: Batcher<Burial, LeaseOutcome>;

  constructor(options: QueueClientOptions, byId: ById) {
    super(options);
    this.#byId = new ByIdClient(byId, this.queue, this.caller);
    this.#burials = this.outcomeBatcher<Burial>(({ delivery }) => delivery, {
      bytesOf: bytesOfBody,
      send: (burials, call) => byId.bury(this.queue, burials, call),
    });
    this.dead = new DeadLettersById(this.#byId, this);
  }

  hasUnrecordedCrash(): boolean {
    return false;
  }

  requeue({ delivery }: Held, { body, delay }: Requeue, holder: Holder): Promise<LeaseOutcome> {
    return holder.persist(() => this.release(delivery, delay, body));
  }

  releaseLapsed(delivery: Delivery): Promise<LeaseOutcome> {
    return this.release(delivery, 0);
  }

  bury({ delivery }: Held, { body }: DeadBody, holder: Holder): Promise<LeaseOutcome> {
    return holder.persist(() => this.#burials.submit({ delivery, body }));
  }

  readonly remove = async (id: string): Promise<StoredMessage | undefined> => {
    const found = await this.find(id);
    if (!found || found.state === 'dead') return undefined;
    const [state] = await this.#byId.remove('live', [id]);
    return state && { ...found, state };
  };

  async runNow(id: string, rewrite: (body: Buffer) => Buffer): Promise<boolean> {
    const found = await this.find(id);
    if (found?.state !== 'delayed') return false;
    const [moved = false] = await this.#byId.requeue('delayed', [
      { id, body: rewrite(found.body) },
    ]);
    return moved;
  }

  async find(id: string): Promise<StoredMessage | undefined> {
    return (await this.#byId.find([id]))[0];
  }

  list(state: MessageState, page: PageRequest): Promise<Page<StoredMessage>> {
    return this.#byId.list(state, page);
  }

  async counts(): Promise<StoreCounts> {
    const [counts, { items }] = await Promise.all([
      this.backendCounts(),
      this.list('ready', { limit: 1 }),
    ]);
    return { ...counts, next: items[0]?.body, approximate: this.backend.approximate };
  }

  protected override async nextDueDate(): Promise<number> {
    return (await this.list('delayed', { limit: 1 })).items[0]?.time ?? 0;
  }
}
