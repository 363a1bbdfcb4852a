import { RankedHeap } from '../../util/ranked-heap.ts';
import { Batch, jobsOf, type Job, type Work } from '../job.ts';
import type { ConditionSource } from './commands.ts';
import { LineRegistry } from './line-registry.ts';
import { Reservations } from './reservations.ts';
import type { KeyState, TrackedCondition, WaitingLine } from './waiting-line.ts';

/** What is in a queue's lines, and what is running of it. A batch is one piece of work. */
export interface LineTotals {
  work: number;
  eligibleWork: number;
  messages: number;
  bytes: number;
  running: number;
}

/** The waiting lines of one queue, sorted into those that are eligible and those that are blocked. */
export class QueueLines {
  /** The conditions of the whole queue. While they block, the lines stay as they are. */
  readonly ofQueue: readonly TrackedCondition[];
  readonly reservations: Reservations;
  readonly totals: LineTotals = { work: 0, eligibleWork: 0, messages: 0, bytes: 0, running: 0 };
  /** Tasks of which any new message would be blocked. */
  blockedTasks = 0;

  readonly #registry: LineRegistry;
  readonly #onUnrunnable: (job: Job, now: number) => void;
  /** By the age of their next work. */
  readonly #eligible = new RankedHeap<WaitingLine>();
  /** Those that are blocked until a token is due, by that time. */
  readonly #awaitingToken = new RankedHeap<WaitingLine>();
  readonly #dirty: WaitingLine[] = [];

  /** `onUnrunnable` gets each job that leaves its line because it is settled, expired or lapsed. */
  constructor(
    source: ConditionSource,
    wake: () => void,
    onUnrunnable: (job: Job, now: number) => void,
  ) {
    this.#registry = new LineRegistry(source, ({ lines }) => {
      for (const line of lines) this.#markDirty(line);
      wake();
    });
    this.#onUnrunnable = onUnrunnable;
    this.ofQueue = source.forQueue.map((condition) => this.#registry.track(condition));
    this.reservations = new Reservations(this.ofQueue);
  }

  /** The blocked line whose token is due first. Its `rank` is that time. */
  get nextForToken(): WaitingLine | undefined {
    return this.#awaitingToken.peek();
  }

  add(work: Work, limitKey: string, now: number): void {
    const line = this.#registry.lineFor(work, limitKey, now);
    line.work.push(work);
    this.#count(line, work, 1);
    if (line.work.length === 1) this.#place(line, now);
    else this.#markDirty(line);
  }

  /** The line with the oldest work that its own conditions could allow. */
  first(now: number): WaitingLine | undefined {
    for (let line; (line = this.#eligible.peek());) {
      if (!isRunnable(line.next as Work, now)) {
        this.#removeUnrunnable(line, now);
      } else if (this.reservations.lineHasRoom(line, now)) {
        return line;
      } else if (line.reserved === 0 && line.findBlocker(now)) {
        this.#place(line, now);
      } else {
        this.#eligible.delete(line);
        this.reservations.setAside(line);
      }
    }
    return undefined;
  }

  /** Keeps a worker for the line's next work. */
  reserve(line: WaitingLine, now: number): void {
    this.reservations.add(line, now);
    this.#place(line, now);
  }

  /** Takes out the line's first work. Take its permits before, since they decide what follows it. */
  shift(line: WaitingLine, now: number): Work {
    const work = line.work.shift() as Work;
    this.#count(line, work, -1);
    this.#place(line, now);
    return work;
  }

  /** A run of the key has ended, so what waits for its slot can be next. */
  unblock(key: KeyState, now: number): void {
    for (const line of key.lines) {
      if (line?.blocker) this.#place(line, now);
      else if (line) this.#markDirty(line);
    }
  }

  /** Drops the reservations, and sorts the lines that have changed anew. */
  reconsider(now: number): void {
    for (const line of this.reservations.clear()) this.#markDirty(line);
    for (const line of this.#dirty) this.#place(line, now);
  }

  /**
   * Tells the conditions of the changed lines what is wanted of them, after `onBlocked` has had its
   * say on each that is blocked. Returns whether a line has turned eligible meanwhile.
   */
  askForPermits(now: number, onBlocked: (line: WaitingLine) => void): boolean {
    let reopened = false;
    for (const line of this.#dirty) {
      if (!line.blocker) continue;
      this.#removeUnrunnable(line, now);
      this.#place(line, now);
      if (line.findBlocker(now)) onBlocked(line);
      else reopened ||= line.work.length > 0;
    }
    for (const line of this.#dirty.splice(0)) {
      line.dirty = false;
      line.askForPermits(now);
      if (line.work.length === 0) this.#registry.retireIfIdle(line.key, now);
    }
    const waiting = this.totals.eligibleWork;
    for (const { condition, ready } of this.ofQueue) condition.want({ ready, waiting }, now);
    return reopened;
  }

  /** Takes out all from `index` on. None of that may have a reserved worker. */
  cut(line: WaitingLine, index: number, now: number): Work[] {
    const removed = line.work.cut(index);
    for (const work of removed) this.#count(line, work, -1);
    this.#place(line, now);
    return removed;
  }

  /** Takes out the work that `chosen` picks, from the lines that `among` picks. */
  remove(among: 'all' | 'eligible', chosen: (work: Work) => boolean, now: number): Work[] {
    this.reconsider(now);
    return this.#lines(among).flatMap((line) => this.#filter(line, 0, chosen, now));
  }

  /** Takes out the eligible work but for the `keep` oldest. */
  removeYoungest(keep: number, now: number): Work[] {
    this.reconsider(now);
    const ages = this.#lines('eligible')
      .flatMap((line) => line.work.toArray().map(({ sequence }) => sequence))
      .sort((a, b) => a - b);
    const from = ages[keep] ?? Infinity;
    const isKept = (work: Work): boolean => work instanceof Batch && now < work.keepUntil;
    return this.remove('eligible', (work) => work.sequence >= from && !isKept(work), now);
  }

  #lines(among: 'all' | 'eligible'): WaitingLine[] {
    return [...this.#registry.all()].filter(
      (line) => line.work.length > 0 && (among === 'all' || !line.blocker),
    );
  }

  #filter(line: WaitingLine, from: number, chosen: (work: Work) => boolean, now: number): Work[] {
    const removed: Work[] = [];
    for (const work of line.work.cut(from)) {
      if (chosen(work)) removed.push(work);
      else line.work.push(work);
    }
    for (const work of removed) this.#count(line, work, -1);
    if (removed.length > 0) this.#place(line, now);
    return removed;
  }

  #removeUnrunnable(line: WaitingLine, now: number): void {
    const isOver = (work: Work): boolean => !isRunnable(work, now);
    const removed = line.reserved > 0 ? this.#filter(line, line.reserved, isOver, now) : [];
    for (let first; line.reserved === 0 && (first = line.next) && isOver(first);) {
      removed.push(this.shift(line, now));
    }
    for (const job of removed.flatMap(jobsOf)) this.#onUnrunnable(job, now);
  }

  /** Files the line as eligible, as blocked, or as neither if it has no work without a worker. */
  #place(line: WaitingLine, now: number): void {
    const blocker = line.reserved === 0 ? line.findBlocker(now) : undefined;
    if (blocker !== line.blocker) this.#setBlocker(line, blocker);
    const { next } = line;
    const tokenAt = blocker?.condition.kind === 'tokens' ? blocker.condition.opensAt(now) : 0;
    if (tokenAt <= now) this.#awaitingToken.delete(line);
    if (next && !blocker) this.#eligible.set(line, next.sequence);
    else this.#eligible.delete(line);
    if (tokenAt > now) this.#awaitingToken.set(line, tokenAt);
    this.#markDirty(line);
  }

  #setBlocker(line: WaitingLine, blocker: TrackedCondition | undefined): void {
    const { task } = line.key;
    const wasBlocked = task.blockingLines > 0;
    task.blockingLines -= Number(line.blocksTask);
    this.totals.eligibleWork += (Number(!blocker) - Number(!line.blocker)) * line.work.length;
    line.blocker = blocker;
    task.blockingLines += Number(line.blocksTask);
    this.blockedTasks += Number(task.blockingLines > 0) - Number(wasBlocked);
  }

  #count(line: WaitingLine, work: Work, sign: 1 | -1): void {
    const { totals } = this;
    totals.work += sign;
    totals.messages += sign * work.size;
    totals.bytes += sign * work.bytes;
    if (!line.blocker) totals.eligibleWork += sign;
  }

  #markDirty(line: WaitingLine): void {
    if (line.dirty) return;
    line.dirty = true;
    this.#dirty.push(line);
  }
}

function isRunnable(work: Work, now: number): boolean {
  if (work instanceof Batch) return work.jobs.some((job) => isRunnable(job, now));
  return !work.settling && work.isLeased(now) && now < work.expiresAt;
}
