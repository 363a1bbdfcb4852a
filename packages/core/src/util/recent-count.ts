/** Counts what has happened lately, to guess how much will happen in as long a time from now. */
export class RecentCount {
  /** How far back it looks, in ms. */
  period: number;
  #startedAt = 0;
  #current = 0;
  #previous = 0;

  constructor(period: number) {
    this.period = period;
  }

  add(amount: number, now: number): void {
    this.#roll(now);
    this.#current += amount;
  }

  /** The count of this period or of the one before, whichever is larger. */
  at(now: number): number {
    this.#roll(now);
    return Math.max(this.#current, this.#previous);
  }

  #roll(now: number): void {
    const age = now - this.#startedAt;
    if (age >= 0 && age < this.period) return;
    this.#previous = age < 2 * this.period ? this.#current : 0;
    this.#current = 0;
    this.#startedAt = now;
  }
}
