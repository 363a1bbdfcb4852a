import type { QueueConditions } from '../limits/queue-conditions.ts';
import type { Holdup } from '../model/explanation.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { cutToBytes } from '../util/text.ts';
import type { Fetchers } from './fetch/fetchers.ts';
import type { Intake } from './fetch/intake.ts';
import type { CrashIsolation } from './schedule/crash-isolation.ts';
import type { QueueSchedule } from './schedule/queue-schedule.ts';
import type { WaitingLine } from './schedule/waiting-line.ts';

/** They are written to the coordinator with each report of the worker. */
const MOST_OF_A_KIND = 20;
const LONGEST_ERROR = 500;

export interface HoldupParts {
  readonly conditions: Pick<QueueConditions, 'reachedLimits' | 'pausedTasks'>;
  readonly schedule: Pick<QueueSchedule, 'blockedLines' | 'eligible' | 'gathering'>;
  readonly fetchers: Pick<Fetchers, 'trouble'>;
  readonly intake: Pick<Intake, 'unknownTasks'>;
  readonly isolation: Pick<CrashIsolation, 'suspect'>;
  readonly pool: { readonly free: number; readonly busy: number };
  readonly clock: MonotonicClock;
}

/** Reads off the scheduler what keeps the messages of one queue from starting in this consumer. */
export function holdupsOf(parts: HoldupParts): Holdup[] {
  const { conditions, schedule, fetchers, intake, isolation, pool, clock } = parts;
  const ofQueue: Holdup[] = conditions.reachedLimits(clock.monotonic());
  if (isolation.suspect) ofQueue.push({ code: 'CRASH_SUSPECT' });
  const needsBacklog = schedule.eligible === 0;
  const { blockedLines } = schedule;
  // A pool stays small while all that waits is blocked, and is not to blame for that.
  const isBusy = pool.free <= 0 && (schedule.eligible > 0 || blockedLines.length === 0);
  if (ofQueue.length === 0 && isBusy) ofQueue.push({ code: 'WORKERS_BUSY', limit: pool.busy });
  if (fetchers.trouble)
    ofQueue.push({
      code: 'FETCH_FAILING',
      error: cutToBytes(fetchers.trouble.error.message, LONGEST_ERROR),
    });

  const ofLines = new Map<string, Holdup>();
  for (const holdup of blockedLines.flatMap(limitThatBlocks))
    ofLines.set(`${holdup.code} ${holdup.task ?? ''}`, holdup);
  return [
    ...ofQueue.map((holdup) => ({ ...holdup, needsBacklog })),
    ...conditions.pausedTasks().slice(0, MOST_OF_A_KIND),
    ...[...ofLines.values()].slice(0, MOST_OF_A_KIND),
    ...[...intake.unknownTasks(clock.now())].map(([task, until]): Holdup => ({
      code: 'UNKNOWN_TASK',
      task,
      until,
    })),
    ...(schedule.gathering > 0 ? [{ code: 'BATCH_FILLING' } as const] : []),
  ];
}

function limitThatBlocks({ blocker, isAtLimit, key }: WaitingLine): Holdup[] {
  if (!blocker || !isAtLimit) return [];
  const { name: task, definition } = key.task;
  const { concurrency, rate } = definition.limit ?? {};
  // The conditions of a task come before those of a group.
  const ofTask = [concurrency, rate].filter(Boolean).length;
  if (key.conditions.indexOf(blocker) >= ofTask) return [{ code: 'GROUP_LIMIT' }];
  return blocker.condition.kind === 'slots'
    ? [{ code: 'WORKER_LIMIT', task, limit: concurrency }]
    : [{ code: 'RATE_LIMITED', task, limit: rate?.limit, per: rate?.per }];
}
