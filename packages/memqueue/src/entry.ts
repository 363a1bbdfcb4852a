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

/** What a message has taken of its group's limits. */
export interface LimitUse {
  readonly holdsSlot: boolean;
  /** Undefined if the group has no rate. */
  readonly windowEnd: number | undefined;
}

/** A class, since one is made for each message. `docs/architecture.md` says why under Decisions. */
export class MemoryDelivery implements Delivery {
  readonly id: string;
  readonly body: Buffer;
  readonly lapses: number;
  readonly wasParked: boolean;
  readonly holdsGroupSlot: boolean;
  readonly windowLeft: number | undefined;
  readonly window: number | undefined;
  readonly entry: Entry;

  constructor(entry: Entry, use: LimitUse | undefined, now: number) {
    this.id = entry.id;
    this.body = entry.body;
    this.lapses = entry.lapses;
    this.wasParked = entry.wasParked;
    this.holdsGroupSlot = use?.holdsSlot ?? false;
    this.windowLeft = use?.windowEnd === undefined ? undefined : use.windowEnd - now;
    this.window = use?.windowEnd;
    this.entry = entry;
  }
}

/** The monotonic time and the date, read together. */
export interface Moment {
  readonly now: number;
  readonly date: number;
}
