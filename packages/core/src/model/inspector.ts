import type { Page } from '../ports/backend.ts';
import type { MessageInfo, PageOptions } from './message-info.ts';
import type { StoredError } from './stored-error.ts';

/** The number of messages in each state. A count is `null` if the backend does not report it. */
export interface Counts {
  ready: number | null;
  delayed: number | null;
  /** The messages that a consumer has fetched, whether or not their handlers have started. */
  running: number | null;
  dead: number | null;
  /** When the next message to run became ready. It is also `null` if no message is ready. */
  oldestReadyAt: Date | null;
  /** True if the counts may be out of date, as they are on SQS. */
  approximate: boolean;
}

/** The outcomes of all processes together, since the queue was first used. */
export interface Totals {
  done: number;
  /** Runs that failed and were tried again. */
  retried: number;
  /** Messages that failed for good. */
  failed: number;
}

/** A message that failed for good. */
export interface DeadLetter extends MessageInfo {
  error: StoredError;
  failedAt: Date;
}

/** Which dead letters to act on: those with these ids, up to `limit` of the oldest, or all. */
export type DeadLetterChoice = 'all' | readonly string[] | { limit: number };

export interface DeadLetterChange {
  /** How many dead letters were retried or deleted. */
  count: number;
  /** The ids that were asked for and are not among the dead letters. */
  notFound: string[];
}

/** `queue.dead`: the messages that failed for good. */
export interface DeadLetters {
  /** Returns a page of dead letters. The oldest come first, if the backend keeps them in order. */
  list(options?: PageOptions): Promise<Page<DeadLetter>>;
  /** Puts dead letters back in the queue. They start again at attempt 1, and have no deadline. */
  retry(which: DeadLetterChoice): Promise<DeadLetterChange>;
  delete(which: DeadLetterChoice): Promise<DeadLetterChange>;
}
