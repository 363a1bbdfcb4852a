import { defineTask, type RunContext, type Task, type TaskOptions } from '@taskq/core';
import { Recorder } from './record.ts';

export interface Started<Args> {
  readonly args: Args;
  readonly ctx: RunContext;
}

export interface Spy<Args> {
  readonly task: Task<Args>;
  readonly runs: Recorder<Started<Args>>;
  /** The args of the runs so far. */
  readonly seen: () => Args[];
}

/** A task that records the start of each run. */
export function spy<Args = unknown>(
  options: Partial<TaskOptions<Args, unknown, RunContext>> = {},
): Spy<Args> {
  const runs = new Recorder<Started<Args>>();
  const task = defineTask<Args>({
    name: 'work',
    ...options,
    handler: (args, ctx) => {
      runs.push({ args, ctx });
      return options.handler?.(args, ctx);
    },
  });
  return { task, runs, seen: () => runs.items.map(({ args }) => args) };
}

export function fail(): never {
  throw Object.assign(new RangeError('It broke'), { code: 'E_BROKE' });
}
