import type { LeaseOutcome } from '../../ports/backend.ts';
import type { Sink } from '../../util/async.ts';
import type { Job } from '../job.ts';

export interface CompletionListener {
  answered(completion: Completion, outcome: LeaseOutcome): void;
  failed(completion: Completion): void;
}

/** A success that waits for its delete. Nearly every job has one, so it is one object and no closures. */
export class Completion implements Sink<LeaseOutcome> {
  readonly job: Job;
  readonly result: unknown;
  readonly duration: number;
  readonly #listener: CompletionListener;

  constructor(listener: CompletionListener, job: Job, result: unknown, duration: number) {
    this.#listener = listener;
    this.job = job;
    this.result = result;
    this.duration = duration;
  }

  resolve(outcome: LeaseOutcome): void {
    this.#listener.answered(this, outcome);
  }

  reject(): void {
    this.#listener.failed(this);
  }
}
