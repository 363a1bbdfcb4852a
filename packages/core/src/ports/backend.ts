import type { Call } from './adapter.ts';
import type { Coordinator } from './coordinator.ts';

export interface BackendLimits {
  /** Bytes in one body. */
  readonly maxBytes: number;
  /** Messages in one call. */
  readonly maxBatch: number;
  /** Bytes of bodies in one call. A single body may be larger. */
  readonly maxBatchBytes: number;
  /** Calls of one kind that are worth having under way at once, for one queue. */
  readonly maxCalls: number;
  /** The longest delay in ms. The core bridges a longer one by sending the message again. */
  readonly maxDelay: number;
  /** The shortest lease in ms. */
  readonly minLease: number;
  /** How long in ms one delivery can be held, however often it is extended. */
  readonly maxHold: number;
  /** How long in ms a delete may wait for its batch to fill. For backends that charge per request. */
  readonly linger: number;
}

/** A call-once key, taken in the same atomic step that stores its message. */
export interface Claim {
  readonly key: string;
  /** In ms. With Infinity it lasts until the message is deleted, buried, removed or purged. */
  readonly ttl: number;
  /** Take the key from its holder, and remove that message if it is waiting. `ttl` is Infinity. */
  readonly replace: boolean;
  /** Comes with `replace`, for a backend with `reportsReplaced`. */
  readonly replacement?: Replacement | undefined;
}

/** What one debounced add needs to know of the messages whose key it takes. */
export interface Replacement {
  /** The same each time that this add is sent. A repeat changes nothing, and reports as the first did. */
  readonly token: string;
  /** How long in ms a repeat may come. */
  readonly ttl: number;
  /** Call it with each, in the state that it was in. A repeat may leave out a large one that waited. */
  onReplaced(message: StoredMessage): void;
}

export interface NewMessage {
  readonly id: string;
  readonly body: Buffer;
  /** In ms, at most `maxDelay`. Round it up, never down. */
  readonly delay: number;
  /** Set when the caller named a time. A backend with its own clock prefers it to `delay`. */
  readonly runAt?: number | undefined;
  /** The id was just generated and has not been sent before, so there is no copy to look for. */
  readonly unique?: boolean | undefined;
  /** Bytes by which the body may yet grow. For a backend whose queues can have lower size limits. */
  readonly headroom?: number | undefined;
  /** Only a backend with `claims` is given one. If the key is taken, the message is a duplicate. */
  readonly claim?: Claim | undefined;
}

export type AddOutcome = 'stored' | { readonly duplicateOf: string };

/**
 * One lease on one message. The core passes the same object back, so a backend keeps its receipt
 * on it. The core never has two calls under way for one delivery.
 */
export interface Delivery {
  /** The backend's own name for the message. With `byId`, it is the id given to `add`. */
  readonly id: string;
  readonly body: Buffer;
  /**
   * With `byId`: the leases that ran out on this body. Without: above 0 if it was delivered before.
   */
  readonly lapses: number;
  /** What the service keeps beside the body, as text. The core reads it only for another system's message. */
  readonly attributes?: Readonly<Record<string, string>> | undefined;
  /** The size limit of its queue, if that may be below `limits.maxBytes`. */
  readonly maxBytes?: number | undefined;
  /**
   * The longest delay in ms that its queue is sure to serve in full. With it, a worker whose date is
   * behind does not hold such a message back. It matters only with a finite `maxDelay`.
   */
  readonly fullDelay?: number | undefined;
}

export interface ReserveRequest {
  readonly max: number;
  /** In ms. */
  readonly lease: number;
  /** How long in ms to wait if no message is ready. Return as soon as there is one. */
  readonly wait: number;
  /** Asks to end the wait. Ignore it if an abandoned poll could swallow a message. */
  readonly interrupt: AbortSignal;
}

/** `'lost'`: the delivery no longer holds its message, and nothing was changed. */
export type LeaseOutcome = 'ok' | 'lost';

/** One result per item, in order. An error fails that item alone. */
export type PerItem<T> = Promise<(T | Error)[]>;

export interface Release<D extends Delivery = Delivery> {
  readonly delivery: D;
  /** In ms. With 0 the message should go to the front, so the last one released comes first. */
  readonly delay: number;
  /** A new body, which also resets `lapses`. Only a backend with `byId` is given one. */
  readonly body?: Buffer | undefined;
}

/** `null` stands for what the backend cannot tell. */
export interface BackendCounts {
  /** Includes delayed messages that are due. */
  readonly ready: number | null;
  readonly delayed: number | null;
  readonly running: number | null;
  readonly dead: number | null;
}

export type MessageState = 'ready' | 'delayed' | 'running' | 'dead';

export interface StoredMessage {
  readonly id: string;
  readonly body: Buffer;
  readonly state: MessageState;
  /** When a delayed message is due, or when a dead one died. */
  readonly time?: number | undefined;
}

export interface Page<T> {
  items: T[];
  /** Pass it to get the next page. `null` on the last one. */
  cursor: string | null;
}

export interface PageRequest {
  readonly limit: number;
  readonly cursor?: string | undefined;
}

export interface DeadLetterRetention {
  readonly maxCount: number;
  /** In ms. */
  readonly maxAge: number;
}

/**
 * The ability to keep messages by id. Such a backend also refuses a second copy of an id, replaces
 * a body on release, and keeps the dead letters with the queue. Each change here is atomic.
 */
export interface ById<D extends Delivery = Delivery> {
  /** Turns held messages into dead letters with the given bodies. */
  bury(
    queue: string,
    burials: readonly { delivery: D; body: Buffer }[],
    call: Call,
  ): PerItem<LeaseOutcome>;
  find(queue: string, ids: readonly string[], call: Call): Promise<(StoredMessage | undefined)[]>;
  /** Ready and delayed messages in the order that they will run; dead ones oldest first. */
  list(
    queue: string,
    state: MessageState,
    page: PageRequest,
    call: Call,
  ): Promise<Page<StoredMessage>>;
  /** Makes each message ready with a new body, if it is in the state `from`. */
  requeue(
    queue: string,
    from: 'delayed' | 'dead',
    messages: readonly { id: string; body: Buffer }[],
    call: Call,
  ): Promise<boolean[]>;
  /** Deletes each message if it is dead, or with `'live'` if it is not. Gives the state it was in. */
  remove(
    queue: string,
    from: 'live' | 'dead',
    ids: readonly string[],
    call: Call,
  ): Promise<(MessageState | undefined)[]>;
  /** Deletes up to `maxBatch` of the oldest dead letters beyond the bounds, and says how many. */
  trimDead(queue: string, retention: DeadLetterRetention, call: Call): Promise<number>;
}

/**
 * Moves opaque messages, and knows nothing of tasks, retries or limits. The core batches, bounds
 * and retries every call. See `docs/adapters.md`.
 */
export interface Backend<D extends Delivery = Delivery> {
  /** For error messages. */
  readonly name: string;
  readonly limits: BackendLimits;
  /** Counts may lag, and a reserve that does not wait may miss ready messages. */
  readonly approximate: boolean;
  /** Messages end with the process. */
  readonly volatile?: boolean;
  readonly byId?: ById<D> | undefined;
  /** It honours the `claim` of a new message. Otherwise the core claims through the coordinator. */
  readonly claims?: boolean;
  /**
   * It honours a claim's `replacement`. Such an add also removes a live message that has its id and
   * was added under its key, even a running one.
   */
  readonly reportsReplaced?: boolean;
  /** Used unless the factory is given another. It is closed with the backend. */
  readonly coordinator?: Coordinator | undefined;

  add(queue: string, messages: readonly NewMessage[], call: Call): PerItem<AddOutcome>;
  reserve(queue: string, request: ReserveRequest, call: Call): Promise<D[]>;
  /** Makes each lease end `lease` ms from now. */
  extend(queue: string, deliveries: readonly D[], lease: number, call: Call): PerItem<LeaseOutcome>;
  release(queue: string, releases: readonly Release<D>[], call: Call): PerItem<LeaseOutcome>;
  delete(queue: string, deliveries: readonly D[], call: Call): PerItem<LeaseOutcome>;
  /** Never creates the queue: a missing one has nothing in it. */
  counts(queue: string, call: Call): Promise<BackendCounts>;
  /** Deletes all but the dead letters. */
  purge(queue: string, call: Call): Promise<void>;
  listQueues(call: Call): Promise<string[]>;
  close(): Promise<void>;
}
