import type { Call } from './adapter.ts';
import type { Page, PageRequest } from './page.ts';

export type JournalState = 'active' | 'suspended' | 'ended';

export interface JournalEntry {
  /** An entry whose key the journal already has is left out. */
  readonly key: string;
  readonly value: Buffer;
  /**
   * Whether the entry wakes its journal. With a quorum, only the entry that is the `size`th with that
   * `name` does. Waking makes a suspended journal active, with the entry's key as its holder, no hold,
   * and the change's `dueInIfWoken` as its due time.
   */
  readonly wakes?: boolean | { readonly name: string; readonly size: number } | undefined;
}

/** All that are given must hold. */
export interface JournalConditions {
  /** The journal's `run` starts with this text. */
  readonly run?: string | undefined;
  readonly states?: readonly JournalState[] | undefined;
  readonly holder?: string | undefined;
  /** The holder is one of these, or else the journal is active and its hold has run out. */
  readonly freeFor?: readonly string[] | undefined;
  /** No entry from this index on is one that wakes. */
  readonly quietFrom?: number | undefined;
}

/** A field that is not given keeps its value. All times are in ms from now. */
export interface JournalFields {
  readonly run?: string | undefined;
  readonly state?: JournalState | undefined;
  readonly holder?: string | undefined;
  readonly holdFor?: number | undefined;
  /** Is written once or seldom, and may be as large as a message. */
  readonly header?: Buffer | undefined;
  /** Is written often, and is small. */
  readonly note?: Buffer | undefined;
  /** When `takeDue` is to give its id. It may be Infinity. */
  readonly dueIn?: number | undefined;
  /** When the journal is deleted, with its entries. It may be Infinity. */
  readonly expiresIn?: number | undefined;
}

/** One atomic step on one journal. Its parts are carried out in the order in which they stand here. */
export interface JournalChange {
  readonly id: string;
  /**
   * If true, the change applies only if there is no journal, and then to a new one. That is active,
   * has empty fields, is not due and does not expire. Otherwise it applies only if there is one.
   */
  readonly create?: boolean | undefined;
  readonly when?: JournalConditions | undefined;
  /** Asks for the values of the entries from this index on. A reply may have only the first ones. */
  readonly readFrom?: number | undefined;
  /** Deletes all entries, and forgets the quorums. */
  readonly clear?: boolean | undefined;
  readonly append?: readonly JournalEntry[] | undefined;
  readonly dueInIfWoken?: number | undefined;
  readonly set?: JournalFields | undefined;
  /** These two are answered even if the change does not apply. */
  readonly lookFor?: readonly string[] | undefined;
  readonly readHeader?: boolean | undefined;
}

/** What a change has done, and the journal as it is afterwards. */
export interface JournalReply {
  readonly applied: boolean;
  /** What `readFrom` has asked for, if the change applied. */
  readonly entries: readonly Buffer[];
  readonly appended: number;
  readonly run: string;
  readonly state: JournalState;
  readonly holder: string;
  /** The ms that are left of its hold. */
  readonly heldFor: number;
  /** The number of its entries, and the bytes of their values. */
  readonly size: number;
  readonly bytes: number;
  /** For each key of `lookFor`, whether an entry has it. */
  readonly found: readonly boolean[];
  /** Both are empty without `readHeader`. */
  readonly header: Buffer;
  readonly note: Buffer;
}

/** Ordered lists of entries, each with a few fields. Workflows keep their progress in them. */
export interface Journals {
  /** Changes of one journal are applied in their order. The reply is undefined if there is no journal. */
  change(
    scope: string,
    changes: readonly JournalChange[],
    call: Call,
  ): Promise<(JournalReply | undefined)[]>;
  /**
   * Gives up to `limit` journals that are due, and makes them due again in `retryIn` ms. `nextIn` says
   * when the first journal of the scope is due after that, and is Infinity if none is.
   */
  takeDue(
    scope: string,
    request: { readonly limit: number; readonly retryIn: number },
    call: Call,
  ): Promise<{ ids: string[]; nextIn: number }>;
  /** The ids of the journals that have not ended, in an order that does not change. */
  list(scope: string, page: PageRequest, call: Call): Promise<Page<string>>;
  /**
   * Reports each `dueIn` that any process sets, and returns a function that stops it. Without it, the
   * core polls `takeDue`.
   */
  listen?(scope: string, onDue: (dueIn: number) => void): () => void;
}
