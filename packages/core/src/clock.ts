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

/** Resolves after the delay, or as soon as the signal aborts. */
export function sleep(clock: Clock, delay: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const wake = (): void => {
      timer.cancel();
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = clock.setTimer(delay, wake);
    signal?.addEventListener('abort', wake);
  });
}

/** One timer that serves many deadlines: it rings at the earliest time that it was asked for. */
export class Alarm {
  readonly #clock: Clock;
  readonly #ring: () => void;
  #timer: Timer | undefined;
  #at = Infinity;

  constructor(clock: Clock, ring: () => void) {
    this.#clock = clock;
    this.#ring = ring;
  }

  ringBy(time: number): void {
    if (time >= this.#at) return;
    this.#timer?.cancel();
    this.#at = time;
    this.#timer = this.#clock.setTimer(time - this.#clock.now(), () => {
      this.#at = Infinity;
      this.#ring();
    });
  }

  ringWithin(delay: number): void {
    this.ringBy(this.#clock.now() + delay);
  }

  cancel(): void {
    this.#timer?.cancel();
    this.#at = Infinity;
  }
}
