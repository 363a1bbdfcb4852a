import { LIMIT_TIMEOUT } from '../store/coordinator-scope.ts';

/** Learns how long one kind of call takes. */
export class RoundTrip {
  /** In ms. It is 0 until the first answer. */
  usual = 0;
  #last = 0;
  #lastAnsweredAt = -Infinity;

  /** One slow answer may be chance. Two in a row are believed at once. */
  note(askedAt: number, now: number): void {
    // Calls that overlap are held up by the same chance, so they count as one.
    if (askedAt < this.#lastAnsweredAt) return;
    const trip = now - askedAt;
    // An answer outlasts its timeout if the process was frozen or blocked, which says nothing of the link.
    const before = Math.min(this.usual, LIMIT_TIMEOUT);
    const smoothed = before + (Math.min(trip, LIMIT_TIMEOUT) - before) / 4;
    this.usual = Math.max(smoothed, Math.min(trip, this.#last));
    this.#last = trip;
    this.#lastAnsweredAt = now;
  }
}
