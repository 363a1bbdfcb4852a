import { addChecks, type AddSettings } from '../model/options/add.ts';
import { boolean, checkOptions, invalidOption, oneOf, text } from '../model/options/check.ts';
import { durationFrom } from '../model/options/duration.ts';
import { identifier } from '../model/options/names.ts';
import type { ScheduleInfo } from '../model/schedule.ts';
import { cronTicks, everyTicks, type NextTick } from './ticks.ts';

export interface SchedulePlan {
  readonly info: Omit<ScheduleInfo, 'nextRunAt'>;
  readonly next: NextTick;
  readonly catchUp: 'none' | 'last' | 'all';
  readonly overlap: boolean;
  readonly settings: AddSettings;
}

const WHERE = 'schedule';

export function resolveSchedule(
  queue: string,
  task: string,
  options: unknown,
  now: number,
): SchedulePlan {
  const { timeout, retryLimit, headers, keepResult, group, priority } = addChecks;
  const checked = checkOptions(WHERE, options, {
    cron: text,
    timezone: text,
    every: durationFrom(100),
    id: identifier,
    catchUp: oneOf('none', 'last', 'all'),
    overlap: boolean,
    timeout,
    retryLimit,
    headers,
    keepResult,
    group,
    priority,
  });
  const {
    cron,
    timezone,
    every,
    id = task,
    catchUp = 'none',
    overlap = true,
    ...settings
  } = checked;
  if ((cron === undefined) === (every === undefined))
    throw invalidOption(`${WHERE}: give "cron" or "every"`);
  if (every && timezone)
    throw invalidOption(`${WHERE}: "timezone" can only be used with "cron", not "every"`);
  const info = { queue, id, task, ...(every ? { every } : { cron, timezone: timezone ?? 'UTC' }) };
  return { info, next: ticksOf(info, now), catchUp, overlap, settings };
}

export function ticksOf(
  { every, cron = '', timezone = 'UTC' }: SchedulePlan['info'],
  now: number,
): NextTick {
  return every ? everyTicks(every) : cronTicks(cron, timezone, WHERE, now);
}
