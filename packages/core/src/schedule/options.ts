import { boolean, checkOptions, invalidOption, oneOf, text } from '../options/check.ts';
import { durationFrom, type Duration } from '../options/duration.ts';
import { identifier } from '../options/names.ts';
import { addChecks, type AddOptions, type AddSettings } from '../producer/add-options.ts';
import { cronTicks, everyTicks, type NextTick } from './ticks.ts';

/** Give `cron` or `every`. */
export interface ScheduleOptions extends Pick<
  AddOptions,
  'timeout' | 'retryLimit' | 'headers' | 'keepResult'
> {
  /**
   * Five fields, or six with the seconds first.
   * @default none
   */
  cron?: string;
  /**
   * The IANA time zone of `cron`.
   * @default 'UTC'
   */
  timezone?: string;
  /**
   * Ticks at each multiple of this since the epoch. At least 100 ms.
   * @default none
   */
  every?: Duration;
  /**
   * Unique in a queue. Processes that use the same id share the ticks.
   * @default the task's name
   */
  id?: string;
  /**
   * Which of the ticks that passed while no process ran the schedule get a message afterwards.
   * @default 'none'
   */
  catchUp?: 'none' | 'last' | 'all';
  /**
   * With `false`, a tick is skipped while the message of an earlier one waits or runs.
   * @default true
   */
  overlap?: boolean;
}

export interface Schedule {
  /** Ends the schedule in this process. Others that run it go on. */
  stop(): Promise<void>;
}

/** A schedule that some process of the fleet runs. */
export interface ScheduleInfo {
  queue: string;
  id: string;
  task: string;
  cron?: string;
  timezone?: string;
  /** In ms. */
  every?: number;
  nextRunAt: Date | null;
}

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
  const { timeout, retryLimit, headers, keepResult } = addChecks;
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
  if (every && timezone) throw invalidOption(`${WHERE}: "timezone" goes with "cron", not "every"`);
  const info = { queue, id, task, ...(every ? { every } : { cron, timezone: timezone ?? 'UTC' }) };
  return { info, next: ticksOf(info, now), catchUp, overlap, settings };
}

export function ticksOf(
  { every, cron = '', timezone = 'UTC' }: SchedulePlan['info'],
  now: number,
): NextTick {
  return every ? everyTicks(every) : cronTicks(cron, timezone, WHERE, now);
}
