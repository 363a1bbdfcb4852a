import type { DeadLetterRetention, Page, PageRequest } from '../ports/backend.ts';

export type Matcher<Item = DeadBody> = (item: Item) => Promise<boolean>;

/** Named dead letters, or up to a number of the oldest that match. */
export type Choice =
  | { readonly ids: readonly string[] }
  | { readonly limit: number; readonly matches?: Matcher | undefined };

export interface DeadBody {
  readonly id: string;
  readonly body: Buffer;
}

/** Gives the body with which a letter goes back, or undefined to leave it dead. */
export type Revival = (body: Buffer) => Promise<Buffer | undefined>;

/** Where a queue's dead letters are kept: with the queue, or in a queue of their own. */
export interface DeadLetterStore {
  list(page: PageRequest, matches?: Matcher): Promise<Page<DeadBody>>;
  /** Shows up to `limit` of the letters that there are now, each once. */
  scan(limit: number, visit: (letter: DeadBody) => Promise<void>): Promise<void>;
  /** Makes the chosen letters ready again with `revived` bodies, and gives their ids. */
  retry(choice: Choice, revived: Revival): Promise<string[]>;
  delete(choice: Choice): Promise<string[]>;
  /** Drops what is beyond the bounds, and says how many. */
  trim(retention: DeadLetterRetention): Promise<number>;
}
