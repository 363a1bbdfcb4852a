import { performance } from 'node:perf_hooks';

export interface Timer {
  cancel(): void;
}

/** The one source of time. Tests inject a virtual one. */
export interface Clock {
  /** Milliseconds since the epoch. */
  now(): number;
  /** Calls back once, after any number of milliseconds. */
  setTimer(delay: number, callback: () => void): Timer;
}

/**
 * A clock that can measure durations even when its date is changed. On a plain `Clock`, `now` is
 * used for both.
 */
export interface MonotonicClock extends Clock {
  /** Milliseconds since any fixed moment. Setting the date does not change it. */
  monotonic(): number;
}

/** Node fires a longer timer at once. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;
/** Reading it is slow. */
const { timeOrigin } = performance;
const atLoad = { setTimeout, Date };

/** The fake timers of vitest, Jest and sinon have a `clock`. Others show by replacing the globals. */
function timersAreFaked(): boolean {
  return 'clock' in setTimeout || (setTimeout !== atLoad.setTimeout && Date !== atLoad.Date);
}

/** Looks the globals up on every call, so that a test runner's fake timers take effect. */
export const systemClock: MonotonicClock = {
  now: () => Date.now(),
  // All fake timers move the date, but not all of them move `performance`.
  monotonic: () => (timersAreFaked() ? Date.now() : timeOrigin + performance.now()),
  setTimer(delay, callback) {
    let handle: NodeJS.Timeout;
    const arm = (left: number): void => {
      handle =
        left > LONGEST_TIMEOUT
          ? setTimeout(arm, LONGEST_TIMEOUT, left - LONGEST_TIMEOUT)
          : setTimeout(callback, Math.max(0, Math.ceil(left)));
    };
    arm(delay);
    return { cancel: () => clearTimeout(handle) };
  },
};

/** The clock's monotonic time, or its date if it has none. */
export function monotonicOf(clock: Clock | MonotonicClock): () => number {
  return 'monotonic' in clock && typeof clock.monotonic === 'function'
    ? () => clock.monotonic()
    : () => clock.now();
}
