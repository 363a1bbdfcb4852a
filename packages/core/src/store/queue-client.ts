import type { Envelope } from '../codec/envelope.ts';
import type { TaskqError } from '../model/errors.ts';
import type {
  AddOutcome,
  Backend,
  BackendCounts,
  BackendLimits,
  Delivery,
  LeaseOutcome,
  NewMessage,
  Release,
  ReserveRequest,
} from '../ports/backend.ts';
import type { GroupRules } from '../ports/groups.ts';
import type { Sink } from '../util/async.ts';
import { clamp } from '../util/collections.ts';
import {
  CountedBacklog,
  noWrites,
  PolledBacklog,
  type BacklogWatch,
  type RecentWrites,
} from './backlog-watch.ts';
import { Batcher, type BatcherOptions } from './batcher.ts';
import { CALL_TIMEOUT, PURGE_TIMEOUT, type Caller } from './caller.ts';
import type { Layout } from './layout.ts';
import { ResentAdds } from './resent-adds.ts';

const HEAD_START = 50;

/** On an approximate backend, only a poll that waits this long shows that the queue is empty. */
const SHORTEST_SURE_POLL = 1000;

export interface QueueClientOptions {
  readonly backend: Backend;
  readonly caller: Caller;
  readonly queue: string;
  /** The queue's name at the backend, if that is another. */
  readonly storedAs?: string | undefined;
  /** In place of the backend's. */
  readonly limits?: BackendLimits | undefined;
  /** Missing for a queue of dead letters. */
  readonly layout?: Pick<Layout, 'isOrdered'> | undefined;
  /** Shared by the clients of one queue. */
  readonly writes?: RecentWrites | undefined;
  readonly lease: number;
  /** Told of failures that are retried, which nobody else gets to see. */
  readonly onRetry: (error: TaskqError) => void;
}

export type ReleaseDetails = Pick<Release, 'returnsTokenTo' | 'line' | 'leavesLineIn'>;

export type FetchRequest = Omit<ReserveRequest, 'lease' | 'rules'>;

interface Extension {
  readonly delivery: Delivery;
  readonly lease: number;
}

export function bytesOfBody({ body }: { body?: Buffer | undefined }): number {
  return body?.length ?? 0;
}

/**
 * The calls that every backend has, for one queue: single operations that are batched, bounded and
 * retried. Both kinds of `MessageStore` are built on it.
 */
export class QueueClient {
  readonly queue: string;
  readonly lease: number;
  readonly backendName: string;
  readonly limits: BackendLimits;
  readonly durable: boolean;
  readonly takesClaims: boolean;
  readonly reportsReplaced: boolean;
  readonly keepsOrder: boolean;
  readonly pipelined: boolean;
  readonly shortestPoll: number;

  protected readonly backend: Backend;
  protected readonly caller: Caller;
  readonly #storedAs: string;
  readonly #onRetry: QueueClientOptions['onRetry'];
  readonly #writes: RecentWrites;
  /** Deliveries whose earlier call may have been applied. */
  readonly #inDoubt = new WeakSet<Delivery>();
  readonly #adds: Batcher<NewMessage, AddOutcome>;
  readonly #extensions: Batcher<Extension, LeaseOutcome>;
  readonly #releases: Batcher<Release, LeaseOutcome>;
  readonly #deletes: Batcher<Delivery, LeaseOutcome>;

  constructor(options: QueueClientOptions) {
    const { backend, caller, lease, layout, onRetry, limits = backend.limits } = options;
    const queue = (this.#storedAs = options.storedAs ?? options.queue);
    this.queue = options.queue;
    this.#writes = options.writes ?? noWrites();
    this.lease = lease;
    this.backendName = backend.name;
    this.limits = limits;
    this.durable = !backend.volatile;
    this.takesClaims = backend.claims ?? false;
    this.reportsReplaced = this.takesClaims && backend.reportsReplaced === true;
    this.keepsOrder = !backend.approximate;
    this.pipelined = backend.pipelined ?? false;
    this.shortestPoll = backend.approximate ? SHORTEST_SURE_POLL : 0;
    this.backend = backend;
    this.caller = caller;
    this.#onRetry = onRetry;

    const resent = new ResentAdds(backend, queue);
    this.#adds = new Batcher<NewMessage, AddOutcome>({
      caller,
      limits: {
        ...limits,
        // If the first of two calls failed, its messages would be stored behind those of the second.
        get maxCalls() {
          return backend.groups && layout?.isOrdered ? 1 : limits.maxCalls;
        },
      },
      onRetry,
      timeout: CALL_TIMEOUT,
      bytesOf: bytesOfBody,
      // Of two debounced adds, the one that is stored last replaces the other.
      keepsItsPlace: ({ claim }) => claim?.replace === true,
      send: (messages, call) => resent.send(messages, call),
      // The server then works on the first part of a burst while the rest is being encoded.
      headStart: limits.maxCalls > 1 && limits.linger === 0 ? HEAD_START : undefined,
      onDone: backend.approximate ? (message) => this.#noteAdded(message) : undefined,
      onDoubt: (message) => resent.noteDoubt(message),
    });
    this.#extensions = new Batcher<Extension, LeaseOutcome>({
      caller,
      limits,
      onRetry,
      timeout: clamp(lease / 2, 1000, CALL_TIMEOUT),
      send: (items, call) => {
        const deliveries = items.map((item) => item.delivery);
        const longest = items.reduce((most, item) => Math.max(most, item.lease), 0);
        return backend.extend(queue, deliveries, longest, call);
      },
    });
    this.#releases = this.outcomeBatcher<Release>(({ delivery }) => delivery, {
      bytesOf: bytesOfBody,
      send: (releases, call) => backend.release(queue, releases, call),
    });
    this.#deletes = this.outcomeBatcher<Delivery>((delivery) => delivery, {
      linger: Math.min(limits.linger, lease / 4),
      send: (deliveries, call) => backend.delete(queue, deliveries, call),
    });
  }

  add(message: NewMessage, deadline?: number): Promise<AddOutcome> {
    return new Promise((resolve, reject) => this.addInto({ resolve, reject }, message, deadline));
  }

  addInto(sink: Sink<AddOutcome>, message: NewMessage, deadline?: number): void {
    const delay = this.#noteDelay(message.delay);
    this.#adds.enqueue(delay === message.delay ? message : { ...message, delay }, sink, deadline);
  }

  reserve(request: FetchRequest, abandon?: AbortSignal, rules?: GroupRules): Promise<Delivery[]> {
    return this.caller.once(
      request.wait + CALL_TIMEOUT,
      (call) =>
        this.backend.reserve(this.#storedAs, { lease: this.lease, rules, ...request }, call),
      abandon,
    );
  }

  delayLeft({ fullDelay = 0 }: Delivery, { addedAt, meta }: Envelope, date: number): number {
    // The date here may be wrong, so it decides only where the backend may have cut the delay.
    if (meta.dueAt === undefined || this.limits.maxDelay === Infinity) return 0;
    const delay = meta.dueAt - (meta.delayedAt ?? addedAt);
    return delay <= fullDelay && fullDelay > 0 ? 0 : Math.max(0, meta.dueAt - date);
  }

  extend(delivery: Delivery, lease: number): Promise<LeaseOutcome> {
    return this.#extensions.submit({ delivery, lease });
  }

  release(
    delivery: Delivery,
    delay: number,
    body?: Buffer,
    { returnsTokenTo, line, leavesLineIn }: ReleaseDetails = {},
  ): Promise<LeaseOutcome> {
    return this.#releases.submit({
      delivery,
      delay: this.#noteDelay(delay),
      body,
      returnsTokenTo,
      line,
      leavesLineIn,
    });
  }

  delete(delivery: Delivery): Promise<LeaseOutcome> {
    return this.#deletes.submit(delivery);
  }

  deleteInto(sink: Sink<LeaseOutcome>, delivery: Delivery, now: number): void {
    this.#deletes.enqueue(delivery, sink, now + CALL_TIMEOUT);
  }

  hurry(): void {
    this.#deletes.hurry();
  }

  sendAll(): void {
    for (const batcher of [this.#extensions, this.#releases, this.#deletes]) batcher.sendAll();
  }

  /** With `enough`, a count of that many stands for any higher one too. */
  backendCounts(enough?: number): Promise<BackendCounts> {
    return this.caller.retrying((call) => this.backend.counts(this.#storedAs, call, enough));
  }

  /** Not retried: a second purge could take messages that were added after the first. */
  purge(): Promise<void> {
    return this.caller.once(PURGE_TIMEOUT, (call) => this.backend.purge(this.#storedAs, call));
  }

  watchBacklog(counts: () => Promise<BackendCounts> = () => this.backendCounts(1)): BacklogWatch {
    const { clock } = this.caller;
    return this.backend.approximate
      ? new PolledBacklog(counts, this.#writes, clock)
      : new CountedBacklog(counts, () => this.nextDueDate(), clock);
  }

  /** The date of the first delayed message. A store that cannot tell takes it to be due now. */
  protected async nextDueDate(): Promise<number> {
    return 0;
  }

  /** Whether a call to end the delivery's lease has failed in a way that left its effect unknown. */
  protected wasInDoubt(delivery: Delivery): boolean {
    return this.#inDoubt.has(delivery);
  }

  /** For a call that ends a lease. Sent again, it finds the lease gone if the first try worked. */
  protected outcomeBatcher<Item>(
    deliveryOf: (item: Item) => Delivery,
    options: Pick<BatcherOptions<Item, LeaseOutcome>, 'send' | 'bytesOf' | 'linger'>,
  ): Batcher<Item, LeaseOutcome> {
    return new Batcher({
      ...options,
      caller: this.caller,
      limits: this.limits,
      onRetry: this.#onRetry,
      timeout: CALL_TIMEOUT,
      onDoubt: (item) => this.#inDoubt.add(deliveryOf(item)),
      interpret: (item, outcome) =>
        outcome === 'lost' && this.#inDoubt.has(deliveryOf(item)) ? 'ok' : outcome,
    });
  }

  #noteAdded({ delay }: NewMessage): void {
    if (delay === 0) this.#writes.lastAddedAt = this.caller.clock.monotonic();
  }

  #noteDelay(delay: number): number {
    if (delay === 0) return 0;
    this.#writes.lastDueAt = Math.max(
      this.#writes.lastDueAt,
      this.caller.clock.monotonic() + delay,
    );
    return Math.min(delay, this.limits.maxDelay);
  }
}
