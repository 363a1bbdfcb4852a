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
    this.usual = Math.max(this.usual + (trip - this.usual) / 4, Math.min(trip, this.#last));
    this.#last = trip;
    this.#lastAnsweredAt = now;
  }
}
