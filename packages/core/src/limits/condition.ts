import { SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { noop } from '../util/async.ts';
import { clamp } from '../util/collections.ts';
import type { RoundTrip } from './round-trip.ts';

/** What the scheduler has use for, under one condition. */
export interface Demand {
  /** Starts that have a worker, and should get their permits now. */
  readonly ready: number;
  /** Those, and all others that wait here for this condition. */
  readonly waiting: number;
}

/**
 * Something that must hold for a handler to start. The scheduler knows limits by this shape alone.
 * No method waits: `want` sends for permits, and `onChange` says that an answer has come.
 */
export interface Condition {
  /**
   * A `switch` needs no permit. A permit of `slots` is held during a run. One of `tokens` is used up
   * by a start, and so is asked for only once the slots are at hand.
   */
  readonly kind: 'switch' | 'slots' | 'tokens';
  /** Nothing is held, asked for or still to be given back. */
  readonly isIdle: boolean;
  /** Set by the scheduler. Called when any answer below may have changed, other than by its calls. */
  onChange: () => void;

  /** How many handlers may start now. */
  available(now: number): number;
  /** How many may start now or after a round trip. With 0, the condition blocks its messages. */
  capacity(now: number): number;
  /** If it blocks: the time until which it is sure to, or 0 if that is not known. */
  opensAt(now: number): number;

  /** Asks for the permits that are missing, and gives back those that are not needed. */
  want(demand: Demand, now: number): void;
  /** A handler starts. Returns the function to call when its worker is free again, if there is one. */
  take(now: number): (() => void) | undefined;
  /** Gives everything back. It never rejects. */
  close(): Promise<void>;
}

/** An answer that takes longer than this is more than a round trip away, unless the link is known to be slow. */
export const LONGEST_ROUND_TRIP = 250;

/** What the limits of one scope share. */
export interface PermitContext {
  readonly clock: MonotonicClock;
  /** Whether the last call of any of them failed. The next would too, so no worker waits for it. */
  failing: boolean;
  /** That of their calls for permits. */
  readonly roundTrip: RoundTrip;
  report(error: Error): void;
}

/**
 * Whether no worker should wait any longer for the answer to a call. If every answer over a slow link
 * counted as overdue, younger work would take the worker each time.
 */
export function isOverdue({ roundTrip }: PermitContext, askedAt: number, now: number): boolean {
  return now - askedAt >= clamp(2 * roundTrip.usual, LONGEST_ROUND_TRIP, SECOND);
}

/** A condition that this process decides by itself. */
export class Switch implements Condition {
  readonly kind = 'switch';
  readonly isIdle = true;
  readonly want: () => void = noop;
  readonly take: Condition['take'];
  onChange: () => void = noop;
  #allowed: number;

  constructor(allowed: number, take: Condition['take'] = () => undefined) {
    this.#allowed = allowed;
    this.take = take;
  }

  /** `allowed` is how many handlers may start. */
  set(allowed: number): void {
    if (allowed === this.#allowed) return;
    this.#allowed = allowed;
    this.onChange();
  }

  available(): number {
    return this.#allowed;
  }

  capacity(): number {
    return this.#allowed;
  }

  opensAt(): number {
    return 0;
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
