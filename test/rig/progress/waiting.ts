import type { Ledger } from './ledger.ts';
import type { Line, Message, ProcessRecord } from './records.ts';

/** Whether the message is due, still wanted and not running. */
export function isWaiting(message: Message, now: number): boolean {
  const { running, succeeded, readyAt, expiresAt } = message;
  return !running && !succeeded && readyAt <= now && now < expiresAt;
}

/** Of the line's waiting messages that no crash has touched, the one that was ready first. */
export function longestWaiting(line: Line, now: number): Message | undefined {
  let first: Message | undefined;
  for (const message of line.messages) {
    if (message.crashes > 0 || !isWaiting(message, now)) continue;
    if (!first || message.readyAt < first.readyAt) first = message;
  }
  return first;
}

/** Since when neither a pause, a restart, a breaker nor a crash suspect has held the line up. */
export function undisturbedSince(process: ProcessRecord, line: Line): number {
  const breaker = process.breakers.get(line.task.name);
  if (process.state !== 'started' || breaker?.open) return Infinity;
  const { startedAt, heldSuspectAt } = process;
  return Math.max(startedAt, heldSuspectAt, line.queue.resumedAt, breaker?.changedAt ?? 0);
}

/** Since when the process has had a free worker without a break. An autoscaled pool may have more. */
export function workerFreeSince({ active, pool, fullAt }: ProcessRecord): number {
  return active.size >= pool.minWorkers ? Infinity : fullAt;
}

/** The latest process, if the history has only one at a time and the backend keeps the order. */
export function orderedConsumer({ mix, processes }: Ledger): ProcessRecord | undefined {
  return mix.pools.length === 1 && !mix.like ? processes.at(-1) : undefined;
}

export function hasBreakerOpened({ processes }: Ledger, { task }: Line): boolean {
  return processes.some(({ breakers }) => breakers.has(task.name));
}
