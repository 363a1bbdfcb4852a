import type { Meta } from '../codec/envelope.ts';
import type { QueueConditions } from '../limits/queue-conditions.ts';
import { SECOND } from '../model/options/duration.ts';
import type { Delivery } from '../ports/backend.ts';
import type { MonotonicClock, Timer } from '../ports/clock.ts';
import type { LeaseKeeper } from '../store/leases.ts';
import type { MessageStore } from '../store/message-store.ts';
import type { Fetcher } from './fetch/fetcher.ts';
import type { Intake } from './fetch/intake.ts';
import type { JobSorter } from './fetch/sorter.ts';
import type { Assignment, Job, RunResult, Work } from './job.ts';
import type { RemainingWork } from './remaining-work.ts';
import type { Leaseholder } from './run/event-loop-guard.ts';
import type { RunParts } from './run/job-run.ts';
import type { Revoker } from './run/revoker.ts';
import { startRun } from './run/runs.ts';
import type { QueueCommands, Supply } from './schedule/commands.ts';
import type { CrashIsolation } from './schedule/crash-isolation.ts';
import type { QueueSchedule } from './schedule/queue-schedule.ts';
import type { Settler } from './settle/settler.ts';

/** Outcomes that the backend has yet to confirm. Beyond this many, fetching waits. */
const MOST_UNSETTLED = 10_000;
/** How long a queue keeps its turn at the start, while it finds out whether it is paused. */
const HEAD_START = SECOND;

/** What a feed uses. Most of these call back into it, so they are made with it at hand. */
export interface FeedParts {
  readonly store: MessageStore;
  readonly waitTimeout: number;
  readonly fetcher: Fetcher;
  readonly intake: Intake;
  readonly sorter: JobSorter;
  readonly schedule: QueueSchedule;
  readonly conditions: QueueConditions;
  readonly runs: RunParts;
  readonly revoker: Revoker;
  readonly leases: LeaseKeeper<Job>;
  readonly settler: Settler;
  readonly remaining: RemainingWork;
  readonly isolation: CrashIsolation;
  readonly warn: (message: string) => void;
  /** Starts to follow the pause and the cancels. Returns the function that ends all that it began. */
  readonly attach: () => () => Promise<unknown>;
}

/** What a feed needs of its consumer's loop. */
export interface FeedHost {
  readonly clock: MonotonicClock;
  /** Whether other queues compete for the pool. */
  readonly shared: boolean;
  /** Whether someone is waiting to learn that the queues are empty. */
  readonly draining: boolean;
  /** Aborts when the loop has ended. */
  readonly abandoned: AbortSignal;
  /** There may be something new to start or to fetch. */
  readonly wake: () => void;
}

/** One queue of a running consumer. It brings the scheduler its messages, and carries out its commands. */
export class QueueFeed implements QueueCommands, Supply, Leaseholder {
  readonly lease: number;
  readonly wake: () => void;
  /** Messages received and not yet settled. */
  held = 0;
  /** Messages received in all. */
  received = 0;

  readonly #host: FeedHost;
  readonly #parts: FeedParts;
  readonly #detach: () => Promise<unknown>;
  #headStart: Timer | undefined;
  #handingBack = false;
  #lastFetchHadWork = true;

  constructor(host: FeedHost, build: (feed: QueueFeed) => FeedParts) {
    this.#host = host;
    this.wake = host.wake;
    this.#parts = build(this);
    this.lease = this.#parts.store.lease;
    if (host.shared) this.#headStart = host.clock.setTimer(HEAD_START, () => this.decided());
    this.#detach = this.#parts.attach();
  }

  get unsorted(): number {
    return this.#parts.sorter.size;
  }

  get imminent(): number {
    return this.#parts.sorter.imminent;
  }

  get gathering(): number {
    return this.#parts.schedule.gathering;
  }

  get isFetching(): boolean {
    return this.#parts.fetcher.active > 0;
  }

  get remaining(): RemainingWork {
    return this.#parts.remaining;
  }

  stats(): { fetchers: number; buffered: number; paused: boolean } {
    const { fetcher, schedule, conditions, remaining } = this.#parts;
    return {
      fetchers: fetcher.limit,
      buffered: schedule.waiting + this.unsorted,
      paused: remaining.isKnownPaused || conditions.hasOpenBreaker,
    };
  }

  // What happens to the queue's messages.

  /** It is known whether the queue is paused, or the other queues have waited long enough for that. */
  decided(): void {
    this.#headStart?.cancel();
    this.#headStart = undefined;
    this.wake();
  }

  receive(deliveries: Delivery[]): void {
    const { intake, leases, sorter, schedule, fetcher, revoker, isolation, remaining } =
      this.#parts;
    if (this.#host.abandoned.aborted) return;
    const now = this.#host.clock.monotonic();
    const date = this.#host.clock.now();
    const eligibleBefore = schedule.eligible;
    const jobs: Job[] = [];
    this.held += deliveries.length;
    isolation.noteReceived(deliveries.length);
    for (const delivery of deliveries) {
      this.received++;
      const job = intake.admit(delivery, now, date);
      if (!job) continue;
      job.sequence = this.received;
      jobs.push(job);
      leases.keep(job);
      sorter.sort(job, now);
    }
    if (jobs.length > 0) remaining.noteActivity(now);
    if (deliveries.length > 0) this.#lastFetchHadWork = schedule.eligible > eligibleBefore;
    schedule.fetched(deliveries, jobs, fetcher.latency, now);
    revoker.fetched(jobs, this.isFetching);
    this.wake();
  }

  ran({ taskName }: Work, result: RunResult): void {
    const breaker = this.#parts.conditions.breakerOf(taskName);
    if (result === 'succeeded') breaker.reset();
    // An open breaker would keep whoever waits for an empty queue waiting for hours.
    else if (result === 'failedFirst' && !this.#host.draining) breaker.noteFailure();
  }

  settled(job: Job): void {
    const { isolation, remaining } = this.#parts;
    isolation.noteSettled(job);
    if (--this.held === 0 && job.sequence > 0) remaining.noteActivity(this.#host.clock.monotonic());
    this.wake();
  }

  // The scheduler's commands.

  isExpected(now: number): boolean {
    const { schedule, fetcher, sorter } = this.#parts;
    if (this.#headStart) return true;
    return schedule.isOpen(now) && this.#lastFetchHadWork && fetcher.isExpecting && !sorter.isFull;
  }

  start(assignment: Assignment, now: number): void {
    const { conditions, runs } = this.#parts;
    const { work, exempt } = assignment;
    const isFreeProbe = conditions.breakerOf(work.taskName).isOpen && !work.probed && !exempt;
    startRun(runs, assignment, isFreeProbe, now);
  }

  fetch(target: number, have: number): void {
    const { fetcher, sorter, settler, store, waitTimeout } = this.#parts;
    const { draining, shared } = this.#host;
    if (this.#handingBack || sorter.isFull || settler.pending > MOST_UNSETTLED) return;
    const wait = draining && store.shortestPoll > 0 ? store.shortestPoll : waitTimeout;
    // Other queues wait for this one while it has a backlog, so it must learn at once when that ends.
    fetcher.fill(target, have, shared && fetcher.backlogged ? 0 : wait);
  }

  stopFetching(): void {
    this.#parts.fetcher.interrupt();
  }

  handBack(): void {
    if (!this.#handingBack) void this.#handBack();
  }

  defer(job: Job, delay: number, changes?: Meta): void {
    const { settler, remaining } = this.#parts;
    void settler
      .postpone(job, delay, changes)
      .then(() => remaining.noteDeferred(this.#host.clock.monotonic() + delay));
  }

  drop(job: Job): void {
    void this.#parts.settler.releaseLapsed(job);
  }

  // What the loop asks for.

  /** Someone has begun to wait for the queue to be empty. */
  beginDrain(): void {
    this.#parts.conditions.resetBreakers();
  }

  /** Lets every batch run as it is. */
  closeBatches(): void {
    if (this.gathering === 0) return;
    this.#parts.schedule.closeBatches(this.#host.clock.monotonic());
    this.wake();
  }

  /** Sends the deletes that are waiting for more, unless more are about to come. */
  hurry(evenIfMoreCome: boolean): void {
    if (evenIfMoreCome || this.#parts.schedule.eligible === 0) this.#parts.store.hurry();
  }

  renewIfOverdue(now: number, runningHandlers: number): void {
    this.#parts.leases.renewIfOverdue(now, runningHandlers);
  }

  async catchUp(): Promise<void> {
    const { leases, store, settler } = this.#parts;
    store.hurry();
    await leases.renewAll();
    store.hurry();
    await settler.idle();
  }

  /** Lets go of all that is left. The promise is for the last calls to the coordinator. */
  close(): Promise<unknown> {
    const { sorter, schedule, leases, settler, fetcher, conditions, warn } = this.#parts;
    if (this.held > 0)
      warn(
        `${this.held} messages could not be finished or given back. They are delivered again when their leases run out`,
      );
    sorter.clear();
    schedule.clear(this.#host.clock.monotonic());
    for (const job of leases.all()) settler.abandon(job);
    leases.endAll();
    fetcher.close();
    this.#headStart?.cancel();
    return Promise.all([this.#detach(), conditions.close()]);
  }

  /** Hands back what the queue should not hold, in a way that keeps its order. */
  async #handBack(): Promise<void> {
    const { fetcher, store, schedule, sorter, settler } = this.#parts;
    this.#handingBack = true;
    // What a fetch is about to bring is younger, and must not end up in front.
    fetcher.interrupt();
    if (store.keepsOrder) await fetcher.idle();

    const now = this.#host.clock.monotonic();
    const jobs = [...schedule.takeSurplus(now), ...(schedule.isOpen(now) ? [] : sorter.clear())];
    // A renewal under way would hold its job's hand-back up, and so change the order.
    const isRenewing = ({ renewal }: Job): boolean => renewal !== undefined;
    while (jobs.some(isRenewing)) await jobs.find(isRenewing)?.renewal;
    await Promise.all(jobs.reverse().map((job) => settler.handBack(job)));
    if (jobs.length > 0) fetcher.backlogged = this.#lastFetchHadWork = true;
    this.#handingBack = false;
    this.wake();
  }
}
