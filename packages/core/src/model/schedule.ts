import type { AddOptions } from './options/add.ts';
import type { Duration } from './options/duration.ts';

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
