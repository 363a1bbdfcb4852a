import { callbackFailed, quote, TaskqError } from '../../model/errors.ts';
import { verdictOf } from '../../model/handler-errors.ts';
import { RemoteError } from '../../model/remote-error.ts';
import { planRetry, withOwnBackoff } from '../../model/retry-policy.ts';
import { toStoredError } from '../../model/stored-error.ts';
import { inEmptyContext } from '../../util/empty-context.ts';
import { UNREAD, type Job, type RunResult } from '../job.ts';
import type { FinalFailure } from '../settle/settler.ts';
import { renewalToAwait } from './before-start.ts';
import { JobRun, type Execution } from './job-run.ts';

/** Decides what a failure leads to: a retry, the fallback, or a dead letter. */
export function handleFailure(
  execution: Execution,
  job: Job,
  error: Error,
  isOutOfTime = false,
): RunResult {
  const { parts, isFreeProbe } = execution;
  const { settler, clock, report } = parts;
  const code = job.args === UNREAD && error instanceof TaskqError ? error.code : undefined;
  if (code === 'UNDECODABLE') {
    void settler.fail(job, { error, ran: false });
    return 'failed';
  }
  const { attempt, retryLimit } = job;
  const task = withOwnBackoff(job.task, job.envelope.meta);
  const timeLeft = isOutOfTime ? 0 : job.deadline - clock.now();
  const verdict = verdictOf(error);
  const failure = { task, error, verdict, attempt, retryLimit, timeLeft, isFreeProbe };
  const retry = planRetry(failure, report);
  if (retry) void settler.retry(job, error, retry);
  else failForGood(execution, job, { error, ran: true });

  if (verdict === 'permanent') return 'failed';
  if (verdict?.countAttempt === false) return 'waited';
  return attempt === 1 && !job.envelope.meta.probed ? 'failedFirst' : 'failed';
}

/** Settles a job whose time has passed or whose attempts are used up, and says whether it was one. */
export function settleIfOver(execution: Execution, job: Job): boolean {
  const { exhausted, error } = job.envelope.meta;
  if (exhausted && error) {
    failForGood(execution, job, { error: new RemoteError(error), ran: true });
    return true;
  }
  if (job.expiresAt === Infinity) return false;
  const date = execution.parts.clock.now();
  if (date >= job.replyBy) {
    void execution.parts.settler.drop(job);
    return true;
  }
  if (date < job.deadline) return false;
  failForGood(execution, job, { error: pastDeadline(job), ran: false });
  return true;
}

export function pastDeadline(job: Job): TaskqError {
  const deadline = new Date(job.deadline).toISOString();
  return new TaskqError('DEADLINE', `The message's deadline, ${deadline}, has passed`);
}

export function failForGood(execution: Execution, job: Job, last: FinalFailure): void {
  if (!job.task.fallback || job.args === UNREAD)
    return void execution.parts.settler.fail(job, last);
  (execution.followUps ??= []).push({
    job,
    create: (now) => new FallbackRun(execution, job, now, last),
    handBack: () => handBackFallback(execution, job, last),
  });
}

/** Otherwise the handler would run once more than its limit allows, and in Lambda perhaps for ever. */
function handBackFallback({ parts }: Execution, job: Job, { error, ran }: FinalFailure): void {
  // The next worker needs a workflow's journal.
  void job.hold?.release(job.lost);
  // A workflow's replay repeats no step, and alone can tell what `dead.retry` is to try again.
  const isExhausted = ran && !job.summary;
  void parts.settler.postpone(
    job,
    0,
    isExhausted ? { exhausted: true, error: toStoredError(error), erredAt: undefined } : undefined,
  );
}

/** Takes over the worker of the run that failed last, with a fresh signal and timeout. */
class FallbackRun extends JobRun {
  readonly #last: FinalFailure;
  #discard = false;

  constructor(execution: Execution, job: Job, now: number, last: FinalFailure) {
    super(execution, job, now, now + job.timeout);
    this.#last = last;
    job.forward = undefined;
  }

  work(): unknown {
    const renewal = renewalToAwait(this.execution.parts, [this.job]);
    if (renewal) {
      this.pauseTimeout();
      return renewal.then(() => (this.reason ? undefined : this.work()));
    }
    this.resumeTimeout();
    const ctx = Object.assign(this.context(), { discard: () => void (this.#discard = true) });
    const { task, args } = this.job;
    return inEmptyContext(() => task.fallback?.(args, ctx, this.#last.error));
  }

  succeeded(): void {
    const { settler } = this.execution.parts;
    if (this.job.forward) void settler.complete(this.job, undefined, 0);
    else void settler.fail(this.job, { ...this.#last, discard: this.#discard });
  }

  override interrupted(reason: TaskqError): void {
    if (reason.code === 'STOPPED') handBackFallback(this.execution, this.job, this.#last);
    else super.interrupted(reason);
  }

  failed(thrown: unknown): void {
    const { report, settler } = this.execution.parts;
    report(callbackFailed(`The fallback of task ${quote(this.job.envelope.task)}`, thrown));
    void settler.fail(this.job, this.#last);
  }
}
