import type {
  AddOutcome,
  Backend,
  BackendCounts,
  ById,
  Call,
  DeadLetterRetention,
  Delivery,
  MessageState,
  Page,
  PageRequest,
  StoredMessage,
  LeaseOutcome,
  NewMessage,
  Release,
  ReserveRequest,
} from '../backend.ts';
import { BackendError, quote, TaskqError } from '../errors.ts';
import type { Sink } from '../util/async.ts';
import { clamp } from '../util/collections.ts';
import { Batcher, type BatcherOptions } from './batcher.ts';
import { CALL_TIMEOUT, type Caller } from './caller.ts';

/** A purge takes as many steps as the queue is long. */
const PURGE_TIMEOUT = 120_000;

const HEAD_START = 50;

/** On an approximate backend, only a poll that waits this long shows that the queue is empty. */
export const SHORTEST_SURE_WAIT = 1000;

export interface StoreOptions {
  readonly backend: Backend;
  readonly caller: Caller;
  readonly queue: string;
  readonly lease: number;
  /** Told of failures that are retried, which nobody else gets to see. */
  readonly onRetry: (error: TaskqError) => void;
}

interface Burial {
  readonly delivery: Delivery;
  readonly body: Buffer;
}

/** One queue of a backend, with single operations that are batched, bounded and retried. */
export class Store {
  readonly backend: Backend;
  readonly queue: string;
  readonly lease: number;
  /** When the last delayed message that went through here is due. */
  lastDueAt: number = -Infinity;
  /** Kept only for an approximate backend. */
  lastAddedAt: number = -Infinity;

  readonly #caller: Caller;
  /** Messages and deliveries whose earlier call may have been applied. */
  readonly #inDoubt = new WeakSet<NewMessage | Delivery>();
  readonly #adds: Batcher<NewMessage, AddOutcome>;
  readonly #extensions: Batcher<Delivery, LeaseOutcome>;
  readonly #releases: Batcher<Release, LeaseOutcome>;
  readonly #deletes: Batcher<Delivery, LeaseOutcome>;
  readonly #burials: Batcher<Burial, LeaseOutcome>;

  constructor({ backend, caller, queue, lease, onRetry }: StoreOptions) {
    this.backend = backend;
    this.queue = queue;
    this.lease = lease;
    this.#caller = caller;

    const common = { caller, limits: backend.limits, timeout: CALL_TIMEOUT, onRetry };
    const bytesOf = ({ body }: { body?: Buffer | undefined }): number => body?.length ?? 0;
    this.#adds = new Batcher<NewMessage, AddOutcome>({
      ...common,
      bytesOf,
      send: (messages, call) => backend.add(queue, messages, call),
      // The server then works on the first part of a burst while the rest is being encoded.
      headStart:
        backend.limits.maxCalls > 1 && backend.limits.linger === 0 ? HEAD_START : undefined,
      interpret: (message, outcome) => this.#added(message, outcome),
      onDoubt: (message) => this.#inDoubt.add(Object.assign(message, { unique: false })),
    });
    this.#extensions = new Batcher({
      ...common,
      timeout: clamp(lease / 2, 1000, CALL_TIMEOUT),
      send: (deliveries, call) => backend.extend(queue, deliveries, lease, call),
    });
    this.#releases = new Batcher<Release, LeaseOutcome>({
      ...common,
      ...this.#forgivingResends(({ delivery }: Release) => delivery),
      bytesOf,
      send: (releases, call) => backend.release(queue, releases, call),
    });
    this.#deletes = new Batcher<Delivery, LeaseOutcome>({
      ...common,
      ...this.#forgivingResends((delivery: Delivery) => delivery),
      linger: Math.min(backend.limits.linger, lease / 4),
      send: (deliveries, call) => backend.delete(queue, deliveries, call),
    });
    this.#burials = new Batcher<Burial, LeaseOutcome>({
      ...common,
      ...this.#forgivingResends(({ delivery }: Burial) => delivery),
      bytesOf,
      send: (burials, call) => this.byId('keep dead letters').bury(queue, burials, call),
    });
  }

  /** The backend's look-up ability, or an error that says what cannot be done without it. */
  byId(purpose: string): ById {
    if (this.backend.byId) return this.backend.byId;
    throw new TaskqError(
      'UNSUPPORTED',
      `Queue ${quote(this.queue)}: ${this.backend.name} cannot list or look up messages, so it cannot ${purpose}`,
    );
  }

  add(message: NewMessage, deadline?: number): Promise<AddOutcome> {
    return new Promise((resolve, reject) => this.addInto({ resolve, reject }, message, deadline));
  }

  /** A delay beyond the backend's longest is cut; the envelope's `dueAt` covers the rest. */
  addInto(sink: Sink<AddOutcome>, message: NewMessage, deadline?: number): void {
    const delay = this.#noteDelay(message.delay);
    this.#adds.enqueue(delay === message.delay ? message : { ...message, delay }, sink, deadline);
  }

  reserve(request: Omit<ReserveRequest, 'lease'>, abandon?: AbortSignal): Promise<Delivery[]> {
    return this.#caller.once(
      request.wait + CALL_TIMEOUT,
      (call) => this.backend.reserve(this.queue, { ...request, lease: this.lease }, call),
      abandon,
    );
  }

  extend(delivery: Delivery): Promise<LeaseOutcome> {
    return this.#extensions.submit(delivery);
  }

  release(delivery: Delivery, delay: number, body?: Buffer): Promise<LeaseOutcome> {
    return this.#releases.submit({ delivery, delay: this.#noteDelay(delay), body });
  }

  delete(delivery: Delivery): Promise<LeaseOutcome> {
    return this.#deletes.submit(delivery);
  }

  deleteInto(sink: Sink<LeaseOutcome>, delivery: Delivery): void {
    this.#deletes.enqueue(delivery, sink);
  }

  bury(delivery: Delivery, body: Buffer): Promise<LeaseOutcome> {
    return this.#burials.submit({ delivery, body });
  }

  /** Sends the deletes that linger. */
  hurry(): void {
    this.#deletes.hurry();
  }

  counts(): Promise<BackendCounts> {
    return this.#caller.retrying((call) => this.backend.counts(this.queue, call));
  }

  find(ids: readonly string[]): Promise<(StoredMessage | undefined)[]> {
    return this.#lookUp('find one', (byId, call) => byId.find(this.queue, ids, call));
  }

  list(state: MessageState, page: PageRequest): Promise<Page<StoredMessage>> {
    return this.#lookUp(`show the ${state} ones`, (byId, call) =>
      byId.list(this.queue, state, page, call),
    );
  }

  requeue(
    from: 'delayed' | 'dead',
    messages: readonly { id: string; body: Buffer }[],
  ): Promise<boolean[]> {
    return this.#change(true, (byId, call) => byId.requeue(this.queue, from, messages, call));
  }

  remove(from: 'live' | 'dead', ids: readonly string[]): Promise<(MessageState | undefined)[]> {
    const ifUnknown = from === 'dead' ? from : 'running';
    return this.#change<MessageState | undefined>(ifUnknown, (byId, call) =>
      byId.remove(this.queue, from, ids, call),
    );
  }

  trimDead(retention: DeadLetterRetention): Promise<number> {
    return this.#lookUp('trim them', (byId, call) => byId.trimDead(this.queue, retention, call));
  }

  /** Not retried: a second purge could take messages that were added after the first. */
  purge(): Promise<void> {
    return this.#caller.once(PURGE_TIMEOUT, (call) => this.backend.purge(this.queue, call));
  }

  async #lookUp<T>(purpose: string, work: (byId: ById, call: Call) => Promise<T>): Promise<T> {
    const byId = this.byId(purpose);
    return this.#caller.retrying((call) => work(byId, call));
  }

  /** A resent change finds nothing left to do if the first try worked, so then all count as `done`. */
  #change<T>(done: T, work: (byId: ById, call: Call) => Promise<T[]>): Promise<T[]> {
    let inDoubt = false;
    return this.#lookUp('change one', async (byId, call) => {
      try {
        const results = await work(byId, call);
        return inDoubt ? results.map(() => done) : results;
      } catch (error) {
        inDoubt ||= !(error instanceof BackendError && error.applied === 'no');
        throw error;
      }
    });
  }

  /** A resend that meets its own first copy is not a duplicate. */
  #added(message: NewMessage, outcome: AddOutcome): AddOutcome {
    if (this.backend.approximate) this.lastAddedAt = this.#caller.clock.now();
    if (outcome === 'stored') return outcome;
    return outcome.duplicateOf === message.id && this.#inDoubt.has(message) ? 'stored' : outcome;
  }

  /** A resent outcome finds its lease gone if the first try worked. */
  #forgivingResends<Item>(
    deliveryOf: (item: Item) => Delivery,
  ): Pick<BatcherOptions<Item, LeaseOutcome>, 'onDoubt' | 'interpret'> {
    return {
      onDoubt: (item) => this.#inDoubt.add(deliveryOf(item)),
      interpret: (item, outcome) =>
        outcome === 'lost' && this.#inDoubt.has(deliveryOf(item)) ? 'ok' : outcome,
    };
  }

  #noteDelay(delay: number): number {
    if (delay > 0) this.lastDueAt = Math.max(this.lastDueAt, this.#caller.clock.now() + delay);
    return Math.min(delay, this.backend.limits.maxDelay);
  }
}
