import type { Condition } from '../../limits/condition.ts';
import { SECOND } from '../../model/options/duration.ts';
import { PRIORITIES } from '../../model/priority.ts';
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

/** Work that has been taken out of a line. */
export interface Removed {
  readonly line: WaitingLine;
  readonly work: readonly Work[];
}

/** The waiting lines of one queue, sorted into those that are eligible and those that are blocked. */
export class QueueLines {
  /** The conditions of the whole queue. While they block, the lines stay as they are. */
  readonly ofQueue: TrackedCondition[];
  readonly reservations: Reservations;
  readonly totals: LineTotals = { work: 0, eligibleWork: 0, messages: 0, bytes: 0, running: 0 };
  /** `totals.work` and `totals.eligibleWork`, by level. */
  readonly #workAt = PRIORITIES.map(() => 0);
  readonly #eligibleAt = PRIORITIES.map(() => 0);
  /** Tasks of which any new message would be blocked. */
  blockedTasks = 0;
  /** When `removeExpired` next has something to do. */
  nextExpiryAt: number = Infinity;

  readonly #registry: LineRegistry;
  readonly #onUnrunnable: (job: Job, now: number) => void;
  /** By the rank of their next work. */
  readonly #eligible = new RankedHeap<WaitingLine>();
  /** Those that are blocked until a token is due, by that time. */
  readonly #awaitingToken = new RankedHeap<WaitingLine>();
  /** Those that are blocked because the call for their token has not been answered. */
  readonly #awaitingAnswer = new Set<WaitingLine>();
  readonly #dirty: WaitingLine[] = [];
  /** The search for expired work reads all lines, so it is made at most once a second. */
  #maySearchAt = 0;
  /** Gives back a slot of the queue's worker limit, in which every running handler has one. */
  #releaseSlot: (() => void) | undefined = undefined;

  /** `onUnrunnable` gets each job that leaves its line because it is settled, expired or lapsed. */
  constructor(
    source: ConditionSource,
    wake: () => void,
    onUnrunnable: (job: Job, now: number) => void,
  ) {
    this.#registry = new LineRegistry(source, ({ lines }) => {
      for (const line of lines) this.touch(line);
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

  get blocked(): WaitingLine[] {
    return this.#lines('all').filter(({ blocker }) => blocker);
  }

  /** The queue has other conditions from now on. The handlers that are running count against new slots. */
  replaceQueueConditions(conditions: readonly Condition[], now: number): void {
    this.reconsider(now);
    const next = conditions.map((condition) => this.#registry.track(condition));
    const slots = next.find(({ condition }) => condition.kind === 'slots');
    if (!slots || !this.ofQueue.includes(slots)) {
      this.#releaseSlot = undefined;
      for (let run = 0; slots && run < this.totals.running; run++)
        this.#releaseSlot = slots.condition.take(now);
    }
    this.ofQueue.splice(0, Infinity, ...next);
  }

  /** A run takes the permits of the whole queue. */
  noteStart(now: number): void {
    this.totals.running++;
    for (const { condition } of this.ofQueue) {
      const release = condition.take(now);
      if (release) this.#releaseSlot = release;
    }
  }

  noteEnd(): void {
    this.totals.running--;
    this.#releaseSlot?.();
  }

  /** The work of this level or a more urgent one. */
  workUpTo(level: number, among: 'all' | 'eligible'): number {
    const counts = among === 'all' ? this.#workAt : this.#eligibleAt;
    let total = 0;
    for (let each = 0; each <= level; each++) total += counts[each] ?? 0;
    return total;
  }

  /** Add the work to it, or `touch` it. Otherwise it is never forgotten. */
  lineFor(work: Work, limitKey: string, now: number): WaitingLine {
    return this.#registry.lineFor(work, limitKey, now);
  }

  /** Has the next plan look at the line. */
  touch(line: WaitingLine): void {
    if (line.dirty) return;
    line.dirty = true;
    this.#dirty.push(line);
  }

  add(work: Work, line: WaitingLine, now: number): void {
    line.work.push(work);
    this.#count(line, work, 1);
    this.#noteExpiry(work);
    if (line.work.length === 1) this.#place(line, now);
    else this.touch(line);
  }

  /** The line with the best work that its own conditions could allow. */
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
    for (const line of key.lines) this.#unblock(line, now);
    // Other keys share a condition only where groups are limited.
    if (key.group === undefined) return;
    for (const { lines } of key.conditions) for (const line of lines) this.#unblock(line, now);
  }

  /** Drops the reservations, and sorts the lines that have changed anew. */
  reconsider(now: number): void {
    for (const line of this.reservations.clear()) this.touch(line);
    for (const line of this.#dirty) this.#place(line, now);
  }

  /** An expired job in a blocked line would otherwise hold up its ordered group until the limit opens. */
  removeExpired(now: number): void {
    if (now < this.nextExpiryAt) return;
    [this.nextExpiryAt, this.#maySearchAt] = [Infinity, now + SECOND];
    for (const line of this.#lines('all')) {
      if (line.blocker)
        for (const job of this.#takeExpired(line, now)) this.#onUnrunnable(job, now);
      for (const work of line.work.toArray()) this.#noteExpiry(work);
    }
  }

  /**
   * Tells the conditions of the changed lines what is wanted of them, after `onBlocked` has had its
   * say on each that is blocked. `onChanged` hears of them all. Returns whether a line has turned
   * eligible meanwhile.
   */
  askForPermits(
    now: number,
    onBlocked: (line: WaitingLine) => void,
    onChanged: (line: WaitingLine) => void,
  ): boolean {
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
      onChanged(line);
      if (line.work.length === 0) this.#registry.retireIfIdle(line.key, now);
    }
    // If the queue's slot went back while a token is on its way, neither might ever meet the other.
    const waiting = this.totals.eligibleWork + this.#awaitingAnswer.size;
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

  /** Takes the work that `chosen` picks out of a blocked line. */
  cutWhere(line: WaitingLine, chosen: (work: Work) => boolean, now: number): Work[] {
    return this.#filter(line, 0, chosen, now);
  }

  /** Takes out the work that `chosen` picks, from all lines. */
  remove(chosen: (work: Work) => boolean, now: number): Removed[] {
    this.reconsider(now);
    return this.#lines('all').map((line) => ({ line, work: this.#filter(line, 0, chosen, now) }));
  }

  eligibleWork(): Work[] {
    return this.#lines('eligible').flatMap((line) => line.work.toArray());
  }

  /** Takes out the eligible work but for the `keep` best. */
  removeWorst(keep: number, now: number): Removed[] {
    this.reconsider(now);
    const ranks = this.eligibleWork()
      .map(({ rank }) => rank)
      .sort((a, b) => a - b);
    return this.removeFrom(ranks[keep] ?? Infinity, now);
  }

  /** Takes out the eligible work from this rank on, but for the batches that are to be kept. */
  removeFrom(from: number, now: number): Removed[] {
    this.reconsider(now);
    return this.#lines('eligible').map((line) => {
      // A batch that stayed would get in front of an older one of its group that goes back.
      const leaving = new Set<string | undefined>();
      const isChosen = (work: Work): boolean => {
        if (!(work instanceof Batch)) return work.rank >= from;
        if (work.rank >= from && now >= work.keepUntil) leaving.add(work.group);
        return leaving.has(work.group);
      };
      return { line, work: this.#filter(line, 0, isChosen, now) };
    });
  }

  #noteExpiry({ expiresAt }: Work): void {
    if (expiresAt < this.nextExpiryAt) this.nextExpiryAt = Math.max(expiresAt, this.#maySearchAt);
  }

  #unblock(line: WaitingLine, now: number): void {
    if (line.blocker) this.#place(line, now);
    else this.touch(line);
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

  /** What is left of a batch keeps its place in the line. */
  #takeExpired(line: WaitingLine, now: number): Job[] {
    const expired: Job[] = [];
    for (const work of line.work.cut(0)) {
      if (now < work.expiresAt) {
        line.work.push(work);
        continue;
      }
      this.#count(line, work, -1);
      const live: Job[] = [];
      for (const job of jobsOf(work)) (now < job.expiresAt ? live : expired).push(job);
      if (!(work instanceof Batch) || live.length === 0) continue;
      const rest = new Batch(live, work.group, work.keepUntil);
      line.work.push(rest);
      this.#count(line, rest, 1);
    }
    if (expired.length > 0) this.#place(line, now);
    return expired;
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
    const lacksToken = blocker?.condition.kind === 'tokens';
    const tokenAt = lacksToken ? blocker.condition.opensAt(now) : 0;
    if (lacksToken && tokenAt <= now) this.#awaitingAnswer.add(line);
    else if (this.#awaitingAnswer.size > 0) this.#awaitingAnswer.delete(line);
    if (tokenAt <= now) this.#awaitingToken.delete(line);
    if (next && !blocker) this.#eligible.set(line, next.rank);
    else this.#eligible.delete(line);
    if (tokenAt > now) this.#awaitingToken.set(line, tokenAt);
    this.touch(line);
  }

  #setBlocker(line: WaitingLine, blocker: TrackedCondition | undefined): void {
    const { task } = line.key;
    const wasBlocked = task.blockingLines > 0;
    task.blockingLines -= Number(line.blocksTask);
    this.#countEligible(line, (Number(!blocker) - Number(!line.blocker)) * line.work.length);
    line.blocker = blocker;
    task.blockingLines += Number(line.blocksTask);
    this.blockedTasks += Number(task.blockingLines > 0) - Number(wasBlocked);
  }

  #count(line: WaitingLine, work: Work, sign: 1 | -1): void {
    const { totals } = this;
    totals.work += sign;
    totals.messages += sign * work.size;
    totals.bytes += sign * work.bytes;
    (this.#workAt[line.level] as number) += sign;
    for (const tracked of line.key.conditions) tracked.waiting += sign;
    if (!line.blocker) this.#countEligible(line, sign);
  }

  #countEligible({ level }: WaitingLine, change: number): void {
    this.totals.eligibleWork += change;
    (this.#eligibleAt[level] as number) += change;
  }
}

function isRunnable(work: Work, now: number): boolean {
  if (work instanceof Batch) return work.jobs.some((job) => isRunnable(job, now));
  return !work.settling && work.isLeased(now) && now < work.expiresAt;
}
