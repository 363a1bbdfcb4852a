import type { Job } from './job.ts';

export interface Neighbour {
  /** Called when an isolation begins, when its job may start, and when it ends. */
  isolationChanged(): void;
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
  #alone = false;

  /** Does nothing if another job got there first. */
  begin(job: Job): void {
    if (this.suspect) return;
    this.suspect = job;
    this.#alone = this.#held === 1;
    this.#notify();
  }

  allows(job: Job): boolean {
    return !this.suspect || (this.#alone && job === this.suspect);
  }

  noteReceived(count: number): void {
    this.#held += count;
  }

  noteSettled(job: Job): void {
    this.#held--;
    if (!this.suspect) return;
    if (job === this.suspect) this.suspect = undefined;
    else if (this.#held === 1) this.#alone = true;
    else return;
    this.#notify();
  }

  #notify(): void {
    for (const neighbour of this.neighbours) neighbour.isolationChanged();
  }
}
