import { toError } from '../model/errors.ts';
import { getOrCreate } from '../util/collections.ts';
import { damagedJournal, decodeEntry } from './decode.ts';
import {
  MAX_ENTRIES,
  type BeginEntry,
  type EndEntry,
  type Entry,
  type ResultEntry,
  type RetryEntry,
  type SavedCall,
  type SignalEntry,
  type StartEntry,
} from './entries.ts';

export interface Saved<E extends Entry> {
  /** Its place in the journal. */
  readonly index: number;
  readonly entry: E;
}

/** All that a journal says about one operation. */
export class SavedOperation {
  start: StartEntry | undefined = undefined;
  /** The last one. */
  retry: RetryEntry | undefined = undefined;
  /** By item. All but a call have one at most. */
  readonly results: (Saved<ResultEntry> | undefined)[] = [];
  resultCount = 0;
  lastResult: Saved<ResultEntry> | undefined = undefined;
  firstFailure: Saved<ResultEntry> | undefined = undefined;
  isSent = false;
  /** By item, the queues that a child has been forwarded to. */
  moves: Map<number, string[]> | undefined = undefined;

  /** The result that ends the operation, once there is one. */
  completion(count: number, settled: boolean): Saved<ResultEntry> | undefined {
    if (this.firstFailure && !settled) return this.firstFailure;
    return this.resultCount >= count ? this.lastResult : undefined;
  }

  /** The items of a call that have no result. */
  missing(count: number): number[] {
    if (this.resultCount >= count) return [];
    return Array.from({ length: count }, (_, item) => item).filter((item) => !this.results[item]);
  }
}

export interface OpenCall {
  readonly op: string;
  readonly call: SavedCall;
  readonly saved: SavedOperation;
}

/** Keeps the place of a damaged entry, and means nothing. */
const UNREADABLE: Entry = { type: 'wake', key: '' };

/** The entries of one run, indexed by what they are about. */
export class History {
  readonly run: string;
  readonly entries: Entry[] = [];
  /** In the order of their first entries. */
  readonly operations: Map<string, SavedOperation> = new Map();
  readonly signals: Map<string, Saved<SignalEntry>[]> = new Map();
  bytes = 0;
  /** The children that have been called and have no result. */
  openChildren = 0;
  /** The runs of steps whose outcome is saved. */
  stepRuns = 0;
  begin: BeginEntry | undefined = undefined;
  end: Saved<EndEntry> | undefined = undefined;
  /** Why an entry was refused. No code may run on such a history, but the rest can be shown and cleaned up. */
  damage: Error | undefined = undefined;

  constructor(run: string) {
    this.run = run;
  }

  get size(): number {
    return this.entries.length;
  }

  add(value: Buffer): void {
    const entry = this.#read(value);
    const index = this.entries.push(entry) - 1;
    this.bytes += value.length;
    switch (entry.type) {
      case 'start':
        return this.#addStart(entry);
      case 'result':
        return this.#addResult({ index, entry });
      case 'retry':
        this.#operation(entry.op).retry = entry;
        this.stepRuns++;
        return;
      case 'signal':
        getOrCreate(this.signals, entry.name, () => []).push({ index, entry });
        return;
      case 'sent':
        return this.#addSent(entry.ops);
      case 'moved': {
        const moves = (this.#operation(entry.op).moves ??= new Map<number, string[]>());
        getOrCreate(moves, entry.item, () => []).push(entry.queue);
        return;
      }
      case 'begin':
        this.begin = entry;
        return;
      case 'end':
        this.end = { index, entry };
        return;
      case 'read':
      case 'wake':
        return;
    }
  }

  /** Whether it has entries that the journal has lost, as in a failover. Others may have taken their place. */
  isAheadOf({ size, bytes }: { readonly size: number; readonly bytes: number }): boolean {
    return this.size > size || (this.size === size && this.bytes !== bytes);
  }

  /** The calls with a child that has no result. */
  openCalls(): OpenCall[] {
    if (this.openChildren === 0) return [];
    return [...this.operations].flatMap(([op, saved]) => {
      const call = saved.start?.call;
      return call && saved.resultCount < call.count ? [{ op, call, saved }] : [];
    });
  }

  #read(value: Buffer): Entry {
    try {
      const entry = decodeEntry(value);
      if (this.#fits(entry)) return entry;
      throw damagedJournal('an entry contradicts the others');
    } catch (error) {
      this.damage ??= toError(error);
      return UNREADABLE;
    }
  }

  /** After a retry, the result of an earlier child may come before the start of its call. */
  #fits(entry: Entry): boolean {
    if (entry.type !== 'start' && entry.type !== 'result') return true;
    const saved = this.operations.get(entry.op);
    if (entry.type === 'result') {
      const { op, item = 0 } = entry;
      const count = saved?.start?.call?.count ?? (op.startsWith('call:') ? MAX_ENTRIES : 1);
      return item < count && !saved?.results[item];
    }
    if (saved?.start) return false;
    if (!entry.call) return true;
    const { count } = entry.call;
    const open = this.openChildren + count - (saved?.resultCount ?? 0);
    return (saved?.results.length ?? 0) <= count && open <= MAX_ENTRIES;
  }

  #addStart(entry: StartEntry): void {
    const saved = this.#operation(entry.op);
    saved.start = entry;
    if (entry.call) this.openChildren += entry.call.count - saved.resultCount;
  }

  /** A call whose start a failover has lost must be made again, since nothing would look for its children. */
  #addSent(ops: readonly string[]): void {
    for (const op of ops) {
      const saved = this.operations.get(op);
      if (saved?.start) saved.isSent = true;
    }
  }

  #addResult(result: Saved<ResultEntry>): void {
    const { op, item = 0, error } = result.entry;
    const saved = this.#operation(op);
    saved.results[item] = saved.lastResult = result;
    saved.resultCount++;
    if (error) saved.firstFailure ??= result;
    if (saved.start?.call) this.openChildren--;
    else if (op.startsWith('step:')) this.stepRuns++;
  }

  #operation(op: string): SavedOperation {
    return getOrCreate(this.operations, op, () => new SavedOperation());
  }
}
