import type { Clock } from '../ports/clock.ts';

/** Lets reserve calls sleep until something may have changed. */
export class Wakeups {
  /** Goes up with every wake-up, so that one that came before a wait is not missed. */
  count = 0;
  readonly #sleepers = new Set<() => void>();

  wakeAll(): void {
    this.count++;
    for (const wake of this.#sleepers) wake();
  }

  /** Resolves on the next wake-up, after `delay` ms, or when the signal aborts. */
  wait(clock: Clock, delay: number, signal: AbortSignal): Promise<void> {
    if (signal.aborted || delay <= 0) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        timer.cancel();
        signal.removeEventListener('abort', wake);
        this.#sleepers.delete(wake);
        resolve();
      };
      const timer = clock.setTimer(delay, wake);
      signal.addEventListener('abort', wake);
      this.#sleepers.add(wake);
    });
  }
}
