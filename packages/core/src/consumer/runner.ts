import { expandArgs, unpackValue } from '../codec/args.ts';
import { callbackFailed, quote, TaskqError, toError } from '../errors.ts';
import { runLayers } from '../middleware.ts';
import type { QueueRuntime } from '../runtime.ts';
import { applySchema } from '../schema.ts';
import { andThen, Sequencer, type Awaitable } from '../util/async.ts';
import { JobContext } from './context.ts';
import type { Job } from './job.ts';
import { GRACE, Run, type WorkerPool } from './pool.ts';
import { planRetry } from './retry-policy.ts';
import type { Settler } from './settler.ts';

/** How long to leave a message that this process lacks the means to run. */
const UNABLE_DELAY = 30_000;

export interface RunObserver {
  /** A handler ended, or was cut off by its timeout. */
  ran(duration: number, failed: boolean, now: number): void;
}

interface Surroundings {
  readonly queue: QueueRuntime;
  readonly pool: WorkerPool;
  readonly settler: Settler;
  readonly observer: RunObserver;
  /** Decompression is asynchronous, and must not let a later message start first. */
  readonly inOrder: Sequencer;
}

/** Runs a queue's jobs in the pool, and turns what their handlers do into outcomes. */
export class Runner {
  readonly #surroundings: Surroundings;

  constructor(surroundings: Omit<Surroundings, 'inOrder'>) {
    this.#surroundings = { ...surroundings, inOrder: new Sequencer() };
  }

  start(job: Job, now: number): void {
    const expiresAt = Math.min(now + job.timeout, job.deadline);
    this.#surroundings.pool.start(new HandlerRun(this.#surroundings, job, now, expiresAt));
  }
}

abstract class JobRun extends Run {
  protected readonly around: Surroundings;
  protected readonly job: Job;

  constructor(around: Surroundings, job: Job, now: number, expiresAt: number) {
    super(now, expiresAt);
    this.around = around;
    this.job = job;
    job.run = this;
  }

  interrupted(reason: TaskqError): void {
    if (reason.code === 'STOPPED') void this.around.settler.handBack(this.job);
    else if (reason.code === 'LEASE_LOST') this.around.settler.abandon(this.job);
    else this.failed(reason);
  }

  expired(): TaskqError {
    return new TaskqError('TIMEOUT', `The run took longer than its ${this.job.timeout} ms timeout`);
  }

  vacated(stuck: boolean): void {
    if (!stuck) return;
    const { id, task } = this.job.envelope;
    this.around.queue.reporter.error(
      new TaskqError(
        'HANDLER_STUCK',
        `The handler of task ${quote(task)} for message ${quote(id)} is still running ${GRACE} ms after its signal was aborted. It no longer counts against any limit. Pass ctx.signal to what it awaits`,
        { cause: this.reason },
      ),
    );
  }

  protected context(): JobContext {
    return new JobContext(this.around.queue.config.name, this.job, this);
  }
}

class HandlerRun extends JobRun {
  #stage: 'decoding' | 'checking' | 'expired' | 'handling' = 'decoding';
  #args: unknown;

  work(): unknown {
    const { envelope, task } = this.job;
    const packed = expandArgs({ args: envelope.args, zstd: envelope.meta.zstd });
    return this.around.inOrder.run(packed, (bytes) => {
      const input = unpackValue(bytes);
      this.#stage = 'checking';
      return task.schema
        ? andThen(applySchema(task, input), (args) => this.#handle(args))
        : this.#handle(input);
    });
  }

  succeeded(result: unknown): void {
    void this.around.settler.complete(this.job, result, this.#observe(false));
  }

  failed(thrown: unknown): void {
    const { job } = this;
    const { queue, pool, settler } = this.around;
    const error = toError(thrown);
    if (this.#stage === 'decoding' && !this.reason) return this.#unreadable(error);

    const now = queue.factory.clock.now();
    const { task, attempt, retryLimit } = job;
    const retry = planRetry(
      { task, error, attempt, retryLimit, timeLeft: job.deadline - now },
      (problem) => queue.reporter.error(problem),
    );
    if (this.#stage === 'handling') this.#observe(retry?.countAttempt ?? true);
    if (retry) return void settler.retry(job, error, retry);

    const last = { error, ran: this.#stage !== 'expired', args: this.#args };
    const hasArgs = this.#stage === 'handling' || this.#stage === 'expired';
    if (task.fallback && hasArgs) pool.start(new FallbackRun(this.around, job, now, last));
    else void settler.fail(job, last);
  }

  override expired(): TaskqError {
    return this.expiresAt >= this.job.deadline ? this.#pastDeadline() : super.expired();
  }

  #handle(args: unknown): Awaitable<unknown> {
    const { job } = this;
    this.#args = args;
    if (this.reason) return undefined;
    if (this.startedAt >= job.deadline) {
      this.#stage = 'expired';
      throw this.#pastDeadline();
    }
    this.#stage = 'handling';
    const ctx = this.context();
    const { handle } = this.around.queue.middleware;
    if (handle.length === 0) return job.task.handler?.(args, ctx);
    return runLayers(handle, ctx, () => job.task.handler?.(args, ctx));
  }

  #unreadable(error: Error): void {
    const { queue, settler } = this.around;
    if (error instanceof TaskqError && error.code === 'MISSING_DEPENDENCY') {
      queue.reporter.error(error);
      void settler.postpone(this.job, UNABLE_DELAY);
    } else {
      void settler.fail(this.job, { error, ran: false });
    }
  }

  #observe(failed: boolean): number {
    const now = this.around.queue.factory.clock.now();
    const duration = Math.max(0, now - this.startedAt);
    this.around.observer.ran(duration, failed, now);
    return duration;
  }

  #pastDeadline(): TaskqError {
    const deadline = new Date(this.job.deadline).toISOString();
    return new TaskqError('DEADLINE', `The message's deadline, ${deadline}, has passed`);
  }
}

interface LastFailure {
  readonly error: Error;
  readonly ran: boolean;
  readonly args: unknown;
}

/** Takes over the worker of the run that failed last, with a fresh signal and timeout. */
class FallbackRun extends JobRun {
  readonly #last: LastFailure;
  #discard = false;

  constructor(around: Surroundings, job: Job, now: number, last: LastFailure) {
    super(around, job, now, now + job.timeout);
    this.#last = last;
  }

  work(): unknown {
    const ctx = Object.assign(this.context(), { discard: () => void (this.#discard = true) });
    return this.job.task.fallback?.(this.#last.args, ctx, this.#last.error);
  }

  succeeded(): void {
    void this.around.settler.fail(this.job, { ...this.#last, discard: this.#discard });
  }

  failed(thrown: unknown): void {
    const { queue, settler } = this.around;
    queue.reporter.error(
      callbackFailed(`The fallback of task ${quote(this.job.envelope.task)}`, thrown),
    );
    void settler.fail(this.job, this.#last);
  }
}
