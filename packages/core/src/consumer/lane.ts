import type { Delivery } from '../backend.ts';
import { Alarm, type Timer } from '../clock.ts';
import { Trimmer } from '../dead/trimmer.ts';
import { NO_DEMAND } from '../limits/gate.ts';
import type { QueueRuntime } from '../runtime.ts';
import { SHORTEST_SURE_WAIT } from '../store/store.ts';
import { Sequencer } from '../util/async.ts';
import { Admission } from './admission.ts';
import { JobBuffer } from './buffer.ts';
import type { Events } from './events.ts';
import { Fetcher } from './fetcher.ts';
import { Intake } from './intake.ts';
import { CRASHES_BEFORE_ISOLATION, type Job, type Work } from './job.ts';
import { Leases } from './leases.ts';
import type { WorkerPool } from './pool.ts';
import { Prefetch } from './prefetch.ts';
import { Revoker } from './revoker.ts';
import { startRun } from './runs.ts';
import { Settler } from './settler.ts';
import type { Tally } from './tally.ts';
import type { RunObserver, RunResult, Surroundings } from './turn.ts';

/** How long a surplus may sit in the buffer before it goes back to the other workers. */
const HOARDING = 1000;
/** Outcomes that the backend has yet to confirm. Beyond this many, fetching waits. */
const MOST_UNSETTLED = 10_000;
/** How long a new lane keeps its turn while it finds out whether its queue is paused. */
const HEAD_START = 1000;

export interface LaneHost extends RunObserver {
  readonly pool: WorkerPool;
  readonly events: Events;
  readonly tally: Tally;
  readonly abandoned: AbortSignal;
  /** Messages to hold beyond what the free workers need. */
  readonly lookahead: number;
  /** How many more handlers may start. */
  readonly quota: number;
  /** Whether someone is waiting to learn that the queue is empty. */
  readonly draining: boolean;
  /** Whether other lanes compete for the pool. */
  readonly shared: boolean;
  /** There may be something new to start or to fetch. */
  wake(): void;
}

/** One queue's way into a worker pool: fetch, buffer, run, settle. */
export class Lane {
  readonly queue: QueueRuntime;
  readonly fetcher: Fetcher;
  readonly buffer: JobBuffer;
  readonly admission: Admission;
  /** Messages received and not yet settled. */
  held = 0;
  /** Messages received in all. */
  received = 0;
  /** When a message was last received or settled. */
  activeAt: number;

  readonly #host: LaneHost;
  readonly #around: Surroundings;
  readonly #prefetch = new Prefetch();
  readonly #leases: Leases<Job>;
  readonly #trimmer: Trimmer;
  readonly #intake: Intake;
  readonly #revoker: Revoker;
  readonly #hoardCheck: Alarm;
  /** Rings when a rate limit is close enough to opening for a fetch to be worthwhile. */
  readonly #reopening: Alarm;
  readonly #detach: () => void;
  #headStart: Timer | undefined;
  #stopping = false;
  #returning = 0;
  #receivedAt = 0;
  /** Crashed messages come back together, and each would send all the others back again. */
  #amongSuspects = false;
  /** Whether the last fetch brought anything that could start. */
  #fruitful = true;

  constructor(queue: QueueRuntime, host: LaneHost) {
    const { clock } = queue.factory;
    const { pool, events, tally, abandoned } = host;
    const wake = (): void => host.wake();
    this.queue = queue;
    this.#host = host;
    this.activeAt = clock.now();

    const leases = new Leases<Job>(queue.store, clock, (job, why) =>
      this.#revoker.leaseEnded(job, why),
    );
    const trimmer = new Trimmer(queue);
    const onSettled = (job: Job): void => this.#settled(job);
    const settler = new Settler({ queue, leases, trimmer, events, tally, abandoned, onSettled });
    this.#leases = leases;
    this.#trimmer = trimmer;
    this.#around = { queue, pool, settler, observer: this, inOrder: new Sequencer() };
    this.#intake = new Intake(queue, settler);
    this.#revoker = new Revoker(this.#around, leases);
    this.buffer = new JobBuffer(this.#around, { wake, isFit: (job, now) => this.#isFit(job, now) });
    this.fetcher = new Fetcher(queue, { abandoned, fetched: (batch) => this.#receive(batch) });
    this.admission = new Admission(queue, host, () => this.opennessChanged());
    this.#hoardCheck = new Alarm(clock, () => this.#returnSurplus());
    this.#reopening = new Alarm(clock, wake);
    if (host.shared) {
      this.#headStart = clock.setTimer(HEAD_START, () => {
        this.#headStart = undefined;
        wake();
      });
    }
    this.#detach = this.#attach();
    void trimmer.trim();
  }

  /** The work that could start now, given a worker. */
  next(now: number): Work | undefined {
    if (!this.#isWilling) return undefined;
    const work = this.buffer.peek(now);
    const allowed = work && this.queue.factory.isolation.mayStart && this.admission.isOpen(now);
    return allowed ? work : undefined;
  }

  /** Starts what `next` has just given. */
  start(work: Work, now: number): void {
    const leave = this.admission.enter(this.buffer.take(now));
    startRun({ around: this.#around, leave }, work, now);
  }

  /** Whether more workers would get more done. */
  hasBacklog(now: number): boolean {
    return this.buffer.length > 0 && this.#isOpen && !this.admission.isBlocked(now);
  }

  /** Whether work is a round trip away, so that a lane of lower rank should not take the worker. */
  isExpecting(now: number): boolean {
    if (this.admission.isUndecided) return this.#headStart !== undefined;
    if (!this.#isOpen || this.admission.isBlocked(now)) return false;
    return this.buffer.length > 0 || (this.#fruitful && this.fetcher.isExpecting);
  }

  /** Asks the limits for what could start, and fetches what is missing. */
  refill(now: number): void {
    const { buffer, admission, queue } = this;
    const { pool, draining, shared } = this.#host;
    const free = this.#isWilling && queue.factory.isolation.mayStart ? pool.free : 0;
    const soon = this.#isOpen ? free + this.#prefetch.size(now) : free;
    // A task's slot is taken before the queue's. Otherwise two processes could each get one of them.
    buffer.want(admission.opensIn(now) > 0 ? NO_DEMAND : { now: free, soon }, now);
    admission.want(
      { now: Math.min(free, buffer.passed), soon: Math.min(soon, buffer.length) },
      now,
    );

    if (!this.#isOpen || this.#returning > 0) return;
    if (this.held > MOST_UNSETTLED + pool.size + buffer.gatherer.count) return;
    if (admission.opensIn(now) > HOARDING)
      this.#reopening.ringWithin(admission.opensIn(now) - HOARDING);
    const brief = draining && queue.store.backend.approximate;
    const wait = brief ? SHORTEST_SURE_WAIT : queue.config.waitTimeout;
    // Other lanes wait for this one while it has a backlog, so it must learn at once when that ends.
    this.fetcher.fill(
      this.#target(now),
      buffer.length,
      shared && this.fetcher.backlogged ? 0 : wait,
    );
  }

  ran(duration: number, result: RunResult, now: number): void {
    this.#prefetch.noteUsed(duration, now);
    this.admission.ran(result);
    this.#host.ran(duration, result, now);
  }

  /** After a change of the pause, the breaker or an isolation. */
  opennessChanged(): void {
    if (!this.#isOpen && this.held + this.fetcher.active > 0) void this.#giveBack();
    this.#host.wake();
  }

  /** Takes no more work, and hands back what has not started. */
  stop(): void {
    this.#stopping = true;
    void this.#giveBack();
  }

  /** Lets go of all that is left. The promise is for the last words to the coordinator. */
  close(): Promise<unknown> {
    this.buffer.clear();
    for (const job of this.#leases.all()) this.#around.settler.abandon(job);
    this.#detach();
    this.#leases.endAll();
    this.#trimmer.stop();
    this.#hoardCheck.cancel();
    this.#reopening.cancel();
    this.#headStart?.cancel();
    this.fetcher.close();
    return Promise.all([
      this.admission.close(),
      this.buffer.rooms.close(),
      this.queue.totals?.flush(),
    ]);
  }

  /** Joins what the queue's other consumers share. Returns the function that undoes it. */
  #attach(): () => void {
    const { reporter, watch, factory } = this.queue;
    const report = (error: Error): void => this.#host.events.emit('error', error);
    reporter.listeners.add(report);
    factory.isolation.neighbours.add(this);
    const leaveWatch = watch?.join({
      pauseChanged: () => this.admission.pauseChanged(),
      cancelled: (id) => this.#revoker.cancel(id, this.fetcher.active > 0),
      slotsFreed: () => this.admission.slotsFreed(),
    });
    return () => {
      reporter.listeners.delete(report);
      factory.isolation.neighbours.delete(this);
      leaveWatch?.();
    };
  }

  get #isWilling(): boolean {
    return !this.#stopping && this.#host.quota > 0 && this.admission.allowance > 0;
  }

  get #isOpen(): boolean {
    return this.#isWilling && !this.queue.factory.isolation.suspect;
  }

  /** How many messages the buffer should hold. */
  #target(now: number): number {
    const { pool, lookahead, quota } = this.#host;
    const { admission, buffer } = this;
    if (admission.opensIn(now) > HOARDING) return 0;
    const ahead = Math.min(
      Math.max(this.#prefetch.size(now), lookahead),
      this.queue.config.bufferSize,
    );
    const wanted = (admission.isBlocked(now) ? 1 : pool.free) + ahead;
    const toFillBatch = wanted > buffer.length ? Math.max(0, buffer.gatherer.missing - 1) : 0;
    return Math.min(wanted + toFillBatch, this.#amongSuspects ? 1 : quota, admission.allowance);
  }

  #receive(deliveries: Delivery[]): void {
    const { clock, isolation } = this.queue.factory;
    const jobs: Job[] = [];
    if (deliveries.length > 0 && !this.#host.abandoned.aborted) {
      const now = (this.activeAt = this.#receivedAt = clock.now());
      const before = this.buffer.length;
      this.held += deliveries.length;
      this.received += deliveries.length;
      isolation.noteReceived(deliveries.length);
      for (const delivery of deliveries) {
        const job = this.#intake.admit(delivery, now);
        if (job) jobs.push(job);
      }
      const suspect = jobs.find((job) => job.crashes >= CRASHES_BEFORE_ISOLATION);
      const alone = suspect && this.#isOpen;
      for (const job of jobs) {
        this.#leases.keep(job);
        this.buffer.add(job);
      }
      this.#fruitful = this.buffer.length > before;
      this.#amongSuspects = suspect !== undefined;
      this.#prefetch.noteFetch(
        this.fetcher.latency,
        deliveries,
        deliveries.length - jobs.length,
        now,
      );
      if (alone) isolation.begin(suspect);
      else if (!this.#isOpen) void this.#giveBack();
      this.#hoardCheck.ringBy(now + HOARDING);
    }
    this.#revoker.fetched(jobs, this.fetcher.active > 0);
    this.#host.wake();
  }

  #isFit(job: Job, now: number): boolean {
    if (job.settling) return false;
    if (this.#leases.isSafe(job, now)) return true;
    // The process stalled past the lease.
    if (this.queue.store.backend.byId) void this.#around.settler.handBack(job);
    else this.#around.settler.abandon(job);
    return false;
  }

  #settled(job: Job): void {
    const { clock, isolation } = this.queue.factory;
    // One that a limit sent back made room as quickly as any handler could.
    if (!job.run && job.args) this.#prefetch.noteUsed(0, clock.now());
    isolation.noteSettled(job);
    if (--this.held === 0) this.activeAt = clock.now();
    this.#host.wake();
  }

  #returnSurplus(): void {
    const { clock, isolation } = this.queue.factory;
    if (this.buffer.size === 0) return;
    const now = clock.now();
    this.#hoardCheck.ringBy(now + HOARDING / 2);
    if (now - this.#receivedAt < HOARDING || this.#returning > 0) return;
    // A suspect that a limit holds up must not keep the whole process idle.
    if (isolation.mayStart && isolation.suspect && !isolation.suspect.run)
      void this.#giveBack(true);
    else if (this.buffer.length > this.#target(now)) void this.#giveBack();
  }

  /** Hands back what the buffer should not hold, in a way that keeps the queue's order. */
  async #giveBack(evenSuspect = false): Promise<void> {
    const { clock, isolation, backend } = this.queue.factory;
    this.#returning++;
    // What a fetch is about to bring is younger, and must not end up in front.
    const fetchesDone = this.fetcher.interrupt();
    if (!backend.approximate) await fetchesDone;

    const now = clock.now();
    const surplus = this.#isOpen ? this.buffer.trim(this.#target(now), now) : this.buffer.clear();
    // A renewal under way would hold its job's hand-back up, and so change the order.
    const isRenewing = ({ renewal }: Job): boolean => renewal !== undefined;
    while (surplus.some(isRenewing)) await surplus.find(isRenewing)?.renewal;
    const handBacks: Promise<unknown>[] = [];
    for (const job of surplus.reverse()) {
      if (job === isolation.suspect && this.#isWilling && !evenSuspect) this.buffer.add(job);
      else handBacks.push(this.#around.settler.handBack(job));
    }
    await Promise.all(handBacks);
    this.#returning--;
    this.#host.wake();
  }
}
