import type { Delivery } from '../backend.ts';
import { Alarm } from '../clock.ts';
import { Trimmer } from '../dead/trimmer.ts';
import { quote, TaskqError } from '../errors.ts';
import type { QueueRuntime } from '../runtime.ts';
import { SHORTEST_SURE_WAIT } from '../store/store.ts';
import { sum } from '../util/collections.ts';
import { Deque } from '../util/deque.ts';
import type { Events } from './events.ts';
import { Fetcher } from './fetcher.ts';
import { Intake } from './intake.ts';
import { CRASHES_BEFORE_ISOLATION, type Job } from './job.ts';
import { Leases } from './leases.ts';
import type { WorkerPool } from './pool.ts';
import { Prefetch } from './prefetch.ts';
import { Runner, type RunObserver } from './runner.ts';
import { Settler } from './settler.ts';
import type { Tally } from './tally.ts';

/** How long a message may sit in the buffer before the surplus goes back to the other workers. */
const HOARDING = 1000;
/** Outcomes that the backend has yet to confirm. Beyond this many, fetching waits. */
const MOST_UNSETTLED = 10_000;

export interface LaneHost extends RunObserver {
  readonly pool: WorkerPool;
  readonly events: Events;
  readonly tally: Tally;
  readonly abandoned: AbortSignal;
  /** Messages to hold beyond what the free workers need. */
  readonly lookahead: number;
  /** Whether someone is waiting to learn that the queue is empty. */
  readonly draining: boolean;
  /** There may be something new to start or to fetch. */
  wake(): void;
}

/** One queue's way into a worker pool: fetch, buffer, run, settle. */
export class Lane {
  readonly queue: QueueRuntime;
  readonly fetcher: Fetcher;
  /** Messages received and not yet settled. */
  held = 0;
  /** Messages received in all. */
  received = 0;
  /** When a message was last received or settled. */
  activeAt: number;
  /** How many more handlers may start. */
  quota: number = Infinity;

  readonly #host: LaneHost;
  readonly #buffer = new Deque<Job>();
  readonly #prefetch = new Prefetch();
  readonly #leases: Leases<Job>;
  readonly #trimmer: Trimmer;
  readonly #settler: Settler;
  readonly #intake: Intake;
  readonly #runner: Runner;
  readonly #hoardCheck: Alarm;
  readonly #report: (error: Error) => void;
  #stopping = false;
  #returning = 0;
  /** Crashed messages come back together, and each would send all the others back again. */
  #amongSuspects = false;

  constructor(queue: QueueRuntime, host: LaneHost) {
    const { clock, isolation } = queue.factory;
    const { pool, events, tally, abandoned } = host;
    this.queue = queue;
    this.#host = host;
    this.activeAt = clock.now();

    this.#leases = new Leases(queue.store, clock, (job, reason) => this.#leaseLost(job, reason));
    this.#trimmer = new Trimmer(queue);
    const settler = (this.#settler = new Settler({
      queue,
      leases: this.#leases,
      trimmer: this.#trimmer,
      events,
      tally,
      abandoned,
      onSettled: (job) => this.#settled(job),
    }));
    this.#intake = new Intake(queue, settler);
    this.#runner = new Runner({ queue, pool, settler, observer: this });
    this.fetcher = new Fetcher(queue, { abandoned, fetched: (batch) => this.#receive(batch) });
    this.#hoardCheck = new Alarm(clock, () => this.#returnSurplus());

    this.#report = (error) => events.emit('error', error);
    queue.reporter.listeners.add(this.#report);
    isolation.neighbours.add(this);
    void this.#trimmer.trim();
  }

  get buffered(): number {
    return this.#buffer.length;
  }

  /** Whether `startNext` has a job to start. */
  canStart(now: number): boolean {
    if (this.#stopping || this.quota === 0) return false;
    for (let job; (job = this.#buffer.at(0)); this.#buffer.shift()) {
      if (this.#leases.isSafe(job, now)) return this.queue.factory.isolation.allows(job);
      // The process stalled past the lease, or lost it.
      if (this.queue.store.backend.byId) void this.#settler.handBack(job);
      else this.#settler.abandon(job);
    }
    return false;
  }

  startNext(now: number): void {
    const job = this.#buffer.shift();
    if (!job) return;
    this.quota--;
    this.#runner.start(job, now);
  }

  refill(now: number): void {
    if (!this.#isOpen || this.#returning > 0 || this.held > MOST_UNSETTLED + this.#host.pool.size) {
      return;
    }
    const { config, store } = this.queue;
    const brief = this.#host.draining && store.backend.approximate;
    const wait = brief ? SHORTEST_SURE_WAIT : config.waitTimeout;
    this.fetcher.fill(this.#target(now), this.#buffer.length, wait);
  }

  ran(duration: number, failed: boolean, now: number): void {
    this.#prefetch.noteUsed(duration, now);
    this.#host.ran(duration, failed, now);
  }

  isolationChanged(): void {
    if (!this.#isOpen) void this.#giveBack();
    this.#host.wake();
  }

  /** Takes no more work, and hands back what has not started. */
  stop(): void {
    this.#stopping = true;
    void this.#giveBack();
  }

  close(): void {
    for (const job of this.#buffer.cut()) this.#settler.abandon(job);
    this.queue.factory.isolation.neighbours.delete(this);
    this.queue.reporter.listeners.delete(this.#report);
    this.#leases.endAll();
    this.#trimmer.stop();
    this.#hoardCheck.cancel();
    this.fetcher.close();
  }

  get #isOpen(): boolean {
    return !this.#stopping && !this.queue.factory.isolation.suspect;
  }

  /** How many messages the buffer should hold. */
  #target(now: number): number {
    const { pool, lookahead } = this.#host;
    const ahead = Math.min(
      Math.max(this.#prefetch.size(now), lookahead),
      this.queue.config.bufferSize,
    );
    return Math.min(pool.free + ahead, this.#amongSuspects ? 1 : Infinity, this.quota);
  }

  #receive(deliveries: Delivery[]): void {
    const { clock, isolation } = this.queue.factory;
    if (deliveries.length > 0 && !this.#host.abandoned.aborted) {
      const now = (this.activeAt = clock.now());
      const bytes = sum(deliveries.map(({ body }) => body.length));
      this.held += deliveries.length;
      this.received += deliveries.length;
      isolation.noteReceived(deliveries.length);
      this.#prefetch.noteFetch(this.fetcher.latency, bytes / deliveries.length);

      let suspect: Job | undefined;
      for (const delivery of deliveries) {
        const job = this.#intake.admit(delivery, now);
        if (!job) {
          this.#prefetch.noteUsed(0, now);
          continue;
        }
        this.#leases.keep(job);
        this.#buffer.push(job);
        if (job.crashes >= CRASHES_BEFORE_ISOLATION) suspect ??= job;
      }
      this.#amongSuspects = suspect !== undefined;
      if (suspect && this.#isOpen) isolation.begin(suspect);
      else if (!this.#isOpen) void this.#giveBack();
      this.#hoardCheck.ringBy(now + HOARDING);
    }
    this.#host.wake();
  }

  #settled(job: Job): void {
    const { clock, isolation } = this.queue.factory;
    isolation.noteSettled(job);
    if (--this.held === 0) this.activeAt = clock.now();
    this.#host.wake();
  }

  #leaseLost(job: Job, reason: TaskqError): void {
    const message = `Message ${quote(job.envelope.id)} may run elsewhere. ${reason.message}`;
    this.queue.reporter.error(new TaskqError('LEASE_LOST', message));
    if (job.run) this.#host.pool.interrupt(job.run, reason);
    else this.#settler.abandon(job);
  }

  #returnSurplus(): void {
    const oldest = this.#buffer.at(0);
    if (!oldest) return;
    const now = this.queue.factory.clock.now();
    const hoarding = now - oldest.receivedAt >= HOARDING && this.buffered > this.#target(now);
    if (hoarding && this.#returning === 0) void this.#giveBack();
    this.#hoardCheck.ringBy(now + HOARDING / 2);
  }

  /** Hands back what the buffer should not hold, in a way that keeps the queue's order. */
  async #giveBack(): Promise<void> {
    const { clock, isolation, backend } = this.queue.factory;
    this.#returning++;
    // What a fetch is about to bring is younger, and must not end up in front.
    const fetchesDone = this.fetcher.interrupt();
    if (!backend.approximate) await fetchesDone;

    const surplus = this.#buffer.cut(this.#isOpen ? this.#target(clock.now()) : 0);
    const handBacks: Promise<void>[] = [];
    for (const job of surplus.reverse()) {
      if (job === isolation.suspect && !this.#stopping) this.#buffer.push(job);
      else handBacks.push(this.#settler.handBack(job));
    }
    await Promise.all(handBacks);
    this.#returning--;
    this.#host.wake();
  }
}
