import { performance } from 'node:perf_hooks';
import { SECOND } from '../../model/options/duration.ts';
import type { MonotonicClock } from '../../ports/clock.ts';
import { afterIo, afterTick, realTimer } from '../../util/ticks.ts';

/** How long handlers may follow one another before timers and I/O get a turn. A test's clock stands. */
const SLICE = { ms: 10, starts: 10_000 };
/** How often runs look for an overdue renewal, in ms. */
const CHECK_EVERY = 5;
/** The longest that starts wait for the leases to be renewed after a block. */
const LONGEST_CATCH_UP = SECOND;

interface Slice {
  readonly at: number;
  readonly realTime: number;
  starts: number;
}

/** A queue whose leases depend on the event loop. */
export interface Leaseholder {
  readonly lease: number;
  /** See `LeaseKeeper`. */
  renewIfOverdue(now: number, runningHandlers: number): void;
  /** Resolves once its leases are renewed and its outcomes confirmed. */
  catchUp(): Promise<void>;
}

/**
 * Keeps the handlers of a factory from blocking the event loop for longer than any one of them does,
 * since leases are renewed on it.
 *
 * - Starts follow one another for a slice of time. Then timers and I/O get a turn.
 * - A handler may block after an `await`, which shows only once the pending promises have run. So
 *   until then, or until it ends, no other starts.
 * - After a long block, the next start waits until the leases have been renewed.
 * - Handlers that wait for I/O and then block can still come in a row. The first of them to end has
 *   the leases renewed for as long as the others could take. Where that I/O is the last call before
 *   their start, each one checks for that as it starts.
 */
export class EventLoopGuard {
  readonly leaseholders: Set<Leaseholder> = new Set();
  readonly #clock: MonotonicClock;
  /** The consumers that were refused a start. The one that has waited longest comes first. */
  readonly #waiting = new Set<() => void>();
  #slice: Slice | undefined;
  #catchingUp = false;
  /** The run whose first promises may not have run yet. */
  #awaiting: object | undefined;
  #isTickScheduled = false;
  #running = 0;
  #checkedAt = 0;

  constructor(clock: MonotonicClock) {
    this.#clock = clock;
  }

  /** Whether the next start waits only for the pending promises. */
  get isBrieflyClosed(): boolean {
    return this.#awaiting !== undefined;
  }

  /** Whether a handler may start. If not, `retry` is called when one may. */
  admits(now: number, retry: () => void): boolean {
    if (this.#isOpen(now)) return true;
    this.#waiting.add(retry);
    return false;
  }

  runStarted(now: number): void {
    this.#running++;
    (this.#slice ??= this.#beginSlice(now)).starts++;
  }

  /** The handler has returned a promise. */
  runAwaits(run: object): void {
    this.#awaiting = run;
    if (!this.#isTickScheduled) this.#scheduleTick();
  }

  runEnded(run: object, now: number): void {
    this.#running--;
    if (run === this.#awaiting) this.#awaiting = undefined;
    this.renewIfOverdue(now);
  }

  renewIfOverdue(now: number): void {
    if (Math.abs(now - this.#checkedAt) < CHECK_EVERY) return;
    this.#checkedAt = now;
    for (const holder of this.leaseholders) holder.renewIfOverdue(now, this.#running);
  }

  #isOpen(now: number): boolean {
    const slice = this.#slice;
    if (this.#awaiting || this.#catchingUp) return false;
    return !slice || (now - slice.at < SLICE.ms && slice.starts < SLICE.starts);
  }

  #scheduleTick(): void {
    const run = this.#awaiting;
    this.#isTickScheduled = true;
    afterTick(() => {
      this.#isTickScheduled = false;
      // A later run may have begun in this very tick, before its promises could run.
      if (this.#awaiting && this.#awaiting !== run) return this.#scheduleTick();
      this.#awaiting = undefined;
      this.#resume();
    });
  }

  #beginSlice(now: number): Slice {
    afterIo(() => void this.#endSlice());
    return { at: now, realTime: performance.now(), starts: 0 };
  }

  async #endSlice(): Promise<void> {
    const { at = 0, realTime = 0 } = this.#slice ?? {};
    this.#slice = undefined;
    // By both clocks, since a test's clock may jump, or stand while the machine is busy.
    const blockedFor = Math.min(this.#clock.monotonic() - at, performance.now() - realTime);
    const atRisk = [...this.leaseholders].filter(
      ({ lease }) => blockedFor > Math.max(lease / 16, 2 * SLICE.ms),
    );
    if (atRisk.length > 0 && !this.#catchingUp) {
      this.#catchingUp = true;
      await new Promise<void>((resolve) => {
        const timer = realTimer(LONGEST_CATCH_UP, resolve);
        void Promise.all(atRisk.map((holder) => holder.catchUp())).then(() => {
          timer.cancel();
          resolve();
        });
      });
      this.#catchingUp = false;
    }
    this.#resume();
  }

  /** One that is refused again goes to the back, so that no consumer takes every slice. */
  #resume(): void {
    for (const retry of [...this.#waiting]) {
      if (!this.#isOpen(this.#clock.monotonic())) return;
      this.#waiting.delete(retry);
      retry();
    }
  }
}
