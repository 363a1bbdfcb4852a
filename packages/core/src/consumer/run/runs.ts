import type { BatchItem } from '../../model/batch-task.ts';
import { toError, TaskqError } from '../../model/errors.ts';
import type { BatchMember, Context, RunContext } from '../../model/interfaces.ts';
import { runLayers } from '../../model/middleware.ts';
import { inEmptyContext } from '../../util/empty-context.ts';
import { Batch, type Assignment, type Job, type RunResult } from '../job.ts';
import { checkWanted, markStarts, withLeases } from './before-start.ts';
import { handleFailure, pastDeadline, settleIfOver } from './failure.ts';
import { Execution, JobRun, type RunParts } from './job-run.ts';
import { readArgsAtOnce, withArgs } from './read-args.ts';
import { WorkflowRun } from './workflow-run.ts';

/** Starts the handler for a job or a batch in the pool. */
export function startRun(
  parts: RunParts,
  assignment: Assignment,
  isFreeProbe: boolean,
  now: number,
): void {
  const execution = new Execution(parts, assignment, isFreeProbe);
  const { work } = assignment;
  const { pool, workflows } = parts;
  if (work instanceof Batch) pool.start(new BatchRun(execution, work, now));
  else if (work.task.isWorkflow && workflows)
    pool.start(new WorkflowRun(execution, work, now, workflows.turns));
  else pool.start(new HandlerRun(execution, work, now));
}

function callHandler({ parts }: Execution, job: Job, args: unknown, ctx: RunContext): unknown {
  const { handle } = parts.middleware;
  return handle.length === 0
    ? inEmptyContext(invoke, job, args, ctx)
    : inEmptyContext(
        runLayers<Context, unknown>,
        handle,
        ctx,
        invoke.bind(undefined, job, args, ctx),
      );
}

function invoke({ task }: Job, args: unknown, ctx: RunContext): unknown {
  return task.handler?.(args, ctx);
}

/** Its steps use `bind`, since an arrow function costs an allocation even where it is not reached. */
class HandlerRun extends JobRun {
  #stage: 'reading' | 'waiting' | 'skipped' | 'handling' = 'reading';
  /** Whether its deadline comes before its timeout. */
  #endsAtDeadline: boolean;

  constructor(execution: Execution, job: Job, now: number) {
    const timeLeft =
      job.deadline < Infinity ? job.deadline - execution.parts.clock.now() : Infinity;
    // One that is past its deadline already is not started, and so has nothing to interrupt.
    const endsAtDeadline = timeLeft > 0 && timeLeft < Infinity && timeLeft <= job.timeout;
    super(execution, job, now, now + (endsAtDeadline ? timeLeft : job.timeout));
    this.#endsAtDeadline = endsAtDeadline;
  }

  work(): unknown {
    if (this.job.problem) throw this.job.problem;
    const marking = markStarts(this.execution);
    if (marking) this.#pause();
    const result = marking?.then(this.#read.bind(this)) ?? this.#read();
    if (this.#stage === 'reading') this.#stage = 'waiting';
    return result;
  }

  #pause(): void {
    if (!this.#endsAtDeadline) this.pauseTimeout();
  }

  #resume(): void {
    if (this.resumeTimeout(this.job.deadline)) this.#endsAtDeadline = true;
  }

  #read(): unknown {
    this.#resume();
    const { argsOrder } = this.execution.parts;
    if (readArgsAtOnce(this.job, argsOrder)) return this.#check();
    // A job in front may be waiting for a renewal.
    const turn = argsOrder.turn();
    if (turn) this.#pause();
    void turn?.then(this.#resume.bind(this));
    return withArgs(this.job, argsOrder, this.#check.bind(this));
  }

  #check(): unknown {
    const checking = checkWanted(this.execution.parts, this.job);
    if (checking || this.#stage === 'waiting') this.#pause();
    return checking ? checking.then(this.#begin.bind(this)) : this.#begin();
  }

  #begin(): unknown {
    return this.#stage === 'waiting'
      ? withLeases(this.execution.parts, [this.job], this.#handle.bind(this))
      : this.#handle();
  }

  #handle(): unknown {
    const { execution, job } = this;
    this.#stage = 'skipped';
    if (this.reason || job.settling || settleIfOver(execution, job)) return undefined;
    // The date has been set back since it expired, and it has no permits.
    if (execution.assignment.exempt) return void execution.parts.settler.handBack(job);
    this.#stage = 'handling';
    this.#resume();
    return callHandler(execution, job, job.args, this.context());
  }

  succeeded(result: unknown): void {
    if (this.#stage !== 'handling') return;
    const duration = this.observe('succeeded');
    this.execution.parts.settler.completeSoon(
      this.job,
      result,
      duration,
      this.startedAt + duration,
    );
  }

  failed(thrown: unknown): void {
    const isOutOfTime = this.reason instanceof TaskqError && this.reason.code === 'DEADLINE';
    const result = handleFailure(this.execution, this.job, toError(thrown), isOutOfTime);
    if (this.#stage === 'handling') this.observe(result);
  }

  override expired(): TaskqError {
    return this.#endsAtDeadline ? pastDeadline(this.job) : super.expired();
  }
}

/** A batch counts as one run, with the first of these results that any of its items had. */
const TELLING_FIRST = ['succeeded', 'failedFirst', 'failed'] as const;

/** Its jobs come with their args read. It has the shortest timeout among them. */
class BatchRun extends JobRun {
  readonly #group: string | undefined;
  readonly #errors = new Map<Job, Error>();
  #jobs: Job[];

  constructor(execution: Execution, { jobs: all, group }: Batch, now: number) {
    const jobs = all.filter((job) => !job.settling && !settleIfOver(execution, job));
    const timeout = jobs.reduce((shortest, job) => Math.min(shortest, job.timeout), Infinity);
    super(execution, (jobs[0] ?? all[0]) as Job, now, now + timeout, jobs);
    this.#jobs = jobs;
    this.#group = group;
  }

  work(): unknown {
    const checks = this.#jobs.map((job) => checkWanted(this.execution.parts, job));
    const calls = [markStarts(this.execution), ...checks].filter((call) => call !== undefined);
    if (calls.length === 0) return this.#handle();
    this.pauseTimeout();
    return Promise.all(calls).then(() =>
      withLeases(this.execution.parts, this.#jobs, () => this.#handleUnlessOver()),
    );
  }

  /** A deadline may have passed during the wait. */
  #handleUnlessOver(): unknown {
    if (this.reason) return undefined;
    this.#jobs = this.#jobs.filter((job) => !job.settling && !settleIfOver(this.execution, job));
    return this.#handle();
  }

  #handle(): unknown {
    this.#jobs = this.#jobs.filter((job) => !job.settling);
    if (this.#jobs.length === 0 || this.reason) return undefined;
    this.resumeTimeout();
    const items = this.#jobs.map((job): BatchItem => ({
      id: job.envelope.id,
      args: job.args,
      attempt: job.attempt,
      headers: job.envelope.meta.headers ?? {},
      ...(job.envelope.group !== undefined && { group: job.envelope.group }),
      fail: (error) => void this.#errors.set(job, toError(error)),
    }));
    const members = (): BatchMember[] =>
      this.#jobs.map((job) => ({
        id: job.envelope.id,
        attempt: job.attempt,
        headers: job.envelope.meta.headers ?? {},
        readyAt: job.readyAt,
        error: this.#errors.get(job),
      }));
    const ctx = Object.assign(this.context(this.#jobs), { group: this.#group });
    Object.defineProperty(ctx, 'batch', { get: members });
    return callHandler(this.execution, this.job, items, ctx);
  }

  succeeded(): void {
    this.#settle(undefined);
  }

  failed(thrown: unknown): void {
    this.#settle(toError(thrown));
  }

  #settle(errorOfAll: Error | undefined): void {
    if (this.#jobs.length === 0) return;
    const { settler } = this.execution.parts;
    const done: Job[] = [];
    const results = new Set<RunResult>();
    for (const job of this.#jobs) {
      const error = this.#errors.get(job) ?? errorOfAll;
      if (error) results.add(handleFailure(this.execution, job, error));
      else done.push(job);
    }
    if (done.length > 0) results.add('succeeded');
    const duration = this.observe(TELLING_FIRST.find((result) => results.has(result)) ?? 'waited');
    for (const job of done)
      settler.completeSoon(job, undefined, duration, this.startedAt + duration);
  }
}
