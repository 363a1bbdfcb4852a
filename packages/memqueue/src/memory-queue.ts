import type { AddOutcome, Delivery, MessageState, NewMessage, StoredMessage } from '@taskq/core';
import { Bag, Deque, Wakeups } from '@taskq/core/internal';
import { ExpiringMap } from './expiring-map.ts';
import { Heap } from './heap.ts';

export interface Entry {
  readonly id: string;
  body: Buffer;
  /** A removed entry may linger in the ready list or the heap, where it is skipped. */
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
}

/** A class, since one is made for each message. `docs/architecture.md` says why under Decisions. */
export class MemoryDelivery implements Delivery {
  readonly id: string;
  readonly body: Buffer;
  readonly lapses: number;
  readonly entry: Entry;

  constructor(entry: Entry) {
    this.id = entry.id;
    this.body = entry.body;
    this.lapses = entry.lapses;
    this.entry = entry;
  }
}

/** The monotonic time and the date, read together. */
export interface Moment {
  readonly now: number;
  readonly date: number;
}

const byTime = (a: Entry, b: Entry): number => a.time - b.time || a.order - b.order;

const LIVE = ['ready', 'delayed', 'running'] as const;
const STATES = [...LIVE, 'dead'] as const;

/** The messages of one queue. Time passes in it only through `catchUp`. */
export class MemoryQueue {
  readonly wakeups: Wakeups = new Wakeups();
  readonly counts: Record<Entry['state'], number> = {
    ready: 0,
    delayed: 0,
    running: 0,
    dead: 0,
    removed: 0,
  };

  /** By id. It is the largest cost of a message, so it is made only once something looks for one. */
  #index: Map<string, Entry> | undefined;
  readonly #ready = new Deque<Entry>();
  readonly #delayed = new Heap<Entry>(byTime);
  readonly #running = new Bag<Entry>();
  readonly #dead = new Set<Entry>();
  readonly #timedClaims = new ExpiringMap<string>();
  readonly #heldClaims = new Map<string, Entry>();
  /** What each recent debounced add has replaced, by its token. */
  readonly #replacements = new ExpiringMap<StoredMessage[]>();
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

    const { token, ttl } = claim.replacement;
    let replaced = this.#replacements.get(token, moment.now);
    if (!replaced) {
      const namesake = unique ? undefined : this.find(id);
      if (namesake && namesake.claim !== claim.key) return { duplicateOf: id };
      replaced = [...new Set([namesake, this.#heldClaims.get(claim.key)])].flatMap((entry) =>
        entry ? [{ id: entry.id, body: entry.body, state: entry.state as MessageState }] : [],
      );
      if (namesake) this.remove(namesake);
      this.#add(message, moment);
      const kept = replaced.filter(({ body, state }) => state === 'running' || body.length <= 1024);
      this.#replacements.set(token, kept, ttl, moment.now);
    }
    for (const old of replaced) claim.replacement.onReplaced(old);
    return 'stored';
  }

  #add({ id, body, delay, claim, unique }: NewMessage, moment: Moment): AddOutcome {
    const { now } = moment;
    if (!unique && this.find(id)) return { duplicateOf: id };
    if (!claim) {
      this.#insert(id, body, delay, moment);
      return 'stored';
    }

    const holder = this.#heldClaims.get(claim.key);
    const duplicateOf = holder?.id ?? this.#timedClaims.get(claim.key, now);
    if (duplicateOf !== undefined && !claim.replace) return { duplicateOf };
    if (holder && holder.state !== 'running') this.remove(holder);

    const entry = this.#insert(id, body, delay, moment);
    if (claim.ttl < Infinity) this.#timedClaims.set(claim.key, id, claim.ttl, now);
    else this.#heldClaims.set((entry.claim = claim.key), entry);
    return 'stored';
  }

  /** Makes ready what is due, and what has outlived its lease. */
  catchUp(now: number): void {
    for (let next; (next = this.#nextDelayed()) && next.time <= now; this.#delayed.pop()) {
      this.#move(next, 'ready');
      this.#ready.push(next);
    }
    if (now < this.#earliestLapse) return;
    this.#earliestLapse = Infinity;
    for (const entry of [...this.inState('running')].reverse()) {
      if (entry.time > now) {
        this.#earliestLapse = Math.min(this.#earliestLapse, entry.time);
      } else {
        entry.lapses++;
        this.#putInFront(entry);
      }
    }
  }

  /** When `catchUp` may next have something to do. */
  get nextChange(): number {
    const lapse = this.#running.size > 0 ? this.#earliestLapse : Infinity;
    return Math.min(this.#nextDelayed()?.time ?? Infinity, lapse);
  }

  take(max: number, until: number): MemoryDelivery[] {
    const deliveries: MemoryDelivery[] = [];
    for (let entry; deliveries.length < max && (entry = this.#ready.shift());) {
      if (entry.state !== 'ready') continue;
      this.#move(entry, 'running');
      this.#running.add(entry);
      entry.order = this.#order++;
      this.extend(entry, until);
      entry.holder = new MemoryDelivery(entry);
      deliveries.push(entry.holder);
    }
    return deliveries;
  }

  extend(entry: Entry, until: number): void {
    entry.time = until;
    this.#earliestLapse = Math.min(this.#earliestLapse, until);
  }

  release(entry: Entry, delay: number, moment: Moment): void {
    if (delay > 0) this.#schedule(entry, delay, moment);
    else this.#putInFront(entry);
  }

  bury(entry: Entry, body: Buffer, { now, date }: Moment): void {
    this.#move(entry, 'dead');
    this.#dead.add(Object.assign(entry, { body, time: now, date, order: this.#order++ }));
    this.#freeClaim(entry);
  }

  /** Makes a delayed or dead message ready. */
  requeue(entry: Entry, body: Buffer, moment: Moment): void {
    const { id, claim } = entry;
    const holdsClaim = claim !== undefined && this.#heldClaims.get(claim) === entry;
    this.remove(entry);
    const fresh = this.#insert(id, body, 0, moment);
    if (holdsClaim) this.#heldClaims.set((fresh.claim = claim), fresh);
  }

  remove(entry: Entry): void {
    const wasDelayed = entry.state === 'delayed';
    this.#move(entry, 'removed');
    this.#index?.delete(entry.id);
    this.#freeClaim(entry);
    // Removed entries that are due far ahead would otherwise pile up.
    if (wasDelayed && this.#delayed.size > 2 * this.counts.delayed + 100) {
      for (const kept of this.#delayed.clear()) {
        if (kept.state === 'delayed') this.#delayed.push(kept);
      }
    }
  }

  purge(): void {
    const live = LIVE.flatMap((state) => [...this.inState(state)]);
    this.#ready.cut();
    this.#delayed.clear();
    for (const entry of live) this.remove(entry);
  }

  /** Ready and delayed entries come in the order that they will run, dead ones oldest first. */
  *inState(state: MessageState): Generator<Entry> {
    if (state === 'running' || state === 'dead') {
      yield* state === 'dead' ? this.#dead : this.#running.all().sort((a, b) => a.order - b.order);
    } else if (state === 'delayed') {
      yield* this.#delayed.sorted().filter((entry) => entry.state === state);
    } else {
      for (let i = 0, entry; (entry = this.#ready.at(i)); i++) {
        if (entry.state === state) yield entry;
      }
    }
  }

  #insert(id: string, body: Buffer, delay: number, moment: Moment): Entry {
    const entry: Entry = {
      id,
      body,
      state: 'ready',
      time: moment.now,
      date: 0,
      order: 0,
      place: -1,
      lapses: 0,
      holder: undefined,
      claim: undefined,
    };
    this.#index?.set(id, entry);
    this.counts.ready++;
    if (delay > 0) {
      this.#schedule(entry, delay, moment);
    } else {
      // What fell due earlier goes first.
      if (this.counts.delayed > 0) this.catchUp(moment.now);
      this.#ready.push(entry);
      this.wakeups.wakeAll();
    }
    return entry;
  }

  #putInFront(entry: Entry): void {
    this.#move(entry, 'ready');
    this.#ready.unshift(entry);
    this.wakeups.wakeAll();
  }

  #schedule(entry: Entry, delay: number, { now, date }: Moment): void {
    this.#move(entry, 'delayed');
    this.#delayed.push(
      Object.assign(entry, { time: now + delay, date: date + delay, order: this.#order++ }),
    );
    if (this.#nextDelayed() === entry) this.wakeups.wakeAll();
  }

  #nextDelayed(): Entry | undefined {
    while (this.#delayed.peek()?.state === 'removed') this.#delayed.pop();
    return this.#delayed.peek();
  }

  #move(entry: Entry, state: Entry['state']): void {
    if (entry.state === 'running') this.#running.delete(entry);
    if (entry.state === 'dead') this.#dead.delete(entry);
    this.counts[entry.state]--;
    this.counts[state]++;
    entry.state = state;
    entry.holder = undefined;
  }

  #freeClaim(entry: Entry): void {
    if (entry.claim === undefined) return;
    if (this.#heldClaims.get(entry.claim) === entry) this.#heldClaims.delete(entry.claim);
    entry.claim = undefined;
  }
}
