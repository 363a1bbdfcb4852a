import type { Call } from './adapter.ts';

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

/** Single values that expire: call-once claims, results, progress, the pause. */
export interface Records {
  /** Applies the changes in order, each atomically, and gives what each record was before. */
  exchange(
    scope: string,
    changes: readonly RecordChange[],
    call: Call,
  ): Promise<(Buffer | undefined)[]>;
}

export interface Mark {
  readonly name: string;
  readonly value: string;
  /** In ms. 0 removes the mark. */
  readonly ttl: number;
}

/** Sets that can be listed, whose members expire: cancelled ids, live workers, schedules. */
export interface Marks {
  set(scope: string, marks: readonly Mark[], call: Call): Promise<void>;
  /** The values by name. */
  list(scope: string, call: Call): Promise<Map<string, string>>;
  /** The values of some marks. Without it, the core lists them all. */
  get?(scope: string, names: readonly string[], call: Call): Promise<(string | undefined)[]>;
}

export interface SignalListener {
  message(message: Buffer): void;
  /** Messages may have been missed, so read the state again. Also called once listening begins. */
  resync(): void;
}

/** Pushes news to whoever is listening. Nothing is kept. */
export interface Signals {
  publish(scope: string, messages: readonly Buffer[], call: Call): Promise<void>;
  /** Returns the function that ends it. */
  listen(scope: string, listener: SignalListener): () => void;
}

export interface WindowRequest {
  readonly key: string;
  readonly count: number;
  readonly limit: number;
  /** The length of a window in ms. One begins with the first take after the last has ended. */
  readonly per: number;
  /** Asks for a `receipt`, which a coordinator with `returnTokens` then gives. */
  readonly returnable?: boolean | undefined;
}

/** All times are in ms, and may have fractions. */
export interface BookingRequest {
  readonly key: string;
  readonly count: number;
  /** Between one start and the next. */
  readonly interval: number;
  /** No start is booked further ahead than this. */
  readonly horizon: number;
  /** Left free after the last start that is booked, beyond the interval. */
  readonly gap: number;
  /** Asks for a `receipt`, which a coordinator with `returnBookings` then gives. */
  readonly returnable?: boolean | undefined;
}

export interface Rates {
  /** Takes up to `count` tokens from the current window. */
  take(
    scope: string,
    request: WindowRequest,
    call: Call,
  ): Promise<{ granted: number; resetIn: number; receipt?: string }>;
  /** Books up to `count` evenly spaced starts, from the first free time, which is in `startIn` ms. */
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

/** A holder's whole position on one limit. It replaces the last, so a repeat does no harm. */
export interface SlotRequest {
  readonly key: string;
  readonly holder: string;
  readonly limit: number;
  /** The slots that the holder keeps whatever the answer. */
  readonly busy: number;
  /** The slots that it would like, the busy ones included. With 0 it leaves. */
  readonly wanted: number;
  /** How long in ms its slots last without another request. */
  readonly lease: number;
  /** How long in ms it keeps its place in line without another request. */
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
   * Allows each holder the free part of its fair share. The limit is split evenly, what one does
   * not want goes to the others, and a remainder goes to those who have gone longest without it.
   */
  sync(scope: string, requests: readonly SlotRequest[], call: Call): Promise<SlotGrant[]>;
}

export interface Counters {
  /** Adds the amounts, which may be none, and gives all counters of the scope. */
  add(scope: string, amounts: Record<string, number>, call: Call): Promise<Record<string, number>>;
}

/**
 * Holds what a fleet shares, and knows nothing of what it means. A scope is a queue's name, or
 * another word of letters, digits and `_ - .`. See `docs/adapters.md`.
 */
export interface Coordinator {
  /** For error messages. */
  readonly name: string;
  /** It ends with the process, so no worker can vanish from under it. */
  readonly volatile?: boolean;
  readonly records: Records;
  readonly marks: Marks;
  readonly signals: Signals;
  readonly rates: Rates;
  readonly slots: Slots;
  readonly counters: Counters;
  close(): Promise<void>;
}
