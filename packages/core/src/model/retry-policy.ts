import { unawaited } from '../util/async.ts';
import { callbackFailed, quote } from './errors.ts';
import type { Verdict } from './handler-errors.ts';
import { duration } from './options/duration.ts';
import type { TaskDefinition } from './task.ts';

const JITTER = 0.1;

export interface Retry {
  readonly delay: number;
  readonly countAttempt: boolean;
  /** The run was the message's free probe. */
  readonly probed?: boolean;
}

interface OwnBackoff {
  readonly minBackoff?: number | undefined;
  readonly maxBackoff?: number | undefined;
}

export interface Failure {
  readonly task: TaskDefinition;
  readonly error: Error;
  readonly verdict: Verdict | undefined;
  readonly attempt: number;
  readonly retryLimit: number;
  /** In ms, until the message's deadline. */
  readonly timeLeft: number;
  readonly isFreeProbe: boolean;
}

/** The task, with the backoff that a message or a step has set for itself. The task's other bound gives way to it. */
export function withOwnBackoff(task: TaskDefinition, own: OwnBackoff): TaskDefinition {
  if ((own.minBackoff ?? own.maxBackoff) === undefined) return task;
  const minBackoff = own.minBackoff ?? task.minBackoff;
  const maxBackoff = own.maxBackoff ?? Math.max(task.maxBackoff, minBackoff);
  return { ...task, minBackoff, maxBackoff, backoff: undefined };
}

/** When to run again after a failure, or undefined if this was the last run. */
export function planRetry(failure: Failure, report: (error: Error) => void): Retry | undefined {
  const { verdict, timeLeft } = failure;
  if (verdict === 'permanent') return undefined;
  if (failure.isFreeProbe) {
    // It needs no backoff, since it goes on waiting for the breaker.
    const delay = verdict?.delay ?? 0;
    return delay < timeLeft ? { delay, countAttempt: false, probed: true } : undefined;
  }
  if ((verdict?.countAttempt ?? true) && failure.attempt >= failure.retryLimit) return undefined;
  const retry = verdict ?? { delay: backoff(failure, report), countAttempt: true };
  return retry.delay < timeLeft ? retry : undefined;
}

function backoff({ task, attempt, error }: Failure, report: (error: Error) => void): number {
  if (task.backoff) {
    try {
      return duration(unawaited(task.backoff(attempt, error)), 'its result');
    } catch (thrown) {
      report(callbackFailed(`The "backoff" of task ${quote(task.name)}`, thrown));
    }
  }
  // The exponent is capped because 0 × Infinity is NaN.
  const delay = Math.min(task.minBackoff * 2 ** Math.min(attempt - 1, 64), task.maxBackoff);
  return Math.ceil(delay * (1 + JITTER * Math.random()));
}
