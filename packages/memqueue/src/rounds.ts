import type { BackendGroupLimits, GroupRules, Priority, QueueLayout } from '@taskq/core';
import { getOrCreate, levelOf, NORMAL_LEVEL, PRIORITIES, RankedHeap } from '@taskq/core/internal';
import type { Entry, LimitUse } from './entry.ts';
import { Group, type Member, type Turn } from './group.ts';

/** A turn's rank is its level times this, plus its place in the round, which may be negative. */
const LEVEL_SPAN = 2 ** 48;
/** During a deploy, the rules may change with each fetch. So the groups are judged anew only this late. */
const REVIEW_AFTER = 1000;

/**
 * The groups and priorities of one queue. Each level has a round of the groups that could give a
 * message of that level. A group that cannot, as at its limit, is in no round and so costs nothing.
 */
export class Rounds {
  /** How many dead letters hold up their groups. */
  blocking = 0;
  readonly groups: Map<string, Group> = new Map();

  #rules: GroupRules = { blockOnDead: false };
  #reviewAt = Infinity;
  #ordered: boolean | undefined;
  #priorities: readonly Priority[] | undefined;
  readonly #wake: () => void;
  readonly #members = new Map<Entry, Member>();
  readonly #turns = new RankedHeap<Turn>();
  readonly #plainTurn: Turn = { group: undefined, level: NORMAL_LEVEL, rank: 0, position: -1 };
  /** By the end of their rate's window. */
  readonly #windows = new RankedHeap<Group>();
  /** Those whose messages wait for nothing but the next window. */
  readonly #throttled = new Set<Group>();
  #count = 0;

  /** `wake` is called when a group has entered a round, or `nextChange` has come closer. */
  constructor(wake: () => void) {
    this.#wake = wake;
  }

  /** When `catchUp` next has something to do. */
  get nextChange(): number {
    return Math.min(this.#windows.peek()?.rank ?? Infinity, this.#reviewAt);
  }

  /** Whether some group can give a message, now or in its next window. */
  get hasOffer(): boolean {
    return this.#turns.size > Number(this.#plainTurn.position >= 0) || this.#throttled.size > 0;
  }

  declare({ ordered, priorities }: QueueLayout): QueueLayout {
    const isStuck =
      this.#ordered === false && [...this.groups.values()].some((it) => it.name && it.live);
    if (ordered !== undefined && !this.#ordered && !isStuck) this.#ordered = ordered;
    if (priorities) {
      const all = [...priorities, ...(this.#priorities ?? [])];
      this.#priorities = PRIORITIES.filter((priority) => all.includes(priority));
    }
    return { ordered: this.#ordered, priorities: this.#priorities };
  }

  /** Changes a group, which need not have messages. */
  change(name: string, change: (group: Group) => void): void {
    const group = getOrCreate(this.groups, name, () => new Group(name));
    change(group);
    this.#refresh(group, false);
  }

  setRules(rules: GroupRules, now: number): void {
    const { concurrency, rate } = this.#rules;
    this.#rules = rules;
    const isSameRate = rate?.limit === rules.rate?.limit && rate?.per === rules.rate?.per;
    if (isSameRate && concurrency === rules.concurrency) return;
    if (this.groups.size === 0 || this.#reviewAt < Infinity) return;
    this.#reviewAt = now + REVIEW_AFTER;
    this.#wake();
  }

  setLimits(name: string, limits: BackendGroupLimits | undefined, now: number): void {
    this.change(name, (group) => {
      group.ownLimits = limits;
      this.#fitWindow(group, now);
    });
  }

  /** A message enters the queue. With `instead`, it takes that one's place if the order needs it. */
  join(entry: Entry, instead?: Entry): void {
    const group = getOrCreate(this.groups, nameOf(entry), (name) => new Group(name));
    const level = levelOf(entry.placement?.priority);
    const lane = this.#laneFor(group, level);
    const rank = (instead && this.#placeKeptBy(instead, group)) ?? ++this.#count;
    this.#members.set(entry, { entry, level, lane, rank, position: -1 });
    group.live++;
  }

  /** A message has changed its state. `isBack` if it returns to the place that it had. */
  moved(entry: Entry, from: Entry['state'], isBack: boolean): void {
    const member = this.#members.get(entry);
    const group = this.groups.get(nameOf(entry));
    if (!member || !group) return;
    const to = entry.state;
    const keepsPlace = this.#keepsPlace(group, member);
    group.running += Number(to === 'running') - Number(from === 'running');
    if (to === 'ready' || (to === 'delayed' && keepsPlace)) {
      // One that was in no lane while it was delayed joins at the end.
      const isNew = from === 'delayed' && member.position < 0 && !isBack;
      if (isNew) member.lane = this.#laneFor(group, member.level);
      group.laneOf(member).set(member, isNew ? ++this.#count : member.rank);
    } else {
      group.laneOf(member).delete(member);
    }
    if (to === 'dead' || to === 'removed') this.#left(group, entry, from);
    this.#refresh(group, isBack);
  }

  /** Starts the next windows of the rates that are due, and applies rules that have changed. */
  catchUp(now: number): void {
    if (now >= this.#reviewAt) this.#review(now);
    for (let group; (group = this.#windows.peek()) && group.rank <= now;) {
      this.#windows.delete(group);
      group.taken = 0;
      this.#refresh(group, false);
    }
  }

  endWindows(): void {
    this.catchUp(Infinity);
  }

  /**
   * The message whose turn it is among those above a level, or `'plain'` for the next plain one. The
   * caller must take it, and the turn passes on.
   */
  next(aboveLevel: number, hasPlain: boolean, now: number): Entry | 'plain' | undefined {
    if (this.groups.size === 0) return hasPlain && NORMAL_LEVEL < aboveLevel ? 'plain' : undefined;
    this.#notePlain(hasPlain);
    for (let turn; (turn = this.#turns.peek()) && turn.level < aboveLevel;) {
      const { group, level } = turn;
      this.#enter(turn, false);
      if (!group) return 'plain';
      // The rules may have changed since the group entered the round.
      const member = this.#isOpen(group) ? this.#firstAt(group, level) : undefined;
      if (member) {
        this.#takeToken(group, now);
        return member.entry;
      }
      this.#refresh(group, false);
    }
    return undefined;
  }

  /** What `next` would give. */
  peek(hasPlain: boolean): Entry | 'plain' | undefined {
    this.#notePlain(hasPlain);
    const turn = this.#turns.peek();
    return turn && (turn.group ? this.#firstAt(turn.group, turn.level)?.entry : 'plain');
  }

  /** The next message of an ordered group, whether or not one in front of it is running. */
  nextInGroup(entry: Entry): Entry | undefined {
    const group = this.groups.get(nameOf(entry));
    return group && this.#firstAt(group, NORMAL_LEVEL)?.entry;
  }

  /** For a message that has just been taken. */
  limitUse(entry: Entry): LimitUse | undefined {
    const group = this.groups.get(nameOf(entry));
    if (!group) return undefined;
    const { concurrency, rate } = this.#limitsOf(group);
    const holdsSlot = concurrency !== undefined && !this.#isOrdered(group);
    return { holdsSlot, windowEnd: rate && group.rank };
  }

  returnToken(name: string, windowEnd: number): void {
    const group = this.groups.get(name);
    if (group?.rank === windowEnd && group.taken > 0) group.taken--;
  }

  /** Whether a ready message has to wait for its group. */
  isHeldUp(entry: Entry): boolean {
    const group = entry.placement && this.groups.get(nameOf(entry));
    return group !== undefined && !this.#isOpen(group);
  }

  isPaused(entry: Entry): boolean {
    return entry.placement !== undefined && this.groups.get(nameOf(entry))?.paused === true;
  }

  isBlocking(entry: Entry): boolean {
    return this.groups.get(nameOf(entry))?.blockedBy === entry;
  }

  /** The ready messages of one lane, group by group. */
  *ready(lane: number): Generator<Entry> {
    for (const { lanes } of this.groups.values()) {
      for (const { entry } of lanes[lane]?.sorted() ?? []) if (entry.state === 'ready') yield entry;
    }
  }

  #review(now: number): void {
    this.#reviewAt = Infinity;
    for (const group of this.groups.values()) {
      this.#fitWindow(group, now);
      this.#refresh(group, false);
    }
  }

  /** A window that began under another rate lasts no longer than one of the present rate would. */
  #fitWindow(group: Group, now: number): void {
    const end = now + (this.#limitsOf(group).rate?.per ?? Infinity);
    if (group.position < 0 || group.rank <= end) return;
    this.#windows.set(group, end);
    this.#wake();
  }

  #notePlain(hasPlain: boolean): void {
    if (!hasPlain) this.#turns.delete(this.#plainTurn);
    else if (this.#plainTurn.position < 0) this.#enter(this.#plainTurn, false);
  }

  #left(group: Group, entry: Entry, from: Entry['state']): void {
    if (from !== 'dead') group.live--;
    if (
      entry.state === 'dead' &&
      this.#rules.blockOnDead &&
      this.#isOrdered(group) &&
      !group.blockedBy
    ) {
      group.blockedBy = entry;
      this.blocking++;
      return;
    }
    if (group.blockedBy === entry) {
      group.blockedBy = undefined;
      this.blocking--;
    }
    this.#members.delete(entry);
  }

  #isOrdered({ name }: Group): boolean {
    return this.#ordered === true && name !== '';
  }

  /** A dead letter that holds up its group is first. A delayed message has a place if it is in a lane. */
  #placeKeptBy(entry: Entry, group: Group): number | undefined {
    if (group.blockedBy === entry) return 0;
    const member = this.#members.get(entry);
    return member && member.position >= 0 ? member.rank : undefined;
  }

  #laneFor(group: Group, level: number): number {
    return this.#isOrdered(group) ? NORMAL_LEVEL : level;
  }

  /** The other lanes of an ordered group have what was added before the queue became ordered. */
  #keepsPlace(group: Group, { lane }: Member): boolean {
    return lane === NORMAL_LEVEL && this.#isOrdered(group);
  }

  #limitsOf(group: Group): BackendGroupLimits {
    return group.name === '' ? {} : (group.ownLimits ?? this.#rules);
  }

  #hasSlot(group: Group): boolean {
    const most = this.#isOrdered(group) ? 1 : (this.#limitsOf(group).concurrency ?? Infinity);
    return !group.paused && !group.blockedBy && group.running + group.cancelled < most;
  }

  #isOpen(group: Group): boolean {
    return this.#hasSlot(group) && group.taken < (this.#limitsOf(group).rate?.limit ?? Infinity);
  }

  #takeToken(group: Group, now: number): void {
    const { rate } = this.#limitsOf(group);
    if (!rate) return;
    group.taken++;
    if (group.position >= 0) return;
    this.#windows.set(group, now + rate.per);
    // Consumers sleep only until the earliest time that they saw.
    if (this.#windows.peek() === group) this.#wake();
  }

  /** The lane of an ordered group competes at the level of its first message. */
  #firstAt({ lanes }: Group, level: number): Member | undefined {
    const firsts = [lanes[level]?.peek(), lanes[NORMAL_LEVEL]?.peek()];
    return firsts.find((member) => member?.level === level && member.entry.state === 'ready');
  }

  /** Puts the group into the rounds in which it belongs, and forgets it if nothing of it is left. */
  #refresh(group: Group, toFront: boolean): void {
    const isOpen = this.#isOpen(group);
    let hasReady = false;
    for (let level = 0; level < PRIORITIES.length; level++) {
      const hasOne = this.#firstAt(group, level) !== undefined;
      const turn = group.turns[level];
      hasReady ||= hasOne;
      if (!isOpen || !hasOne) {
        if (turn) this.#turns.delete(turn);
      } else if (!turn || turn.position < 0 || toFront) {
        this.#enter((group.turns[level] ??= { group, level, rank: 0, position: -1 }), toFront);
        this.#wake();
      }
    }
    if (hasReady && !isOpen && this.#hasSlot(group)) this.#throttled.add(group);
    else this.#throttled.delete(group);
    const isNeeded = group.isListed || group.live + group.cancelled > 0 || group.position >= 0;
    if (!isNeeded) this.groups.delete(group.name);
  }

  #enter(turn: Turn, toFront: boolean): void {
    this.#turns.set(turn, turn.level * LEVEL_SPAN + (toFront ? -1 : 1) * ++this.#count);
  }
}

function nameOf({ placement }: Entry): string {
  return placement?.group ?? '';
}
