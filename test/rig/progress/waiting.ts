import type { Ledger } from './ledger.ts';
import type { Line, Message, ProcessRecord, Run } from './records.ts';

/** Whether the message is due, still wanted and not running. */
export function isWaiting(message: Message, now: number): boolean {
  const { running, succeeded, expiresAt } = message;
  return !running && !succeeded && readySince(message) <= now && now < expiresAt;
}

/** Since when the message has been due, and its group has let it start. It may be ahead. */
export function readySince(message: Message): number {
  const { groupRecord: group, readyAt, holder } = message;
  if (!group?.rules) return readyAt;
  const { ordered, concurrency = Infinity, rate } = group.rules;
  const tokenDueAt = rate ? (group.takes.at(-rate.limit) ?? -Infinity) + rate.per : 0;
  const [first] = group.messages;
  const running = [...group.held].filter((other) => other.running).length;
  // The backend counts what is held, and the coordinator what is running.
  const isFull = ordered ? first !== message : (holder ? running : group.held.size) >= concurrency;
  return isFull || group.isPaused ? Infinity : Math.max(readyAt, group.fullUntil, tokenDueAt);
}

/** Of the line's waiting messages that no crash has touched, the one that was ready first. */
export function longestWaiting(line: Line, now: number): Message | undefined {
  let first: Message | undefined;
  for (const message of line.messages) {
    if (message.crashes > 0 || !isWaiting(message, now)) continue;
    if (!first || readySince(message) < readySince(first)) first = message;
  }
  return first;
}

/** Since when neither a pause, a restart, an outage, new limits, a breaker nor a crash suspect has held the line up. */
export function undisturbedSince(process: ProcessRecord, line: Line): number {
  const breaker = process.breakers.get(line.task.name);
  if (process.state !== 'started' || breaker?.open) return Infinity;
  const { startedAt, heldSuspectAt } = process;
  const { resumedAt, outageEndsAt, usage } = line.queue;
  return Math.max(
    startedAt,
    heldSuspectAt,
    resumedAt,
    outageEndsAt,
    usage.changedAt,
    breaker?.changedAt ?? 0,
  );
}

/** Since when the process has had a free worker without a break. An autoscaled pool may have more. */
export function workerFreeSince({ active, pool, fullAt }: ProcessRecord): number {
  return active.size >= pool.minWorkers ? Infinity : fullAt;
}

/** The latest process, if the history has only one at a time and the backend keeps the order. */
export function orderedConsumer({ mix, processes }: Ledger): ProcessRecord | undefined {
  return mix.pools.length === 1 && !mix.like ? processes.at(-1) : undefined;
}

export function runsAfter({ runs }: ProcessRecord, time: number): Run[] {
  return time === Infinity ? [] : runs.slice(runs.findLastIndex((r) => r.startedAt <= time) + 1);
}

export function hasBreakerOpened({ processes }: Ledger, { task }: Line): boolean {
  return processes.some(({ breakers }) => breakers.has(task.name));
}
