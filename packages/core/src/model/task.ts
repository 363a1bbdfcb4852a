import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Priority } from '../ports/groups.ts';
import { quote } from './errors.ts';
import type { Context, Handler, RunContext, Task } from './interfaces.ts';
import type { IfAllKnown, IfAnyUnknown, Named, OnlyKnown } from './option-types.ts';
import {
  callback,
  checkOptions,
  checkThat,
  integer,
  invalidOption,
  mustBe,
  record,
  required,
  type Check,
} from './options/check.ts';
import { duration, durationOrNone, MINUTE, SECOND, type Duration } from './options/duration.ts';
import { priority } from './options/groups.ts';
import { taskLimit, type Limits, type TaskLimit } from './options/limits.ts';
import { identifier } from './options/names.ts';

export interface FallbackContext extends Context {
  /** Deletes the message instead of making it a dead letter, provided the fallback succeeds. */
  readonly discard: () => void;
}

export interface RetryOptions {
  /**
   * How many times a message may run in total. The first run counts.
   * @default 64
   */
  retryLimit?: number;
  /**
   * The wait before the first retry. It doubles for each further retry, and up to 10% is added at
   * random.
   * @default '30s'
   */
  minBackoff?: Duration;
  /**
   * The doubling of the wait stops at this duration.
   * @default '30m', or `minBackoff` if that is longer
   */
  maxBackoff?: Duration;
  /**
   * Returns the wait before a retry, in place of `minBackoff` and `maxBackoff`. Nothing random is
   * added.
   * @default exponential backoff
   */
  backoff?: (attempt: number, error: Error) => Duration;
  /**
   * After this long, `ctx.signal` is aborted and the run fails. `false` allows any length.
   * @default '30m'
   */
  timeout?: Duration | false;
}

export interface TaskOptions<Args = unknown, Result = unknown, Ctx = Context> extends RetryOptions {
  /** Identifies the task. Every message stores it, so do not change it while messages wait. */
  name: string;
  /**
   * Does the work. To keep worker code out of a producer, leave it out, and supply it in the worker
   * with `withHandler`.
   * @default none
   */
  handler?: Handler<Args, Result, Ctx>;
  /**
   * Is called when the last allowed run has failed. The message then becomes a dead letter, unless
   * the fallback calls `ctx.discard()`.
   * @default none
   */
  fallback?: (args: Args, ctx: FallbackContext & Ctx, error: Error) => unknown;
  /**
   * Limits how many jobs of this task run in all processes together. It can apply to each key
   * separately.
   * @default none
   */
  limit?: TaskLimit<Args>;
  /**
   * Returns the group for an add that names none, or `undefined` for no group. It runs in the
   * process that adds, and gets the args as the handler will.
   * @default none
   */
  group?: (args: Args) => string | number | bigint | undefined;
  /**
   * The priority for an add that names none.
   * @default 'normal'
   */
  priority?: Priority;
}

/** The checked rules of a batch task, in ms. */
export interface Batching {
  readonly size: number;
  readonly wait: number;
  readonly grace: number;
  readonly groupBy: ((args: unknown) => string | number | bigint) | undefined;
}

/** A task's checked options, with the defaults filled in. */
export interface TaskDefinition {
  readonly name: string;
  readonly handler?: Handler<unknown, unknown, RunContext>;
  readonly schema?: StandardSchemaV1;
  readonly fallback?: TaskOptions<unknown, unknown, RunContext>['fallback'];
  readonly retryLimit: number;
  readonly minBackoff: number;
  readonly maxBackoff: number;
  readonly backoff?: RetryOptions['backoff'];
  readonly timeout: number;
  readonly limit?: Limits;
  readonly group?: TaskOptions['group'];
  readonly priority?: Priority;
  readonly batch?: Batching;
  /** Its handler is a workflow's `run`, and takes a flow in place of a context. */
  readonly isWorkflow?: boolean;
  /** It handles the tasks that a queue does not list. */
  readonly isCatchAll?: boolean;
}

// A registered symbol, so that a task defined with another loaded copy of the package works too.
const DEFINITION = Symbol.for('taskq.task');

type TaskOptionName = keyof TaskOptions | 'schema';

/**
 * No valid call matches this overload. It lets the compiler report a mistyped option in one line.
 */
export function defineTask<Args = never, Result = unknown, Names extends PropertyKey = never>(
  options: TaskOptions<Args, Result, RunContext> & {
    schema?: StandardSchemaV1<unknown, Args>;
  } & OnlyKnown<Names, TaskOptionName>,
  ...none: IfAnyUnknown<Names, TaskOptionName>
): Task<Args, Result>;
/** Defines a task whose types come from a Standard Schema (zod, valibot, arktype). */
export function defineTask<
  Schema extends StandardSchemaV1,
  Result = unknown,
  Names extends PropertyKey = never,
>(
  options: TaskOptions<StandardSchemaV1.InferOutput<Schema>, Result, RunContext> & {
    /**
     * `add` checks the args against it, and stores them as given. The worker checks them again, and
     * passes the schema's output to the handler.
     */
    schema: Schema;
  } & Named<Names>,
  ...none: IfAllKnown<Names, TaskOptionName>
): Task<StandardSchemaV1.InferOutput<Schema>, Result, StandardSchemaV1.InferInput<Schema>>;
/** Defines a task whose types come from its handler, or from `defineTask<Args, Result>`. */
export function defineTask<Args = unknown, Result = unknown, Names extends PropertyKey = never>(
  options: TaskOptions<Args, Result, RunContext> & Named<Names>,
  ...none: IfAllKnown<Names, TaskOptionName>
): Task<Args, Result>;
export function defineTask(options: unknown): Task {
  const name = taskNameIn('defineTask', options);
  const checked = checkOptions(`Task ${quote(name)}`, options, {
    ...commonTaskChecks,
    handler: callback<Handler>(),
  });
  return taskFrom(withDefaults(name, checked));
}

export function taskNameIn(where: string, options: unknown): string {
  const { name } = record(options, `${where}: the options`);
  return identifier(required(name, where, 'name'), `${where}: option "name"`);
}

export const commonTaskChecks: {
  [
    Name in Exclude<keyof TaskDefinition, 'handler' | 'batch' | 'isWorkflow' | 'isCatchAll'>
  ]-?: Check<NonNullable<TaskDefinition[Name]>>;
} = {
  name: identifier,
  schema: checkThat(
    'a Standard Schema, as from zod, valibot or arktype',
    (value) =>
      typeof (value as Partial<StandardSchemaV1> | null)?.['~standard']?.validate === 'function',
  ),
  fallback: callback(),
  retryLimit: integer(1),
  minBackoff: duration,
  maxBackoff: duration,
  backoff: callback(),
  timeout: durationOrNone,
  limit: taskLimit,
  group: callback(),
  priority,
};

export function withDefaults(name: string, given: Partial<TaskDefinition>): TaskDefinition {
  const minBackoff = given.minBackoff ?? Math.min(30 * SECOND, given.maxBackoff ?? Infinity);
  const maxBackoff = given.maxBackoff ?? Math.max(30 * MINUTE, minBackoff);
  if (minBackoff > maxBackoff) {
    throw invalidOption(`Task ${quote(name)}: "minBackoff" must not be above "maxBackoff"`);
  }
  return { retryLimit: 64, timeout: 30 * MINUTE, ...given, name, minBackoff, maxBackoff };
}

export function taskFrom(definition: TaskDefinition): Task {
  return Object.freeze({
    name: definition.name,
    withHandler: (handler: unknown) =>
      taskFrom({
        ...definition,
        handler: callback<Handler>()(handler, `Task ${quote(definition.name)}: the handler`),
      }),
    [DEFINITION]: definition,
  }) as Task;
}

export const definitionOf: Check<TaskDefinition> = (task, label) => {
  const definition = (task as { [DEFINITION]?: TaskDefinition } | null | undefined)?.[DEFINITION];
  if (!definition) throw mustBe(label, 'a task from defineTask', task);
  return definition;
};
