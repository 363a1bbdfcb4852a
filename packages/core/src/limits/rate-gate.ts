import { Alarm } from '../clock.ts';
import { toError } from '../errors.ts';
import { retryPause } from '../store/caller.ts';
import { Deque } from '../util/deque.ts';
import type { GateHost } from './gate.ts';
import type { RateSource, Tokens } from './rate-sources.ts';

/** Takes rate tokens in batches, and spends one on each start. */
export class RateGate {
  readonly #source: RateSource;
  readonly #host: GateHost;
  readonly #grants = new Deque<Tokens>();
  readonly #alarm: Alarm;
  #inHand = 0;
  #askAfter = 0;
  #asking = false;
  #failures = 0;
  #closed = false;

  constructor(source: RateSource, host: GateHost) {
    this.#source = source;
    this.#host = host;
    this.#alarm = new Alarm(host.clock, () => host.changed());
  }

  isOpen(now: number): boolean {
    return (this.#first(now)?.from ?? Infinity) <= now;
  }

  /** The ms until a token may be had, or 0 if one is here or could be asked for now. */
  opensIn(now: number): number {
    return Math.max(0, (this.#first(now)?.from ?? this.#askAfter) - now);
  }

  /** Returns how many of them could start now. */
  want(count: number, now: number): number {
    const first = this.#first(now);
    if (count === 0 || this.#closed) {
      this.#alarm.cancel();
      return 0;
    }
    if (this.#inHand <= count / 2 && !this.#asking) {
      if (now >= this.#askAfter) void this.#ask(count - this.#inHand);
      else this.#alarm.ringBy(this.#askAfter);
    }
    if (!first) return 0;
    this.#alarm.ringBy(first.from > now ? first.from : first.until);
    return first.from > now ? 0 : this.#inHand;
  }

  enter(): void {
    const first = this.#grants.at(0);
    if (first) this.#spend(first);
  }

  close(): void {
    this.#closed = true;
    this.#alarm.cancel();
  }

  #first(now: number): Tokens | undefined {
    let first;
    while ((first = this.#grants.at(0)) && first.until <= now) this.#spend(first);
    return first;
  }

  #spend(first: Tokens): void {
    this.#inHand--;
    first.from += first.step;
    first.until += first.step;
    if (--first.count === 0) this.#grants.shift();
  }

  async #ask(count: number): Promise<void> {
    this.#asking = true;
    try {
      const tokens = await this.#source(count);
      if (tokens.count > 0) this.#grants.push(tokens);
      this.#inHand += tokens.count;
      this.#askAfter = tokens.askAfter;
      this.#failures = 0;
    } catch (error) {
      this.#askAfter = this.#host.clock.now() + retryPause(++this.#failures);
      if (!this.#closed) this.#host.report(toError(error));
    }
    this.#asking = false;
    this.#host.changed();
  }
}
