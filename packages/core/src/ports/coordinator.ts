import type { Call } from './adapter.ts';
import type { Diagnosis } from './diagnosis.ts';
import type { Archives, Tallies } from './history.ts';
import type { Journals } from './journals.ts';

/** A read, and perhaps a write, of one record. */
export interface RecordChange {
  readonly key: string;
  /** Write only if the record starts with this text, or with `null` only if there is none. */
  readonly when?: string | null | undefined;
  /** `null` deletes the record. Without a value nothing is written. */
  readonly value?: Buffer | null | undefined;
  /** How long in ms a written value lasts. It may be Infinity. */
  readonly ttl?: number | undefined;
}

/** Single values that expire, such as `once` keys, results, progress and the pause. */
export interface Records {
  /**
   * Applies the changes in order, each one atomically, and returns the value that each record had
   * before.
   */
  exchange(
    scope: string,
    changes: readonly RecordChange[],
    call: Call,
  ): Promise<(Buffer | undefined)[]>;
}

export interface Mark {
  readonly name: string;
  readonly value: string;
  /** How long the mark lasts, in ms. With 0, the mark is removed. */
  readonly ttl: number;
}

/**
 * Sets that can be listed and whose members expire, such as cancelled ids, workers and schedules.
 */
export interface Marks {
  set(scope: string, marks: readonly Mark[], call: Call): Promise<void>;
  /** The values by name. */
  list(scope: string, call: Call): Promise<Map<string, string>>;
  /** The values of some marks. Without it, the core lists them all. */
  get?(scope: string, names: readonly string[], call: Call): Promise<(string | undefined)[]>;
}

export interface SignalListener {
  message(message: Buffer): void;
  /**
   * Is called once listening has begun, and whenever signals may have been missed. The listener
   * then reads the state again.
   */
  resync(): void;
}

/** Sends signals to whoever is listening at that moment. Nothing is stored. */
export interface Signals {
  publish(scope: string, messages: readonly Buffer[], call: Call): Promise<void>;
  /** Starts listening, and returns a function that stops it. */
  listen(scope: string, listener: SignalListener): () => void;
}

export interface WindowRequest {
  readonly key: string;
  readonly count: number;
  readonly limit: number;
  /**
   * The length of a window in ms. A window begins with the first `take` after the previous one has
   * ended. One that has more than this left, since it began under another rate, is cut to this.
   */
  readonly per: number;
  /** If true, a coordinator that has `returnTokens` includes a `receipt` in its answer. */
  readonly returnable?: boolean | undefined;
}

/** All times are in ms, and may have fractions. */
export interface BookingRequest {
  readonly key: string;
  readonly count: number;
  /** The time between one start and the next. */
  readonly interval: number;
  /** No start is booked further ahead than this. */
  readonly horizon: number;
  /** Extra time to leave free after the last booked start, in addition to the interval. */
  readonly gap: number;
  /** If true, a coordinator that has `returnBookings` includes a `receipt` in its answer. */
  readonly returnable?: boolean | undefined;
}

export interface Rates {
  /** Takes up to `count` tokens from the current window. */
  take(
    scope: string,
    request: WindowRequest,
    call: Call,
  ): Promise<{ granted: number; resetIn: number; receipt?: string }>;
  /**
   * Books up to `count` evenly spaced starts. The first is at the earliest free time, which is
   * `startIn` ms from now.
   */
  book(
    scope: string,
    request: BookingRequest,
    call: Call,
  ): Promise<{ granted: number; startIn: number; receipt?: string }>;
  /** Puts `count` unused tokens back, if the window that gave the receipt is still the current one. */
  returnTokens?(scope: string, request: WindowRequest, receipt: string, call: Call): Promise<void>;
  /** Frees the last `count` starts of a booking, if nothing has been booked after it. */
  returnBookings?(
    scope: string,
    request: BookingRequest,
    receipt: string,
    call: Call,
  ): Promise<void>;
}

/**
 * All that one consumer holds and wants of one limit. It replaces that consumer's previous request,
 * so sending it twice does no harm.
 */
export interface SlotRequest {
  readonly key: string;
  readonly holder: string;
  readonly limit: number;
  /** The number of slots that the holder keeps, whatever the answer is. */
  readonly busy: number;
  /**
   * The number of slots that it would like, including the busy ones. With 0, it gives up its place.
   */
  readonly wanted: number;
  /** How long in ms its slots last without another request. */
  readonly lease: number;
  /** How long in ms it keeps its place among the waiting holders without another request. */
  readonly patience: number;
}

export interface SlotGrant {
  /** How many the holder may use. If that is below `busy`, it should give the others up. */
  readonly allowed: number;
  /** Whether another holder wants more than it has. */
  readonly contended: boolean;
}

export interface Slots {
  /**
   * Tells a holder how many slots it may use, which is as much of its fair share as is free. The
   * limit is split evenly. What one holder does not want goes to the others, and a remainder goes
   * to those who have waited longest for it.
   */
  sync(scope: string, requests: readonly SlotRequest[], call: Call): Promise<SlotGrant[]>;
}

export interface Counters {
  /** Adds the amounts, if there are any, and returns all counters of the scope. */
  add(scope: string, amounts: Record<string, number>, call: Call): Promise<Record<string, number>>;
}

/**
 * Stores the state that all processes share, without knowing what it means. A scope is a queue's
 * name, or another word of letters, digits and `_ - .`. See `docs/adapters.md`.
 */
export interface Coordinator {
  /** The name that error messages use for it. */
  readonly name: string;
  /**
   * True if its state ends with the process. The core then need not expire workers or poll the pause.
   */
  readonly volatile?: boolean;
  readonly records: Records;
  readonly marks: Marks;
  readonly signals: Signals;
  readonly rates: Rates;
  readonly slots: Slots;
  readonly counters: Counters;
  /** Without it, workflows are refused. */
  readonly journals?: Journals | undefined;
  /** Without it, `metrics` is refused. */
  readonly tallies?: Tallies | undefined;
  /** Without it, `keepDone` is refused. */
  readonly archives?: Archives | undefined;
  /** For `taskq doctor`. */
  readonly diagnosis?: Diagnosis | undefined;
  close(): Promise<void>;
}
