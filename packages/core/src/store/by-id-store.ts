import { toTaskqError } from '../model/errors.ts';
import { backendRulesOf } from '../model/options/groups.ts';
import { NORMAL_LEVEL } from '../model/priority.ts';
import type {
  ById,
  Delivery,
  LeaseOutcome,
  MessageState,
  Page,
  PageRequest,
  StoredMessage,
} from '../ports/backend.ts';
import type { GroupRules, Unpark } from '../ports/groups.ts';
import { finishesBefore } from '../util/async.ts';
import { Batcher } from './batcher.ts';
import { ByIdClient, type Rewrite } from './by-id-client.ts';
import { CALL_TIMEOUT } from './caller.ts';
import type { DeadBody, DeadLetterStore } from './dead-letter-store.ts';
import { DeadLettersById } from './dead-letters-by-id.ts';
import { GroupsClient } from './groups-client.ts';
import type { Held } from './leases.ts';
import type { Holder, MessageStore, Requeue, Source, StoreCounts } from './message-store.ts';
import { bytesOfBody, QueueClient, type FetchRequest } from './queue-client.ts';
import type { StoreOptions } from './store-options.ts';

interface Burial {
  readonly delivery: Delivery;
  readonly body: Buffer;
}

/**
 * The store for a backend that keeps messages by id. Each move is one atomic call, which the backend
 * refuses if the lease has been lost.
 */
export class ByIdStore extends QueueClient implements MessageStore {
  readonly canLookUp = true;
  readonly dead: DeadLetterStore;
  readonly groups: GroupsClient | undefined;
  readonly sources: readonly Source[];
  readonly unpark: MessageStore['unpark'];
  readonly #options: StoreOptions;
  readonly #byId: ByIdClient;
  readonly #burials: Batcher<Burial, LeaseOutcome>;
  readonly #finds: Batcher<string, StoredMessage | undefined>;
  readonly #earlyRuns: Batcher<Rewrite, boolean>;

  constructor(options: StoreOptions, byId: ById) {
    super(options);
    const { groups, parking } = options.backend;
    this.#options = options;
    this.groups = groups && new GroupsClient(groups, this.queue, this.caller, this.limits);
    const level = groups ? undefined : NORMAL_LEVEL;
    this.sources = [{ level, mayExist: true, reserve: (...args) => this.reserve(...args) }];
    const unparks =
      parking &&
      new Batcher<Unpark, boolean>({
        ...options,
        limits: this.limits,
        timeout: CALL_TIMEOUT,
        send: (requests, call) => parking.unpark(this.queue, requests, call),
      });
    this.unpark = unparks && ((request) => unparks.submit(request));
    this.#byId = new ByIdClient(byId, this.queue, this.caller);
    this.#burials = this.outcomeBatcher<Burial>(({ delivery }) => delivery, {
      bytesOf: bytesOfBody,
      send: (burials, call) => byId.bury(this.queue, burials, call),
    });
    // The client does the retrying, since it knows what a repeated change has to answer.
    const { caller, limits } = this;
    const inBatches = { caller, limits, timeout: caller.timeout, retries: false };
    this.#finds = new Batcher({ ...inBatches, send: (ids) => this.#byId.find(ids) });
    this.#earlyRuns = new Batcher<Rewrite, boolean>({
      ...inBatches,
      bytesOf: bytesOfBody,
      send: (messages) => this.#byId.requeue('delayed', messages),
    });
    this.dead = new DeadLettersById(this.#byId, this);
  }

  override reserve(request: FetchRequest, abandon?: AbortSignal): Promise<Delivery[]> {
    const { config, layout } = this.#options;
    if (!config.groups && !config.priorities) return super.reserve(request, abandon);
    const preparing = layout.prepare({});
    if (!preparing) return super.reserve(request, abandon, this.#rules());
    return finishesBefore(preparing, request.interrupt).then((isPrepared) =>
      isPrepared ? super.reserve(request, abandon, this.#rules()) : [],
    );
  }

  hasUnrecordedCrash(): boolean {
    return false;
  }

  requeue({ delivery }: Held, next: Requeue, holder: Holder): Promise<LeaseOutcome> {
    return holder.persist(() => this.release(delivery, next.delay, next.body, next));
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

  async runNow(id: string, rewrite: (body: Buffer) => Buffer | undefined): Promise<boolean> {
    const found = await this.find(id);
    if (found?.state !== 'delayed') return false;
    const body = rewrite(found.body);
    return body !== undefined && this.#earlyRuns.submit({ id, body, oldBody: found.body });
  }

  find(id: string): Promise<StoredMessage | undefined> {
    return this.#finds.submit(id);
  }

  list(state: MessageState, page: PageRequest): Promise<Page<StoredMessage>> {
    return this.#byId.list(state, page);
  }

  async counts(): Promise<StoreCounts> {
    const [counts, next] = await Promise.all([
      this.backendCounts(),
      this.groups?.peek() ?? this.list('ready', { limit: 1 }).then(({ items }) => items[0]?.body),
    ]);
    return { ...counts, next, approximate: this.backend.approximate };
  }

  protected override async nextDueDate(): Promise<number> {
    return (await this.list('delayed', { limit: 1 })).items[0]?.time ?? 0;
  }

  /** A consumer whose options contradict the queue goes on under the rules that the queue has. */
  #rules(): GroupRules | undefined {
    const { config, layout, onRetry } = this.#options;
    try {
      layout.checkAgreement();
      return config.groups && backendRulesOf(config.groups);
    } catch (error) {
      onRetry(toTaskqError(error));
      return undefined;
    }
  }
}
