import { BackendError, closedError, isRetryable, toTaskqError } from '../model/errors.ts';
import type { Call } from '../ports/adapter.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { sleep } from '../util/alarm.ts';
import { LazySignal } from '../util/lazy-signal.ts';
import { afterIo, afterTick } from '../util/ticks.ts';

/** How long a call that nobody waits for may take, retries included. */
export const CALL_TIMEOUT = 10_000;

/** How long after its deadline a call may still reach the backend. */
export const LATE_ARRIVAL = 2000;

/** A purge takes as many steps as the queue is long. */
export const PURGE_TIMEOUT = 120_000;

/** The pause after a number of failures in a row: 50 ms, doubling up to a second. */
export function retryPause(failures: number): number {
  return Math.min(1000, 25 * 2 ** failures) * (0.75 + Math.random() / 4);
}

/** Makes a factory's calls to its backend and coordinator, and sees that each one ends. */
export class Caller {
  readonly clock: MonotonicClock;
  /** For a call that someone waits for, retries included. */
  readonly timeout: number;
  readonly #underWay = new Set<(reason: Error) => void>();
  readonly #closing = new LazySignal();

  constructor(clock: MonotonicClock, timeout: number) {
    this.clock = clock;
    this.timeout = timeout;
  }

  get closed(): boolean {
    return this.#closing.reason !== undefined;
  }

  /** One try, which ends within `timeout` ms or when `abandon` aborts. */
  once<T>(timeout: number, work: (call: Call) => Promise<T>, abandon?: AbortSignal): Promise<T> {
    if (this.closed) return Promise.reject(closedError());
    return new Promise((resolve, reject) => {
      const call = new LazySignal();
      const finish = (): void => {
        timer.cancel();
        this.#underWay.delete(giveUp);
        abandon?.removeEventListener('abort', onAbandon);
      };
      const giveUp = (reason: Error): void => {
        finish();
        call.abort(reason);
        // The adapter answers first if it can: it may know that nothing was sent.
        afterTick(() => reject(reason));
      };
      const onAbandon = (): void => giveUp(unanswered('before the consumer stopped'));
      // After a blocked event loop timers run first, while the answer may be waiting to be read.
      const timer = this.clock.setTimer(timeout, () =>
        afterIo(() => {
          if (this.#underWay.has(giveUp)) giveUp(unanswered('in time'));
        }),
      );
      this.#underWay.add(giveUp);
      abandon?.addEventListener('abort', onAbandon);

      const fail = (error: unknown): void => {
        finish();
        reject(toTaskqError(error));
      };
      try {
        work(call).then((result) => {
          finish();
          resolve(result);
        }, fail);
      } catch (error) {
        fail(error);
      }
    });
  }

  /**
   * One try of a call that must not be applied twice, such as an addition. It says whether the call may
   * be made again, because it is sure to have failed. It never rejects.
   */
  atMostOnce(work: (call: Call) => Promise<unknown>): Promise<{ mayRepeat: boolean }> {
    return this.once(CALL_TIMEOUT, work).then(
      () => ({ mayRepeat: false }),
      (error: unknown) => ({
        mayRepeat: error instanceof BackendError && error.applied === 'no' && !this.closed,
      }),
    );
  }

  /** Tries until the call works, fails for good, or `timeout` ms have passed. */
  async retrying<T>(work: (call: Call) => Promise<T>, timeout: number = this.timeout): Promise<T> {
    const deadline = this.clock.monotonic() + timeout;
    for (let failures = 1; ; failures++) {
      try {
        return await this.once(deadline - this.clock.monotonic(), work);
      } catch (error) {
        const pause = retryPause(failures);
        if (!isRetryable(error) || this.clock.monotonic() + pause >= deadline) throw error;
        await this.pause(pause);
      }
    }
  }

  /** Aborts when the factory closes. */
  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  /** Sleeps, but not past the factory's close. */
  pause(delay: number): Promise<void> {
    return sleep(this.clock, delay, this.#closing.signal);
  }

  close(): void {
    this.#closing.abort(closedError());
    for (const giveUp of this.#underWay) giveUp(unanswered('before the factory closed'));
  }
}

function unanswered(when: string): BackendError {
  return new BackendError(`No answer came from the server ${when}`);
}
