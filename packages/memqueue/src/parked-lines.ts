import type { Unpark } from '@taskq/core';
import { Deque, getOrCreate, RankedHeap, type Ranked } from '@taskq/core/internal';
import type { Entry } from './entry.ts';

/** What a wake-up unparks, and when the next one comes. */
const WAKE_UP = { count: 25, wakeIn: 1000 };

/** Its rank is the time at which it leaves the line by itself, if it ever does. */
interface Parked extends Ranked {
  /** Undefined once it has left the line by itself. */
  entry: Entry | undefined;
  /** The one behind it in its group. */
  next: Parked | undefined;
}

/** The messages that one group has in a line. Those without a group count as one group. */
interface ParkedGroup {
  readonly name: string | undefined;
  first: Parked;
  last: Parked;
}

/** Its rank is the time of its wake-up. */
class Line implements Ranked {
  readonly name: string;
  readonly groups = new Map<string | undefined, ParkedGroup>();
  /** The same groups, in the order of their next turns. */
  readonly turns = new Deque<ParkedGroup>();
  /** The last of the messages that have been made ready. */
  lastUnparked: Entry | undefined = undefined;
  rank = Infinity;
  position = -1;

  constructor(name: string) {
    this.name = name;
  }

  push(parked: Parked, name: string | undefined): void {
    const group = this.groups.get(name);
    if (group) {
      group.last = group.last.next = parked;
      return;
    }
    const added = { name, first: parked, last: parked };
    this.groups.set(name, added);
    this.turns.push(added);
  }

  /** Takes out the first message of the group whose turn it is. One that has left does not use the turn up. */
  shift(): Parked | undefined {
    const group = this.turns.shift();
    if (!group) return undefined;
    const { first } = group;
    if (!first.next) {
      this.groups.delete(group.name);
      return first;
    }
    group.first = first.next;
    if (first.entry?.state === 'delayed') this.turns.push(group);
    else this.turns.unshift(group);
    return first;
  }
}

export interface ParkedLinesParts {
  /** Makes a parked message ready, in front of the others. */
  readonly makeReady: (entry: Entry) => void;
  /** Whether a ready message has to wait for its group. */
  readonly isHeldUp: (entry: Entry) => boolean;
  /** Whether a message's group is paused. */
  readonly isPaused: (entry: Entry) => boolean;
}

/** The parked messages of one queue. One that is removed stays here until it is reached. */
export class ParkedLines {
  readonly #parts: ParkedLinesParts;
  readonly #lines = new Map<string, Line>();
  readonly #byWakeUp = new RankedHeap<Line>();
  readonly #byLeaving = new RankedHeap<Parked>();

  constructor(parts: ParkedLinesParts) {
    this.#parts = parts;
  }

  /** When a line next wakes up, or a message leaves one. */
  get nextChange(): number {
    const [line, leaving] = [this.#byWakeUp.peek(), this.#byLeaving.peek()];
    return Math.min(line?.rank ?? Infinity, leaving?.rank ?? Infinity);
  }

  *all(): Generator<Entry> {
    for (const { groups } of this.#lines.values()) {
      for (const { first } of groups.values()) {
        for (let each: Parked | undefined = first; each; each = each.next)
          if (each.entry?.state === 'delayed') yield each.entry;
      }
    }
  }

  park(entry: Entry, name: string, wakeAt: number, leavesAt: number): void {
    const line = getOrCreate(this.#lines, name, () => new Line(name));
    const parked: Parked = { entry, next: undefined, rank: Infinity, position: -1 };
    line.push(parked, entry.placement?.group);
    if (leavesAt < Infinity) this.#byLeaving.set(parked, leavesAt);
    this.#byWakeUp.set(line, Math.min(line.rank, wakeAt));
  }

  /** A message of the line has been handed back, and so is in front of those that are parked. */
  noteReturned(entry: Entry, name: string): void {
    const line = this.#lines.get(name);
    if (!line) return;
    entry.wasParked = true;
    // Only a plain message can be overtaken, since a placed one keeps its age.
    const isFirstPlain = !entry.placement && line.lastUnparked?.placement !== undefined;
    if (isFirstPlain || !this.#isAwaited(line.lastUnparked)) line.lastUnparked = entry;
  }

  /** Says whether the line has more, or its last messages have yet to be fetched. */
  unpark({ line: name, count, wakeIn }: Unpark, now: number): boolean {
    const line = this.#lines.get(name);
    if (!line) return false;
    // More would get in front of those that have been unparked before.
    const entries = this.#isAwaited(line.lastUnparked) ? [] : this.#shift(line, count);
    line.lastUnparked =
      entries.findLast(({ placement }) => !placement) ?? entries.at(-1) ?? line.lastUnparked;
    for (const entry of entries.reverse()) this.#makeReady(entry);
    if (line.groups.size > 0 || this.#isAwaited(line.lastUnparked)) {
      this.#byWakeUp.set(line, now + wakeIn);
      return true;
    }
    this.#byWakeUp.delete(line);
    this.#lines.delete(name);
    return false;
  }

  wakeDue(now: number): void {
    for (let line; (line = this.#byWakeUp.peek()) && line.rank <= now;) {
      this.unpark({ line: line.name, ...WAKE_UP }, now);
    }
  }

  /** Takes out a message whose time in its line is over, if there is one. */
  takeLeaving(now: number): Entry | undefined {
    for (let parked; (parked = this.#byLeaving.peek()) && parked.rank <= now;) {
      const { entry } = parked;
      this.#byLeaving.delete(parked);
      parked.entry = undefined;
      if (entry?.state === 'delayed') return entry;
    }
    return undefined;
  }

  clear(): void {
    for (const parked of this.#byLeaving.sorted()) this.#byLeaving.delete(parked);
    for (const line of this.#lines.values()) this.#byWakeUp.delete(line);
    this.#lines.clear();
  }

  #isAwaited(entry: Entry | undefined): boolean {
    return entry?.state === 'ready' && entry.wasParked && !this.#parts.isHeldUp(entry);
  }

  #makeReady(entry: Entry): void {
    entry.wasParked = true;
    this.#parts.makeReady(entry);
  }

  /**
   * Whether an unparked message is one of those that were asked for. One that has to wait for its
   * group is not, unless that group is among those `passed` since the last open one. So a line in which
   * all groups are at their limits is not emptied. One in which all are paused is.
   */
  #counts(entry: Entry, passed: Set<string | undefined>): boolean {
    if (!this.#parts.isHeldUp(entry)) {
      passed.clear();
      return true;
    }
    if (this.#parts.isPaused(entry)) return false;
    const group = entry.placement?.group;
    const hasComeRound = passed.has(group);
    passed.add(group);
    return hasComeRound;
  }

  /** Returns those that count, and makes the others ready. */
  #shift(line: Line, count: number): Entry[] {
    const entries: Entry[] = [];
    const passed = new Set<string | undefined>();
    for (let next; entries.length < count && (next = line.shift());) {
      this.#byLeaving.delete(next);
      if (next.entry?.state !== 'delayed') continue;
      if (this.#counts(next.entry, passed)) entries.push(next.entry);
      else this.#makeReady(next.entry);
    }
    return entries;
  }
}
