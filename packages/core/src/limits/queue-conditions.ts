import { digest } from '../codec/digest.ts';
import type { Holdup } from '../model/explanation.ts';
import type { LimitOverrides, Limits } from '../model/options/limits.ts';
import type { TaskDefinition } from '../model/task.ts';
import type { Caller } from '../store/caller.ts';
import { getOrCreate } from '../util/collections.ts';
import { Breaker } from './breaker.ts';
import { Switch, type Condition } from './condition.ts';
import type { LimitScope } from './limit-scope.ts';
import { QueueLimits } from './queue-limits.ts';
import { RoundTrip } from './round-trip.ts';
import { usersLimiter } from './token-sources.ts';
import { TokenCondition } from './tokens.ts';

/** A catch-all handler may meet any number of names. Beyond this many, they share a breaker. */
const MOST_BREAKERS = 1000;

export interface QueueConditionsParts {
  readonly limits: Limits | undefined;
  /** Undefined if there are none, or the backend enforces them. */
  readonly groupLimits: Limits | undefined;
  readonly pauseErrorsThreshold: number;
  readonly caller: Caller;
  /** These are called only if there is such a limit. */
  readonly openQueueLimits: () => LimitScope;
  readonly openTaskLimits: () => LimitScope;
  readonly report: (error: Error) => void;
  readonly onBreakerToggle: (task: string, isOpen: boolean) => void;
}

function keyOfGroup(group: string): string {
  return digest(['group', group]);
}

/** All that one consumer must heed in one queue. A new kind of limit is added here. */
export class QueueConditions {
  /** On while the queue is known not to be paused, and its limits are known. */
  readonly unpaused: Switch = new Switch(0);
  readonly groupLimits: Limits | undefined;

  readonly #parts: QueueConditionsParts;
  readonly #breakers = new Map<string, Breaker>();
  readonly #limits: QueueLimits;
  readonly #usersLimiter: TokenCondition | undefined;
  #queueLimits: LimitScope | undefined;
  #taskLimits: LimitScope | undefined;
  #last: { readonly task: string; readonly breaker: Breaker } | undefined;

  constructor(parts: QueueConditionsParts) {
    const { limits = {}, groupLimits, caller, report } = parts;
    this.#parts = parts;
    this.groupLimits = groupLimits;
    this.#queueLimits = groupLimits && parts.openQueueLimits();
    this.#limits = new QueueLimits(limits, () => (this.#queueLimits ??= parts.openQueueLimits()));
    this.#usersLimiter =
      limits.limiter &&
      new TokenCondition(usersLimiter(limits.limiter, caller), {
        clock: caller.clock,
        failing: false,
        roundTrip: new RoundTrip(),
        report,
      });
  }

  /** For every message of the queue. */
  get forQueue(): readonly Condition[] {
    const usersLimiter = this.#usersLimiter ? [this.#usersLimiter] : [];
    return [this.unpaused, ...this.#limits.conditions, ...usersLimiter];
  }

  /** Says whether `forQueue` has changed, or what one of them allows. */
  override(overrides: LimitOverrides): boolean {
    return this.#limits.apply(overrides);
  }

  /** The limits of the whole queue that allow no start now. */
  reachedLimits(now: number): Holdup[] {
    const isRefused = this.#usersLimiter?.isReached(now);
    return [
      ...this.#limits.holdups(now),
      ...(isRefused ? [{ code: 'RATE_LIMITED' } as const] : []),
    ];
  }

  pausedTasks(): Holdup[] {
    const limit = this.#parts.pauseErrorsThreshold;
    return [...this.#breakers].flatMap(([task, { isOpen }]) =>
      isOpen ? [{ code: 'AUTO_PAUSED', task, limit }] : [],
    );
  }

  get hasOpenBreaker(): boolean {
    return [...this.#breakers.values()].some(({ isOpen }) => isOpen);
  }

  forTask(task: string, probed: boolean): Condition[] {
    const breaker = this.breakerOf(task);
    return [probed ? breaker.forProbed : breaker.forUnprobed];
  }

  forKey(task: TaskDefinition, key: string): Condition[] {
    if (!task.limit) return [];
    this.#taskLimits ??= this.#parts.openTaskLimits();
    return this.#taskLimits.open(digest([task.name, key]), task.limit);
  }

  forgetKey(task: TaskDefinition, key: string): void {
    if (task.limit) this.#taskLimits?.forget(digest([task.name, key]));
  }

  forGroup(group: string): Condition[] {
    return this.#queueLimits?.open(keyOfGroup(group), this.groupLimits ?? {}) ?? [];
  }

  forgetGroup(group: string): void {
    this.#queueLimits?.forget(keyOfGroup(group));
  }

  breakerOf(task: string): Breaker {
    // It is asked for twice per run, and mostly for the same task as before.
    if (this.#last?.task !== task) this.#last = { task, breaker: this.#findBreaker(task) };
    return this.#last.breaker;
  }

  #findBreaker(task: string): Breaker {
    const known = this.#breakers.get(task);
    if (known) return known;
    const { pauseErrorsThreshold, caller, onBreakerToggle } = this.#parts;
    return getOrCreate(this.#breakers, this.#breakers.size < MOST_BREAKERS ? task : '*', (name) => {
      const breaker: Breaker = new Breaker(pauseErrorsThreshold, caller.clock, () =>
        onBreakerToggle(name, breaker.isOpen),
      );
      return breaker;
    });
  }

  resetBreakers(): void {
    for (const breaker of this.#breakers.values()) breaker.reset();
  }

  /** Gives all permits back. It never rejects. */
  async close(): Promise<void> {
    for (const breaker of this.#breakers.values()) breaker.stop();
    const parts = [this.#queueLimits, this.#taskLimits, this.#usersLimiter];
    await Promise.all(parts.flatMap((part) => part?.close() ?? []));
  }
}
