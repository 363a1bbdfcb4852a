import type { Delivery } from '../../ports/backend.ts';
import { sum } from '../../util/collections.ts';
import { RecentCount } from '../../util/recent-count.ts';

/** The least work, in ms, to have at hand while the next fetch is under way. */
const SHORTEST_HORIZON = 25;
const MOST_BYTES = 32 * 1024 * 1024;

/**
 * Decides how many messages to fetch ahead of a free worker: what the handlers got through in the
 * last few tens of milliseconds. Slow handlers get through none, so slow jobs stay in the queue.
 */
export class Prefetch {
  readonly #used = new RecentCount(SHORTEST_HORIZON);
  #averageBytes = 1;

  /** A message left after `duration` ms. A slow one counts in part, since many may end at once. */
  noteUsed(duration: number, now: number): void {
    const horizon = this.#used.period;
    this.#used.add(duration > horizon ? horizon / duration : 1, now);
  }

  /** `turnedAway` of the deliveries needed no worker. */
  noteFetch(
    latency: number,
    deliveries: readonly Delivery[],
    turnedAway: number,
    now: number,
  ): void {
    this.#used.period = Math.max(SHORTEST_HORIZON, 2 * latency);
    this.#averageBytes = Math.max(
      1,
      sum(deliveries.map(({ body }) => body.length)) / deliveries.length,
    );
    this.#used.add(turnedAway, now);
  }

  size(now: number): number {
    return Math.floor(Math.min(2 * this.#used.at(now), MOST_BYTES / this.#averageBytes));
  }
}
