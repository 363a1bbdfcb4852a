import type { Transaction } from '../../ports/backend.ts';
import type { Priority } from '../../ports/groups.ts';
import { quote } from '../errors.ts';
import { checkOptions, instant, integer, mustBe, record, type Check } from './check.ts';
import { DAY, duration, durationFrom, durationOrNone, type Duration } from './duration.ts';
import { groupName, priority } from './groups.ts';
import { identifier } from './names.ts';
import { once, type Once, type OnceOptions } from './once.ts';
import { transaction } from './transaction.ts';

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
   * Any text, such as a tenant's name. Groups that have waiting messages take turns.
   * @default what the task's `group` function returns, or none
   */
  group?: string;
  /**
   * A message starts before all waiting messages of a lower priority.
   * @default the task's `priority`, or 'normal'
   */
  priority?: Priority;
  /**
   * Prevents duplicates of this job. A string is a key that stays taken for 24 hours, even after
   * the job has finished. To free it sooner, use `{ key, until: 'done' }`.
   * @default none
   */
  once?: string | OnceOptions;
  /**
   * An id of your own. If memory, Redis or Postgres still holds a message with this id, even as a
   * dead letter, the add is a duplicate and stores nothing.
   * @default a generated one
   */
  id?: string;
  /**
   * After this time, a running handler is aborted, unless it is that of a batch. A message that has
   * not started by then becomes a dead letter when a consumer reaches it.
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
   * Overrides the task's `minBackoff` for this message. The task's `backoff` function is then not used.
   * @default the worker's definition of the task
   */
  minBackoff?: Duration;
  /**
   * Overrides the task's `maxBackoff` for this message. The task's `backoff` function is then not used.
   * @default the worker's definition of the task
   */
  maxBackoff?: Duration;
  /**
   * Strings that are stored with the message. The handler gets them as `ctx.headers`.
   * @default {}
   */
  headers?: Record<string, string>;
  /**
   * How long the outcome is kept for `result` and `get`, after the message has ended. `true` means
   * 24 hours.
   * @default false
   */
  keepResult?: Duration | boolean;
  /**
   * On Postgres: a `pg` client on which a transaction is open. The message is stored inside that
   * transaction, and so exists only if it commits.
   * @default none
   */
  transaction?: Transaction;
}

export interface RequestOptions extends Omit<AddOptions, 'once' | 'retryLimit' | 'transaction'> {
  /**
   * How long to wait for the reply. If the job has not started by then, it never starts.
   * @default '30s'
   */
  wait?: Duration;
  /**
   * Aborting it cancels the message, and makes the request reject with the signal's reason.
   * @default none
   */
  signal?: AbortSignal;
  /**
   * How many times the message may run in total. The first run counts.
   * @default 1
   */
  retryLimit?: number;
}

/** The message keeps its earlier value for any option that you leave out. */
export type ForwardOptions = Pick<
  AddOptions,
  | 'delay'
  | 'runAt'
  | 'deadline'
  | 'timeout'
  | 'retryLimit'
  | 'minBackoff'
  | 'maxBackoff'
  | 'headers'
  | 'priority'
> & {
  /**
   * The message's group in the other queue, or `null` for none.
   * @default the group that it has
   */
  group?: string | null;
};

export interface AddResult {
  /** For a duplicate, the id of the first message. */
  id: string;
  duplicate: boolean;
}

interface Checked {
  delay: number;
  runAt: number;
  group: string;
  priority: Priority;
  once: Once;
  id: string;
  deadline: number;
  timeout: number;
  retryLimit: number;
  minBackoff: number;
  maxBackoff: number;
  headers: Record<string, string>;
  keepResult: number | undefined;
  transaction: Transaction;
}

interface FromRequest {
  replyTo: string;
  replyBy: number;
  addId: string | undefined;
}

interface FromCall {
  /** A `ParentLink` as text. */
  parent: string;
  /** The parent's group, if it is in the same queue and waits for the child. */
  parentGroup: string | undefined;
}

/** Checked `AddOptions`, with durations and times in ms, and what a request or a call adds to them. */
export type AddSettings = Readonly<Partial<Checked & FromRequest & FromCall>>;

export const addChecks: { [Name in keyof Checked]: Check<Checked[Name]> } = {
  delay: duration,
  runAt: instant,
  group: groupName,
  priority,
  once,
  id: identifier,
  deadline: instant,
  timeout: durationOrNone,
  retryLimit: integer(1),
  minBackoff: duration,
  maxBackoff: duration,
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
  transaction,
};

const HINTS = {
  name: 'To run a job only once per name, use "once". For a label, use "headers".',
  jobId: 'Use "id", or "once" to drop duplicates.',
  attempts: 'Use "retryLimit".',
  groupId: 'Use "group".',
};

export const NO_SETTINGS: AddSettings = Object.freeze({});

export function resolveAddOptions(options: unknown): AddSettings {
  return options === undefined ? NO_SETTINGS : checkOptions('add', options, addChecks, HINTS);
}
