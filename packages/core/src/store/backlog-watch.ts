import { isEndless } from '../model/options/duration.ts';
import type { BackendCounts } from '../ports/backend.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { noop } from '../util/async.ts';

/** A backend that counts seconds rounds a delay up by this much at most. */
const DELAY_ROUNDING = 1000;
/** For the clocks of the backend and of this process to differ on when a delay is over. */
const CLOCK_MARGIN = 100;

/** Tells a consumer whether its queue has work left. */
export interface BacklogWatch {
  /** A poll of each source has waited and found nothing. None of them began before this time. */
  noteEmptyPoll(startedAt: number): void;
  /** The consumer has worked on a message, which may have made others ready. */
  noteActivity(now: number): void;
  hasReady(): Promise<boolean>;
  /**
   * Whether a message is ready, running, or due by `horizon`. Those that the consumer itself has
   * deferred, of which the last is due at `deferredUntil`, count as ready.
   */
  hasWork(horizon: number, deferredUntil: number): Promise<boolean>;
}

/** What this process has lately written to a queue. */
export interface RecentWrites {
  /** When it last added a message without a delay. */
  lastAddedAt: number;
  /** When the last of its delayed messages is due. */
  lastDueAt: number;
}

export function noWrites(): RecentWrites {
  return { lastAddedAt: -Infinity, lastDueAt: -Infinity };
}

/** Whether a message is ready, and could be fetched without anyone's doing anything about its group. */
function hasStartable({ ready, heldUp }: BackendCounts): boolean {
  return ready !== 0 && !heldUp;
}

/** For a backend whose counts are exact. */
export class CountedBacklog implements BacklogWatch {
  readonly noteEmptyPoll: () => void = noop;
  readonly noteActivity: () => void = noop;
  readonly #counts: () => Promise<BackendCounts>;
  readonly #nextDueDate: () => Promise<number>;
  readonly #clock: MonotonicClock;

  constructor(
    counts: () => Promise<BackendCounts>,
    nextDueDate: () => Promise<number>,
    clock: MonotonicClock,
  ) {
    this.#counts = counts;
    this.#nextDueDate = nextDueDate;
    this.#clock = clock;
  }

  async hasReady(): Promise<boolean> {
    return hasStartable(await this.#counts());
  }

  async hasWork(horizon: number, deferredUntil: number): Promise<boolean> {
    const now = this.#clock.monotonic();
    const counts = await this.#counts();
    if (hasStartable(counts) || counts.running) return true;
    if (!counts.delayed) return false;
    if (deferredUntil + CLOCK_MARGIN > now) return true;
    if (horizon <= now) return false;
    const dueIn = (await this.#nextDueDate()) - this.#clock.now();
    return dueIn <= horizon - now && !isEndless(dueIn);
  }
}

/** For a backend whose counts may lag. They prove nothing, and only an empty poll does. */
export class PolledBacklog implements BacklogWatch {
  readonly #counts: () => Promise<BackendCounts>;
  readonly #writes: Readonly<RecentWrites>;
  readonly #clock: MonotonicClock;
  #emptyAsOf = -Infinity;
  #activeAt: number;

  constructor(
    counts: () => Promise<BackendCounts>,
    writes: Readonly<RecentWrites>,
    clock: MonotonicClock,
  ) {
    this.#counts = counts;
    this.#writes = writes;
    this.#clock = clock;
    this.#activeAt = clock.monotonic();
  }

  noteEmptyPoll(startedAt: number): void {
    this.#emptyAsOf = startedAt;
  }

  noteActivity(now: number): void {
    this.#activeAt = now;
  }

  async hasReady(): Promise<boolean> {
    return this.#emptyAsOf < this.#activeAt;
  }

  async hasWork(horizon: number, deferredUntil: number): Promise<boolean> {
    const { lastAddedAt, lastDueAt } = this.#writes;
    const waitsForDelays = horizon > this.#clock.monotonic();
    const dueAt = (waitsForDelays ? lastDueAt : deferredUntil) + DELAY_ROUNDING;
    if (this.#emptyAsOf < Math.max(this.#activeAt, lastAddedAt, dueAt)) return true;
    if (!waitsForDelays) return false;
    // Counts can only prolong the wait, never end it.
    const { ready, delayed } = await this.#counts();
    return (ready ?? 0) + (delayed ?? 0) > 0;
  }
}
