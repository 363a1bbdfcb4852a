import { setImmediate as nextTurn } from 'node:timers/promises';
import { tryDecodeEnvelope } from '../../packages/core/src/codec/envelope.ts';
import type { Random } from './random.ts';

interface Options {
  readonly group?: string;
  readonly once?: { readonly key: string; readonly debounce?: number };
  readonly transaction?: object;
  readonly headers?: Record<string, string>;
}

interface Queue {
  add(task: string, args: number, options: Options): Promise<{ id: string; duplicate: boolean }>;
  cancel(id: string): Promise<boolean | null>;
}

interface Job {
  readonly number: number;
  readonly actor: number;
  readonly group: string | undefined;
  readonly mayBeOvertaken: boolean;
  readonly debounceKey: string | undefined;
  readonly addedAt: number;
  isCommitted: boolean;
  id?: string;
  duplicate?: boolean;
}

const mustKeepPlace = (job: Job): boolean => job.group !== undefined && !job.mayBeOvertaken;

/** Notes what is added, cancelled and run in `random-races.test.ts`, and finds what must not happen. */
export class Ledger {
  /** In the order of the calls of `add`. A job's args are its index here. */
  readonly #jobs: Job[] = [];
  /** In the order of their starts. */
  readonly #started: Job[] = [];
  /** The job that runs in each group. */
  readonly #running = new Map<string | undefined, { job: Job; signal: AbortSignal }>();
  readonly #cancels: { id: string; at: number }[] = [];
  readonly #overlaps: Job[][] = [];
  readonly #blocked = new Set<Job>();
  readonly #problems: string[] = [];
  /** Counts events, to say which came first. */
  #time = 0;

  get runs(): number {
    return this.#started.length;
  }

  async add(
    queue: Queue,
    actor: number,
    options: Options,
    { mayBeOvertaken = false }: { mayBeOvertaken?: boolean } = {},
  ): Promise<Job> {
    const { group, once, transaction } = options;
    const job: Job = {
      ...{ number: this.#jobs.length, actor, group, mayBeOvertaken },
      debounceKey: once?.debounce ? once.key : undefined,
      isCommitted: transaction === undefined,
      addedAt: this.#time++,
    };
    this.#jobs.push(job);
    const headers = { number: `${job.number}` };
    const { id, duplicate } = await queue.add('work', job.number, { ...options, headers });
    return Object.assign(job, { id, duplicate });
  }

  commit(jobs: Job[]): void {
    for (const job of jobs) job.isCommitted = true;
  }

  noteBlocked(body: Buffer): void {
    this.#blocked.add(this.#jobs[Number(tryDecodeEnvelope(body)?.meta.headers?.number)] as Job);
  }

  noteProblem(message: string): void {
    // A job that is cancelled just as it ends is reported in these words.
    if (!message.includes('or it was removed')) this.#problems.push(message);
  }

  /** Cancels the id of one of the latest jobs. */
  async cancel(queue: Queue, random: Random): Promise<void> {
    const id = random.pick(this.#jobs.slice(-40).map((job) => job.id));
    if (id !== undefined && (await queue.cancel(id))) this.#cancels.push({ id, at: this.#time++ });
  }

  async run(number: number, { signal }: { signal: AbortSignal }): Promise<void> {
    const job = this.#jobs[number] as Job;
    const other = this.#running.get(job.group);
    if (job.group && other && !other.signal.aborted) this.#overlaps.push([other.job, job]);
    this.#started.push(job);
    this.#running.set(job.group, { job, signal });
    await nextTurn();
    this.#running.delete(job.group);
  }

  /** For when the queue is empty. */
  breaches(): object[] {
    const started = new Set(this.#started);
    const stored = new Set(this.#jobs.filter((job) => job.isCommitted && !job.duplicate));
    const found = {
      lost: this.#unexcused([...stored].filter((job) => !started.has(job))),
      'ran without being stored': this.#started.filter((job) => !stored.has(job)),
      'ran twice': this.#started.filter((job, index) => this.#started.indexOf(job) !== index),
      'ran beside another of its group': this.#overlaps,
      'ran behind a later job of its group': this.#overtaken(),
      'was set aside for no transaction': [...this.#blocked].filter(mustKeepPlace),
      'was logged': this.#problems,
    };
    return Object.entries(found).flatMap(([what, jobs]) => jobs.map((job) => ({ what, job })));
  }

  /** A job need not run if a later one has its debounce key. Each cancel excuses one more. */
  #unexcused(jobs: Job[]): Job[] {
    const unused = new Set(this.#cancels);
    const isReplaced = ({ number, debounceKey }: Job): boolean =>
      debounceKey !== undefined &&
      this.#jobs
        .slice(number + 1)
        .some((later) => later.debounceKey === debounceKey && later.isCommitted);
    const isCancelled = ({ id, addedAt }: Job): boolean =>
      [...unused].some(
        (cancel) => cancel.id === id && cancel.at > addedAt && unused.delete(cancel),
      );
    return jobs.filter((job) => !isReplaced(job) && !isCancelled(job));
  }

  /** The jobs that started after one that their actor added later to the same group. */
  #overtaken(): Job[] {
    const latest = new Map<string, number>();
    return this.#started.filter(mustKeepPlace).filter((job) => {
      const line = `${job.actor} ${job.group}`;
      const highest = Math.max(latest.get(line) ?? 0, job.number);
      latest.set(line, highest);
      return job.number < highest;
    });
  }
}
