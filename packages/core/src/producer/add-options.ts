import type { Backend } from '../backend.ts';
import type { Meta } from '../codec/envelope.ts';
import { ERROR_ROOM } from '../codec/limits.ts';
import { quote, tooLarge } from '../errors.ts';
import { once, type Once, type OnceOptions } from '../once/options.ts';
import {
  checkOptions,
  instant,
  integer,
  invalidOption,
  mustBe,
  record,
  type Check,
} from '../options/check.ts';
import { DAY, duration, durationFrom, durationOrNone, type Duration } from '../options/duration.ts';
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
   * Makes a second add a duplicate. A string is a key that holds for 24 hours.
   * @default none
   */
  once?: string | OnceOptions;
  /**
   * The message's id for life. Memory and Redis store no second copy of an id that they hold,
   * even as a dead letter.
   * @default a generated one
   */
  id?: string;
  /**
   * Past this time a run is aborted, and none starts: the message goes dead when its turn comes.
   * A batch that has started is not cut short.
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
  /**
   * How long `result` and `get` know the outcome after the message has ended. `true` is 24 hours.
   * @default false
   */
  keepResult?: Duration | boolean;
}

export interface AddResult {
  /** For a duplicate, the id of the first message. */
  id: string;
  duplicate: boolean;
}

interface Checked {
  delay: number;
  runAt: number;
  once: Once;
  id: string;
  deadline: number;
  timeout: number;
  retryLimit: number;
  headers: Record<string, string>;
  keepResult: number | undefined;
}

/** Checked `AddOptions`, with durations and times in ms, and what a request adds to them. */
export type AddSettings = Readonly<Partial<Checked> & Pick<Meta, 'replyTo' | 'replyBy'>>;

export const addChecks: { [Name in keyof Checked]: Check<Checked[Name]> } = {
  delay: duration,
  runAt: instant,
  once,
  id: identifier,
  deadline: instant,
  timeout: durationOrNone,
  retryLimit: integer(1),
  headers(value, label) {
    const entries = Object.entries(record(value, label));
    for (const [name, item] of entries) {
      if (typeof item !== 'string') throw mustBe(`${label}: ${quote(name)}`, 'a string', item);
    }
    return Object.fromEntries(entries) as Record<string, string>;
  },
  keepResult(value, label) {
    if (typeof value === 'boolean') return value ? DAY : undefined;
    return durationFrom(1)(value, label);
  },
};

const HINTS = {
  name: 'To run a job only once per name, use "once". For a label, use "headers".',
  jobId: 'Use "id", or "once" to drop duplicates.',
  attempts: 'Use "retryLimit".',
  priority: 'Use one queue per priority, and factory.createConsumer({ queues }).',
};

export const NO_SETTINGS: AddSettings = Object.freeze({});

export function resolveAddOptions(options: unknown): AddSettings {
  return options === undefined ? NO_SETTINGS : checkOptions('add', options, addChecks, HINTS);
}

export function delayOf({ delay, runAt, once: given }: AddSettings, now: number): number {
  if (given?.debounce && (delay ?? runAt) !== undefined) {
    throw invalidOption('"debounce" sets the delay itself, so give neither "delay" nor "runAt"');
  }
  if (runAt === undefined) return delay ?? given?.debounce ?? given?.per ?? 0;
  if (delay !== undefined) throw invalidOption('Give "delay" or "runAt", not both');
  return Math.max(0, runAt - now);
}

/** What a message says in place of its task's definition. */
export function overridesOf({ deadline, timeout, retryLimit }: AddSettings): Meta {
  return { deadline, timeout: timeout === Infinity ? 0 : timeout, retryLimit };
}

export function checkSize(body: Buffer, { name, limits }: Backend): Buffer {
  if (body.length + ERROR_ROOM <= limits.maxBytes) return body;
  throw tooLarge(body.length, limits.maxBytes - ERROR_ROOM, name);
}
