import { toError } from '../model/errors.ts';
import { retryPause } from '../store/caller.ts';
import { Alarm } from '../util/alarm.ts';
import { noop } from '../util/async.ts';
import { Deque } from '../util/deque.ts';
import { RecentCount } from '../util/recent-count.ts';
import { isOverdue, type Condition, type Demand, type PermitContext } from './condition.ts';
import type { TokenGrant, TokenSource } from './token-sources.ts';

/** Tokens are taken ahead for twice the starts of the last so many ms, or longer over a slow link. */
const RECENT = 25;
/** Tokens that no start has needed for this long go back, for other processes to use. */
const KEEP_UNUSED = 100;
/** For this long after a refusal has ended, the limit still counts as the reason why messages wait. */
const JUST_OPENED = 250;

/** Takes the tokens of a rate limit in batches, and spends one on each start. */
export class TokenCondition implements Condition {
  readonly kind = 'tokens';
  onChange: () => void = noop;

  readonly #source: TokenSource;
  readonly #context: PermitContext;
  readonly #grants = new Deque<TokenGrant>();
  readonly #recentStarts = new RecentCount(RECENT);
  readonly #alarm: Alarm;
  #inHand = 0;
  #askAfter = 0;
  #refusedUntil = -Infinity;
  #neededAt = 0;
  #keepUnused = KEEP_UNUSED;
  #isWaitedFor = false;
  #asking: Promise<void> | undefined;
  /** When the call that is under way began. */
  #askedAt = Infinity;
  #failures = 0;
  #closed = false;

  constructor(source: TokenSource, context: PermitContext) {
    this.#source = source;
    this.#context = context;
    this.#alarm = new Alarm(context.clock, () => this.onChange());
  }

  get isIdle(): boolean {
    return this.#inHand === 0 && !this.#asking;
  }

  available(now: number): number {
    this.#dropExpired(now);
    let count = 0;
    for (let index = 0, grant; (grant = this.#grants.at(index)) && grant.from <= now; index++) {
      const begun = grant.step > 0 ? Math.floor((now - grant.from) / grant.step) + 1 : Infinity;
      count += Math.min(grant.count, begun);
    }
    return count;
  }

  capacity(now: number): number {
    const available = this.available(now);
    const first = this.#grants.at(0);
    if (first && available < this.#inHand) {
      return Math.max(available, Number(first.from - now <= this.#source.imminent));
    }
    const answerIsNear =
      now >= this.#askAfter && !this.#isFailing && !isOverdue(this.#context, this.#askedAt, now);
    return answerIsNear ? Math.max(available, this.#source.mostAtOnce) : available;
  }

  opensAt(): number {
    return this.#grants.at(0)?.from ?? (this.#failures > 0 ? 0 : this.#askAfter);
  }

  want({ ready, waiting }: Demand, now: number): void {
    if (this.#closed) return;
    this.#dropExpired(now);
    this.#isWaitedFor = waiting > 0;
    if (ready > 0) this.#neededAt = now;
    else if (now >= this.#unusedAt()) void this.#giveBackAll(now);

    const ahead = Math.min(2 * this.#recentStarts.at(now), this.#source.mostAhead);
    // Few messages are fetched while it blocks, so over a slow link it must count on more to come.
    const most = waiting > 0 && this.#source.reach ? Infinity : waiting;
    // While it fails, no message gets a worker. One call must still find out when that is over.
    const target = Math.min(most, Math.max(ready + ahead, Number(this.#isFailing)));
    const isLow = this.#inHand < ready || (target > 0 && this.#inHand <= target / 2);
    if (isLow && !this.#asking && now >= this.#askAfter) {
      this.#asking = this.#ask(Math.max(1, target - this.#inHand));
    }
    this.#setAlarm(waiting, now);
  }

  take(now: number): undefined {
    this.#spend();
    this.#recentStarts.add(1, now);
    this.#neededAt = now;
    return undefined;
  }

  /** Whether it blocks, or has only just stopped to, as it does at the start of each window. */
  isReached(now: number): boolean {
    return this.capacity(now) === 0 || now < this.#refusedUntil + JUST_OPENED;
  }

  /** Another holder has given tokens back. */
  freed(): void {
    if (this.#failures > 0) return;
    this.#askAfter = 0;
    this.onChange();
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#alarm.cancel();
    if (this.#source.takesBack) await this.#asking;
    await this.#giveBackAll(this.#context.clock.monotonic());
  }

  get #isFailing(): boolean {
    return this.#failures > 0 || this.#context.failing;
  }

  /** When the tokens in hand count as unused. Those that cannot go back are kept until they end. */
  #unusedAt(): number {
    const first = this.#grants.at(0);
    return first?.giveBack ? Math.max(this.#neededAt, first.from) + this.#keepUnused : Infinity;
  }

  #setAlarm(waiting: number, now: number): void {
    const first = this.#grants.at(0);
    if (!first && waiting === 0) return this.#alarm.cancel();
    if (first) {
      this.#alarm.ringBy(first.from > now ? first.from : Math.min(first.until, this.#unusedAt()));
    }
    if (waiting > 0 && this.#askAfter > now) this.#alarm.ringBy(this.#askAfter);
  }

  #dropExpired(now: number): void {
    for (let first; (first = this.#grants.at(0)) && first.until <= now;) {
      if (this.#isWaitedFor) this.#source.noteMissed?.();
      // The tokens of a window end together. The last of spaced ones can still be booked anew.
      if (first.step === 0 || this.#inHand === 1) void this.#giveBackFirst(now);
      else this.#spend();
    }
  }

  #spend(): void {
    const first = this.#grants.at(0);
    if (!first) return;
    this.#inHand--;
    first.from += first.step;
    first.until += first.step;
    if (--first.count === 0) this.#grants.shift();
  }

  #giveBackAll(now: number): Promise<unknown> {
    return Promise.all(Array.from({ length: this.#grants.length }, () => this.#giveBackFirst(now)));
  }

  /** Never rejects: tokens that do not get back are only lost for their window. */
  async #giveBackFirst(now: number): Promise<void> {
    const grant = this.#grants.shift();
    if (!grant) return;
    this.#inHand -= grant.count;
    const returning = grant.giveBack?.(grant.count, now);
    if (!returning) return;
    await returning.catch(noop);
    if (!this.#closed) this.freed();
  }

  async #ask(count: number): Promise<void> {
    const context = this.#context;
    this.#askedAt = context.clock.monotonic();
    try {
      const grant = await this.#source.take(count);
      if (grant.count > 0) this.#grants.push(grant);
      this.#inHand += grant.count;
      this.#askAfter = grant.askAfter;
      if (grant.count < count) this.#refusedUntil = grant.askAfter;
      this.#neededAt = context.clock.monotonic();
      context.roundTrip.note(this.#askedAt, this.#neededAt);
      this.#failures = 0;
      const { reach } = this.#source;
      if (reach !== undefined) {
        this.#recentStarts.period = Math.max(RECENT, 4 * reach);
        // Another limit's permit may be as long in coming.
        this.#keepUnused = Math.max(KEEP_UNUSED, 3 * (this.#neededAt - this.#askedAt));
      }
    } catch (error) {
      this.#askAfter = context.clock.monotonic() + retryPause(++this.#failures);
      if (!this.#closed) context.report(toError(error));
    }
    context.failing = this.#failures > 0;
    this.#asking = undefined;
    this.#askedAt = Infinity;
    this.onChange();
  }
}
