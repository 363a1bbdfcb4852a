import { clamp } from '../../util/collections.ts';
import {
  boolean,
  callback,
  checkOptions,
  hasMethods,
  integer,
  invalidOption,
  required,
  type Check,
} from './check.ts';
import { durationFrom, SECOND, type Duration } from './duration.ts';

export interface RateLimit {
  /** How many jobs may start in each window. */
  limit: number;
  /** The length of a window. */
  per: Duration;
  /**
   * Spaces the starts out, so that no period of length `per` has more than `limit` of them. Without
   * it, the end of one window and the start of the next can together have twice the limit.
   * @default false
   */
  even?: boolean;
}

/** A limit that is left out stays as it is. `false` means no limit, and `null` that of the code. */
export interface LimitChanges {
  /**
   * The most starts in each window of time, in all processes together.
   * @default unchanged
   */
  rateLimit?: RateLimit | false | null;
  /**
   * The most handlers that run at the same time, in all processes together.
   * @default unchanged
   */
  workerLimit?: number | false | null;
}

/** A limit that is not overridden is missing. `false` means no limit, and `per` is in milliseconds. */
export interface LimitOverrides {
  rateLimit?: { limit: number; per: number; even: boolean } | false;
  workerLimit?: number | false;
}

export interface RateGrant {
  /** How many handlers may start now, from 0 to the count that was asked for. */
  granted: number;
  /**
   * How long to wait before asking again, if fewer starts were granted than were asked for.
   * @default '100ms'
   */
  retryAfter?: Duration;
}

/** A rate limiter of your own. As long as it throws, no job starts. */
export interface RateLimiter {
  /** Asks for up to `count` starts. The consumer drops any that it has not used within a second. */
  take(count: number): RateGrant | PromiseLike<RateGrant>;
}

export interface TaskLimit<Args = unknown> {
  /**
   * Gives each key that it returns a separate limit, for example one for each customer.
   * @default one limit for the whole task
   */
  key?: (args: Args) => string | number | bigint;
  /**
   * The most handlers that run at the same time, in all processes together.
   * @default no limit
   */
  concurrency?: number;
  /**
   * The most starts in each window, in all processes together.
   * @default no limit
   */
  rate?: RateLimit;
}

export interface Rate {
  readonly limit: number;
  readonly per: number;
  readonly even: boolean;
}

/** The checked limits of a queue, or of a task. */
export interface Limits {
  readonly concurrency?: number | undefined;
  readonly rate?: Rate | undefined;
  readonly limiter?: RateLimiter | undefined;
  readonly key?: TaskLimit['key'];
}

export const rateLimit: Check<Rate> = (value, label) => {
  const {
    limit,
    per,
    even = false,
  } = checkOptions(label, value, {
    limit: integer(1),
    per: durationFrom(1),
    even: boolean,
  });
  return { limit: required(limit, label, 'limit'), per: required(per, label, 'per'), even };
};

/** By how many ms an even rate stretches its period, so that a start may come a little late. */
export function evenSlack(per: number): number {
  return clamp(per * 0.02, 8, SECOND);
}

export const rateLimiter: Check<RateLimiter> = hasMethods('an object with take(count)', 'take');

export const taskLimit: Check<Limits> = (value, label) => {
  const limits = checkOptions(label, value, {
    key: callback<TaskLimit['key']>(),
    concurrency: integer(1),
    rate: rateLimit,
  });
  if (!limits.concurrency && !limits.rate)
    throw invalidOption(`${label} needs "concurrency" or "rate"`);
  return limits;
};
