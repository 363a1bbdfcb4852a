import type { Delivery, MessageState, Placement } from '@taskq/core';

export interface Entry {
  readonly id: string;
  body: Buffer;
  /** A removed entry may linger in a list or a heap, where it is skipped. */
  state: MessageState | 'removed';
  /** When it is due, when its lease ends, or when it died. */
  time: number;
  /** `time` as a date, for a delayed or dead one. */
  date: number;
  /** Breaks ties in `time`. */
  order: number;
  /** Among the running ones. */
  place: number;
  lapses: number;
  holder: MemoryDelivery | undefined;
  /** The call-once key that it holds until it leaves the queue. */
  claim: string | undefined;
  /** Undefined for a plain message. */
  readonly placement: Placement | undefined;
  /** It has been unparked, and not delivered since. */
  wasParked: boolean;
}

/** A class, since one is made for each message. `docs/architecture.md` says why under Decisions. */
export class MemoryDelivery implements Delivery {
  readonly id: string;
  readonly body: Buffer;
  readonly lapses: number;
  readonly wasParked: boolean;
  readonly windowLeft: number | undefined;
  readonly window: number | undefined;
  readonly entry: Entry;

  constructor(entry: Entry, windowEnd: number | undefined, now: number) {
    this.id = entry.id;
    this.body = entry.body;
    this.lapses = entry.lapses;
    this.wasParked = entry.wasParked;
    this.windowLeft = windowEnd === undefined ? undefined : windowEnd - now;
    this.window = windowEnd;
    this.entry = entry;
  }
}

/** The monotonic time and the date, read together. */
export interface Moment {
  readonly now: number;
  readonly date: number;
}
