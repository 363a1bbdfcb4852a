import { callbackFailed, quote, TaskqError } from '../errors.ts';
import type { Job } from './job.ts';
import { planRetry } from './retry-policy.ts';
import type { FinalFailure } from './settler.ts';
import { TurnRun, type RunResult, type Turn } from './turn.ts';

/** How long to leave a message that this process lacks the means to run. */
const UNABLE_DELAY = 30_000;

/** Decides what a failure leads to: a retry, the fallback, or a dead letter. */
export function handleFailure(turn: Turn, job: Job, error: Error): RunResult {
  const { queue, settler } = turn.around;
  const code = !job.args && error instanceof TaskqError ? error.code : undefined;
  if (code === 'MISSING_DEPENDENCY') {
    queue.reporter.error(error);
    void settler.postpone(job, UNABLE_DELAY);
    return 'waited';
  }
  if (code === 'UNDECODABLE') {
    void settler.fail(job, { error, ran: false });
    return 'failed';
  }
  const { task, attempt, retryLimit } = job;
  const timeLeft = job.deadline - queue.factory.clock.now();
  const retry = planRetry({ task, error, attempt, retryLimit, timeLeft }, (problem) =>
    queue.reporter.error(problem),
  );
  if (retry) void settler.retry(job, error, retry);
  else failForGood(turn, job, { error, ran: true });
  return retry?.countAttempt === false ? 'waited' : 'failed';
}

/** Settles a job whose time has passed, and says whether it was one. */
export function settleIfTooLate(turn: Turn, job: Job, now: number): boolean {
  if (now >= (job.envelope.meta.replyBy ?? Infinity)) {
    void turn.around.settler.drop(job);
    return true;
  }
  if (now < job.deadline) return false;
  failForGood(turn, job, { error: pastDeadline(job), ran: false });
  return true;
}

export function pastDeadline(job: Job): TaskqError {
  const deadline = new Date(job.deadline).toISOString();
  return new TaskqError('DEADLINE', `The message's deadline, ${deadline}, has passed`);
}

function failForGood(turn: Turn, job: Job, last: FinalFailure): void {
  if (!job.task.fallback || !job.args) return void turn.around.settler.fail(job, last);
  (turn.followUps ??= []).push({ job, create: (now) => new FallbackRun(turn, job, now, last) });
}

/** Takes over the worker of the run that failed last, with a fresh signal and timeout. */
class FallbackRun extends TurnRun {
  readonly #last: FinalFailure;
  #discard = false;

  constructor(turn: Turn, job: Job, now: number, last: FinalFailure) {
    super(turn, job, now, now + job.timeout);
    this.#last = last;
    job.forward = undefined;
  }

  work(): unknown {
    const ctx = Object.assign(this.context(), { discard: () => void (this.#discard = true) });
    return this.job.task.fallback?.(this.job.args?.value, ctx, this.#last.error);
  }

  succeeded(): void {
    const { settler } = this.turn.around;
    if (this.job.forward) void settler.complete(this.job, undefined, 0);
    else void settler.fail(this.job, { ...this.#last, discard: this.#discard });
  }

  failed(thrown: unknown): void {
    const { queue, settler } = this.turn.around;
    queue.reporter.error(
      callbackFailed(`The fallback of task ${quote(this.job.envelope.task)}`, thrown),
    );
    void settler.fail(this.job, this.#last);
  }
}
