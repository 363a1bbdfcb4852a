import type { BatchItem } from '../batch-task.ts';
import { toError, type TaskqError } from '../errors.ts';
import { runLayers } from '../middleware.ts';
import type { Context } from '../task.ts';
import { handleFailure, pastDeadline, settleIfTooLate } from './failure.ts';
import { Batch, type Job, type Work } from './job.ts';
import { withArgs } from './read-args.ts';
import { TurnRun, type RunResult, type Turn } from './turn.ts';

/** Starts the handler for a job or a batch in the pool. */
export function startRun(turn: Turn, work: Work, now: number): void {
  turn.around.pool.start(
    work instanceof Batch ? new BatchRun(turn, work, now) : new HandlerRun(turn, work, now),
  );
}

function callHandler({ around }: Turn, job: Job, args: unknown, ctx: Context): unknown {
  const { handle } = around.queue.middleware;
  if (handle.length === 0) return job.task.handler?.(args, ctx);
  return runLayers(handle, ctx, () => job.task.handler?.(args, ctx));
}

class HandlerRun extends TurnRun {
  #stage: 'reading' | 'skipped' | 'handling' = 'reading';

  constructor(turn: Turn, job: Job, now: number) {
    // One that is past its deadline already is not started, and so has nothing to interrupt.
    super(
      turn,
      job,
      now,
      Math.min(now + job.timeout, job.deadline > now ? job.deadline : Infinity),
    );
  }

  work(): unknown {
    const { turn, job } = this;
    if (job.problem) throw job.problem;
    return withArgs(job, turn.around.inOrder, (args) => {
      this.#stage = 'skipped';
      if (this.reason || settleIfTooLate(turn, job, this.startedAt)) return undefined;
      this.#stage = 'handling';
      return callHandler(turn, job, args, this.context());
    });
  }

  succeeded(result: unknown): void {
    if (this.#stage !== 'handling') return;
    this.turn.around.settler.completeSoon(this.job, result, this.observe('succeeded'));
  }

  failed(thrown: unknown): void {
    const result = handleFailure(this.turn, this.job, toError(thrown));
    if (this.#stage === 'handling') this.observe(result);
  }

  override expired(): TaskqError {
    return this.expiresAt >= this.job.deadline ? pastDeadline(this.job) : super.expired();
  }
}

/** Its jobs come with their args read. It has the shortest timeout among them. */
class BatchRun extends TurnRun {
  readonly #group: string | undefined;
  readonly #errors = new Map<Job, Error>();
  readonly #jobs: Job[];

  constructor(turn: Turn, { jobs: all, group }: Batch, now: number) {
    const jobs = all.filter((job) => !settleIfTooLate(turn, job, now));
    const timeout = jobs.reduce((shortest, job) => Math.min(shortest, job.timeout), Infinity);
    super(turn, (jobs[0] ?? all[0]) as Job, now, now + timeout, jobs);
    this.#jobs = jobs;
    this.#group = group;
  }

  work(): unknown {
    if (this.#jobs.length === 0) return undefined;
    const items = this.#jobs.map((job): BatchItem => ({
      id: job.envelope.id,
      args: job.args?.value,
      attempt: job.attempt,
      headers: job.envelope.meta.headers ?? {},
      fail: (error) => void this.#errors.set(job, toError(error)),
    }));
    const ctx = Object.assign(this.context(), { group: this.#group });
    return callHandler(this.turn, this.job, items, ctx);
  }

  succeeded(): void {
    this.#settle(undefined);
  }

  failed(thrown: unknown): void {
    this.#settle(toError(thrown));
  }

  #settle(errorOfAll: Error | undefined): void {
    if (this.#jobs.length === 0) return;
    const { around } = this.turn;
    const done: Job[] = [];
    let result: RunResult = 'failed';
    for (const job of this.#jobs) {
      const error = this.#errors.get(job) ?? errorOfAll;
      if (error) result = handleFailure(this.turn, job, error);
      else done.push(job);
    }
    const duration = this.observe(done.length > 0 ? 'succeeded' : result);
    for (const job of done) around.settler.completeSoon(job, undefined, duration);
  }
}
