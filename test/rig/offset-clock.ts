import type { Clock, Timer } from 'taskq';

/** The real time, plus what a test has skipped. Timers run in real time. */
export class OffsetClock implements Clock {
  offset = 0;

  now(): number {
    return Date.now() + this.offset;
  }

  setTimer(delay: number, callback: () => void): Timer {
    const handle = setTimeout(callback, Math.min(delay, 2 ** 31 - 1));
    return { cancel: () => clearTimeout(handle) };
  }
}
