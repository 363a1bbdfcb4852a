import { batchSizeAfter } from '../../model/crashes.ts';
import type { Batching } from '../../model/task.ts';
import { getOrCreate } from '../../util/collections.ts';
import { Batch, type Job, type JobKeys } from '../job.ts';

/** Beyond this many gathering jobs, or bytes of them, the oldest batch runs early. */
const MOST = { jobs: 20_000, bytes: 128 * 1024 * 1024 };
/** Crash suspects come back together. No other message can join them, so they do not wait for any. */
const SUSPECTS_GRACE = 250;

interface OpenBatch {
  readonly jobs: Job[];
  readonly size: number;
  readonly group: string | undefined;
  readonly limitKey: string;
  readonly startedAt: number;
  dueAt: number;
}

/** Gathers the jobs of batch tasks until each batch is full or has waited long enough. */
export class BatchCollector {
  /** Jobs that are gathering. */
  count = 0;
  /** No batch has waited long enough before this time. */
  nextDueAt: number = Infinity;
  readonly #onBatch: (batch: Batch, limitKey: string, now: number) => void;
  readonly #open = new Map<string, OpenBatch>();
  #bytes = 0;

  constructor(onBatch: (batch: Batch, limitKey: string, now: number) => void) {
    this.#onBatch = onBatch;
  }

  /** How many more jobs would fill the oldest batch. */
  get missing(): number {
    if (this.count === 0) return 0;
    const [oldest] = this.#open.values();
    return oldest ? oldest.size - oldest.jobs.length : 0;
  }

  add(job: Job, rules: Batching, { group, limitKey }: JobKeys, now: number): void {
    // Probed items and suspects share a batch only with their like. Each crash makes that smaller.
    const crashes = job.suspicion === 'repeated' ? job.crashes : 0;
    const name = JSON.stringify([job.taskName, group, limitKey, job.probed, crashes]);
    const open = getOrCreate(this.#open, name, () => ({
      jobs: [],
      size: batchSizeAfter(crashes, rules.size),
      group,
      limitKey,
      startedAt: now,
      dueAt: now,
    }));
    const grace = Math.min(rules.grace, crashes > 0 ? SUSPECTS_GRACE : Infinity);
    open.dueAt = Math.min(open.startedAt + rules.wait, now + grace);
    this.count++;
    this.#bytes += job.bytes;
    if (open.jobs.push(job) >= open.size) this.#close(name, open, now);
    else this.nextDueAt = Math.min(this.nextDueAt, open.dueAt);

    if (this.count <= MOST.jobs && this.#bytes <= MOST.bytes) return;
    const [oldest] = this.#open;
    if (oldest) this.#close(...oldest, now);
  }

  /** Lets the batches run that are due by `dueBy`. */
  closeDue(dueBy: number, now: number): void {
    if (dueBy < this.nextDueAt) return;
    this.nextDueAt = Infinity;
    for (const [name, open] of this.#open) {
      if (open.dueAt <= dueBy) this.#close(name, open, now);
      else this.nextDueAt = Math.min(this.nextDueAt, open.dueAt);
    }
  }

  /** Takes out the jobs that `chosen` picks. */
  remove(chosen: (job: Job) => boolean): Job[] {
    const removed: Job[] = [];
    for (const [name, { jobs }] of this.#open) {
      for (const job of jobs.splice(0)) (chosen(job) ? removed : jobs).push(job);
      if (jobs.length === 0) this.#open.delete(name);
    }
    this.#uncount(removed);
    return removed;
  }

  #close(name: string, { jobs, group, limitKey }: OpenBatch, now: number): void {
    this.#open.delete(name);
    this.#uncount(jobs);
    this.#onBatch(new Batch(jobs, group), limitKey, now);
  }

  #uncount(jobs: readonly Job[]): void {
    this.count -= jobs.length;
    for (const job of jobs) this.#bytes -= job.bytes;
    if (this.count === 0) this.nextDueAt = Infinity;
  }
}
