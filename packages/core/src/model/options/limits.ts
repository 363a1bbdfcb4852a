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
import { durationFrom, type Duration } from './duration.ts';

export interface RateLimit {
  /** Starts per window. */
  limit: number;
  /** The length of a window. */
  per: Duration;
  /**
   * Spaces the starts out, so that no sliding window exceeds the limit.
   * @default false
   */
  even?: boolean;
}

export interface RateGrant {
  /** How many handlers may start now, from 0 to the count that was asked for. */
  granted: number;
  /**
   * When to ask again, if fewer were granted.
   * @default '100ms'
   */
  retryAfter?: Duration;
}

/** A rate limiter of your own. While it throws, nothing starts. */
export interface RateLimiter {
  /** Asks for up to `count` starts. Those that are not used within a second are dropped. */
  take(count: number): RateGrant | PromiseLike<RateGrant>;
}

export interface TaskLimit<Args = unknown> {
  /**
   * Messages with the same key share the limit.
   * @default one limit for the whole task
   */
  key?: (args: Args) => string | number | bigint;
  /**
   * Handlers at once across the fleet.
   * @default no limit
   */
  concurrency?: number;
  /**
   * Starts per window across the fleet.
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
