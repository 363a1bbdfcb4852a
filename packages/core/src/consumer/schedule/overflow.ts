import { MINUTE, SECOND } from '../../model/options/duration.ts';
import type { Limits } from '../../model/options/limits.ts';
import { clamp } from '../../util/collections.ts';

/** How many messages a blocked line keeps: a second of its work, within these bounds. */
const CAPACITY = { fewest: 50, most: 500 };
/** Batches may come to this many messages. */
const MOST_IN_BATCHES = 5000;

const SHORTEST_DELAY = 250;
/** How far ahead a pace is trusted that is only a guess, and one that a rate limit dictates. */
const TRUSTED = { least: 2 * SECOND, guessed: 15 * MINUTE, dictated: 15 * MINUTE };
/** After so many runs at one pace, it is expected to last so many times as long again. */
const STEADY_RUNS = 8;
/** Messages return this much faster than they are served, so that the limit is not left unused. */
const HASTE = 1.1;

/** A limit that other lines wait for too: a key's in other groups, or a group's under other keys. */
export interface SharedLimit {
  readonly limits: Limits;
  /** Those of the lines that take turns under it. */
  readonly sharers: readonly Overflow[];
}

/** The limits that two sets of them amount to. */
export function tightest(a: Limits | undefined, b: Limits | undefined): Limits | undefined {
  if (!a || !b) return a ?? b;
  return {
    concurrency: Math.min(a.concurrency ?? Infinity, b.concurrency ?? Infinity),
    rate: rateInterval(a) >= rateInterval(b) ? a.rate : b.rate,
  };
}

/**
 * Decides how much of a blocked key's work is kept at hand, and when the rest should return.
 *
 * A message that returns too early costs a round through the backend. One that returns too late
 * leaves the limit unused. So the delay follows the key's pace, as far as there is reason to trust it.
 */
export class Overflow {
  /** When the last message that was deferred returns. */
  lastDueAt = 0;

  readonly #limits: Limits;
  /** How long a run takes. It falls at once and rises slowly, since too early is the lesser harm. */
  #runTime = 0;
  /** Runs that have succeeded at that pace, since the key began to overflow. */
  #runs = 0;
  #movedAt: number;
  #overflowingSince = 0;
  /** The time for which the last message was deferred by the pace. */
  #bookedUntil = 0;

  constructor(limits: Limits | undefined, now: number) {
    this.#limits = limits ?? { concurrency: 1 };
    this.#movedAt = now;
  }

  noteStart(now: number): void {
    this.#movedAt = now;
  }

  noteSuccess(duration: number, now: number): void {
    const sample = Math.max(1, duration);
    const smoothed = this.#runTime > 0 ? this.#runTime + (sample - this.#runTime) / 4 : sample;
    this.#runTime = Math.min(sample, smoothed);
    this.#runs++;
    this.#movedAt = now;
  }

  /** In pieces of work that have `size` messages each. */
  capacity(size: number): number {
    const perSecond = this.#runTime > 0 ? SECOND / intervalUnder(this.#limits, this.#runTime) : 0;
    return Math.ceil(clamp(perSecond, CAPACITY.fewest / size, this.mostCapacity(size)));
  }

  /** The most that `capacity` can be, whatever the pace. */
  mostCapacity(size: number): number {
    return Math.ceil(clamp(MOST_IN_BATCHES / size, 1, CAPACITY.most));
  }

  /** The delay for the next piece of work that is deferred. Nothing can start before `opensAt`. */
  nextDelay(opensAt: number, now: number, shared: readonly SharedLimit[] = []): number {
    if (now > this.lastDueAt + SECOND) [this.#overflowingSince, this.#runs] = [now, 0];
    // A line that only waits for its turn has not stalled.
    let movedAt = this.#movedAt;
    for (const { sharers } of shared)
      for (const each of sharers) movedAt = Math.max(movedAt, each.#movedAt);
    const stalledFor = now - movedAt;
    if (stalledFor > 4 * this.#runTime) this.#runs = 0;

    const runTime = Math.max(this.#runTime, stalledFor, 1);
    let [deciding, interval] = [this.#limits, intervalUnder(this.#limits, runTime)];
    for (const { limits, sharers } of shared) {
      const inTurns = this.#rivalsAmong(sharers, now) * intervalUnder(limits, runTime);
      if (inTurns > interval) [deciding, interval] = [limits, inTurns];
    }
    const isDictated = intervalUnder(deciding, runTime) === rateInterval(deciding);
    const earliest = Math.max(now + SHORTEST_DELAY, opensAt);
    const latest = Math.max(
      earliest,
      now + (isDictated ? TRUSTED.dictated : this.#trustedFor(now)),
    );
    const turn = Math.max(this.#bookedUntil, earliest) + interval / HASTE;
    // All starts of a fixed window may come at its beginning.
    const { rate } = this.#limits;
    const dueAt = clamp(turn - (rate && !rate.even ? rate.per : 0), earliest, latest);
    if (dueAt < latest) this.#bookedUntil = turn;
    this.lastDueAt = Math.max(this.lastDueAt, dueAt);
    return dueAt - now;
  }

  /** How many of them have put back about as far ahead as this one, and so still take turns then. */
  #rivalsAmong(sharers: readonly Overflow[], now: number): number {
    const from = now + Math.max(0, this.#bookedUntil - now) / HASTE;
    return sharers.filter((each) => each.#bookedUntil >= from).length;
  }

  /** For a pace that is only a guess. */
  #trustedFor(now: number): number {
    // With a tenth, the limit is used to 90% even if the runs suddenly take no time.
    const share = clamp(this.#runs ** 2 / STEADY_RUNS, 0.1, STEADY_RUNS);
    return clamp(share * (now - this.#overflowingSince), TRUSTED.least, TRUSTED.guessed);
  }
}

/** The likely ms between two starts. */
function intervalUnder(limits: Limits, runTime: number): number {
  return Math.max(rateInterval(limits), runTime / (limits.concurrency ?? Infinity));
}

function rateInterval({ rate }: Limits): number {
  return rate ? rate.per / rate.limit : 0;
}
