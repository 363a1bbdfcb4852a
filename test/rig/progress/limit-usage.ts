import type { Limits, Rate } from './mix.ts';

/** What the starts and ends of runs show of one limit: a queue's, a task's or a key's. */
export class LimitUsage {
  readonly name: string;
  concurrency: number | undefined;
  rate: Rate | undefined;
  /** When `setLimits` last changed one of them, and when the rate. */
  changedAt: number = -Infinity;
  rateChangedAt: number = -Infinity;
  /** The time of each start. A batch is one. */
  readonly starts: number[] = [];
  running = 0;
  #slotFreedAt = 0;
  #slotsLostUntil = 0;
  #tokensLostUntil = 0;

  constructor(name: string, { concurrency, rate }: Limits) {
    this.name = name;
    this.concurrency = concurrency;
    this.rate = rate;
  }

  /** Since when a slot has been free without a break, and no crash has kept a permit. */
  get slotFreeSince(): number {
    if (this.running >= (this.concurrency ?? Infinity)) return Infinity;
    return Math.max(this.#slotFreedAt, this.#slotsLostUntil, this.#tokensLostUntil);
  }

  /** Since when a slot has been free, with no start that took a permit. */
  get unusedSince(): number {
    if (this.concurrency === undefined && !this.rate) return Math.max(0, this.changedAt);
    return Math.max(this.slotFreeSince, this.starts.at(-1) ?? 0);
  }

  /** From when a token must be there, if every token that was taken and not used is still good. */
  get tokenDueAt(): number {
    if (!this.rate) return 0;
    const { limit, per, even } = this.rate;
    const start = this.starts.at(even ? -1 : -Math.ceil(0.9 * limit));
    return start === undefined ? 0 : start + this.longestTokenWait + per / 10 / limit;
  }

  /** The longest wait for a token, however many were taken and not used. */
  get longestTokenWait(): number {
    if (!this.rate) return 0;
    return this.rate.even ? this.rate.per / this.rate.limit : this.rate.per;
  }

  start(now: number): void {
    this.running++;
    this.starts.push(now);
  }

  end(now: number): void {
    if (this.running-- >= (this.concurrency ?? Infinity)) this.#slotFreedAt = now;
  }

  /** The process may have held slots, which return after its lease, and tokens, which do not. */
  crash(now: number, lease: number): void {
    if (this.concurrency !== undefined) this.#slotsLostUntil = now + lease + 1000;
    this.loseTokens(now);
  }

  loseTokens(now: number): void {
    if (this.rate) this.#tokensLostUntil = now + this.longestTokenWait;
  }

  /** A rate that has been in force before may find its window used up. */
  change({ concurrency, rate }: Limits, now: number, roundTrip: number): void {
    // A worker has to read the change, and may first have to finish an earlier read.
    if (rate !== this.rate) this.rateChangedAt = now + 2 * roundTrip;
    [this.concurrency, this.rate, this.changedAt] = [concurrency, rate, now];
    this.#tokensLostUntil = now + this.longestTokenWait;
  }

  startsAfter(time: number): number {
    return this.starts.length - 1 - this.starts.findLastIndex((start) => start <= time);
  }
}
