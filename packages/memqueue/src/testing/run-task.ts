import { Factory, TaskqError, type AnyTask } from '@taskq/core';
import {
  addChecks,
  checkOptions,
  definitionOf,
  invalidOption,
  encodeEnvelope,
  integer,
  internalsOf,
  noop,
  packValue,
} from '@taskq/core/internal';
import { memoryBackend } from '../backend.ts';

export interface RunTaskOptions {
  /**
   * The number of the attempt, starting at 1.
   * @default 1
   */
  attempt?: number;
  /**
   * The message's headers.
   * @default {}
   */
  headers?: Record<string, string>;
  /**
   * The message's group.
   * @default none
   */
  group?: string;
}

/** What would happen to the message after the run. Delays are in milliseconds. */
export type RunOutcome<Result = unknown> =
  | { state: 'done'; result: Result }
  | { state: 'retry'; delay: number; error: Error }
  | { state: 'dead'; error: Error; discarded: boolean }
  | { state: 'forwarded'; queue: string };

/**
 * Runs a task's handler once, as a worker would. The args are serialised and checked against the
 * schema, and the fallback runs after a last failure.
 */
export async function runTask<Input, Result>(
  task: AnyTask<Input, Result>,
  ...[args, options]: undefined extends Input
    ? [args?: NoInfer<Input>, options?: RunTaskOptions]
    : [args: NoInfer<Input>, options?: RunTaskOptions]
): Promise<RunOutcome<Result>> {
  const {
    attempt = 1,
    headers,
    group,
  } = checkOptions('runTask', options, {
    attempt: integer(1),
    headers: addChecks.headers,
    group: addChecks.group,
  });
  if (definitionOf(task, 'runTask: the task').isWorkflow)
    throw invalidOption(
      'runTask cannot run a workflow. Add it to a queue of createTestFactory, and call drain',
    );
  const factory = new Factory({ backend: memoryBackend(), logger: { warn: noop, error: noop } });
  try {
    const queue = factory.registerQueue({ name: 'test', tasks: [task] });
    const meta = { attempts: attempt - 1, headers };
    const envelope = {
      id: 'test',
      task: task.name,
      args: packValue(args, 'args'),
      addedAt: Date.now(),
      group,
      meta,
    };
    await internalsOf(queue, 'queue').parts.store.add({
      id: envelope.id,
      body: encodeEnvelope(envelope),
      delay: 0,
    });

    const seen: { outcome?: RunOutcome<Result>; problem?: Error } = {};
    await queue.consumer
      .on('completed', ({ result, forwardedTo }) => {
        seen.outcome = forwardedTo
          ? { state: 'forwarded', queue: forwardedTo }
          : { state: 'done', result: result as Result };
      })
      .on('retried', ({ delay, error }) => (seen.outcome = { state: 'retry', delay, error }))
      .on('failed', ({ error, discarded }) => (seen.outcome = { state: 'dead', error, discarded }))
      .on('error', (error) => (seen.problem = error))
      .processOne();
    if (seen.outcome) return seen.outcome;
    throw seen.problem ?? new TaskqError('INVALID_STATE', 'runTask: the run had no outcome');
  } finally {
    await factory.close();
  }
}
