import type { Context } from '../task.ts';
import type { Job } from './job.ts';

const NO_HEADERS = Object.freeze({});

/** The signal and the date are made on first use, since most handlers use neither. */
export class JobContext implements Context {
  readonly id: string;
  readonly task: string;
  readonly queue: string;
  readonly attempt: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly #job: Job;
  readonly #run: { readonly signal: AbortSignal };

  constructor(queue: string, job: Job, run: { readonly signal: AbortSignal }) {
    const { id, task, meta } = job.envelope;
    this.id = id;
    this.task = task;
    this.queue = queue;
    this.attempt = job.attempt;
    this.headers = meta.headers ? Object.freeze(meta.headers) : NO_HEADERS;
    this.#job = job;
    this.#run = run;
  }

  get signal(): AbortSignal {
    return this.#run.signal;
  }

  get addedAt(): Date {
    return new Date(this.#job.envelope.addedAt);
  }
}
