import type { Timer } from '../clock.ts';
import { callbackFailed, quote, TaskqError, toError } from '../errors.ts';
import type { Demand } from '../limits/gate.ts';
import type { Room } from '../limits/room.ts';
import { Rooms } from '../limits/rooms.ts';
import { checkThat } from '../options/check.ts';
import { Deque } from '../util/deque.ts';
import { Gatherer } from './gatherer.ts';
import { Batch, jobsOf, type Job, type Work } from './job.ts';
import { withArgs } from './read-args.ts';
import type { Surroundings } from './turn.ts';

const key = checkThat<string | number | bigint>('a string or a number', (value) =>
  ['string', 'number', 'bigint'].includes(typeof value),
);

export interface BufferHost {
  /** Whether the job's lease still holds. If not, the host settles it. */
  isFit(job: Job, now: number): boolean;
  wake(): void;
}

/**
 * The jobs that have been received and not started. Most wait in one line. Those of a batch task
 * gather first, and those with a limit of their own wait in a room for it.
 */
export class JobBuffer {
  readonly rooms: Rooms;
  readonly gatherer: Gatherer;
  /** When the last job that a limit sent back to the queue is due. */
  sentBackUntil = 0;

  readonly #around: Surroundings;
  readonly #host: BufferHost;
  readonly #line = new Deque<Work>();
  /** Jobs whose place is not known yet. */
  readonly #sorting = new Set<Job>();
  /** Their timeouts. */
  readonly #timers = new Set<Timer>();
  /** Where the work that `peek` gave is waiting, unless that is the line. */
  #room: Room | undefined;

  constructor(around: Surroundings, host: BufferHost) {
    const { clock } = around.queue.factory;
    this.#around = around;
    this.#host = host;
    this.rooms = new Rooms(around.queue, {
      wake: () => host.wake(),
      sendBack: (work, delay) => {
        this.sentBackUntil = Math.max(this.sentBackUntil, clock.now() + delay);
        for (const job of jobsOf(work)) void around.settler.postpone(job, delay);
      },
    });
    this.gatherer = new Gatherer(clock, (batch, limitKey) => {
      this.#enqueue(batch, limitKey);
      host.wake();
    });
  }

  /** What could start soon, given a worker. A batch counts as one. */
  get length(): number {
    return this.#line.length + this.#sorting.size + this.rooms.hopeful;
  }

  /** What needs nothing more than a worker and the queue's own limits. */
  get passed(): number {
    return this.#line.length + this.rooms.passed;
  }

  get sorting(): number {
    return this.#sorting.size;
  }

  /** All that has not started. */
  get size(): number {
    return this.#line.length + this.#sorting.size + this.rooms.waiting + this.gatherer.count;
  }

  add(job: Job): void {
    const { task, envelope } = job;
    if (task.limit ?? task.batch ?? envelope.meta.debounce) void this.#sort(job);
    else this.#line.push(job);
  }

  /** The work to start next, as far as its own limit goes. */
  peek(now: number): Work | undefined {
    // Rooms come first, because what their limits grant does not keep.
    this.#room = this.rooms.next(now, (work) => this.#isFit(work, now));
    if (this.#room) return this.#room.waiting.at(0);
    let first;
    while ((first = this.#line.at(0)) && !this.#isFit(first, now)) this.#line.shift();
    return first;
  }

  /** Takes out what `peek` gave. If it has a limit, this returns the function that frees it. */
  take(now: number): (() => void) | undefined {
    (this.#room?.waiting ?? this.#line).shift();
    return this.#room && this.rooms.enter(this.#room, now);
  }

  want(demand: Demand, now: number): void {
    this.rooms.want(demand, now);
  }

  /** Takes out what could start soon, beyond the first `keep`. */
  trim(keep: number, now: number): Job[] {
    const surplus = this.#line.cut(keep);
    return [...surplus, ...this.rooms.trim(keep - this.#line.length, now)].flatMap(jobsOf);
  }

  clear(): Job[] {
    const all = [
      ...this.#line.cut(),
      ...this.rooms.clear(),
      ...this.gatherer.clear(),
      ...this.#sorting,
    ];
    this.#sorting.clear();
    for (const timer of this.#timers) timer.cancel();
    this.#timers.clear();
    return all.flatMap(jobsOf);
  }

  #isFit(work: Work, now: number): boolean {
    if (!(work instanceof Batch)) return this.#host.isFit(work, now);
    work.jobs = work.jobs.filter((job) => this.#host.isFit(job, now));
    return work.jobs.length > 0;
  }

  async #sort(job: Job): Promise<void> {
    const { queue, settler, inOrder } = this.#around;
    const { id, meta } = job.envelope;
    this.#sorting.add(job);
    try {
      if (meta.debounce) {
        const replaced = await queue
          .shared('debounce')
          .claims.isReplaced(id)
          .catch(() => 'unknown');
        if (replaced)
          return void (replaced === true ? settler.drop(job) : settler.postpone(job, 1000));
      }
      const placing = withArgs(job, inOrder, (args) => {
        if (this.#sorting.has(job)) this.#place(job, args);
        this.#sorting.delete(job);
      });
      if (placing instanceof Promise) {
        await new Promise((resolve, reject) => {
          const timer = queue.factory.clock.setTimer(job.timeout, () => reject(slowSchema()));
          this.#timers.add(timer);
          void placing
            .then(resolve, reject)
            .then(() => this.#timers.delete(timer) && timer.cancel());
        });
      }
    } catch (error) {
      // It fails on a worker, which its fallback may need.
      job.problem = toError(error);
      if (this.#sorting.has(job)) this.#line.push(job);
    } finally {
      this.#sorting.delete(job);
      this.#host.wake();
    }
  }

  #place(job: Job, args: unknown): void {
    const { name, limit, batch } = job.task;
    const keyFrom = (option: string, pick?: (args: unknown) => unknown): string | undefined => {
      try {
        return pick && String(key(pick(args), 'its result'));
      } catch (error) {
        throw callbackFailed(`The "${option}" of task ${quote(name)}`, error);
      }
    };
    const limitKey = keyFrom('limit.key', limit?.key) ?? '';
    if (!batch) return this.#enqueue(job, limitKey);
    this.gatherer.add(job, batch, keyFrom('groupBy', batch.groupBy), limitKey);
    if (job === this.#around.queue.factory.isolation.suspect) this.gatherer.flush();
  }

  #enqueue(work: Work, limitKey: string): void {
    const { name, limit } = work.task;
    if (limit) this.rooms.add(work, name, limitKey, limit);
    else this.#line.push(work);
  }
}

function slowSchema(): TaskqError {
  return new TaskqError('TIMEOUT', "The schema took longer than the task's timeout");
}
