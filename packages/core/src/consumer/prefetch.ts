import type { Delivery } from '../backend.ts';
import { sum } from '../util/collections.ts';

/** The least work, in ms, to have at hand while the next fetch is under way. */
const SHORTEST_HORIZON = 25;
const MOST_BYTES = 32 * 1024 * 1024;

/**
 * Decides how many messages to fetch ahead of a free worker: what the handlers got through in the
 * last few tens of milliseconds. Slow handlers get through none, so slow jobs are never hoarded.
 */
export class Prefetch {
  #horizon = SHORTEST_HORIZON;
  #windowStart = 0;
  #current = 0;
  #previous = 0;
  #averageBytes = 1;

  /** A message left after `duration` ms. A slow one counts in part, since many may end at once. */
  noteUsed(duration: number, now: number): void {
    this.#roll(now);
    this.#current += duration > this.#horizon ? this.#horizon / duration : 1;
  }

  /** `turnedAway` of the deliveries needed no worker. */
  noteFetch(
    latency: number,
    deliveries: readonly Delivery[],
    turnedAway: number,
    now: number,
  ): void {
    this.#horizon = Math.max(SHORTEST_HORIZON, 2 * latency);
    this.#averageBytes = Math.max(
      1,
      sum(deliveries.map(({ body }) => body.length)) / deliveries.length,
    );
    this.#roll(now);
    this.#current += turnedAway;
  }

  size(now: number): number {
    this.#roll(now);
    const used = Math.max(this.#current, this.#previous);
    return Math.floor(Math.min(2 * used, MOST_BYTES / this.#averageBytes));
  }

  #roll(now: number): void {
    const age = now - this.#windowStart;
    if (age >= 0 && age < this.#horizon) return;
    this.#previous = age < 2 * this.#horizon ? this.#current : 0;
    this.#current = 0;
    this.#windowStart = now;
  }
}
