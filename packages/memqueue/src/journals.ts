import type {
  JournalChange,
  JournalConditions,
  JournalEntry,
  JournalFields,
  JournalReply,
  JournalState,
  Page,
  PageRequest,
} from '@taskq/core';
import { RankedHeap, type Ranked } from '@taskq/core/internal';
import { ExpiringMap } from './expiring-map.ts';

const EMPTY = Buffer.alloc(0);

class Entries {
  readonly values: Buffer[] = [];
  readonly keys = new Set<string>();
  readonly quorums = new Map<string, number>();
  bytes = 0;
  /** The index after the last entry that wakes. */
  quietFrom = 0;
}

/** Its rank is its due time. */
class Journal implements Ranked {
  readonly id: string;
  run = '';
  state: JournalState = 'active';
  holder = '';
  heldUntil = 0;
  header: Buffer = EMPTY;
  note: Buffer = EMPTY;
  entries = new Entries();
  rank = Infinity;
  position = -1;

  constructor(id: string) {
    this.id = id;
  }
}

/** The journals of one scope. */
export class JournalTable {
  readonly #journals = new ExpiringMap<Journal>();
  readonly #due = new RankedHeap<Journal>();
  readonly #onDue: (dueIn: number) => void;

  constructor(onDue: (dueIn: number) => void) {
    this.#onDue = onDue;
  }

  change(change: JournalChange, now: number): JournalReply | undefined {
    const { id, create = false, when = {}, readFrom, lookFor, readHeader } = change;
    const existing = this.#journals.get(id, now);
    if (!existing && !create) return undefined;
    const journal = existing ?? new Journal(id);
    if (!existing) this.#journals.set(id, journal, Infinity, now);

    const applied = !existing || (!create && meets(journal, when, now));
    const entries = applied && readFrom !== undefined ? journal.entries.values.slice(readFrom) : [];
    let appended = 0;
    if (applied) {
      if (change.clear) journal.entries = new Entries();
      for (const entry of change.append ?? [])
        appended += Number(this.#append(journal, entry, change.dueInIfWoken, now));
      this.#set(journal, change.set ?? {}, now);
    }
    const { run, state, holder, heldUntil } = journal;
    return {
      applied,
      entries,
      appended,
      run,
      state,
      holder,
      heldFor: Math.max(0, heldUntil - now),
      size: journal.entries.values.length,
      bytes: journal.entries.bytes,
      found: lookFor?.map((key) => journal.entries.keys.has(key)) ?? [],
      header: readHeader ? journal.header : EMPTY,
      note: readHeader ? journal.note : EMPTY,
    };
  }

  takeDue(limit: number, retryIn: number, now: number): { ids: string[]; nextIn: number } {
    const taken: Journal[] = [];
    for (let next; taken.length < limit && (next = this.#due.peek()) && next.rank <= now;) {
      this.#due.delete(next);
      if (this.#journals.get(next.id, now) === next) taken.push(next);
    }
    for (const journal of taken) this.#set(journal, { dueIn: retryIn }, now);
    return {
      ids: taken.map(({ id }) => id),
      nextIn: Math.max(0, (this.#due.peek()?.rank ?? Infinity) - now),
    };
  }

  list({ limit, cursor = '' }: PageRequest, now: number): Page<string> {
    const ids = this.#journals
      .entries(now)
      .flatMap(([id, { state }]) => (id > cursor && state !== 'ended' ? [id] : []))
      .sort();
    return {
      items: ids.slice(0, limit),
      cursor: ids.length > limit ? (ids[limit - 1] ?? null) : null,
    };
  }

  #append(journal: Journal, entry: JournalEntry, dueIn: number | undefined, now: number): boolean {
    const { entries } = journal;
    const { key, value, wakes = false } = entry;
    if (entries.keys.has(key)) return false;
    entries.keys.add(key);
    entries.values.push(value);
    entries.bytes += value.length;
    if (typeof wakes === 'object') {
      const count = (entries.quorums.get(wakes.name) ?? 0) + 1;
      entries.quorums.set(wakes.name, count);
      if (count !== wakes.size) return true;
    } else if (!wakes) {
      return true;
    }
    entries.quietFrom = entries.values.length;
    if (journal.state === 'suspended')
      this.#set(journal, { state: 'active', holder: key, holdFor: 0, dueIn }, now);
    return true;
  }

  #set(journal: Journal, fields: JournalFields, now: number): void {
    const { holdFor, dueIn, expiresIn } = fields;
    journal.run = fields.run ?? journal.run;
    journal.state = fields.state ?? journal.state;
    journal.holder = fields.holder ?? journal.holder;
    journal.header = fields.header ?? journal.header;
    journal.note = fields.note ?? journal.note;
    if (holdFor !== undefined) journal.heldUntil = now + holdFor;
    if (expiresIn !== undefined) this.#journals.set(journal.id, journal, expiresIn, now);
    if (dueIn === Infinity) {
      this.#due.delete(journal);
    } else if (dueIn !== undefined) {
      this.#due.set(journal, now + dueIn);
      this.#onDue(dueIn);
    }
  }
}

function meets(journal: Journal, when: JournalConditions, now: number): boolean {
  const { run, state, holder, heldUntil, entries } = journal;
  const isFree = state === 'active' && heldUntil <= now;
  return (
    run.startsWith(when.run ?? '') &&
    (when.states?.includes(state) ?? true) &&
    holder === (when.holder ?? holder) &&
    (!when.freeFor || isFree || when.freeFor.includes(holder)) &&
    entries.quietFrom <= (when.quietFrom ?? Infinity)
  );
}
