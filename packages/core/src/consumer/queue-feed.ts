import type { Meta } from '../codec/envelope.ts';
import type { QueueConditions } from '../limits/queue-conditions.ts';
import type { Holdup } from '../model/explanation.ts';
import { SECOND } from '../model/options/duration.ts';
import { levelOf } from '../model/priority.ts';
import type { Delivery } from '../ports/backend.ts';
import type { MonotonicClock, Timer } from '../ports/clock.ts';
import type { GroupToken, Unpark } from '../ports/groups.ts';
import type { Held, LeaseKeeper } from '../store/leases.ts';
import type { MessageStore } from '../store/message-store.ts';
import { noop, PendingCalls, Sequencer } from '../util/async.ts';
import type { Fetched } from './fetch/fetcher.ts';
import type { Fetchers } from './fetch/fetchers.ts';
import type { Followers } from './fetch/followers.ts';
import { GroupTokens } from './fetch/group-tokens.ts';
import type { Arrival, Intake } from './fetch/intake.ts';
import type { Returns } from './fetch/returns.ts';
import type { JobSorter } from './fetch/sorter.ts';
import { holdupsOf } from './holdups.ts';
import {
  rankOf,
  type Assignment,
  type Holdings,
  type Job,
  type RunResult,
  type Work,
} from './job.ts';
import type { RemainingWork } from './remaining-work.ts';
import type { Leaseholder } from './run/event-loop-guard.ts';
import type { RunParts } from './run/job-run.ts';
import type { Revoker } from './run/revoker.ts';
import { startRun } from './run/runs.ts';
import type { QueueCommands, Supply } from './schedule/commands.ts';
import type { CrashIsolation } from './schedule/crash-isolation.ts';
import type { QueueSchedule } from './schedule/queue-schedule.ts';
import type { GroupPlaces } from './settle/group-places.ts';
import type { Settler } from './settle/settler.ts';

/** Outcomes that the backend has yet to confirm. Beyond this many, fetching waits. */
const MOST_UNSETTLED = 10_000;
/** How long a queue keeps its turn at the start, while it finds out whether it is paused. */
const HEAD_START = SECOND;

/** What a feed uses. Most of these call back into it, so they are made with it at hand. */
export interface FeedParts {
  readonly store: MessageStore;
  readonly waitTimeout: number;
  readonly fetchers: Fetchers;
  readonly returns: Returns;
  readonly followers: Followers;
  readonly intake: Intake;
  readonly sorter: JobSorter;
  readonly schedule: QueueSchedule;
  readonly conditions: QueueConditions;
  readonly runs: RunParts;
  readonly revoker: Revoker;
  readonly leases: LeaseKeeper<Job>;
  readonly settler: Settler;
  readonly places: Pick<GroupPlaces, 'idle'>;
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
  /** Messages received in all. */
  received = 0;

  readonly #host: FeedHost;
  readonly #parts: FeedParts;
  readonly #detach: () => Promise<unknown>;
  readonly #groupTokens = new GroupTokens((token) => this.#returnToken(token));
  /** A park waits for a renewal of its job's lease, and later parks must not overtake it meanwhile. */
  readonly #parkOrder = new Sequencer();
  /** A close of the factory would cut off the call for a line's early wake-up, which may follow an answer. */
  readonly #unparks = new PendingCalls();
  /** Jobs that have not been settled. */
  #unsettled = 0;
  #headStart: Timer | undefined;
  #lastFetchHadWork = true;

  constructor(host: FeedHost, build: (feed: QueueFeed) => FeedParts) {
    this.#host = host;
    this.wake = host.wake;
    this.#parts = build(this);
    this.lease = this.#parts.store.lease;
    if (host.shared) this.#headStart = host.clock.setTimer(HEAD_START, () => this.decided());
    this.#detach = this.#parts.attach();
  }

  /** Messages received and not yet settled. */
  get held(): number {
    return this.#unsettled + this.#parts.followers.count;
  }

  get unsorted(): number {
    return this.#parts.sorter.size;
  }

  get imminent(): number {
    return this.#parts.sorter.imminent;
  }

  get isDraining(): boolean {
    return this.#host.draining;
  }

  /** Messages that wait for their batch to fill, or for the one in front of them in a FIFO queue. */
  get gathering(): number {
    return this.#parts.schedule.gathering + this.#parts.followers.count;
  }

  get isFetching(): boolean {
    return this.#parts.fetchers.isActive;
  }

  /**
   * Whether a fetch is under way that ends within a round trip of its interrupt. The backends that
   * have a shortest poll, SQS and IronMQ, go on to the end of the wait.
   */
  get awaitsPromptFetch(): boolean {
    return this.isFetching && this.#parts.store.shortestPoll === 0;
  }

  get remaining(): RemainingWork {
    return this.#parts.remaining;
  }

  stats(): { fetchers: number; buffered: number; paused: boolean } {
    const { fetchers, followers, schedule, conditions, remaining } = this.#parts;
    return {
      fetchers: fetchers.limit,
      buffered: schedule.waiting + this.unsorted + followers.count,
      paused: remaining.isKnownPaused || conditions.hasOpenBreaker,
    };
  }

  /** What keeps the queue's messages from starting here. */
  holdups(): Holdup[] {
    const { conditions, schedule, fetchers, intake, isolation, runs } = this.#parts;
    const { clock } = this.#host;
    return holdupsOf({ conditions, schedule, fetchers, intake, isolation, pool: runs.pool, clock });
  }

  // What happens to the queue's messages.

  /** It is known whether the queue is paused, or the other queues have waited long enough for that. */
  decided(): void {
    this.#headStart?.cancel();
    this.#headStart = undefined;
    this.wake();
  }

  /** `level` is given if all messages of their source have it. */
  receive({ deliveries, leaseEndsAt }: Fetched, level: number | undefined): void {
    const { followers, leases, sorter, schedule, fetchers, revoker, remaining } = this.#parts;
    if (this.#host.abandoned.aborted) return;
    const now = this.#host.clock.monotonic();
    const arrival = { now, date: this.#host.clock.now(), leaseEndsAt };
    const eligibleBefore = schedule.eligible;
    const firsts = followers.keep(deliveries, arrival);
    const jobs: Job[] = [];
    for (const delivery of firsts) {
      const job = this.#admit(delivery, level, arrival);
      if (!job) continue;
      jobs.push(job);
      leases.keep(job);
      sorter.sort(job, now);
    }
    if (jobs.length > 0) remaining.noteActivity(now);
    if (firsts.length > 0) this.#lastFetchHadWork = schedule.eligible > eligibleBefore;
    schedule.fetched(firsts, jobs, fetchers.latency, now);
    revoker.fetched(jobs);
    this.wake();
  }

  ran({ taskName }: Work, result: RunResult): void {
    const breaker = this.#parts.conditions.breakerOf(taskName);
    if (result === 'succeeded') breaker.reset();
    // An open breaker would keep whoever waits for an empty queue waiting for hours.
    else if (result === 'failedFirst' && !this.#host.draining) breaker.noteFailure();
  }

  settled(job: Job): void {
    const { isolation, remaining, followers } = this.#parts;
    isolation.noteSettled(job);
    if (job.delivery.windowLeft !== undefined)
      this.#groupTokens.letGo(job, this.#host.clock.monotonic());
    // In a FIFO queue, even a message that was turned away has kept others out of reach.
    const wasActive = job.rank !== 0 || job.delivery.fifoGroup !== undefined;
    if (--this.#unsettled === 0 && wasActive) remaining.noteActivity(this.#host.clock.monotonic());
    if (followers.areBehind(job.delivery)) void this.#moveFollowersUp(job);
    this.wake();
  }

  // The scheduler's commands.

  isExpected(now: number): boolean {
    const { schedule, fetchers, returns } = this.#parts;
    if (this.#headStart) return true;
    if (returns.areOverdue || this.#isFull) return false;
    return schedule.isOpen(now) && this.#lastFetchHadWork && fetchers.isExpecting;
  }

  start(assignment: Assignment, now: number): void {
    const { conditions, runs } = this.#parts;
    const { work, exempt } = assignment;
    const isFreeProbe = conditions.breakerOf(work.taskName).isOpen && !work.probed && !exempt;
    this.#groupTokens.started(assignment, now);
    startRun(runs, assignment, isFreeProbe, now);
  }

  fetch(target: number, holdings: Holdings): void {
    const { fetchers, returns, store, waitTimeout } = this.#parts;
    const { draining } = this.#host;
    if (returns.areUnderWay || this.#isFull) return;
    const wait = draining && store.shortestPoll > 0 ? store.shortestPoll : waitTimeout;
    fetchers.fill(target, holdings, wait);
  }

  stopFetching(): void {
    this.#parts.fetchers.interrupt();
  }

  handBack(): void {
    const { returns, schedule, sorter } = this.#parts;
    returns.handBack(() => {
      const now = this.#host.clock.monotonic();
      const jobs = [...schedule.takeSurplus(now), ...(schedule.isOpen(now) ? [] : sorter.clear())];
      if (jobs.length > 0) this.#lastFetchHadWork = true;
      return jobs;
    });
  }

  defer(job: Job, delay: number, changes?: Meta): void {
    const { settler, remaining } = this.#parts;
    void settler
      .postpone(job, delay, changes)
      .then(() => remaining.noteDeferred(this.#host.clock.monotonic() + delay));
  }

  park(job: Job, wakeIn: number, onDone: () => void): void {
    const { leases, settler } = this.#parts;
    const postpone = (): void => void settler.postpone(job, wakeIn).then(onDone).then(this.wake);
    void this.#parkOrder.run(leases.end(job), postpone);
  }

  unpark(request: Unpark, onAnswer: (hasMore: boolean | undefined) => void): void {
    const call = this.#parts.store
      .unpark?.(request)
      .catch(() => undefined)
      .then((hasMore) => {
        onAnswer(hasMore);
        this.wake();
      });
    if (call) this.#unparks.add(call);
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
    if (this.#parts.schedule.gathering === 0) return;
    this.#parts.schedule.closeBatches(this.#host.clock.monotonic());
    this.wake();
  }

  /** Sends the deletes that are waiting for more, unless more are about to come. */
  hurry(evenIfMoreCome: boolean): void {
    if (evenIfMoreCome || this.#parts.schedule.eligible === 0) this.#parts.store.hurry();
  }

  renewIfOverdue(now: number, runningHandlers: number): void {
    this.#parts.leases.renewIfOverdue(now, runningHandlers);
    this.#parts.followers.leases.renewIfOverdue(now, runningHandlers);
  }

  async catchUp(): Promise<void> {
    const { leases, followers, store, settler } = this.#parts;
    store.hurry();
    await Promise.all([leases.renewAll(), followers.leases.renewAll()]);
    store.hurry();
    await settler.idle();
  }

  /** Lets go of all that is left. The promise is for the last calls to the backend and the coordinator. */
  close(): Promise<unknown> {
    const { sorter, schedule, leases, settler, fetchers, followers, conditions, warn } =
      this.#parts;
    if (this.held > 0)
      warn(
        `${this.held} messages could not be finished or given back. They are delivered again when their leases run out`,
      );
    sorter.clear();
    followers.close();
    schedule.clear(this.#host.clock.monotonic());
    for (const job of leases.all()) settler.abandon(job);
    leases.endAll();
    fetchers.close();
    this.#parts.returns.close();
    this.#headStart?.cancel();
    return Promise.all([
      this.#detach(),
      conditions.close(),
      this.#unparks.idle(),
      this.#parts.places.idle(),
    ]);
  }

  /** A token that does not get back is only lost for its window. */
  #returnToken(token: GroupToken): void {
    if (!this.#host.abandoned.aborted) this.#parts.store.groups?.returnToken(token).catch(noop);
  }

  /** Whether it holds so much that is being sorted or settled that it fetches nothing. */
  get #isFull(): boolean {
    return this.#parts.sorter.isFull || this.#parts.settler.pending > MOST_UNSETTLED;
  }

  /** Returns the job, unless it has been turned away. */
  #admit(delivery: Delivery, level: number | undefined, arrival: Arrival): Job | undefined {
    const { intake, conditions, settler, isolation } = this.#parts;
    this.#unsettled++;
    this.received++;
    isolation.noteReceived(1);
    const job = intake.admit(delivery, arrival);
    if (!job) return undefined;
    if (delivery.windowLeft !== undefined && !this.#groupTokens.keeps(job, arrival.now))
      return void settler.handBack(job);
    job.level = level ?? levelOf(job.envelope.priority);
    job.rank = rankOf(job.level, this.received);
    if (conditions.groupLimits) job.limitGroup = job.envelope.group ?? '';
    return job;
  }

  async #moveFollowersUp(first: Job): Promise<void> {
    const { followers, leases, sorter, remaining } = this.#parts;
    const { clock } = this.#host;
    await followers.moveUp(first, (next: Held) => {
      const arrival = { now: clock.monotonic(), date: clock.now(), leaseEndsAt: next.leaseEndsAt };
      const job = this.#admit(next.delivery, first.level, arrival);
      if (!job) return;
      job.takeLeaseOf(next);
      leases.keep(job);
      sorter.sort(job, clock.monotonic());
    });
    remaining.noteActivity(clock.monotonic());
    this.wake();
  }
}
