import type { MonotonicClock, Timer } from '@taskq/core';
import { afterIo } from '@taskq/core/internal';
import { Heap } from '../heap.ts';

interface Entry {
  readonly at: number;
  readonly order: number;
  callback: (() => void) | undefined;
}

/** A clock that moves only when it is told to. */
export class VirtualClock implements MonotonicClock {
  readonly #timers = new Heap<Entry>((a, b) => a.at - b.at || a.order - b.order);
  #now: number;
  #order = 0;

  constructor(now: number) {
    this.#now = now;
  }

  now(): number {
    return this.#now;
  }

  monotonic(): number {
    return this.#now;
  }

  setTimer(delay: number, callback: () => void): Timer {
    const at = this.#now + Math.max(0, Math.ceil(delay));
    const entry: Entry = { at, order: this.#order++, callback };
    this.#timers.push(entry);
    return { cancel: () => (entry.callback = undefined) };
  }

  /** When the next timer is due. */
  get nextTimer(): number {
    while (this.#timers.size > 0 && !this.#timers.peek()?.callback) this.#timers.pop();
    return this.#timers.peek()?.at ?? Infinity;
  }

  /** Stops at each timer on the way, and calls `settle` to let what it set off happen. */
  async advance(ms: number, settle: () => Promise<void> = nextTurn): Promise<void> {
    const end = this.#now + ms;
    await settle();
    while (this.nextTimer <= end) {
      this.#now = Math.max(this.#now, this.nextTimer);
      while (this.nextTimer <= this.#now) this.#timers.pop()?.callback?.();
      await settle();
    }
    this.#now = Math.max(this.#now, end);
  }
}

export function nextTurn(): Promise<void> {
  return new Promise(afterIo);
}
