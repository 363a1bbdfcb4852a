import type { Factory } from '@taskq/core';
import { hasMethods, repairWorkflows } from '@taskq/core/internal';
import type { LambdaContext } from './lambda.ts';

/** Left for the last calls to end. What is still due then waits for the next tick. */
const MARGIN = 2000;

/**
 * Returns a Lambda handler for a schedule, such as every minute. It wakes the workflows of the
 * factory's registered queues whose waits of over 15 minutes have ended, and repairs what a crash has
 * left half done. It runs no workflow itself.
 */
export function createLambdaTick(
  factory: Factory,
): (event?: unknown, context?: LambdaContext) => Promise<void> {
  hasMethods('a factory', 'queues')(factory, 'createLambdaTick: the argument');
  return async (_event, context) => {
    const hasTime = (): boolean => (context?.getRemainingTimeInMillis() ?? Infinity) > MARGIN;
    await Promise.all(factory.queues().map((queue) => repairWorkflows(queue, hasTime)));
  };
}
