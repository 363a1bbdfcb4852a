import {
  monotonicOf,
  systemClock,
  type Clock,
  type MonotonicClock,
  type Timer,
} from '../ports/clock.ts';

/** The first reading is this far from 0, which many parts take to mean "long ago". */
const START = 10_000_000;

/**
 * The clock of the core. Leases, rates, timeouts and waits go by `monotonic`, and the core calls such
 * a time `now`. Only what is stored or shown goes by `now()`, and the core calls that a `date`.
 *
 * The monotonic time is far from any date, so that a mix-up fails in every test. It never goes back,
 * even on a clock that has only a date.
 */
export class FactoryClock implements MonotonicClock {
  readonly #source: Clock;
  readonly #read: () => number;
  #origin: number;
  #last = START;

  constructor(source: Clock) {
    this.#source = source;
    this.#read = monotonicOf(source);
    this.#origin = Math.floor(this.#read()) - START;
  }

  /** Whether it shows the real time, as far as can be told. */
  get isSystem(): boolean {
    return this.#source === systemClock;
  }

  now(): number {
    return this.#source.now();
  }

  /** In whole milliseconds, since V8 stores a small integer without an allocation. */
  monotonic(): number {
    const time = Math.floor(this.#read() - this.#origin);
    if (time >= this.#last) return (this.#last = time);
    this.#origin += time - this.#last;
    return this.#last;
  }

  setTimer(delay: number, callback: () => void): Timer {
    return this.#source.setTimer(delay, callback);
  }
}
