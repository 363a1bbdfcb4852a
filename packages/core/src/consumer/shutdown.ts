import { setMaxListeners } from 'node:events';
import { SECOND } from '../model/options/duration.ts';
import type { MonotonicClock, Timer } from '../ports/clock.ts';
import { clamp } from '../util/collections.ts';
import { realTimer } from '../util/ticks.ts';

/** Handing back takes a round trip, which even a timeout of 0 must allow. */
const SHORTEST_HAND_BACK = 250;

/** A fetch that has not ended this long after its interrupt is taken to hang. */
const LONGEST_PROMPT_FETCH = SECOND;

/** The four moments of a stop or a close. */
export class Shutdown {
  /** Time to abort the handlers. */
  readonly patienceOver: AbortSignal;
  patienceEndsAt: number = Infinity;
  /** Time to free the slots and groups of aborted handlers that have yet to end. */
  readonly cleanUpOver: AbortSignal;
  /** Time to give up on a fetch, so that the last calls can still be made. A short stop waits to its end. */
  readonly fetchingOver: AbortSignal;
  /** Time to return, whatever is left. */
  readonly over: AbortSignal;

  readonly #clock: MonotonicClock;
  readonly #patience = new AbortController();
  readonly #cleanUp = new AbortController();
  readonly #fetching = new AbortController();
  readonly #end = new AbortController();
  /** Undefined once the work is done. */
  #timers: Timer[] | undefined = [];

  constructor(clock: MonotonicClock, timeout: number, patience?: number) {
    this.#clock = clock;
    this.patienceOver = this.#patience.signal;
    this.cleanUpOver = this.#cleanUp.signal;
    this.fetchingOver = this.#fetching.signal;
    this.over = this.#end.signal;
    setMaxListeners(0, this.patienceOver, this.cleanUpOver, this.fetchingOver, this.over);
    this.limit(timeout, patience);
  }

  /** It ends `timeout` ms from now, unless it was to end sooner. */
  limit(timeout: number, patience: number = timeout - Math.min(timeout / 10, SECOND)): void {
    this.patienceEndsAt = Math.min(this.patienceEndsAt, this.#clock.monotonic() + patience);
    this.#abortAfter(patience, this.#patience);
    const end = Math.max(timeout, patience + SHORTEST_HAND_BACK);
    const halfway = (patience + end) / 2;
    this.#abortAfter(Math.min(halfway, end - SHORTEST_HAND_BACK), this.#cleanUp);
    this.#abortAfter(clamp(LONGEST_PROMPT_FETCH, halfway, end), this.#fetching);
    this.#abortAfter(end, this.#end);
  }

  /** Call it once. */
  async run(work: (shutdown: Shutdown) => Promise<unknown>): Promise<void> {
    try {
      await work(this);
    } finally {
      for (const timer of this.#timers ?? []) timer.cancel();
      this.#timers = undefined;
    }
  }

  #abortAfter(delay: number, controller: AbortController): void {
    const abort = (): void => controller.abort();
    // In real time too, so that a test's frozen clock cannot hang its teardown.
    this.#timers?.push(this.#clock.setTimer(delay, abort), realTimer(delay, abort));
  }
}
