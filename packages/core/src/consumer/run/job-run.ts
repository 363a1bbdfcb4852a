import { Withdrawals } from '../../adds/withdrawals.ts';
import { quote, TaskqError } from '../../model/errors.ts';
import type { MiddlewareStack } from '../../model/middleware.ts';
import type { MonotonicClock } from '../../ports/clock.ts';
import type { StartMarks } from '../../presence/start-marks.ts';
import { Pulse, type Sequencer } from '../../util/async.ts';
import type { Workflows } from '../../workflows/workflows.ts';
import type { Assignment, Interruptible, Job, RunResult, Work } from '../job.ts';
import type { GroupPlaces } from '../settle/group-places.ts';
import type { Settler } from '../settle/settler.ts';
import { JobContext, type ContextParts } from './context.ts';
import { GRACE, Run, type WorkerPool } from './pool.ts';

/** What the runs of one queue work with. */
export interface RunParts {
  readonly pool: WorkerPool;
  readonly settler: Settler;
  readonly places: Pick<GroupPlaces, 'free'>;
  readonly middleware: MiddlewareStack;
  readonly context: ContextParts;
  /** The length of a lease, in ms. */
  readonly lease: number;
  /** Keeps a job whose args are decompressed from being overtaken. */
  readonly argsOrder: Sequencer;
  /** These two are undefined without a coordinator. */
  readonly withdrawals: Pick<Withdrawals, 'hasMark' | 'needsCheckAtStart' | 'mayStart'> | undefined;
  readonly startMarks: StartMarks | undefined;
  /** Undefined unless the coordinator keeps journals. */
  readonly workflows: Pick<Workflows, 'turns' | 'parents' | 'unburied'> | undefined;
  readonly isStopping: () => boolean;
  readonly clock: MonotonicClock;
  readonly report: (error: Error) => void;
  /** A handler has ended, or was cut off by its timeout. */
  readonly onRan: (work: Work, startedAt: number, duration: number, result: RunResult) => void;
}

/**
 * One use of a worker: a handler, and then the fallbacks that it has made necessary. It is a class,
 * since one is made for each message. `docs/architecture.md` says why under Decisions.
 */
export class Execution {
  readonly parts: RunParts;
  readonly assignment: Assignment;
  /** It tests an open breaker, and a failure uses no attempt. */
  readonly isFreeProbe: boolean;
  followUps: FollowUp[] | undefined = undefined;

  constructor(parts: RunParts, assignment: Assignment, isFreeProbe: boolean) {
    this.parts = parts;
    this.assignment = assignment;
    this.isFreeProbe = isFreeProbe;
  }
}

interface FollowUp {
  readonly job: Job;
  readonly create: (now: number) => Run;
  /** Leaves it to another worker. */
  readonly handBack: () => void;
}

/** What a handler, a batch and a fallback have in common. */
export abstract class JobRun extends Run implements Interruptible {
  protected readonly execution: Execution;
  protected readonly job: Job;
  protected readonly batch: readonly Job[] | undefined;
  readonly #timeout: number;
  /** What is left of its timeout, while that is paused. */
  #timeLeft: number | undefined = undefined;
  #isOver = false;
  /** It is made only for those who wait. */
  #ended: Pulse | undefined = undefined;

  constructor(
    execution: Execution,
    job: Job,
    now: number,
    expiresAt: number,
    batch?: readonly Job[],
  ) {
    super(now, expiresAt);
    this.#timeout = expiresAt - now;
    this.execution = execution;
    this.job = job;
    this.batch = batch;
    job.run = this;
    job.batch = batch;
    if (batch) for (const member of batch) Object.assign(member, { run: this, batch });
  }

  interrupt(reason: TaskqError): void {
    this.execution.parts.pool.interrupt(this, reason);
  }

  ending(): Promise<void> | undefined {
    return this.#isOver ? undefined : (this.#ended ??= new Pulse()).next();
  }

  /** A job whose lease was lost, or that was cancelled, is settled before its run is interrupted. */
  interrupted(reason: TaskqError): void {
    if (reason.code === 'TIMEOUT' || reason.code === 'DEADLINE') return this.failed(reason);
    for (const job of this.batch ?? [this.job]) void this.execution.parts.settler.handBack(job);
  }

  dropFollowUps(): void {
    for (const { handBack } of this.execution.followUps?.splice(0) ?? []) handBack();
  }

  giveUp(): void {
    this.#end();
    this.#freeGroups();
  }

  expired(): TaskqError {
    return new TaskqError('TIMEOUT', `The run took longer than its ${this.#timeout} ms timeout`);
  }

  vacated(stuck: boolean, now: number): void {
    const { parts, followUps, assignment } = this.execution;
    this.#end();
    if (stuck) this.#reportStuck();
    this.#freeGroups();
    for (let next; (next = followUps?.shift());) {
      if (!next.job.settling) return parts.pool.start(next.create(now));
    }
    assignment.ended(now);
  }

  /** For a wait for taskq's own calls, which must not fail a run whose code has not been called. */
  protected pauseTimeout(): void {
    const { pool, clock } = this.execution.parts;
    this.#timeLeft ??= this.expiresAt - clock.monotonic();
    pool.expireAt(this, Infinity);
  }

  /** Says whether `deadline`, a date, now comes first. The run then expires at that. */
  protected resumeTimeout(deadline: number = Infinity): boolean {
    const timeLeft = this.#timeLeft;
    if (timeLeft === undefined) return false;
    this.#timeLeft = undefined;
    const { pool, clock } = this.execution.parts;
    const untilDeadline = deadline - clock.now();
    const endsAtDeadline = untilDeadline > 0 && untilDeadline < timeLeft;
    pool.expireAt(this, clock.monotonic() + (endsAtDeadline ? untilDeadline : timeLeft));
    return endsAtDeadline;
  }

  /** For a batch, give the jobs that are still in it. */
  protected context(batch?: readonly Job[]): JobContext {
    return new JobContext(this.execution.parts.context, batch?.[0] ?? this.job, this, batch);
  }

  /** Says how the run ended, and returns its duration. */
  protected observe(result: RunResult): number {
    const { parts, assignment } = this.execution;
    const now = (this.endedAt = parts.clock.monotonic());
    const duration = Math.max(0, now - this.startedAt);
    assignment.ran(duration, result, now);
    parts.onRan(assignment.work, this.startedAt, duration, result);
    return duration;
  }

  #end(): void {
    this.#isOver = true;
    this.#ended?.fire();
  }

  #freeGroups(): void {
    if (this.batch) for (const job of this.batch) this.#freeGroup(job);
    else this.#freeGroup(this.job);
  }

  /** A job keeps its place until its fallback has run. One that is settled gets no fallback. */
  #freeGroup(job: Job): void {
    const { parts, followUps } = this.execution;
    if (job.lost && (job.settling || !followUps?.some((next) => next.job === job)))
      parts.places.free(job);
  }

  #reportStuck(): void {
    const { id, task } = this.job.envelope;
    this.execution.parts.report(
      new TaskqError(
        'HANDLER_STUCK',
        `The handler of task ${quote(task)} for message ${quote(id)} is still running ${GRACE} ms after its signal was aborted. It no longer counts against any limit. Pass ctx.signal to what it awaits`,
        { cause: this.reason },
      ),
    );
  }
}
