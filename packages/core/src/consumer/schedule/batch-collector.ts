import { LONGEST_ROUND_TRIP } from '../../limits/condition.ts';
import { batchSizeAfter } from '../../model/crashes.ts';
import type { Batching } from '../../model/task.ts';
import { getOrCreate } from '../../util/collections.ts';
import { Batch, type Job, type JobKeys, type Work } from '../job.ts';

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
  readonly #onBatch: (batch: Batch, limitKey: string, now: number) => void;
  readonly #open = new Map<string, OpenBatch>();
  #bytes = 0;
  /** No batch has waited long enough before this time. */
  #earliestDue = Infinity;
  #heldUntil = 0;

  constructor(onBatch: (batch: Batch, limitKey: string, now: number) => void) {
    this.#onBatch = onBatch;
  }

  get nextDueAt(): number {
    return Math.max(this.#earliestDue, this.#heldUntil);
  }

  /** How many more jobs would fill the oldest batch. */
  get missing(): number {
    if (this.count === 0) return 0;
    const [oldest] = this.#open.values();
    return oldest ? oldest.size - oldest.jobs.length : 0;
  }

  add(job: Job, rules: Batching, { group, limitKey }: JobKeys, now: number): void {
    const crashes = crashesOf(job);
    const name = nameOf(job, group, limitKey);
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
    job.isGathering = true;
    if (open.jobs.push(job) >= open.size) this.#close(name, open, now);
    else this.#earliestDue = Math.min(this.#earliestDue, open.dueAt);

    if (this.count <= MOST.jobs && this.#bytes <= MOST.bytes) return;
    const [oldest] = this.#open;
    if (oldest) this.#close(...oldest, now);
  }

  /**
   * While a limit stops the fetching, a short batch could neither fill nor start, and would later use
   * up a whole permit. So it stays open until fetching has gone on for a round trip.
   */
  noteFetching(isStoppedByLimit: boolean, now: number): void {
    if (isStoppedByLimit && this.count > 0) this.#heldUntil = Infinity;
    else this.#heldUntil = Math.min(this.#heldUntil, now + LONGEST_ROUND_TRIP);
  }

  /** A batch that is due stays open no longer once younger work starts, or it could starve. */
  noteStart({ rank }: Work, now: number): void {
    if (now < this.#earliestDue) return;
    for (const [name, open] of this.#open) {
      if ((open.jobs[0]?.rank ?? 0) < rank && open.dueAt <= now) this.#close(name, open, now);
    }
  }

  /** Lets the batches run that are due by `dueBy`. */
  closeDue(dueBy: number, now: number): void {
    if (dueBy < this.nextDueAt) return;
    this.#earliestDue = Infinity;
    for (const [name, open] of this.#open) {
      if (open.dueAt <= dueBy) this.#close(name, open, now);
      else this.#earliestDue = Math.min(this.#earliestDue, open.dueAt);
    }
  }

  /** The jobs that are gathering, by their limit key. */
  byKey(): Map<string, Job[]> {
    const byKey = new Map<string, Job[]>();
    for (const { limitKey, jobs } of this.#open.values())
      getOrCreate(byKey, limitKey, () => []).push(...jobs);
    return byKey;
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

  /** Takes out the jobs that `chosen` picks among those of one limit key. */
  removeOfKey(limitKey: string, chosen: (job: Job) => boolean): Job[] {
    const batches = [...this.#open.values()].filter((open) => open.limitKey === limitKey);
    const jobs = new Set(batches.flatMap((open) => open.jobs).filter(chosen));
    return jobs.size > 0 ? this.remove((job) => jobs.has(job)) : [];
  }

  /** Takes out the jobs that have begun to gather for the batch that follows this one. */
  removeBehind({ jobs: [first], group }: Batch, limitKey: string): Job[] {
    const name = nameOf(first as Job, group, limitKey);
    const jobs = this.#open.get(name)?.jobs ?? [];
    this.#open.delete(name);
    this.#uncount(jobs);
    return jobs;
  }

  #close(name: string, open: OpenBatch, now: number): void {
    const { jobs, group, limitKey, startedAt, dueAt } = open;
    const waited = dueAt <= now && jobs.length < open.size ? dueAt - startedAt : 0;
    this.#open.delete(name);
    this.#uncount(jobs);
    for (const job of jobs) job.gatheredPastToken = job.tokenEndsAt <= now;
    this.#onBatch(new Batch(jobs, group, now + waited), limitKey, now);
  }

  #uncount(jobs: readonly Job[]): void {
    this.count -= jobs.length;
    for (const job of jobs) {
      this.#bytes -= job.bytes;
      job.isGathering = false;
    }
    if (this.count === 0) this.#earliestDue = Infinity;
  }
}

/** Probed items and suspects share a batch only with their like. Each crash makes that smaller. */
function nameOf(job: Job, group: string | undefined, limitKey: string): string {
  const { taskName, limitGroup, level, probed } = job;
  return JSON.stringify([taskName, group, limitKey, limitGroup, level, probed, crashesOf(job)]);
}

function crashesOf(job: Job): number {
  return job.suspicion === 'repeated' ? job.crashes : 0;
}
