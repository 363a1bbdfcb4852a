import type { MonotonicClock, Timer } from '@taskq/core';
import { systemClock } from '@taskq/core/internal';

/** The clock of a machine whose date is set by hand or by NTP. */
export class SettableClock implements MonotonicClock {
  /** By how many ms the date is ahead. */
  offset = 0;

  now(): number {
    return systemClock.now() + this.offset;
  }

  monotonic(): number {
    return systemClock.monotonic();
  }

  setTimer(delay: number, callback: () => void): Timer {
    return systemClock.setTimer(delay, callback);
  }
}
