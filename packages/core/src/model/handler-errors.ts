import { brand } from '../util/brand.ts';
import { TaskqError, type CauseOptions } from './errors.ts';
import { anything, boolean, checkOptions } from './options/check.ts';
import { duration, type Duration } from './options/duration.ts';

/** How a handler's error asks to be treated. */
export type Verdict = 'permanent' | { delay: number; countAttempt: boolean };

// A registered symbol, so that two loaded copies of the package recognise each other's errors.
const VERDICT = Symbol.for('taskq.verdict');
const MAX_CAUSES = 16;

export interface RetryAfterOptions extends CauseOptions {
  /**
   * With `false`, the run does not count as a failure, and does not use an attempt.
   * @default true
   */
  countAttempt?: boolean;
}

/** Thrown by a handler to pick the delay before its next run. */
export class RetryAfterError extends TaskqError {
  static {
    brand(this, 'RetryAfterError');
  }

  override readonly name: string = 'RetryAfterError';
  /** The delay in milliseconds. */
  readonly delay: number;
  readonly countAttempt: boolean;

  constructor(delay: Duration, options?: RetryAfterOptions) {
    const ms = duration(delay, 'RetryAfterError: the delay');
    const checked = checkOptions('RetryAfterError', options, {
      countAttempt: boolean,
      cause: anything,
    });
    super('RETRY_AFTER', `The handler asked to run again after ${ms} ms`, options);
    this.delay = ms;
    this.countAttempt = checked.countAttempt ?? true;
    Object.defineProperty(this, VERDICT, { value: { delay: ms, countAttempt: this.countAttempt } });
  }
}

/** Thrown by a handler to skip the remaining retries. */
export class PermanentError extends TaskqError {
  static {
    brand(this, 'PermanentError');
  }

  override readonly name: string = 'PermanentError';

  constructor(message: string, options?: CauseOptions) {
    super('PERMANENT', message, options);
    markPermanent(this);
  }
}

export function markPermanent<E extends Error>(error: E): E {
  return withVerdict(error, 'permanent');
}

export function withVerdict<E extends Error>(error: E, verdict: Verdict): E {
  return Object.defineProperty(error, VERDICT, { value: verdict });
}

/** The outermost verdict in an error's chain of causes. */
export function verdictOf(error: unknown): Verdict | undefined {
  let link = error as { [VERDICT]?: Verdict; cause?: unknown } | null | undefined;
  try {
    for (let depth = 0; link && depth < MAX_CAUSES; depth++) {
      if (link[VERDICT]) return link[VERDICT];
      link = link.cause as typeof link;
    }
  } catch {
    // A getter that throws gives no verdict.
  }
  return undefined;
}
