import { resolveForward, type ForwardOptions } from '../producer/forward.ts';
import type { Queue } from '../queue.ts';
import { Progress } from '../replies/progress.ts';
import type { QueueRuntime } from '../runtime.ts';
import type { Context } from '../task.ts';
import type { Job } from './job.ts';
import type { Run } from './pool.ts';

const NO_HEADERS = Object.freeze({});

/** All but the plain fields is made on first use, since most handlers use none of it. */
export class JobContext implements Context {
  readonly id: string;
  readonly task: string;
  readonly queue: string;
  readonly attempt: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly #runtime: QueueRuntime;
  readonly #job: Job;
  readonly #run: Run;
  readonly #batch: readonly Job[] | undefined;

  /** In a batch, `job` is the first, and `progress` and `forward` apply to all. */
  constructor(runtime: QueueRuntime, job: Job, run: Run, batch?: readonly Job[]) {
    const { id, task, meta } = job.envelope;
    this.id = id;
    this.task = task;
    this.queue = runtime.config.name;
    this.attempt = job.attempt;
    this.headers = meta.headers ? Object.freeze(meta.headers) : NO_HEADERS;
    this.#runtime = runtime;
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
    const { meta, addedAt } = this.#job.envelope;
    return new Date(meta.dueAt ?? addedAt);
  }

  // Getters, so that a handler may take them out of the context.

  get progress(): (value: unknown) => Promise<void> {
    return (value) => {
      const writes = this.#unsettled().map((job) =>
        (job.progress ??= new Progress(this.#runtime, job.envelope.id)).report(value),
      );
      return Promise.all(writes).then(() => undefined);
    };
  }

  get forward(): (queue: Queue | string, options?: ForwardOptions) => void {
    return (queue, options) => {
      const forward = resolveForward(this.#runtime, queue, options);
      for (const job of this.#unsettled()) job.forward = forward;
    };
  }

  #unsettled(): Job[] {
    return this.#run.reason ? [] : (this.#batch ?? [this.#job]).filter((job) => !job.settling);
  }
}
