import type { Totals } from './inspector.ts';
import type { Duration } from './options/duration.ts';

export interface MetricsOptions {
  /**
   * Where the points begin: a date, or how long ago. They reach back 30 days if `step` is a whole
   * number of hours, and otherwise one day.
   * @default '1h'
   */
  since?: Date | Duration;
  /**
   * How much time each point covers: a whole number of minutes, or `'minute'` or `'hour'`.
   * @default a minute, or an hour if `since` is more than a day ago
   */
  step?: Duration;
}

/** In milliseconds. The percentiles are estimates, which can be off by about a quarter, or by 1 ms. */
export interface Timing {
  /** How many times were measured. */
  count: number;
  avg: number;
  p50: number;
  p95: number;
  p99: number;
}

export interface Figures extends Totals {
  /** From when a message was due until its handler started. It is `null` if nothing ran. */
  wait: Timing | null;
  /** How long the handlers ran, whether they succeeded or not. It is `null` if nothing ran. */
  run: Timing | null;
}

/** What all processes have done in one step of time. */
export interface MetricsPoint extends Figures {
  /** When the step began. That is a multiple of its length, counted from the Unix epoch. */
  at: Date;
  /** The figures of each task that was active, by its name. */
  tasks: Record<string, Figures>;
}
