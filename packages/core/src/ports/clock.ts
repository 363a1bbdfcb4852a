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

/** Node fires a longer timer at once. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** Looks the globals up on every call, so that a test runner's fake timers take effect. */
export const systemClock: Clock = {
  now: () => Date.now(),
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
