import type { Envelope } from '../codec/envelope.ts';
import { SECOND } from '../model/options/duration.ts';
import { priorityQueueName } from '../model/options/names.ts';
import { levelOf, NORMAL_LEVEL, PRIORITIES } from '../model/priority.ts';
import type {
  AddOutcome,
  BackendCounts,
  BackendLimits,
  Delivery,
  LeaseOutcome,
  MessageState,
  NewMessage,
  Page,
  StoredMessage,
} from '../ports/backend.ts';
import type { Priority } from '../ports/groups.ts';
import { finishesBefore, type Sink } from '../util/async.ts';
import { sum } from '../util/collections.ts';
import { noWrites, type BacklogWatch } from './backlog-watch.ts';
import { CopyingStore } from './copying-store.ts';
import { DeadLetterQueue } from './dead-letter-queue.ts';
import type { DeadBody } from './dead-letter-store.ts';
import { FifoStore } from './fifo-store.ts';
import type { Layout } from './layout.ts';
import type { Held } from './leases.ts';
import type { Lookup } from './lookup.ts';
import type { Holder, MessageStore, Requeue, Source, StoreCounts } from './message-store.ts';
import type { FetchRequest } from './queue-client.ts';
import type { StoreOptions } from './store-options.ts';

/** One of the backend's queues, which may or may not exist. */
class Part<Fact = unknown> implements Source {
  readonly level: number;
  readonly #open: () => CopyingStore;
  readonly #lookup: Lookup<Fact>;
  readonly #existsIf: (fact: Fact) => boolean;
  readonly #origins: WeakMap<Delivery, CopyingStore>;
  /** Undefined until it is first used. */
  opened: CopyingStore | undefined;

  constructor(
    level: number,
    open: () => CopyingStore,
    [lookup, existsIf]: [Lookup<Fact>, (fact: Fact) => boolean],
    origins: WeakMap<Delivery, CopyingStore>,
  ) {
    this.level = level;
    this.#open = open;
    this.#lookup = lookup;
    this.#existsIf = existsIf;
    this.#origins = origins;
  }

  get store(): CopyingStore {
    return (this.opened ??= this.#open());
  }

  get mayExist(): boolean {
    const fact = this.#lookup.peek();
    return fact === undefined || this.#existsIf(fact);
  }

  async exists(): Promise<boolean> {
    return this.#existsIf(await this.#lookup.get());
  }

  async reserve(request: FetchRequest, abandon?: AbortSignal): Promise<Delivery[]> {
    const isKnown =
      this.#lookup.peek() !== undefined ||
      (await finishesBefore(this.#lookup.load(), request.interrupt));
    if (!isKnown || !this.#existsIf(this.#lookup.latest as Fact)) return [];
    const deliveries = await this.store.reserve(request, abandon);
    for (const delivery of deliveries) this.#origins.set(delivery, this.store);
    return deliveries;
  }
}

type AnyPart = Pick<Part, keyof Part>;

/**
 * The store for a queue that is several at the backend: a plain one, one for each further priority,
 * and a FIFO queue if it is ordered. It works on all that exist, whatever this process has declared.
 */
export class SplitStore implements MessageStore {
  readonly queue: string;
  readonly lease: number;
  readonly backendName: string;
  readonly limits: BackendLimits;
  readonly durable: boolean;
  readonly takesClaims = false;
  readonly reportsReplaced = false;
  readonly pipelined: boolean;
  readonly canLookUp = false;
  readonly keepsOrder: boolean;
  readonly shortestPoll: number;
  readonly dead: DeadLetterQueue;
  readonly groups = undefined;
  readonly sources: readonly AnyPart[];

  readonly #layout: Layout;
  readonly #approximate: boolean;
  readonly #plain: CopyingStore;
  readonly #fifo: AnyPart;
  readonly #byPriority = new Map<Priority, AnyPart>();
  readonly #origins = new WeakMap<Delivery, CopyingStore>();

  constructor(given: StoreOptions) {
    const options = { ...given, writes: noWrites() };
    const { queue, layout, backend } = options;
    const dead = (this.dead = new DeadLetterQueue(this, options));
    const plain = (this.#plain = new CopyingStore(options, dead));
    this.queue = queue;
    this.lease = plain.lease;
    this.backendName = plain.backendName;
    this.limits = plain.limits;
    this.durable = plain.durable;
    this.pipelined = plain.pipelined;
    this.keepsOrder = plain.keepsOrder;
    this.shortestPoll = plain.shortestPoll;
    this.#layout = layout;
    this.#approximate = backend.approximate;

    const origins = this.#origins;
    const openFifo = (): FifoStore => new FifoStore(options, dead);
    this.#fifo = new Part(
      NORMAL_LEVEL,
      openFifo,
      [layout.order, ({ ordered }) => ordered],
      origins,
    );
    this.sources = PRIORITIES.flatMap((priority): AnyPart[] => {
      const level = levelOf(priority);
      if (level === NORMAL_LEVEL) {
        const part = new Part(
          level,
          () => plain,
          [layout.order, (it) => it.hasPlainQueue],
          origins,
        );
        return [part, this.#fifo];
      }
      const storedAs = priorityQueueName(queue, priority);
      const open = (): CopyingStore => new CopyingStore({ ...options, storedAs }, dead);
      const part = new Part(
        level,
        open,
        [layout.priorities, (it) => it.includes(priority)],
        origins,
      );
      this.#byPriority.set(priority, part);
      return [part];
    });
  }

  add(message: NewMessage, deadline?: number): Promise<AddOutcome> {
    return this.#storeFor(message).add(message, deadline);
  }

  addInto(sink: Sink<AddOutcome>, message: NewMessage, deadline?: number): void {
    this.#storeFor(message).addInto(sink, message, deadline);
  }

  expireSources(): void {
    this.#layout.order.expire();
    this.#layout.priorities.expire();
  }

  async reserve(request: FetchRequest): Promise<Delivery[]> {
    const parts = await this.#existing();
    // A poll cannot be called off, so with several queues none of them waits for long.
    const waits = parts.length > 1 ? [0, Math.min(request.wait, SECOND)] : [request.wait];
    for (const wait of new Set(waits)) {
      for (const part of parts) {
        const deliveries = await part.reserve({ ...request, wait });
        if (deliveries.length > 0) return deliveries;
      }
    }
    return [];
  }

  delayLeft(delivery: Delivery, envelope: Envelope, date: number): number {
    return this.#originOf(delivery).delayLeft(delivery, envelope, date);
  }

  hasUnrecordedCrash(delivery: Delivery): boolean {
    return this.#originOf(delivery).hasUnrecordedCrash(delivery);
  }

  extend(delivery: Delivery, lease: number): Promise<LeaseOutcome> {
    return this.#originOf(delivery).extend(delivery, lease);
  }

  delete(delivery: Delivery): Promise<LeaseOutcome> {
    return this.#originOf(delivery).delete(delivery);
  }

  deleteInto(sink: Sink<LeaseOutcome>, delivery: Delivery, now: number): void {
    this.#originOf(delivery).deleteInto(sink, delivery, now);
  }

  isDeleted(delivery: Delivery): boolean {
    const store = this.#originOf(delivery);
    return store instanceof FifoStore && store.isDeleted(delivery);
  }

  requeue(held: Held, next: Requeue, holder: Holder): Promise<LeaseOutcome> {
    return this.#originOf(held.delivery).requeue(held, next, holder);
  }

  release(delivery: Delivery, delay: number): Promise<LeaseOutcome> {
    return this.#originOf(delivery).release(delivery, delay);
  }

  releaseLapsed(): Promise<LeaseOutcome> {
    return this.#plain.releaseLapsed();
  }

  bury(held: Held, letter: DeadBody, holder: Holder): Promise<LeaseOutcome> {
    return this.#originOf(held.delivery).bury(held, letter, holder);
  }

  hurry(): void {
    for (const { opened } of this.sources) opened?.hurry();
  }

  sendAll(): void {
    for (const { opened } of this.sources) opened?.sendAll();
  }

  runNow(): Promise<boolean> {
    return this.#plain.runNow();
  }

  async purge(): Promise<void> {
    this.expireSources();
    await Promise.all((await this.#existing()).map(({ store }) => store.purge()));
  }

  find(): Promise<'unknown'> {
    return this.#plain.find();
  }

  list(state: MessageState): Promise<Page<StoredMessage>> {
    return this.#plain.list(state);
  }

  async counts(): Promise<StoreCounts> {
    const [counts, dead] = await Promise.all([this.backendCounts(), this.dead.count()]);
    return { ...counts, dead, next: undefined, approximate: this.#approximate };
  }

  async backendCounts(): Promise<BackendCounts> {
    const all = await Promise.all(
      (await this.#existing()).map(({ store }) => store.backendCounts()),
    );
    const total = (state: MessageState): number | null =>
      all.some((counts) => counts[state] === null)
        ? null
        : sum(all.map((counts) => counts[state] ?? 0));
    return {
      ready: total('ready'),
      delayed: total('delayed'),
      running: total('running'),
      dead: total('dead'),
      heldUp: all.every(({ ready, heldUp }) => heldUp ?? ready === 0),
    };
  }

  watchBacklog(): BacklogWatch {
    return this.#plain.watchBacklog(() => this.backendCounts());
  }

  /** A dead letter whose priority has no queue any more goes into the plain one. */
  #storeFor({ priority }: NewMessage): CopyingStore {
    if (this.#layout.isOrdered) return this.#fifo.store;
    const hasQueue = priority && this.#layout.priorities.latest?.includes(priority);
    return (hasQueue ? this.#byPriority.get(priority)?.store : undefined) ?? this.#plain;
  }

  #originOf(delivery: Delivery): CopyingStore {
    return this.#origins.get(delivery) ?? this.#plain;
  }

  async #existing(): Promise<AnyPart[]> {
    const exist = await Promise.all(this.sources.map((part) => part.exists()));
    return this.sources.filter((_, index) => exist[index]);
  }
}
