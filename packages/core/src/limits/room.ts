import type { Work } from '../consumer/job.ts';
import { MINUTE, SECOND } from '../options/duration.ts';
import { clamp } from '../util/collections.ts';
import { Deque } from '../util/deque.ts';
import type { Gate } from './gate.ts';
import type { Limits } from './options.ts';

const SEATS = { fewest: 50, most: 500 };

/**
 * Where the jobs of one key wait for its limit. While the limit says no, the room keeps a few
 * jobs, or a second of work. The rest goes back to the queue, each for the time at which its turn may come.
 */
export class Room {
  readonly waiting: Deque<Work> = new Deque();
  readonly gate: Gate;
  running = 0;
  /** When the last job that was sent back returns. */
  bookedUntil = 0;

  readonly #limits: Limits;
  /** How long a run takes, smoothed. */
  #runTime = 0;
  #movedAt: number;
  #crowdedSince = 0;

  constructor(gate: Gate, limits: Limits, now: number) {
    this.gate = gate;
    this.#limits = limits;
    this.#movedAt = now;
  }

  /** Returns the function to call when the run is over. */
  enter(now: number): (now: number) => void {
    this.gate.enter();
    this.running++;
    this.#movedAt = now;
    return (endedAt) => {
      this.gate.leave();
      this.running--;
      this.#movedAt = endedAt;
      this.#runTime += (endedAt - now - this.#runTime) / (this.#runTime > 0 ? 4 : 1);
    };
  }

  seats(now: number): number {
    return clamp(Math.ceil(SECOND / this.#interval(now)), SEATS.fewest, SEATS.most);
  }

  /** The delay for the next job that is sent back. */
  book(now: number): number {
    if (now > this.bookedUntil + SECOND) this.#crowdedSince = now;
    // They return at twice the pace that they are served, so that the limit is never left unused.
    const earliest = now + Math.max(SECOND / 2, this.gate.opensIn(now));
    const turn = Math.max(this.bookedUntil, earliest) + this.#interval(now) / 2;
    // The pace is a guess. The longer it has held, the further ahead it is trusted.
    const furthest = this.#limits.rate ? 10 * MINUTE : MINUTE / 2;
    const trusted = Math.max(
      earliest - now,
      clamp(3 * (now - this.#crowdedSince), 4 * SECOND, furthest),
    );
    if (turn > now + trusted) {
      this.bookedUntil = Math.max(this.bookedUntil, earliest);
      return trusted * (1 + Math.random());
    }
    this.bookedUntil = turn;
    return turn - now;
  }

  /** The likely ms between two starts of this key. */
  #interval(now: number): number {
    const { rate, concurrency = Infinity } = this.#limits;
    const runTime = Math.max(this.#runTime, now - this.#movedAt, 1);
    return Math.max(rate ? rate.per / rate.limit : 0, runTime / concurrency);
  }
}
