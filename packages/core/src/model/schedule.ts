import type { AddOptions } from './options/add.ts';
import type { Duration } from './options/duration.ts';

/** Give either `cron` or `every`. */
export interface ScheduleOptions extends Pick<
  AddOptions,
  'timeout' | 'retryLimit' | 'headers' | 'keepResult' | 'group' | 'priority'
> {
  /**
   * A cron expression of five fields, or six with the seconds first.
   * @default none
   */
  cron?: string;
  /**
   * The IANA time zone in which `cron` is read.
   * @default 'UTC'
   */
  timezone?: string;
  /**
   * An interval of at least 100 ms. The ticks are its multiples, counted from the Unix epoch.
   * @default none
   */
  every?: Duration;
  /**
   * Names the schedule within its queue. Processes that use the same id share one schedule.
   * @default the task's name
   */
  id?: string;
  /**
   * Which missed ticks still get a message. A tick is missed if no process is running the schedule
   * at that time.
   * @default 'none'
   */
  catchUp?: 'none' | 'last' | 'all';
  /**
   * With `false`, a tick is skipped while the message of an earlier tick is waiting, running, or
   * waiting for a retry. To keep a failed run from holding the schedule up, set `retryLimit: 1`.
   * @default true
   */
  overlap?: boolean;
}

export interface Schedule {
  /** Stops the schedule in this process. Other processes that run it go on. */
  stop(): Promise<void>;
}

/** A schedule that at least one process runs. */
export interface ScheduleInfo {
  queue: string;
  id: string;
  task: string;
  cron?: string;
  timezone?: string;
  /** The interval in milliseconds. */
  every?: number;
  nextRunAt: Date | null;
}
