import type { DeadLetterRetention, Page, PageRequest } from '../ports/backend.ts';

/** Named dead letters, or up to a number of the oldest. */
export type Choice = { readonly ids: readonly string[] } | { readonly limit: number };

export interface DeadBody {
  readonly id: string;
  readonly body: Buffer;
}

/** Gives the body with which a letter goes back, or undefined to leave it dead. */
export type Revival = (body: Buffer) => Promise<Buffer | undefined>;

/** Where a queue's dead letters are kept: with the queue, or in a queue of their own. */
export interface DeadLetterStore {
  list(page: PageRequest): Promise<Page<DeadBody>>;
  /** Makes the chosen letters ready again with `revived` bodies, and gives their ids. */
  retry(choice: Choice, revived: Revival): Promise<string[]>;
  delete(choice: Choice): Promise<string[]>;
  /** Drops what is beyond the bounds, and says how many. */
  trim(retention: DeadLetterRetention): Promise<number>;
}
