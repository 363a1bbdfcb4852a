import { Alarm, type Clock } from '../clock.ts';
import { MINUTE, SECOND } from '../options/duration.ts';
import type { RunResult } from './turn.ts';

/**
 * Pauses a consumer whose handlers keep failing.
 *
 *     closed ──threshold failures in a row──▶ waiting ──time──▶ due ──a start──▶ probing
 *
 * Any success leads back to closed. A probe that ends otherwise leads to a wait twice as long.
 */
export class Breaker {
  #state: 'closed' | 'waiting' | 'due' | 'probing' = 'closed';
  readonly #threshold: number;
  readonly #onChange: () => void;
  readonly #alarm: Alarm;
  #failures = 0;
  #wait = 0;

  constructor(threshold: number, clock: Clock, onChange: () => void) {
    this.#threshold = threshold === 0 ? Infinity : threshold;
    this.#onChange = onChange;
    this.#alarm = new Alarm(clock, () => this.#enter('due'));
  }

  get tripped(): boolean {
    return this.#state !== 'closed';
  }

  /** How many handlers may start. */
  get allowance(): number {
    return this.#state === 'closed' ? Infinity : Number(this.#state === 'due');
  }

  /** If this start is a probe, it returns the function to call when its worker is free again. */
  started(): (() => void) | undefined {
    if (this.#state !== 'due') return undefined;
    this.#enter('probing');
    return () => {
      if (this.#state === 'probing') this.#pause(Math.min(2 * this.#wait, MINUTE));
    };
  }

  ran(result: RunResult): void {
    if (result === 'succeeded') return this.reset();
    if (result === 'failed' && ++this.#failures >= this.#threshold && !this.tripped)
      this.#pause(SECOND);
  }

  reset(): void {
    this.#failures = 0;
    if (!this.tripped) return;
    this.#alarm.cancel();
    this.#enter('closed');
  }

  close(): void {
    this.#alarm.cancel();
  }

  #pause(wait: number): void {
    this.#wait = wait;
    this.#alarm.ringWithin(wait);
    this.#enter('waiting');
  }

  #enter(state: 'closed' | 'waiting' | 'due' | 'probing'): void {
    this.#state = state;
    this.#onChange();
  }
}
