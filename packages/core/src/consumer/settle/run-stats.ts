/** What a consumer has done since it was created, over all its starts and stops. */
export class RunStats {
  processed = 0;
  retries = 0;
  fails = 0;
  #runs = 0;
  #totalTime = 0;
  #min = Infinity;
  #max = 0;

  noteRun(duration: number): void {
    this.#runs++;
    this.#totalTime += duration;
    this.#min = Math.min(this.#min, duration);
    this.#max = Math.max(this.#max, duration);
  }

  get duration(): { avg: number; min: number; max: number } {
    if (this.#runs === 0) return { avg: 0, min: 0, max: 0 };
    return { avg: this.#totalTime / this.#runs, min: this.#min, max: this.#max };
  }
}
