import assert from 'node:assert/strict';
import {
  defineTask,
  defineWorkflow,
  type Flow,
  type Queue,
  type Task,
  type Workflow,
  type WorkflowOptions,
} from '@taskq/core';
import { eventually } from '../record.ts';

export const double: Task<number, number> = defineTask({
  name: 'double',
  handler: (n: number) => 2 * n,
});

export function workflow<Args = unknown, Result = unknown>(
  run: (flow: Flow<Args>, args: Args) => Promise<Result>,
  options: Partial<WorkflowOptions<Args, Result>> = {},
): Workflow<Args, Result> {
  return defineWorkflow<Args, Result>({
    name: 'flow',
    minBackoff: 1,
    ...options,
    run: (args, flow) => run(flow, args),
  });
}

/** Resolves once the workflow is suspended, and waits for something of that name. */
export function waiting(queue: Queue, id: string, name: string): Promise<void> {
  return eventually(async () => {
    const status = await queue.get(id);
    assert.equal(status?.state, 'delayed');
    assert.ok(status.waitingFor?.some((wait) => wait.name === name));
  });
}

/** For a workflow that was added with `keepResult`. */
export async function resultOf(queue: Queue, id: string): Promise<unknown> {
  await eventually(async () => assert.equal((await queue.get(id))?.state, 'done'));
  return queue.result(id);
}
