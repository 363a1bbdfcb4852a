import { LONGEST_ROUND_TRIP, type Condition } from '../../limits/condition.ts';
import { CRASHES_BEFORE_SUSPICION } from '../../model/crashes.ts';
import { SECOND } from '../../model/options/duration.ts';
import type { Delivery } from '../../ports/backend.ts';
import { noop } from '../../util/async.ts';
import { Deque } from '../../util/deque.ts';
import { Batch, jobsOf, type Assignment, type Job, type JobKeys, type Work } from '../job.ts';
import { BatchCollector } from './batch-collector.ts';
import type { QueueSetup, ScheduleContext } from './commands.ts';
import { FetchPlan } from './fetch-plan.ts';
import { HandBacks } from './hand-backs.ts';
import type { Parking } from './parking.ts';
import { QueueLines } from './queue-lines.ts';
import { QueueStock } from './queue-stock.ts';
import { Shedder } from './shedder.ts';
import { Start } from './start.ts';
import type { WaitingLine } from './waiting-line.ts';

/** How long a worker may be kept for a token that is not due yet, and how long the only one may. */
const KEEP_AHEAD = { oneOfSeveral: SECOND, theOnlyOne: 10 };

/** One queue's part of the `Scheduler`, which describes the whole. */
export class QueueSchedule {
  readonly #setup: QueueSetup;
  readonly #context: ScheduleContext;
  readonly #lines: QueueLines;
  readonly #collector = new BatchCollector((batch, key, now) => this.#enqueue(batch, key, now));
  readonly #fetchPlan: FetchPlan;
  readonly #stock: QueueStock;
  readonly #shedder: Shedder;
  readonly #parking: Parking | undefined;
  readonly #handBacks: HandBacks;
  /** Jobs whose handler will not run, and which so wait for no limit. */
  readonly #exempt = new Deque<Job>();
  /** The queue's conditions that need no permit, such as the pause. */
  readonly #switches: readonly Condition[];
  #hasSettledJobs = false;
  /** The work of this queue that is waiting to be alone in the process. */
  #suspect: Work | undefined;

  constructor(setup: QueueSetup, context: ScheduleContext) {
    const { conditions, commands, bufferSize, parkFor } = setup;
    this.#setup = setup;
    this.#context = context;
    this.#lines = new QueueLines(
      conditions,
      () => commands.wake(),
      (job, now) => this.#exemptOrDrop(job, now),
    );
    this.#fetchPlan = new FetchPlan(context, bufferSize);
    this.#stock = new QueueStock({
      setup,
      context,
      lines: this.#lines,
      collector: this.#collector,
      exempt: this.#exempt,
      plan: this.#fetchPlan,
    });
    this.#shedder = new Shedder({
      lines: this.#lines,
      collector: this.#collector,
      prefetch: this.#fetchPlan.prefetch,
      commands,
      parkFor,
    });
    this.#parking = this.#shedder.parking;
    this.#handBacks = new HandBacks(this.#lines, this.#collector, this.#parking, commands);
    this.#switches = conditions.forQueue.filter(({ kind }) => kind === 'switch');
  }

  /** Messages that have not started. */
  get waiting(): number {
    return this.#lines.totals.messages + this.#exempt.length + this.#collector.count;
  }

  get gathering(): number {
    return this.#collector.count;
  }

  /** Pieces of work that could start soon, given a worker. */
  get eligible(): number {
    return this.#stock.eligible;
  }

  get hasParked(): boolean {
    return this.#parking?.isAttending === true;
  }

  get reservedWorkers(): number {
    return this.#lines.reservations.workers;
  }

  get blockedLines(): readonly WaitingLine[] {
    return this.#lines.blocked;
  }

  // Events.

  queueConditionsChanged(now: number): void {
    this.#lines.replaceQueueConditions(this.#setup.conditions.forQueue, now);
    this.#setup.commands.wake();
  }

  /** A fetch has returned, and `jobs` of its deliveries are to be run. */
  fetched(
    deliveries: readonly Delivery[],
    jobs: readonly Job[],
    latency: number,
    now: number,
  ): void {
    const plan = this.#fetchPlan;
    plan.noteFetch(deliveries.length, now);
    if (deliveries.length === 0) return;
    plan.prefetch.noteFetch(latency, deliveries, deliveries.length - jobs.length, now);
    plan.suspectsArriving = jobs.some(
      (job) =>
        job.crashes > CRASHES_BEFORE_SUSPICION || this.#context.isolation.wouldIsolate(job, now),
    );
    if (jobs[0]) this.#handBacks.noteFetched(jobs[0].level, now);
  }

  add(job: Job, keys: JobKeys, now: number): void {
    const { limit, batch } = job.task;
    if (limit && !job.problem) this.#shedder.noteArrival(job, keys.limitKey, now);
    if (job.problem ?? now >= job.expiresAt) this.#exempt.push(job);
    else if (limit && this.#shedder.parkBehindOthers(job, keys.limitKey, now)) return;
    else if (batch) this.#collector.add(job, batch, keys, now);
    else this.#enqueue(job, keys.limitKey, now);
  }

  /** A job that was waiting has been settled, as by a cancel. */
  withdrawn(): void {
    this.#hasSettledJobs = true;
  }

  /** Call it before waiting jobs are handed back one by one, so that they keep their key's order. */
  expectHandBacks(isChosen: (job: Job) => boolean): void {
    this.#parking?.markHandBacks(isChosen);
  }

  /** Lets every batch run as it is. */
  closeBatches(now: number): void {
    this.#collector.closeDue(Infinity, now);
  }

  /** Takes out what the queue should not hold, best first. */
  takeSurplus(now: number): Job[] {
    if (this.isOpen(now)) {
      const overtaken = this.#handBacks.takeOvertaken(now);
      if (overtaken.length > 0) return overtaken;
      return this.#handBacks.takeWorst(this.#stock.beginHandBack(now), now);
    }
    const suspect = this.#suspectToKeep(now);
    return this.#takeAll((work) => work !== suspect, now);
  }

  /** Takes out everything, for good. */
  clear(now: number): void {
    this.#takeAll(() => true, now);
  }

  // The scheduler's cycle.

  /** Whether it takes new messages. */
  isOpen(now: number): boolean {
    return this.#isWilling(now) && !this.#context.isolation.suspect;
  }

  reconsider(now: number): void {
    if (this.#hasSettledJobs) {
      this.#hasSettledJobs = false;
      this.#lines.remove((work) => jobsOf(work).every(isSettling), now);
      this.#collector.remove(isSettling);
    }
    this.#collector.closeDue(now, now);
    this.#parking?.noteTime(now);
    this.#lines.reconsider(now);
    this.#lines.removeExpired(now);
  }

  wantsWorker(now: number): boolean {
    const lines = this.#lines;
    const { supply } = this.#setup;
    if (this.#context.startsLeft === 0) return false;
    if (!this.#isWilling(now)) return supply.isExpected(now);
    const hasLine = lines.first(now) !== undefined;
    if (this.#exempt.length > 0) return true;
    if (!lines.reservations.queueHasRoom(now)) return false;
    if (hasLine || supply.imminent > 0) return true;
    return this.isOpen(now) && !this.#stock.allTasksBlocked && supply.isExpected(now);
  }

  /** With `'again'`, the worker was reserved or the work was deferred, and the search goes on. */
  offerWorker(now: number): 'started' | 'again' | 'unused' {
    const lines = this.#lines;
    const { isolation } = this.#context;
    if (!this.#isWilling(now)) return 'unused';
    const line = lines.first(now);
    if (this.#exempt.length > 0) return isolation.suspect ? 'unused' : this.#startExempt(now);
    const work = line?.next;
    if (!line || !work || !lines.reservations.queueHasRoom(now)) return 'unused';
    if (isolation.suspect && work !== isolation.suspect) return 'unused';

    const delay = line.reserved === 0 ? isolation.delayFor(work, now) : 0;
    if (delay > 0) this.#shedder.defer(lines.shift(line, now), delay, now);
    else if (this.#shouldWaitForToken(line, now)) lines.reservations.addAhead();
    else if (!this.#mayStart(line, work, now)) lines.reserve(line, now);
    else return this.#start(line, now);
    return 'again';
  }

  hasBacklog(now: number): boolean {
    const { reservations } = this.#lines;
    return (
      this.eligible > reservations.workers && this.isOpen(now) && reservations.queueHasRoom(now)
    );
  }

  /** Returns when it next has something to do, if nothing else happens. */
  plan(now: number): number {
    const { commands, supply } = this.#setup;
    const isOpen = this.isOpen(now);
    if (!isOpen && this.waiting === 0) this.#parking?.leaveAll();
    const reopened = this.#lines.askForPermits(
      now,
      (line) => !this.#stock.allTasksBlocked && this.isOpen(now) && this.#shedder.shed(line, now),
      (line) =>
        (isOpen || this.waiting === 0) && this.#parking?.review(line, supply.isDraining, now),
    );
    if (reopened) commands.wake();
    if (!isOpen) {
      commands.stopFetching();
      if (this.waiting + supply.unsorted > (this.#suspectToKeep(now)?.size ?? 0))
        commands.handBack();
      return Infinity;
    }
    const overdueAt = this.reservedWorkers > 0 ? now + LONGEST_ROUND_TRIP : Infinity;
    return Math.min(
      overdueAt,
      this.#stock.adjust(now),
      this.#collector.nextDueAt,
      this.#lines.nextExpiryAt,
      this.#parking?.nextPlanAt ?? Infinity,
    );
  }

  #isWilling(now: number): boolean {
    if (this.#context.startsLeft === 0) return false;
    for (const condition of this.#switches) if (condition.capacity(now) === 0) return false;
    return true;
  }

  #enqueue(work: Work, limitKey: string, now: number): void {
    this.#fetchPlan.workSize = work.size;
    this.#lines.add(work, this.#lines.lineFor(work, limitKey, now), now);
  }

  #exemptOrDrop(job: Job, now: number): void {
    if (job.settling) return;
    if (job.isLeased(now)) this.#exempt.push(job);
    else this.#setup.commands.drop(job);
  }

  #startExempt(now: number): 'started' | 'again' {
    const job = this.#exempt.shift() as Job;
    if (job.settling || !job.isLeased(now)) {
      this.#exemptOrDrop(job, now);
      return 'again';
    }
    this.#fetchPlan.prefetch.noteUsed(0, now);
    return this.#assign({ work: job, exempt: true, ran: noop, ended: noop }, now);
  }

  #start(line: WaitingLine, now: number): 'started' {
    const start = new Start(line, this.#lines, this.#fetchPlan.prefetch, now);
    this.#shedder.noteStart(start.work.task, now);
    if (start.work instanceof Batch) {
      for (const job of start.work.jobs) if (!job.isLeased(now)) this.#exemptOrDrop(job, now);
    }
    return this.#assign(start, now);
  }

  #assign(assignment: Assignment, now: number): 'started' {
    this.#context.startsLeft--;
    this.#fetchPlan.noteStart(now);
    if (!assignment.exempt) this.#collector.noteStart(assignment.work, now);
    this.#setup.commands.start(assignment, now);
    return 'started';
  }

  /**
   * A rate is used in full only if a worker is free when its token is due. So one worker waits for
   * older work's token, rather than begin a run that would outlast the wait.
   */
  #shouldWaitForToken(line: WaitingLine, now: number): boolean {
    const { nextForToken: older, reservations, totals } = this.#lines;
    if (!older || reservations.hasOneAhead || (older.next?.rank ?? Infinity) > line.rank)
      return false;
    const longest = totals.running > 0 ? KEEP_AHEAD.oneOfSeveral : KEEP_AHEAD.theOnlyOne;
    return older.rank - now < Math.min(line.key.task.runTime, longest);
  }

  #suspectToKeep(now: number): Work | undefined {
    const isWaiting = this.#suspect === this.#context.isolation.suspect;
    return isWaiting && this.#isWilling(now) ? this.#suspect : undefined;
  }

  /** Whether the work has all that it needs, and if it is a crash suspect, the process to itself. */
  #mayStart(line: WaitingLine, work: Work, now: number): boolean {
    if (!this.#lines.reservations.canStart(line, now)) return false;
    const mayStart = this.#context.isolation.mayStart(work, now);
    this.#suspect = mayStart ? undefined : work;
    return mayStart;
  }

  #takeAll(chosen: (work: Work) => boolean, now: number): Job[] {
    if (this.#parking?.isAttending) this.#parking.markGathering(this.#collector.byKey());
    const outsideLines = [...this.#exempt.cut(), ...this.#collector.remove(() => true)];
    return this.#handBacks.takeAll(chosen, outsideLines, now);
  }
}

function isSettling(job: Job): boolean {
  return job.settling;
}
