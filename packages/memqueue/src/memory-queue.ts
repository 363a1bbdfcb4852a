import type {
  AddOutcome,
  MessageState,
  NewMessage,
  Placement,
  Release,
  ReserveRequest,
} from '@taskq/core';
import {
  Bag,
  Deque,
  isPlain,
  levelOf,
  NORMAL_LEVEL,
  PRIORITIES,
  Wakeups,
} from '@taskq/core/internal';
import { Claims } from './claims.ts';
import { MemoryDelivery, type Entry, type Moment } from './entry.ts';
import { Heap } from './heap.ts';
import { ParkedLines } from './parked-lines.ts';
import { Receipts } from './receipts.ts';
import { Rounds } from './rounds.ts';

const byTime = (a: Entry, b: Entry): number => a.time - b.time || a.order - b.order;

const LIVE = ['ready', 'delayed', 'running'] as const;
const STATES = [...LIVE, 'dead'] as const;

/** The messages of one queue. Time passes in it only through `catchUp`. */
export class MemoryQueue {
  readonly receipts: Receipts = new Receipts();
  readonly wakeups: Wakeups = new Wakeups();
  readonly counts: Record<Entry['state'], number> = {
    ready: 0,
    delayed: 0,
    running: 0,
    dead: 0,
    removed: 0,
  };

  readonly rounds: Rounds = new Rounds(() => this.wakeups.wakeAll());
  readonly parked: ParkedLines = new ParkedLines({
    makeReady: (entry) => this.#putInFront(entry),
    isHeldUp: (entry) => this.rounds.isHeldUp(entry),
    isPaused: (entry) => this.rounds.isPaused(entry),
  });
  /** As in a FIFO queue of SQS, one take may give several messages of an ordered group. */
  isFifo = false;

  /** By id. It is the largest cost of a message, so it is made only once something looks for one. */
  #index: Map<string, Entry> | undefined;
  /** The plain messages that are ready. */
  readonly #ready = new Deque<Entry>();
  readonly #delayed = new Heap<Entry>(byTime);
  readonly #running = new Bag<Entry>();
  readonly #dead = new Set<Entry>();
  /** The deliveries of grouped messages that were removed while held. They count for their groups. */
  readonly #cancelled = new Set<MemoryDelivery>();
  readonly #claims = new Claims();
  /** No lease ends before this. */
  #earliestLapse = Infinity;
  #order = 0;

  find(id: string): Entry | undefined {
    this.#index ??= new Map(
      STATES.flatMap((state) => [...this.inState(state)]).map((entry) => [entry.id, entry]),
    );
    return this.#index.get(id);
  }

  add(message: NewMessage, moment: Moment): AddOutcome {
    const { id, claim, unique } = message;
    if (!claim?.replacement) return this.#add(message, moment);

    let replaced = this.#claims.replacedBy(claim.replacement, moment.now);
    if (!replaced) {
      const namesake = unique ? undefined : this.find(id);
      if (namesake && namesake.claim !== claim.key) return { duplicateOf: id };
      replaced = [...new Set([namesake, this.#claims.holderOf(claim.key)])].flatMap((entry) =>
        entry ? [{ id: entry.id, body: entry.body, state: entry.state as MessageState }] : [],
      );
      if (namesake) this.cancel(namesake);
      this.#add(message, moment);
      this.#claims.noteReplaced(claim.replacement, replaced, moment.now);
    }
    for (const old of replaced) claim.replacement.onReplaced(old);
    return 'stored';
  }

  #add(message: NewMessage, moment: Moment): AddOutcome {
    const { id, body, delay, claim, unique, group, priority } = message;
    const placement = isPlain(message) ? undefined : { group, priority };
    const { now } = moment;
    // What fell due earlier goes first.
    if (this.counts.delayed > 0) this.catchUp(now);
    if (!unique && this.find(id)) return { duplicateOf: id };
    if (!claim) {
      this.#admit(this.#create(id, body, placement), delay, moment);
      return 'stored';
    }

    const holder = this.#claims.holderOf(claim.key);
    const duplicateOf = this.#claims.idOf(claim.key, now);
    if (duplicateOf !== undefined && !claim.replace) return { duplicateOf };
    if (holder && holder.state !== 'running') this.remove(holder);

    const entry = this.#create(id, body, placement);
    this.#admit(entry, delay, moment);
    this.#claims.take(claim, entry, now);
    return 'stored';
  }

  /** Makes ready what is due, and what has outlived its lease. */
  catchUp(now: number): void {
    for (let entry; (entry = this.parked.takeLeaving(now));) this.#delayed.push(entry);
    for (let next; (next = this.#nextDelayed()) && next.time <= now; this.#delayed.pop()) {
      this.#move(next, 'ready');
      if (!next.placement) this.#ready.push(next);
    }
    this.rounds.catchUp(now);
    if (now < this.#earliestLapse) return;
    this.#earliestLapse = Infinity;
    for (const delivery of this.#cancelled) {
      const { time } = delivery.entry;
      if (time <= now) this.freeCancelled(delivery);
      else this.#earliestLapse = Math.min(this.#earliestLapse, time);
    }
    for (const entry of [...this.inState('running')].reverse()) {
      if (entry.time > now) {
        this.#earliestLapse = Math.min(this.#earliestLapse, entry.time);
      } else {
        entry.lapses++;
        this.#putInFront(entry);
      }
    }
  }

  /** When a take may next find something new. */
  get nextChange(): number {
    const lapse = this.#running.size + this.#cancelled.size > 0 ? this.#earliestLapse : Infinity;
    const due = this.#nextDelayed()?.time ?? Infinity;
    return Math.min(due, lapse, this.rounds.nextChange, this.parked.nextChange);
  }

  /** See `BackendCounts`. */
  get isHeldUp(): boolean {
    const mayGoOn = this.#hasPlain() || this.rounds.hasOffer || this.#cancelled.size > 0;
    return this.counts.ready > 0 && !mayGoOn;
  }

  /** The message that `take` would give first. */
  peek(): Entry | undefined {
    const next = this.rounds.peek(this.#hasPlain());
    return next === 'plain' ? this.#ready.at(0) : next;
  }

  take({ max, lease, above, rules }: ReserveRequest, now: number): MemoryDelivery[] {
    const { rounds } = this;
    const aboveLevel = above ? levelOf(above) : Infinity;
    const deliveries: MemoryDelivery[] = [];
    if (rules) rounds.setRules(rules, now);
    this.parked.wakeDue(now);
    for (let entry; deliveries.length < max && (entry = this.#next(aboveLevel, now));) {
      deliveries.push(this.#deliver(entry, now, lease));
      while (this.isFifo && deliveries.length < max && (entry = rounds.nextInGroup(entry)))
        deliveries.push(this.#deliver(entry, now, lease));
    }
    return deliveries;
  }

  extend(entry: Entry, until: number): void {
    entry.time = until;
    this.#earliestLapse = Math.min(this.#earliestLapse, until);
  }

  release(entry: Entry, release: Release, moment: Moment): void {
    const { delay, line, leavesLineIn, returnsTokenTo } = release;
    if (returnsTokenTo !== undefined)
      this.rounds.returnToken(entry.placement?.group ?? '', returnsTokenTo);
    if (delay === 0) {
      this.#putInFront(entry);
      if (line !== undefined) this.parked.noteReturned(entry, line);
    } else if (line === undefined) {
      this.#schedule(entry, delay, moment);
    } else {
      this.#move(Object.assign(entry, this.#dueIn(leavesLineIn ?? delay, moment)), 'delayed');
      const before = this.parked.nextChange;
      this.parked.park(entry, line, moment.now + delay, moment.now + (leavesLineIn ?? Infinity));
      if (this.parked.nextChange < before) this.wakeups.wakeAll();
    }
  }

  bury(entry: Entry, body: Buffer, { now, date }: Moment): void {
    this.#move(entry, 'dead');
    this.#dead.add(Object.assign(entry, { body, time: now, date, order: this.#order++ }));
    this.#claims.free(entry);
  }

  /** Makes a delayed or dead message ready. */
  requeue(entry: Entry, body: Buffer, moment: Moment): void {
    const fresh = this.#create(entry.id, body, entry.placement, entry);
    this.#claims.passOn(entry, fresh);
    this.remove(entry);
    this.#admit(fresh, 0, moment);
  }

  /** Removes a message for someone other than its holder. */
  cancel(entry: Entry): void {
    const group = entry.placement?.group;
    if (entry.holder && group !== undefined) {
      this.#cancelled.add(entry.holder);
      this.rounds.change(group, (it) => it.cancelled++);
    }
    this.remove(entry);
  }

  extendCancelled(delivery: MemoryDelivery, until: number): void {
    if (this.#cancelled.has(delivery)) this.extend(delivery.entry, until);
  }

  /** The holder of a message that was cancelled has let go of it. */
  freeCancelled(delivery: MemoryDelivery): void {
    if (!this.#cancelled.delete(delivery)) return;
    this.rounds.change(delivery.entry.placement?.group ?? '', (it) => it.cancelled--);
  }

  remove(entry: Entry): void {
    const wasDelayed = entry.state === 'delayed';
    this.#move(entry, 'removed');
    this.#index?.delete(entry.id);
    this.#claims.free(entry);
    // Removed entries that are due far ahead would otherwise pile up.
    if (wasDelayed && this.#delayed.size > 2 * this.counts.delayed + 100) {
      for (const kept of this.#delayed.clear()) {
        if (kept.state === 'delayed') this.#delayed.push(kept);
      }
    }
  }

  purge(): void {
    const live = this.#live();
    this.#ready.cut();
    this.#delayed.clear();
    this.parked.clear();
    for (const entry of live) this.remove(entry);
    for (const delivery of this.#cancelled) this.freeCancelled(delivery);
    this.rounds.endWindows();
  }

  purgeGroup(group: string): void {
    for (const entry of this.#live()) if (entry.placement?.group === group) this.cancel(entry);
  }

  /** Ready and delayed entries come in the order that they will run, dead ones oldest first. */
  *inState(state: MessageState): Generator<Entry> {
    if (state === 'running' || state === 'dead') {
      yield* state === 'dead' ? this.#dead : this.#running.all().sort((a, b) => a.order - b.order);
    } else if (state === 'delayed') {
      const delayed = this.#delayed.sorted().filter((entry) => entry.state === state);
      yield* [...delayed, ...this.parked.all()].sort(byTime);
    } else {
      for (const level of PRIORITIES.keys()) {
        for (let i = 0, entry; level === NORMAL_LEVEL && (entry = this.#ready.at(i)); i++) {
          if (entry.state === state) yield entry;
        }
        yield* this.rounds.ready(level);
      }
    }
  }

  #live(): Entry[] {
    return LIVE.flatMap((state) => [...this.inState(state)]);
  }

  #hasPlain(): boolean {
    while (this.#ready.at(0)?.state === 'removed') this.#ready.shift();
    return this.#ready.length > 0;
  }

  #next(aboveLevel: number, now: number): Entry | undefined {
    const hasPlain = this.#hasPlain();
    const next = this.rounds.next(aboveLevel, hasPlain, now);
    return next === 'plain' ? this.#ready.shift() : next;
  }

  #deliver(entry: Entry, now: number, lease: number): MemoryDelivery {
    this.#move(entry, 'running');
    this.#running.add(entry);
    entry.order = this.#order++;
    this.extend(entry, now + lease);
    entry.holder = new MemoryDelivery(entry, entry.placement && this.rounds.limitUse(entry), now);
    entry.wasParked = false;
    return entry.holder;
  }

  /** Call `#admit` next. */
  #create(id: string, body: Buffer, placement: Placement | undefined, instead?: Entry): Entry {
    const entry: Entry = {
      id,
      body,
      state: 'ready',
      time: 0,
      date: 0,
      order: 0,
      place: -1,
      lapses: 0,
      holder: undefined,
      claim: undefined,
      placement,
      wasParked: false,
    };
    if (placement) this.rounds.join(entry, instead);
    return entry;
  }

  #admit(entry: Entry, delay: number, moment: Moment): void {
    this.#index?.set(entry.id, entry);
    this.counts.ready++;
    if (delay > 0) return this.#schedule(entry, delay, moment);
    if (entry.placement) return this.rounds.moved(entry, 'ready', false);
    this.#ready.push(entry);
    this.wakeups.wakeAll();
  }

  #putInFront(entry: Entry): void {
    this.#move(entry, 'ready', true);
    if (entry.placement) return;
    this.#ready.unshift(entry);
    this.wakeups.wakeAll();
  }

  #schedule(entry: Entry, delay: number, moment: Moment): void {
    this.#move(entry, 'delayed');
    this.#delayed.push(Object.assign(entry, this.#dueIn(delay, moment)));
    if (this.#nextDelayed() === entry) this.wakeups.wakeAll();
  }

  #dueIn(delay: number, { now, date }: Moment): Pick<Entry, 'time' | 'date' | 'order'> {
    return { time: now + delay, date: date + delay, order: this.#order++ };
  }

  #nextDelayed(): Entry | undefined {
    while (this.#delayed.peek()?.state === 'removed') this.#delayed.pop();
    return this.#delayed.peek();
  }

  #move(entry: Entry, state: Entry['state'], isBack = false): void {
    const from = entry.state;
    if (entry.state === 'running') this.#running.delete(entry);
    if (entry.state === 'dead') this.#dead.delete(entry);
    this.counts[entry.state]--;
    this.counts[state]++;
    entry.state = state;
    entry.holder = undefined;
    if (entry.placement) this.rounds.moved(entry, from, isBack);
  }
}
