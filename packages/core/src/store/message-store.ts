import type { Envelope } from '../codec/envelope.ts';
import type {
  AddOutcome,
  BackendCounts,
  BackendLimits,
  Delivery,
  LeaseOutcome,
  MessageState,
  NewMessage,
  Page,
  PageRequest,
  StoredMessage,
} from '../ports/backend.ts';
import type { Placement, Unpark } from '../ports/groups.ts';
import type { Sink } from '../util/async.ts';
import type { BacklogWatch } from './backlog-watch.ts';
import type { DeadBody, DeadLetterStore } from './dead-letter-store.ts';
import type { GroupsClient } from './groups-client.ts';
import type { Held } from './leases.ts';
import type { FetchRequest, ReleaseDetails } from './queue-client.ts';

/** What a store needs of whoever holds a message, in order to move it. */
export interface Holder {
  /** Makes a call again and again, until it works or cannot work. */
  persist<T>(call: () => Promise<T>): Promise<T>;
  /** Whether the message is still held. */
  confirm(held: Held): Promise<boolean>;
}

/** One queue of the backend from which a store's messages come. */
export interface Source {
  /** The level of all its messages. Undefined if it has every level, and gives the best first. */
  readonly level: number | undefined;
  /** False while it is known not to exist. */
  readonly mayExist: boolean;
  reserve(request: FetchRequest, abandon?: AbortSignal): Promise<Delivery[]>;
}

/** How a held message goes back into its queue. */
export interface Requeue extends Placement, ReleaseDetails {
  readonly id: string;
  /** Undefined to keep the body that it has. */
  readonly body: Buffer | undefined;
  readonly delay: number;
}

export interface StoreCounts extends BackendCounts {
  /** The body of the next message to run, where the store can look at it. */
  readonly next: Buffer | undefined;
  readonly approximate: boolean;
}

/**
 * The messages of one queue. `ByIdStore` changes them in place, and `CopyingStore` serves backends
 * that can only add, receive and delete. `SplitStore` joins several of those, among them a
 * `FifoStore`. The code above does not know which of them it has.
 */
export interface MessageStore {
  readonly queue: string;
  /** The length of a lease, in ms. */
  readonly lease: number;
  /** For error messages. */
  readonly backendName: string;
  readonly limits: BackendLimits;
  /** Whether the messages outlast the process. */
  readonly durable: boolean;
  /** Whether it keeps each message once, under its id. Otherwise it can find none, and may hold copies. */
  readonly canLookUp: boolean;
  /** Whether `add` takes a call-once claim, in the same atomic step. */
  readonly takesClaims: boolean;
  /** Whether such an add also says which messages it has replaced. */
  readonly reportsReplaced: boolean;
  /** Whether a delivery may get another call before its renewal is answered. */
  readonly pipelined: boolean;
  /** Whether messages come in their order, so that a consumer must take care not to change it. */
  readonly keepsOrder: boolean;
  /** How long in ms a poll must wait to be sure to find a message that is ready. */
  readonly shortestPoll: number;
  readonly dead: DeadLetterStore;
  /** Undefined unless the backend keeps the groups, and so enforces their limits. */
  readonly groups: GroupsClient | undefined;
  /** With the best level first. */
  readonly sources: readonly Source[];

  /**
   * Prepare and check the queue's `Layout` first. A delay beyond the backend's longest is cut, and
   * the envelope's `dueAt` covers the rest.
   */
  add(message: NewMessage, deadline?: number): Promise<AddOutcome>;
  /** `add` without a promise. */
  addInto(sink: Sink<AddOutcome>, message: NewMessage, deadline?: number): void;

  /** A consumer starts, and must not miss a source that another process has just created. */
  expireSources?(): void;
  /** Takes from the best source that has messages. */
  reserve(request: FetchRequest): Promise<Delivery[]>;
  /** Above 0 if a message has come before its time, because its delay was cut. */
  delayLeft(delivery: Delivery, envelope: Envelope, date: number): number;
  /** Whether a delivery shows a crash that is forgotten unless it is written into the body. */
  hasUnrecordedCrash(delivery: Delivery): boolean;
  extend(delivery: Delivery, lease: number): Promise<LeaseOutcome>;

  delete(delivery: Delivery): Promise<LeaseOutcome>;
  /** `delete` without a promise. */
  deleteInto(sink: Sink<LeaseOutcome>, delivery: Delivery, now: number): void;
  /** Only for a delivery that has a `fifoGroup`. */
  isDeleted?(delivery: Delivery): boolean;
  /** Puts a message back, for a retry or for later. That is never taken for a crash. */
  requeue(held: Held, next: Requeue, holder: Holder): Promise<LeaseOutcome>;
  /** Ends the lease and writes nothing, for a body that cannot be stored again. */
  release(delivery: Delivery, delay: number): Promise<LeaseOutcome>;
  /** Ends a lease that may have run out, if that cannot disturb whoever holds the message now. */
  releaseLapsed(delivery: Delivery): Promise<LeaseOutcome>;
  bury(held: Held, letter: DeadBody, holder: Holder): Promise<LeaseOutcome>;
  /** Says whether the line has more. Missing where the backend cannot park messages. */
  readonly unpark?: ((request: Unpark) => Promise<boolean>) | undefined;
  /** Sends the deletes that are waiting for their batch to fill. */
  hurry(): void;
  /** Sends all renewals and outcomes at once, for a process that cannot read answers just now. */
  sendAll(): void;

  /** Deletes a live message, and gives it as it was. Missing where only a receiver can delete. */
  readonly remove?: (id: string) => Promise<StoredMessage | undefined>;
  /** Makes a delayed message ready with a new body. Says whether it was delayed, and `rewrite` gave one. */
  runNow(id: string, rewrite: (body: Buffer) => Buffer | undefined): Promise<boolean>;
  purge(): Promise<void>;

  /** `'unknown'` if the store cannot look a message up. */
  find(id: string): Promise<StoredMessage | undefined | 'unknown'>;
  list(state: Exclude<MessageState, 'dead'>, page: PageRequest): Promise<Page<StoredMessage>>;
  counts(): Promise<StoreCounts>;
  /** In one call, and so perhaps without the dead letters. It may stop counting at `enough`. */
  backendCounts(enough?: number): Promise<BackendCounts>;
  watchBacklog(): BacklogWatch;
}
