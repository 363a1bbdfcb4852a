const SMALLEST_SWEEP = 1024;

/** A map whose entries end at a time. It sweeps as it grows, and so needs no timer. */
export class ExpiringMap<V> {
  readonly #entries = new Map<string, { value: V; until: number }>();
  #sweepAtSize = SMALLEST_SWEEP;

  get(key: string, now: number): V | undefined {
    const entry = this.#entries.get(key);
    return entry && entry.until > now ? entry.value : undefined;
  }

  set(key: string, value: V, ttl: number, now: number): void {
    this.#entries.set(key, { value, until: now + ttl });
    if (this.#entries.size < this.#sweepAtSize) return;
    this.#sweepAtSize = Math.max(SMALLEST_SWEEP, 2 * this.entries(now).length);
  }

  delete(key: string): void {
    this.#entries.delete(key);
  }

  entries(now: number): [string, V][] {
    const live: [string, V][] = [];
    for (const [key, { value, until }] of this.#entries) {
      if (until > now) live.push([key, value]);
      else this.#entries.delete(key);
    }
    return live;
  }
}
