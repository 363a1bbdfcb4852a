import { MINUTE, SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { Alarm } from '../util/alarm.ts';
import { Switch } from './condition.ts';

export const FREE_PROBE_INTERVAL: number = SECOND / 2;

/**
 * Holds one task back while it fails for a reason outside its messages, such as an outage downstream.
 *
 * Enough failures in a row open it, and any success closes it. While it is open, one message at a
 * time runs as a probe. A message's first probe is free, and comes half a second after the last one
 * began. A message that has had its free probe waits until there has been no probe for 1 s, then 2 s,
 * and so on up to a minute. That run uses an attempt, so that every message comes to an end.
 */
export class Breaker {
  /** For messages that have not had their free probe, and for those that have. */
  readonly forUnprobed: Switch = new Switch(Infinity, (now) => this.#started(now, false));
  readonly forProbed: Switch = new Switch(Infinity, (now) => this.#started(now, true));
  isOpen = false;

  readonly #threshold: number;
  readonly #clock: MonotonicClock;
  readonly #onToggle: () => void;
  readonly #freeProbeDue: Alarm;
  readonly #countedProbeDue: Alarm;
  #failures = 0;
  #backoff = SECOND;
  /** Goes up when it closes, so that a probe that ends afterwards changes nothing. */
  #closings = 0;

  /** `onToggle` is called when it has opened or closed. */
  constructor(threshold: number, clock: MonotonicClock, onToggle: () => void) {
    this.#threshold = threshold === 0 ? Infinity : threshold;
    this.#clock = clock;
    this.#onToggle = onToggle;
    this.#freeProbeDue = new Alarm(clock, () => this.forUnprobed.set(1));
    this.#countedProbeDue = new Alarm(clock, () => this.forProbed.set(1));
  }

  /** Only for a failure that points to an outage. */
  noteFailure(): void {
    if (++this.#failures < this.#threshold || this.isOpen) return;
    this.isOpen = true;
    this.#backoff = SECOND;
    this.#allow(0);
    this.#awaitProbe(this.#clock.monotonic());
    this.#onToggle();
  }

  reset(): void {
    this.#failures = 0;
    if (!this.isOpen) return;
    this.isOpen = false;
    this.#closings++;
    this.#allow(Infinity);
    this.#onToggle();
  }

  /** Ends its timers for good. */
  stop(): void {
    this.#closings++;
    this.#allow(0);
  }

  #started(now: number, counted: boolean): (() => void) | undefined {
    if (!this.isOpen) return undefined;
    const closings = this.#closings;
    if (counted) this.#backoff = Math.min(2 * this.#backoff, MINUTE);
    this.#allow(0);
    return () => {
      if (closings === this.#closings) this.#awaitProbe(now);
    };
  }

  #awaitProbe(lastStartAt: number): void {
    this.#freeProbeDue.ringBy(lastStartAt + FREE_PROBE_INTERVAL);
    this.#countedProbeDue.ringWithin(this.#backoff);
  }

  #allow(starts: number): void {
    this.#freeProbeDue.cancel();
    this.#countedProbeDue.cancel();
    this.forUnprobed.set(starts);
    this.forProbed.set(starts);
  }
}
