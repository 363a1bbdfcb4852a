import { digest } from '../codec/digest.ts';
import type { Holdup } from '../model/explanation.ts';
import type { LimitOverrides, Limits, Rate } from '../model/options/limits.ts';
import type { Condition } from './condition.ts';
import type { LimitScope } from './limit-scope.ts';
import type { SlotCondition } from './slots.ts';
import type { TokenCondition } from './tokens.ts';

/** The key of a queue's own limits, in the queue's scope. */
const QUEUE_KEY = 'queue';

/** One consumer's conditions for `workerLimit` and `rateLimit`, which can change while it runs. */
export class QueueLimits {
  readonly #inCode: Limits;
  readonly #scope: () => LimitScope;
  #overrides: LimitOverrides = {};
  #slots: SlotCondition | undefined;
  #rate: Rate | undefined;
  #rateKey = QUEUE_KEY;
  #tokens: TokenCondition | undefined;

  /** `scope` is called only if there is a limit. */
  constructor(inCode: Limits, scope: () => LimitScope) {
    this.#inCode = inCode;
    this.#scope = scope;
    this.apply({});
  }

  /** The slots come before the tokens. */
  get conditions(): Condition[] {
    return [this.#slots, this.#tokens].filter((condition) => condition !== undefined);
  }

  /** Says whether anything has changed. */
  apply(overrides: LimitOverrides): boolean {
    const { workerLimit = this.#inCode.concurrency, rateLimit = this.#inCode.rate } = overrides;
    this.#overrides = overrides;
    const changes = [
      this.#setConcurrency(workerLimit || undefined),
      this.#setRate(rateLimit || undefined),
    ];
    return changes.includes(true);
  }

  holdups(now: number): Holdup[] {
    const { rateLimit, workerLimit } = this.#overrides;
    const holdups: Holdup[] = [];
    if (this.#tokens?.isReached(now)) {
      const { limit, per } = this.#rate ?? {};
      holdups.push({ code: 'RATE_LIMITED', limit, per, isOverride: rateLimit !== undefined });
    }
    if (this.#slots?.capacity(now) === 0) {
      const { limit } = this.#slots;
      holdups.push({ code: 'WORKER_LIMIT', limit, isOverride: workerLimit !== undefined });
    }
    return holdups;
  }

  #setConcurrency(limit: number | undefined): boolean {
    const slots = this.#slots;
    if (limit === slots?.limit) return false;
    // In place, since the slots of the handlers that are running must stay taken.
    if (slots && limit) {
      slots.setLimit(limit);
      return true;
    }
    if (slots) this.#scope().closeOne(QUEUE_KEY, slots);
    this.#slots = limit ? this.#scope().openSlots(QUEUE_KEY, limit) : undefined;
    return true;
  }

  #setRate(rate: Rate | undefined): boolean {
    // Each override has a key of its own, or it would have to wait for the old rate's window to end.
    const key =
      rate && this.#overrides.rateLimit
        ? digest([rate.limit, rate.per, Number(rate.even)])
        : QUEUE_KEY;
    if (key === this.#rateKey && !rate === !this.#rate) return false;
    if (this.#tokens) this.#scope().closeOne(this.#rateKey, this.#tokens);
    this.#rate = rate;
    this.#rateKey = key;
    this.#tokens = rate && this.#scope().openTokens(key, rate);
    return true;
  }
}
