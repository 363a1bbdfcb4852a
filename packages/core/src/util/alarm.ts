import type { Clock, MonotonicClock, Timer } from '../ports/clock.ts';

/** One timer that serves many deadlines: it rings at the earliest monotonic time that it was asked for. */
export class Alarm {
  readonly #clock: MonotonicClock;
  readonly #ring: () => void;
  #timer: Timer | undefined;
  #at = Infinity;
  #isClosed = false;

  constructor(clock: MonotonicClock, ring: () => void) {
    this.#clock = clock;
    this.#ring = ring;
  }

  /** Infinity if it is not set. */
  get ringsAt(): number {
    return this.#at;
  }

  ringBy(time: number): void {
    if (time >= this.#at || this.#isClosed) return;
    this.#timer?.cancel();
    this.#at = time;
    this.#timer = this.#clock.setTimer(time - this.#clock.monotonic(), () => {
      this.#at = Infinity;
      this.#ring();
    });
  }

  ringWithin(delay: number): void {
    this.ringBy(this.#clock.monotonic() + delay);
  }

  cancel(): void {
    this.#timer?.cancel();
    this.#at = Infinity;
  }

  /** It never rings again, whatever it is asked for. */
  close(): void {
    this.cancel();
    this.#isClosed = true;
  }
}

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
