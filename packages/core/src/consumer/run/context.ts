import type { EventPublisher } from '../../history/event-publisher.ts';
import type { TrailWriter } from '../../history/trail-writer.ts';
import { TaskqError } from '../../model/errors.ts';
import type { Queue, RunContext } from '../../model/interfaces.ts';
import type { ForwardOptions } from '../../model/options/add.ts';
import type { Priority } from '../../ports/groups.ts';
import type { ProgressWriter } from '../../results/progress.ts';
import type { Forward, Job } from '../job.ts';
import type { Run } from './pool.ts';

const NO_HEADERS = Object.freeze({});

/** What the contexts of one queue can do. */
export interface ContextParts {
  readonly queue: string;
  readonly progressWriter: (job: Job) => ProgressWriter;
  readonly trailWriter: (job: Job) => TrailWriter;
  /** Undefined without a coordinator. */
  readonly publisher: Pick<EventPublisher, 'wants' | 'publish'> | undefined;
  /** Checks what was given to `ctx.forward`. */
  readonly resolveForward: (queue: unknown, options: unknown) => Forward;
  readonly isOwnQueue: (forward: Forward) => boolean;
}

/** All but the plain fields is made on first use, since most handlers use none of it. */
export class JobContext implements RunContext {
  readonly id: string;
  readonly task: string;
  readonly queue: string;
  readonly attempt: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly group: string | undefined;
  readonly priority: Priority | undefined;
  readonly #parts: ContextParts;
  readonly #job: Job;
  readonly #run: Run;
  readonly #batch: readonly Job[] | undefined;

  /** In a batch, `job` is the first, and `progress`, `log` and `forward` apply to all. */
  constructor(parts: ContextParts, job: Job, run: Run, batch?: readonly Job[]) {
    const { id, task, group, priority, meta } = job.envelope;
    this.id = id;
    this.task = task;
    this.queue = parts.queue;
    this.attempt = job.attempt;
    this.headers = meta.headers ? Object.freeze(meta.headers) : NO_HEADERS;
    this.group = group;
    this.priority = priority;
    this.#parts = parts;
    this.#job = job;
    this.#run = run;
    this.#batch = batch;
  }

  get signal(): AbortSignal {
    return this.#run.signal;
  }

  get addedAt(): Date {
    return new Date(this.#job.envelope.addedAt);
  }

  get readyAt(): Date {
    return this.#job.readyAt;
  }

  // Getters, so that a handler may take them out of the context.

  get progress(): (value: unknown) => Promise<void> {
    const { queue, progressWriter, publisher } = this.#parts;
    return (value) =>
      this.#writeForEach((job) => {
        const { id, task } = job.envelope;
        const write = (job.progress ??= progressWriter(job)).report(value);
        if (publisher?.wants(id))
          publisher.publish({
            type: 'progress',
            id,
            task,
            queue,
            attempt: job.attempt,
            progress: value,
          });
        return write;
      });
  }

  get log(): (text: string) => Promise<void> {
    return (text) =>
      this.#writeForEach((job) => (job.trail ??= this.#parts.trailWriter(job)).log(text));
  }

  get forward(): (queue: Queue | string, options?: ForwardOptions) => void {
    return (queue, options) => {
      if (this.#job.task.isWorkflow)
        throw new TaskqError(
          'UNSUPPORTED',
          'A workflow cannot be forwarded. Add a new one instead',
        );
      const forward = this.#parts.resolveForward(queue, options);
      const jobs = this.#unsettled();
      if (this.#parts.isOwnQueue(forward))
        for (const job of jobs) forward.checkSamePlacement(job.envelope);
      for (const job of jobs) job.forward = forward;
    };
  }

  #writeForEach(write: (job: Job) => Promise<void>): Promise<void> {
    const jobs = this.#unsettled().filter((job) => !job.hasLostId);
    return Promise.all(jobs.map(write)).then(() => undefined);
  }

  #unsettled(): Job[] {
    return this.#run.reason ? [] : (this.#batch ?? [this.#job]).filter((job) => !job.settling);
  }
}
