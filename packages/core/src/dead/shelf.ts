import type { DeadLetterRetention, Delivery, LeaseOutcome, Page, PageRequest } from '../backend.ts';

/** Named dead letters, or up to a number of the oldest. */
export type Choice = { readonly ids: readonly string[] } | { readonly limit: number };

export interface DeadBody {
  readonly id: string;
  readonly body: Buffer;
}

/** Makes each call until it works or cannot work; see `Settler`. */
export type Persist = <T>(call: () => Promise<T>) => Promise<T>;

/** Where a queue's dead letters are kept: with the queue, or in a sibling queue. */
export interface DeadShelf {
  bury(delivery: Delivery, letter: DeadBody, persist: Persist): Promise<LeaseOutcome>;
  list(page: PageRequest): Promise<Page<DeadBody>>;
  /** Makes the chosen letters ready again with `revived` bodies, and gives their ids. */
  retry(choice: Choice, revived: (body: Buffer) => Promise<Buffer>): Promise<string[]>;
  delete(choice: Choice): Promise<string[]>;
  /** Drops what is beyond the bounds, and says how many. */
  trim(retention: DeadLetterRetention): Promise<number>;
  /** Where the backend's counts of the queue leave them out. */
  count?(): Promise<number | null>;
}
