// The words of `explain`. Each says what holds the messages up, and then what to do.
import { quote } from '../model/errors.ts';
import type { Holdup, Reason, ReasonCode } from '../model/explanation.ts';
import { HOUR, MINUTE, SECOND } from '../model/options/duration.ts';

/** A holdup, with how many of the queue's consumers have it, or the groups that it is about. */
export interface Cause extends Holdup {
  readonly consumers?: string;
  readonly groups?: readonly string[];
}

const GROUPS_NAMED = 3;

function window(ms: number): string {
  const units = [
    [HOUR, 'h'],
    [MINUTE, 'min'],
    [SECOND, 's'],
  ] as const;
  const [size, unit] = units.find(([length]) => ms % length === 0) ?? [1, 'ms'];
  return `${ms / size} ${unit}`;
}

function someOf({ groups = [] }: Cause): string {
  const more = groups.length - GROUPS_NAMED;
  return groups.slice(0, GROUPS_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function atLimit(what: string, { task, isOverride }: Cause): string {
  if (task !== undefined)
    return `Task ${quote(task)} has reached its limit of ${what}. To run more, raise the "limit" in the task's definition`;
  const source = isOverride ? ", which overrides the code's" : '';
  return `The queue has reached its limit of ${what}${source}. To run more, raise it with setLimits or "taskq limits"`;
}

/** In the order in which they are given. */
const WORDS: Record<ReasonCode, (cause: Cause) => string> = {
  PAUSED: () => 'The queue is paused. Resume it to let jobs start',
  NO_WORKERS: () =>
    'No process has started a consumer of this queue. Start a worker, and check that it uses the same backend, coordinator and prefix',
  FETCH_FAILING: ({ consumers = '', error = '' }) =>
    `Fetching fails in ${consumers}. Check its connection and its permissions. The last error: ${error}`,
  AUTO_PAUSED: ({ task = '', limit = 0, consumers = '' }) =>
    `Task ${quote(task)} failed ${limit} times in a row, so it is paused in ${consumers}. Look at the errors of its messages, and fix their cause. It resumes by itself after one success`,
  UNKNOWN_TASK: ({ task = '', consumers = '' }) =>
    `Task ${quote(task)} is unknown to ${consumers}, so its messages wait. Deploy a worker that lists it in "tasks", or cancel them`,
  GROUP_BLOCKED: (cause) =>
    `A dead letter blocks the group ${someOf(cause)}. Retry or delete that letter`,
  GROUP_PAUSED: (cause) =>
    `Messages wait in the paused group ${someOf(cause)}. Resume the group to let them start`,
  RATE_LIMITED: (cause) =>
    cause.limit === undefined
      ? `The queue's "rateLimiter" grants no start, or fails. Look at that limiter, and at the workers' logs`
      : atLimit(
          `${cause.limit} start${cause.limit === 1 ? '' : 's'} per ${window(cause.per ?? 0)}`,
          cause,
        ),
  WORKER_LIMIT: (cause) => atLimit(`${cause.limit ?? 0} running at once`, cause),
  GROUP_LIMIT: () =>
    'Messages wait for the limit of their group, or for an earlier message of an ordered group. Look at the groups, and raise their limits if need be',
  CRASH_SUSPECT: ({ consumers = '' }) =>
    `A message that may have crashed its process runs alone in ${consumers}, and other work waits for it. If this goes on, look at why workers die`,
  WORKERS_BUSY: ({ limit = 0 }) =>
    `Every worker is busy, with ${limit} running. Raise "maxWorkers" or start more processes, and check that no handler hangs`,
  BATCH_FILLING: () =>
    'Messages wait for their batch to fill. To start them sooner, lower the "wait" or the "size" of the task',
};

/** A newer worker may report a code that is unknown here, which is left out. */
export function toReasons(causes: readonly Cause[]): Reason[] {
  return Object.entries(WORDS).flatMap(([code, describe]) =>
    causes
      .filter((cause) => cause.code === code)
      .map((cause) => ({
        code: cause.code,
        message: describe(cause),
        ...(cause.task !== undefined && { task: cause.task }),
      })),
  );
}
