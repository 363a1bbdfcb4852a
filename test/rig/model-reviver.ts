import { TaskqError, type Queue } from '@taskq/core';
import type { Ledger } from './model-ledger.ts';
import type { WorkflowArgs } from './model-workflow.ts';
import type { Random } from './random.ts';

/** Retries or restarts the model's dead workflows, as an operator would. Says whether there were any. */
export async function reviveDead(queue: Queue, ledger: Ledger, random: Random): Promise<boolean> {
  const { items } = await queue.dead.list({ task: 'flow' });
  for (const { args, error } of items) ledger.died((args as WorkflowArgs).n, error.code);
  const letters = new Map(items.map(({ id, args }) => [(args as WorkflowArgs).n, id]));
  const revivable = [...letters].filter(([n]) => !ledger.hasSharedId(n));
  for (const [n, id] of revivable) {
    ledger.revived(n);
    // One that has gone on after the failure of a child can only be restarted.
    if (random.chance(0.8) && (await succeeds(queue.dead.retry([id]), 'INVALID_STATE'))) continue;
    // A slow cancel may have removed the letter meanwhile.
    await succeeds(queue.workflows.restart(id), 'NOT_FOUND');
  }
  return revivable.length > 0;
}

/** Retries the letters that share an id. Most are refused, since the journal of that id is another's. */
export async function retrySharedId(queue: Queue, ledger: Ledger): Promise<void> {
  const { items } = await queue.dead.list({ task: 'flow' });
  for (const { args } of items) ledger.revived((args as WorkflowArgs).n);
  await succeeds(queue.dead.retry({ task: 'flow' }), 'INVALID_STATE');
}

async function succeeds(call: Promise<unknown>, refusal: string): Promise<boolean> {
  try {
    await call;
    return true;
  } catch (error) {
    if (error instanceof TaskqError && error.code === refusal) return false;
    throw error;
  }
}
