import type { StandardSchemaV1 } from '@standard-schema/spec';
import { quote } from './errors.ts';
import type { Context, Handler, RunContext, Task } from './interfaces.ts';
import type { IfAllKnown, IfAnyUnknown, Named, OnlyKnown } from './option-types.ts';
import { callback, checkOptions, integer, required } from './options/check.ts';
import { duration, type Duration } from './options/duration.ts';
import {
  commonTaskChecks,
  taskFrom,
  taskNameIn,
  withDefaults,
  type Batching,
  type TaskOptions,
} from './task.ts';

export interface BatchItem<Args = unknown> {
  readonly id: string;
  readonly args: Args;
  /** The number of this attempt, starting at 1. */
  readonly attempt: number;
  readonly headers: Readonly<Record<string, string>>;
  /** The group that this message was added with, if any. */
  readonly group?: string | undefined;
  /** Fails only this item. It is then retried like a job whose handler has thrown. */
  fail(error: unknown): void;
}

/**
 * The context of a batch. Fields such as `id` and `attempt` are those of the first item. `progress`
 * and `forward` apply to all items.
 */
export interface BatchContext extends Context {
  /** What `groupBy` returned for these items, as a string. */
  readonly group: string | undefined;
}

/** With `RunContext` for `Ctx`, it can call `ctx.log`. */
export type BatchHandler<Args = unknown, Ctx = Context> = (
  items: BatchItem<Args>[],
  ctx: BatchContext & Ctx,
) => unknown;

export interface BatchTaskOptions<Args = unknown, Ctx = Context> extends Omit<
  TaskOptions<Args, unknown, Ctx>,
  'handler'
> {
  /** The most items in one batch, up to 10,000. */
  size: number;
  /** How long the first item waits for its batch to fill. */
  wait: Duration;
  /**
   * If no new item has joined a batch for this long, the batch runs early.
   * @default none
   */
  grace?: Duration;
  /**
   * Items share a batch only if this returns the same value for them.
   * @default one group
   */
  groupBy?: (args: Args) => string | number | bigint;
  /**
   * Does the work for a batch. If it throws, all items fail. You can leave it out, and supply it in
   * the worker with `withHandler`.
   * @default none
   */
  handler?: BatchHandler<Args, Ctx>;
}

/** A task whose handler gets many messages at once. You add its messages one by one, as usual. */
export interface BatchTask<Args = unknown, Input = Args> extends Omit<
  Task<Args, undefined, Input>,
  'withHandler'
> {
  /** Returns a copy of this task that has the handler. This task is not changed. */
  withHandler(handler: BatchHandler<Args, RunContext>): BatchTask<Args, Input>;
}

type BatchOptionName = keyof BatchTaskOptions | 'schema';

/**
 * No valid call matches this overload. It lets the compiler report a mistyped option in one line.
 */
export function defineBatchTask<Args = never, Names extends PropertyKey = never>(
  options: BatchTaskOptions<Args, RunContext> & {
    schema?: StandardSchemaV1<unknown, Args>;
  } & OnlyKnown<Names, BatchOptionName>,
  ...none: IfAnyUnknown<Names, BatchOptionName>
): BatchTask<Args>;
/** Defines a batch task whose types come from a Standard Schema, which describes one item. */
export function defineBatchTask<Schema extends StandardSchemaV1, Names extends PropertyKey = never>(
  options: BatchTaskOptions<StandardSchemaV1.InferOutput<Schema>, RunContext> & {
    schema: Schema;
  } & Named<Names>,
  ...none: IfAllKnown<Names, BatchOptionName>
): BatchTask<StandardSchemaV1.InferOutput<Schema>, StandardSchemaV1.InferInput<Schema>>;
/** Defines a task whose handler gets many messages at once. */
export function defineBatchTask<Args = unknown, Names extends PropertyKey = never>(
  options: BatchTaskOptions<Args, RunContext> & Named<Names>,
  ...none: IfAllKnown<Names, BatchOptionName>
): BatchTask<Args>;
export function defineBatchTask(options: unknown): unknown {
  const name = taskNameIn('defineBatchTask', options);
  const where = `Task ${quote(name)}`;
  const {
    size,
    wait,
    grace = Infinity,
    groupBy,
    ...rest
  } = checkOptions(where, options, {
    ...commonTaskChecks,
    handler: callback<Handler>(),
    size: integer(1, 10_000),
    wait: duration,
    grace: duration,
    groupBy: callback<Batching['groupBy']>(),
  });
  const batch = {
    size: required(size, where, 'size'),
    wait: required(wait, where, 'wait'),
    grace,
    groupBy,
  };
  return taskFrom(withDefaults(name, { ...rest, batch }));
}
