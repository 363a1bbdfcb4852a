import type { StandardSchemaV1 } from '@standard-schema/spec';
import { quote } from './errors.ts';
import type { Flow } from './flow.ts';
import type { Handler, RunContext, Task } from './interfaces.ts';
import type { IfAllKnown, IfAnyUnknown, Named, OnlyKnown } from './option-types.ts';
import { callback, checkOptions } from './options/check.ts';
import type { Duration } from './options/duration.ts';
import { commonTaskChecks, taskFrom, taskNameIn, withDefaults, type TaskOptions } from './task.ts';

export type WorkflowHandler<Args = unknown, Result = unknown, Input = Args> = (
  args: Args,
  flow: Flow<Input>,
) => Result | PromiseLike<Result>;

/** The retry options apply to each step. */
export interface WorkflowOptions<Args = unknown, Result = unknown, Input = Args> extends Omit<
  TaskOptions<Args, Result, RunContext>,
  'handler'
> {
  /**
   * The workflow's code. It is run again from the start whenever a worker takes the workflow over, so
   * all I/O, clock readings and random numbers belong in steps. You can leave it out, and supply it in
   * the worker with `withHandler`.
   * @default none
   */
  run?: WorkflowHandler<Args, Result, Input>;
  /**
   * How many times each step may run in total. The first run counts.
   * @default 5
   */
  retryLimit?: number;
  /**
   * After this long, an attempt of a step fails. `false` allows any length. To bound the whole
   * workflow, add it with a `deadline`.
   * @default '30m'
   */
  timeout?: Duration | false;
}

/** A task whose progress is saved. You add, request, schedule and cancel it like any other. */
export interface Workflow<Args = unknown, Result = unknown, Input = Args> extends Omit<
  Task<Args, Result, Input>,
  'withHandler'
> {
  /** Returns a copy of this workflow that has this `run`. This workflow is not changed. */
  withHandler<R extends Result>(run: WorkflowHandler<Args, R, Input>): Workflow<Args, R, Input>;
}

type WorkflowOptionName = keyof WorkflowOptions | 'schema';

const STEP_ATTEMPTS = 5;

/**
 * No valid call matches this overload. It lets the compiler report a mistyped option in one line.
 */
export function defineWorkflow<Args = never, Result = unknown, Names extends PropertyKey = never>(
  options: WorkflowOptions<Args, Result> & {
    schema?: StandardSchemaV1<unknown, Args>;
  } & OnlyKnown<Names, WorkflowOptionName>,
  ...none: IfAnyUnknown<Names, WorkflowOptionName>
): Workflow<Args, Result>;
/** Defines a workflow whose types come from a Standard Schema. */
export function defineWorkflow<
  Schema extends StandardSchemaV1,
  Result = unknown,
  Names extends PropertyKey = never,
>(
  options: WorkflowOptions<
    StandardSchemaV1.InferOutput<Schema>,
    Result,
    StandardSchemaV1.InferInput<Schema>
  > & { schema: Schema } & Named<Names>,
  ...none: IfAllKnown<Names, WorkflowOptionName>
): Workflow<StandardSchemaV1.InferOutput<Schema>, Result, StandardSchemaV1.InferInput<Schema>>;
/** Defines a task whose progress is saved, and which can wait without holding a worker. */
export function defineWorkflow<Args = unknown, Result = unknown, Names extends PropertyKey = never>(
  options: WorkflowOptions<Args, Result> & Named<Names>,
  ...none: IfAllKnown<Names, WorkflowOptionName>
): Workflow<Args, Result>;
export function defineWorkflow(options: unknown): unknown {
  const name = taskNameIn('defineWorkflow', options);
  const { run, ...rest } = checkOptions(
    `Workflow ${quote(name)}`,
    options,
    { ...commonTaskChecks, run: callback<Handler>() },
    { handler: 'A workflow has "run" in its place.' },
  );
  const given = { retryLimit: STEP_ATTEMPTS, ...rest, handler: run, isWorkflow: true };
  return taskFrom(withDefaults(name, given));
}
