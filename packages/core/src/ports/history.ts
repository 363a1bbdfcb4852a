import type { Call } from './adapter.ts';
import type { Page, PageRequest } from './page.ts';

export interface TallyAddition {
  /** In letters, digits and `:`. */
  readonly key: string;
  /** A name can be any text, and an amount may have a fraction. */
  readonly amounts: Readonly<Record<string, number>>;
  /** How long in ms the tally lasts after this addition. */
  readonly ttl: number;
}

/** Sets of named sums that expire. The metrics of each minute and hour are one. */
export interface Tallies {
  /** No two additions of a call have the same key. */
  add(scope: string, additions: readonly TallyAddition[], call: Call): Promise<void>;
  /** A tally that does not exist is empty. */
  read(scope: string, keys: readonly string[], call: Call): Promise<Record<string, number>[]>;
}

export interface ArchiveEntry {
  readonly id: string;
  readonly value: Buffer;
}

export interface ArchiveRetention {
  /** An entry is deleted once this many have been put after it. */
  readonly maxCount: number;
  /** How long in ms the entries of this call last. */
  readonly maxAge: number;
}

/** One list for each scope, with the latest values by id. It holds the jobs that `keepDone` keeps. */
export interface Archives {
  /** An entry replaces the one with its id. Deleting the surplus may take several calls. */
  put(
    scope: string,
    entries: readonly ArchiveEntry[],
    retention: ArchiveRetention,
    call: Call,
  ): Promise<void>;
  get(scope: string, ids: readonly string[], call: Call): Promise<(Buffer | undefined)[]>;
  /** The latest comes first. A page may have fewer values than were asked for. */
  list(scope: string, page: PageRequest, call: Call): Promise<Page<Buffer>>;
}
