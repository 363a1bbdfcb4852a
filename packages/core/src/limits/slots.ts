import { toError } from '../model/errors.ts';
import type { SlotGrant, SlotRequest } from '../ports/coordinator.ts';
import { retryPause } from '../store/caller.ts';
import { LIMIT_TIMEOUT } from '../store/coordinator-scope.ts';
import { Alarm } from '../util/alarm.ts';
import { noop } from '../util/async.ts';
import { clamp } from '../util/collections.ts';
import { isOverdue, type Condition, type Demand, type PermitContext } from './condition.ts';

/** For this long a granted slot passes from one job to the next without asking again. */
const REUSE = 50;
/** Freed slots are announced. This finds those of a process that died. */
const POLL = 500;

export interface SlotSource {
  readonly request: Pick<SlotRequest, 'key' | 'holder' | 'limit' | 'lease'>;
  sync(request: SlotRequest): Promise<SlotGrant>;
  /** Tells the other holders to ask again. */
  announce(): void;
}

/**
 * Holds leased slots of a fleet-wide concurrency limit, for as long as handlers run in them.
 *
 * The limit holds because of one rule: the coordinator never has fewer slots down for this holder
 * than could be in use before the next answer comes.
 */
export class SlotCondition implements Condition {
  readonly kind = 'slots';
  onChange: () => void = noop;
  limit: number;

  readonly #source: SlotSource;
  readonly #context: PermitContext;
  readonly #alarm: Alarm;
  #running = 0;
  #ready = 0;
  #waiting = 0;
  /** What the coordinator has down for this holder. */
  #held = 0;
  #wanted = 0;
  #allowed = 0;
  #usableUntil = 0;
  #syncBy = Infinity;
  /** The last answer was no, and nothing has been freed since. */
  #refused = false;
  /** Whether a job has started since the last answer. */
  #used = false;
  /** A slot has run out unused while work waited for it, and no job has started since. */
  #heldInVain = false;
  #freedMeanwhile = false;
  #syncing: Promise<void> | undefined;
  /** When the call that is under way began. */
  #askedAt = Infinity;
  #failures = 0;
  #closed = false;

  constructor(source: SlotSource, context: PermitContext) {
    this.limit = source.request.limit;
    this.#source = source;
    this.#context = context;
    this.#alarm = new Alarm(context.clock, () => this.#review(context.clock.monotonic()));
  }

  get isIdle(): boolean {
    return this.#running + this.#held + this.#wanted === 0 && !this.#syncing;
  }

  available(now: number): number {
    return now < this.#usableUntil ? Math.max(0, this.#allowed - this.#running) : 0;
  }

  capacity(now: number): number {
    if (this.#isFailing || isOverdue(this.#context, this.#askedAt, now)) return this.available(now);
    const most = this.#isInLine ? this.#allowed : this.limit;
    return Math.max(0, most - this.#running);
  }

  opensAt(): number {
    return 0;
  }

  want({ ready, waiting }: Demand, now: number): void {
    this.#ready = ready;
    this.#waiting = waiting;
    this.#review(now);
  }

  take(): () => void {
    this.#running++;
    this.#used = true;
    this.#heldInVain = false;
    this.#ready = Math.max(0, this.#ready - 1);
    return this.#release;
  }

  /** Handlers that are running keep their slots, also if the new limit is lower. */
  setLimit(limit: number): void {
    this.limit = limit;
    this.#discardAnswer();
  }

  /** Another holder has given slots back. */
  freed(): void {
    this.#refused = false;
    this.#freedMeanwhile = true;
    this.#review(this.#context.clock.monotonic());
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#alarm.cancel();
    await this.#syncing;
    if (this.#held + this.#wanted > 0) await this.#sync(0, 0);
  }

  /** The next `want` gives the slot back, unless another job needs it. */
  readonly #release = (): void => {
    this.#running--;
  };

  /** It has asked for more than it got. */
  get #isInLine(): boolean {
    return this.#wanted > this.#held;
  }

  get #isFailing(): boolean {
    return this.#failures > 0 || (this.#context.failing && this.#held === 0);
  }

  /** The last answer was given under another limit. */
  #discardAnswer(): void {
    this.#usableUntil = 0;
    if (this.#wanted > 0) this.#syncBy = 0;
  }

  #slotsWanted(): number {
    const running = this.#running;
    // Blocked messages get no worker, and so are never ready. They must still keep their place.
    const inLine =
      this.#isInLine || this.#isFailing
        ? Math.min(Math.max(this.#wanted, running + 1), running + this.#waiting)
        : 0;
    const wanted = Math.min(Math.max(running + this.#ready, inLine), this.limit);
    return Math.max(running, wanted);
  }

  #review(now: number): void {
    if (this.#syncing || this.#closed) return;
    const isUnused = this.#usableUntil > 0 && !this.#used && this.#allowed > this.#running;
    if (isUnused && now >= this.#usableUntil && this.#waiting > 0) this.#heldInVain = true;
    // A slot that nothing has used or waits for goes back at once.
    if (now >= this.#usableUntil || (!this.#used && this.#waiting === 0)) this.#usableUntil = 0;
    const usable = this.#usableUntil > 0;
    const wanted = this.#slotsWanted();
    // The answer could take away a slot whose job is still waiting for another limit, again and again.
    const hasFreshSlot = usable && isUnused;
    const needsMore = wanted > this.#held && !this.#refused && !hasFreshSlot;
    const needsLess = !usable && (this.#running < this.#held || wanted < this.#wanted);
    if (now >= this.#syncBy || (this.#failures === 0 && (needsMore || needsLess))) {
      // Usable slots may be taken while the request is on its way.
      const busy = usable ? Math.max(this.#running, this.#allowed) : this.#running;
      this.#syncing = this.#sync(busy, Math.max(busy, wanted)).then(() => {
        this.#syncing = undefined;
        if (this.#closed || this.#wanted === 0) this.#alarm.cancel();
        else this.#alarm.ringBy(Math.min(this.#usableUntil || Infinity, this.#syncBy));
        this.onChange();
      });
    } else if (this.#wanted > 0) {
      this.#alarm.ringBy(usable ? this.#usableUntil : this.#syncBy);
    }
  }

  async #sync(busy: number, wanted: number): Promise<void> {
    const context = this.#context;
    const { limit } = this;
    const askedAt = (this.#askedAt = context.clock.monotonic());
    this.#freedMeanwhile = false;
    try {
      const request = { ...this.#source.request, limit, busy, wanted, patience: 6 * POLL };
      const { allowed, contended } = await this.#source.sync(request);
      const held = Math.max(busy, allowed);
      if (contended && (held < this.#held || wanted < this.#wanted)) this.#source.announce();
      [this.#held, this.#wanted, this.#allowed, this.#failures] = [held, wanted, allowed, 0];
      this.#noteAnswer(askedAt);
      if (limit !== this.limit) this.#discardAnswer();
    } catch (error) {
      // It may have been applied, so it has to be taken back later.
      this.#wanted = Math.max(this.#wanted, wanted, 1);
      this.#usableUntil = 0;
      this.#syncBy = context.clock.monotonic() + retryPause(++this.#failures);
      if (!this.#closed) context.report(toError(error));
    }
    context.failing = this.#failures > 0;
    this.#askedAt = Infinity;
  }

  #noteAnswer(askedAt: number): void {
    const { lease } = this.#source.request;
    const now = this.#context.clock.monotonic();
    this.#context.roundTrip.note(askedAt, now);
    this.#refused = this.#isInLine && !this.#freedMeanwhile;
    this.#used = false;
    // On a slow link it must last until another limit has been asked, which takes at most one timeout.
    const usableFor = clamp(4 * (now - askedAt), REUSE, LIMIT_TIMEOUT);
    // Two processes may each hold one of the two slots that a message needs. If both gave up at the
    // same time, they would only swap them, for ever.
    const stretch = this.#heldInVain ? 1 + 2 * Math.random() : 1;
    this.#usableUntil = Math.min(now + stretch * usableFor, askedAt + lease / 2);
    const renewIn = Math.min(lease / 4, this.#isInLine ? POLL : Infinity);
    this.#syncBy = this.#wanted === 0 ? Infinity : askedAt + renewIn;
  }
}
