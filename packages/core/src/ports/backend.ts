import type { Call } from './adapter.ts';
import type { Coordinator } from './coordinator.ts';
import type { Diagnosis } from './diagnosis.ts';
import type { BackendGroups, GroupRules, Parking, Placement, Priority } from './groups.ts';
import type { JournalChange } from './journals.ts';
import type { Page, PageRequest } from './page.ts';

export type { Page, PageRequest };

/** A database connection with an open transaction, such as a `pg` client after `BEGIN`. */
export interface Transaction {
  query(text: string, values: unknown[]): PromiseLike<{ rows: unknown[] }>;
}

export interface BackendLimits {
  /** The most bytes in one body. */
  readonly maxBytes: number;
  /** The most messages in one call. */
  readonly maxBatch: number;
  /** The most bytes of all bodies in one call. A call with a single body may be larger. */
  readonly maxBatchBytes: number;
  /** How many calls of one kind the core should have under way at once, for one queue. */
  readonly maxCalls: number;
  /**
   * The longest delay in ms. For a longer one, the core receives the message and sends it again
   * until it is due.
   */
  readonly maxDelay: number;
  /** The shortest lease in ms. */
  readonly minLease: number;
  /** How long in ms one delivery can be held, however often it is extended. */
  readonly maxHold: number;
  /**
   * How long in ms a delete may wait for its batch to fill. This saves requests on backends that
   * charge for them.
   */
  readonly linger: number;
}

/** A call-once key, taken in the same atomic step that stores its message. */
export interface Claim {
  readonly key: string;
  /**
   * How long the key stays taken, in ms. With Infinity, it does until the message is deleted,
   * buried, removed or purged.
   */
  readonly ttl: number;
  /**
   * If true, take the key from the message that holds it, and remove that message if it is waiting.
   * `ttl` is then Infinity.
   */
  readonly replace: boolean;
  /** Is given together with `replace`, if the backend declares `reportsReplaced`. */
  readonly replacement?: Replacement | undefined;
}

/** Lets a backend report which messages a debounced add has replaced. */
export interface Replacement {
  /**
   * Stays the same if the core sends this add again. The backend must then change nothing, and
   * report the same messages as the first time.
   */
  readonly token: string;
  /** For how long, in ms, the core may send this add again. */
  readonly ttl: number;
  /**
   * Call this for each replaced message, with the state that it was in. When the add is sent again,
   * a large message that was waiting may be left out.
   */
  onReplaced(message: StoredMessage): void;
}

/** Only a backend that declares the ability for it needs to read the `Placement`. */
/**
 * Lets a backend with `groups` recognise an add that is sent again, even if its message has run and
 * left by then. Stored a second time, that message would run behind later ones of its ordered group.
 *
 * For each sender, keep the serials that its last call has stored or recognised. A message with one
 * of those is `'stored'`, and changes nothing. All receipts of one call have the same sender and `ttl`.
 */
export interface Receipt {
  readonly sender: string;
  readonly serial: number;
  /** How long to keep the serials, in ms. */
  readonly ttl: number;
}

export interface NewMessage extends Placement {
  readonly id: string;
  readonly body: Buffer;
  /** In ms, at most `maxDelay`. Round it up, never down. */
  readonly delay: number;
  /** Set when the caller named a time. A backend with its own clock prefers it to `delay`. */
  readonly runAt?: number | undefined;
  /** The id was just generated and has not been sent before, so there is no copy to look for. */
  readonly unique?: boolean | undefined;
  /**
   * How many bytes workers may still add to the body. It matters if a queue can have a lower size
   * limit than the backend.
   */
  readonly headroom?: number | undefined;
  /** Only a backend with `claims` is given one. If the key is taken, the message is a duplicate. */
  readonly claim?: Claim | undefined;
  /** Only for a message of an ordered group. */
  readonly receipt?: Receipt | undefined;
  /** Only for a FIFO queue. It stays the same if the core sends this add again, and is otherwise new. */
  readonly deduplicationId?: string | undefined;
  /**
   * Only for `Transactions.add`, where the backend is its own coordinator: a change with `create`, to
   * apply in the same transaction if the message is stored. If it is ignored, a worker does it later.
   */
  readonly journal?: JournalChange | undefined;
}

export type AddOutcome = 'stored' | { readonly duplicateOf: string };

/**
 * One lease on one message. The core passes the same object back, so a backend keeps its receipt
 * on it. The core never has two calls under way for one delivery, unless the backend is `pipelined`.
 */
export interface Delivery {
  /** The backend's own name for the message. With `byId`, it is the id given to `add`. */
  readonly id: string;
  readonly body: Buffer;
  /**
   * With `byId`, the number of leases that have run out on this body. Without it, any number above
   * 0 means that the message was delivered before.
   */
  readonly lapses: number;
  /** What the service keeps beside the body, as text. The core reads it only for another system's message. */
  readonly attributes?: Readonly<Record<string, string>> | undefined;
  /** The size limit of its queue, if that may be below `limits.maxBytes`. */
  readonly maxBytes?: number | undefined;
  /**
   * The longest delay in ms that its queue is sure to wait out in full. The core then trusts such a
   * delay, even if the worker's own clock is behind. It matters only if `maxDelay` is finite.
   */
  readonly fullDelay?: number | undefined;
  /** Its group in a FIFO queue. The deliveries of one reserve that share it run one after the other. */
  readonly fifoGroup?: string | undefined;
  /** True if it counts against its group's `concurrency`, which an ordered group does not have. */
  readonly holdsGroupSlot?: boolean | undefined;
  /** If it took a token of its group's rate: the ms that were left of that token's window. */
  readonly windowLeft?: number | undefined;
  /** With `windowLeft`: a number that tells that window from the group's others, such as its end. */
  readonly window?: number | undefined;
  /** True if it comes from a parked line. */
  readonly wasParked?: boolean | undefined;
}

export interface ReserveRequest {
  readonly max: number;
  /** In ms. */
  readonly lease: number;
  /** How long in ms to wait if no message is ready. Return as soon as there is one. */
  readonly wait: number;
  /**
   * Is aborted when the core would like the wait to end. Ignore it if a poll that is abandoned
   * could still hide a message.
   */
  readonly interrupt: AbortSignal;
  /** With `groups`: take only messages of a higher priority than this. */
  readonly above?: Priority | undefined;
  /** With `groups`: the rules for the queue from now on. Without them, the last ones stay. */
  readonly rules?: GroupRules | undefined;
}

/** `'lost'` means that the delivery no longer holds its message, and that nothing was changed. */
export type LeaseOutcome = 'ok' | 'lost';

/** One result per item, in order. An error fails that item alone. */
export type PerItem<T> = Promise<(T | Error)[]>;

export interface Release<D extends Delivery = Delivery> {
  readonly delivery: D;
  /**
   * The delay in ms. With 0, put the message at the front, so that the last one released comes
   * first.
   */
  readonly delay: number;
  /** A new body, which also resets `lapses`. Only a backend with `byId` is given one. */
  readonly body?: Buffer | undefined;
  /** With `groups`: the message has not started, so its group gets a token back if it is still in this `window`. */
  readonly returnsTokenTo?: number | undefined;
  /**
   * With `parking`: the name of a parked line, in letters, digits, `_` and `-`. With a delay, the
   * message joins that line, which is woken after the delay at the latest. Without one, the message
   * becomes ready as if it had just been unparked.
   */
  readonly line?: string | undefined;
  /**
   * With `parking`, for a message that has a group and joins a `line`: if it is still parked after this
   * many ms, it leaves the line and becomes ready as a delayed message does.
   */
  readonly leavesLineIn?: number | undefined;
}

/** `null` stands for what the backend cannot tell. */
export interface BackendCounts {
  /** Includes delayed messages that are due. */
  readonly ready: number | null;
  readonly delayed: number | null;
  readonly running: number | null;
  readonly dead: number | null;
  /**
   * With `groups`: true if all ready messages wait for their groups, and none of those groups waits
   * only for its rate.
   */
  readonly heldUp?: boolean | undefined;
}

export type MessageState = 'ready' | 'delayed' | 'running' | 'dead';

export interface StoredMessage {
  readonly id: string;
  readonly body: Buffer;
  readonly state: MessageState;
  /** When a delayed message is due, or when a dead letter failed. */
  readonly time?: number | undefined;
}

export interface DeadLetterRetention {
  readonly maxCount: number;
  /** In ms. */
  readonly maxAge: number;
}

/**
 * The ability to keep messages by id. Such a backend also refuses a second copy of an id, replaces
 * a body on release, and keeps the dead letters with the queue. Each of these methods must be
 * atomic.
 */
export interface ById<D extends Delivery = Delivery> {
  /** Turns held messages into dead letters with the given bodies. */
  bury(
    queue: string,
    burials: readonly { delivery: D; body: Buffer }[],
    call: Call,
  ): PerItem<LeaseOutcome>;
  find(queue: string, ids: readonly string[], call: Call): Promise<(StoredMessage | undefined)[]>;
  /**
   * Lists ready and delayed messages in the order in which they will run, and dead letters oldest
   * first.
   */
  list(
    queue: string,
    state: MessageState,
    page: PageRequest,
    call: Call,
  ): Promise<Page<StoredMessage>>;
  /**
   * Makes each message ready with a new body, if it is in the state `from`. With `oldBody`, it must
   * also still have that body, since a later add may have taken its id.
   */
  requeue(
    queue: string,
    from: 'delayed' | 'dead',
    messages: readonly { id: string; body: Buffer; oldBody?: Buffer }[],
    call: Call,
  ): Promise<boolean[]>;
  /**
   * Deletes each message that is a dead letter, or with `'live'` each that is not. Returns the
   * state that it was in.
   */
  remove(
    queue: string,
    from: 'live' | 'dead',
    ids: readonly string[],
    call: Call,
  ): Promise<(MessageState | undefined)[]>;
  /**
   * Deletes up to `maxBatch` of the oldest dead letters that are beyond the bounds, and returns how
   * many.
   */
  trimDead(queue: string, retention: DeadLetterRetention, call: Call): Promise<number>;
}

/** The ability to store messages inside a transaction of the user's. It needs `byId` and `claims`. */
export interface Transactions {
  /**
   * Is never repeated, and must take no lock that a worker needs. A claim with `replace` has no
   * `replacement`, and takes effect when the transaction commits.
   */
  add(
    queue: string,
    messages: readonly NewMessage[],
    transaction: Transaction,
    call: Call,
  ): PerItem<AddOutcome>;
}

/**
 * Stores and delivers messages, and knows nothing about tasks, retries or limits. The core groups
 * messages into batches, gives each call a deadline, and repeats a call that fails. See
 * `docs/adapters.md`.
 */
export interface Backend<D extends Delivery = Delivery> {
  /** The name that error messages use for it. */
  readonly name: string;
  readonly limits: BackendLimits;
  /**
   * True if counts may be out of date, and a `reserve` that does not wait may miss ready messages.
   */
  readonly approximate: boolean;
  /** True if the messages are lost when the process ends. */
  readonly volatile?: boolean;
  readonly byId?: ById<D> | undefined;
  /**
   * True if `add` takes the `claim` of a new message. Otherwise the core takes it at the
   * coordinator.
   */
  readonly claims?: boolean;
  /**
   * True if `add` supports a claim's `replacement`. Such an add must also remove a live message
   * that has the same id and was added under the same key, even if it is running.
   */
  readonly reportsReplaced?: boolean;
  /**
   * True if the server carries calls out in the order in which they are made, and a delivery may
   * get another call before its `extend` is answered. Default: false.
   */
  readonly pipelined?: boolean;
  readonly groups?: BackendGroups | undefined;
  readonly parking?: Parking | undefined;
  readonly transactions?: Transactions | undefined;
  /** True if the backend has no `groups`, and yet shares deliveries out roughly by a message's `group`. */
  readonly fairQueues?: boolean;
  /**
   * True if a queue whose name ends in `.fifo` delivers each group in order, and none of a group
   * while one is held or delayed. There, `lapses` counts all earlier deliveries. It needs `findQueue`.
   */
  readonly fifoQueues?: boolean;
  /** For `taskq doctor`. It also covers the backend's own coordinator. */
  readonly diagnosis?: Diagnosis | undefined;
  /** The coordinator to use, unless the factory is given another. It is closed with the backend. */
  readonly coordinator?: Coordinator | undefined;

  add(queue: string, messages: readonly NewMessage[], call: Call): PerItem<AddOutcome>;
  reserve(queue: string, request: ReserveRequest, call: Call): Promise<D[]>;
  /** Makes each lease end `lease` ms from now. */
  extend(queue: string, deliveries: readonly D[], lease: number, call: Call): PerItem<LeaseOutcome>;
  release(queue: string, releases: readonly Release<D>[], call: Call): PerItem<LeaseOutcome>;
  delete(queue: string, deliveries: readonly D[], call: Call): PerItem<LeaseOutcome>;
  /**
   * Must not create the queue. A queue that does not exist counts as empty. With `enough`, a backend
   * that has to count may stop at that many messages of each state.
   */
  counts(queue: string, call: Call, enough?: number): Promise<BackendCounts>;
  /** Deletes all messages except the dead letters. */
  purge(queue: string, call: Call): Promise<void>;
  listQueues(call: Call): Promise<string[]>;
  /**
   * Says whether a queue exists, after creating it if that is asked for and allowed. With this, a
   * backend without `byId` gets priorities, as one queue for each level.
   */
  findQueue?(queue: string, create: boolean, call: Call): Promise<boolean>;
  close(): Promise<void>;
}
