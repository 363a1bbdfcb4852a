import { quote } from '../errors.ts';
import {
  checkOptions,
  instant,
  integer,
  invalidOption,
  mustBe,
  record,
  type Check,
} from '../options/check.ts';
import { duration, durationOrNone, type Duration } from '../options/duration.ts';
import { identifier } from '../options/names.ts';

export interface AddOptions {
  /**
   * The message does not run before this much time has passed.
   * @default 0
   */
  delay?: Duration;
  /**
   * The message does not run before this time. Use it or `delay`, not both.
   * @default now
   */
  runAt?: Date;
  /**
   * The message's id for life. Memory and Redis store no second copy of an id that they hold.
   * @default a generated one
   */
  id?: string;
  /**
   * Past this time the message goes dead, whether it is waiting or running.
   * @default none
   */
  deadline?: Date;
  /**
   * Overrides the task's `timeout` for this message.
   * @default the worker's definition of the task
   */
  timeout?: Duration | false;
  /**
   * Overrides the task's `retryLimit` for this message.
   * @default the worker's definition of the task
   */
  retryLimit?: number;
  /**
   * Travels with the message, as `ctx.headers`.
   * @default {}
   */
  headers?: Record<string, string>;
}

export interface AddResult {
  /** For a duplicate, the id of the first message. */
  id: string;
  duplicate: boolean;
}

/** Checked `AddOptions`, with durations and times in ms. */
export interface AddSettings {
  readonly delay?: number;
  readonly runAt?: number;
  readonly id?: string;
  readonly deadline?: number;
  readonly timeout?: number;
  readonly retryLimit?: number;
  readonly headers?: Record<string, string>;
}

export const headers: Check<Record<string, string>> = (value, label) => {
  const entries = Object.entries(record(value, label));
  for (const [name, item] of entries) {
    if (typeof item !== 'string') throw mustBe(`${label}: ${quote(name)}`, 'a string', item);
  }
  return Object.fromEntries(entries) as Record<string, string>;
};

const CHECKS = {
  delay: duration,
  runAt: instant,
  id: identifier,
  deadline: instant,
  timeout: durationOrNone,
  retryLimit: integer(1),
  headers,
};

const HINTS = {
  name: 'To run a job only once per name, use "once". For a label, use "headers".',
  jobId: 'Use "id", or "once" to drop duplicates.',
  attempts: 'Use "retryLimit".',
  priority: 'Use one queue per priority, and factory.createConsumer({ queues }).',
};

export const NO_SETTINGS: AddSettings = Object.freeze({});

export function resolveAddOptions(options: unknown): AddSettings {
  if (options === undefined) return NO_SETTINGS;
  const settings = checkOptions('add', options, CHECKS, HINTS);
  if (settings.delay !== undefined && settings.runAt !== undefined) {
    throw invalidOption('add: give "delay" or "runAt", not both');
  }
  return settings;
}
