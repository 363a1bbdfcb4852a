import type { Job } from './job.ts';

export interface Neighbour {
  /** Called when an isolation begins, when its job may start, and when it ends. */
  opennessChanged(): void;
}

/**
 * Lets a message that may be crashing processes run with no other message held by any consumer of
 * the factory. If the process then dies, only that message's crash count goes up.
 */
export class Isolation {
  readonly neighbours: Set<Neighbour> = new Set();
  /** The job that is to run alone. While there is one, nothing is fetched. */
  suspect: Job | undefined;
  #held = 0;

  /** There is no suspect, or it is the only job left to start. */
  get mayStart(): boolean {
    return !this.suspect || this.#held === 1;
  }

  /** Does nothing if another job got there first. */
  begin(job: Job): void {
    if (this.suspect) return;
    this.suspect = job;
    this.#notify();
  }

  noteReceived(count: number): void {
    this.#held += count;
  }

  noteSettled(job: Job): void {
    this.#held--;
    if (!this.suspect) return;
    if (job === this.suspect) this.suspect = undefined;
    else if (this.#held > 1) return;
    this.#notify();
  }

  #notify(): void {
    for (const neighbour of this.neighbours) neighbour.opennessChanged();
  }
}
