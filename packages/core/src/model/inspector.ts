import type { Page } from '../ports/backend.ts';
import type { GroupInfo } from '../ports/groups.ts';
import type { ListOptions, MessageFilter, MessageInfo, PageOptions } from './message-info.ts';
import type { GroupLimits } from './options/groups.ts';
import type { StoredError } from './stored-error.ts';
import type { WorkflowInfo } from './workflow-info.ts';

/** The number of messages in each state. A count is `null` if the backend does not report it. */
export interface Counts {
  /** They include those that wait for their group, as when it is paused or at its limit. */
  ready: number | null;
  delayed: number | null;
  /** The messages that a consumer has fetched, whether or not their handlers have started. */
  running: number | null;
  dead: number | null;
  /** When the next message to run became ready. It is also `null` if none could run now. */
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

/** The dead letters that match. Give at least one option. */
export interface DeadLetterFilter extends MessageFilter {
  /**
   * The most to act on, beginning with the oldest.
   * @default all that match
   */
  limit?: number;
}

export interface DeadRetryOptions {
  /**
   * New args for the dead letter. Give exactly one id with them.
   * @default those that it has
   */
  args?: unknown;
}

export interface DeadSummaryOptions {
  /**
   * The most dead letters to look at, beginning with the oldest.
   * @default 100_000
   */
  limit?: number;
}

/** Dead letters that have the same task and the same error. */
export interface DeadLetterGroup {
  task: string;
  /** The error's message. With `task`, it chooses this group in `list`, `retry` and `delete`. */
  error: string;
  /** The name of the first letter's error, such as `TypeError`. */
  errorName: string;
  count: number;
  firstFailedAt: Date;
  lastFailedAt: Date;
}

export interface DeadLetterChange {
  /** How many dead letters were retried or deleted. */
  count: number;
  /** The ids that were asked for and are not among the dead letters. */
  notFound: string[];
}

/** `queue.groups`: the groups of a queue on memory, Redis or Postgres. Other backends refuse these methods. */
export interface QueueGroups {
  /** Returns a page of the groups that have messages, are paused or have their own limits, by name. */
  list(options?: PageOptions): Promise<Page<GroupInfo>>;
  /** Keeps the group's messages from starting until `resume`. Running handlers go on. */
  pause(group: string): Promise<void>;
  resume(group: string): Promise<void>;
  /** Deletes the group's messages except the dead letters, and aborts those that are running. */
  purge(group: string): Promise<void>;
  /** Gives the group these limits in place of the queue's. With `null`, it has the queue's again. */
  setLimits(group: string, limits: GroupLimits | null): Promise<void>;
}

/** `queue.dead`: the messages that failed for good. */
export interface DeadLetters {
  /** Returns a page of dead letters. The oldest come first, if the backend keeps them in order. */
  list(options?: ListOptions): Promise<Page<DeadLetter>>;
  /** Counts dead letters by task and error. It returns the 1,000 largest groups, largest first. */
  summary(options?: DeadSummaryOptions): Promise<DeadLetterGroup[]>;
  /** Puts dead letters back in the queue. They start again at attempt 1, and have no deadline. */
  retry(
    which: DeadLetterChoice | DeadLetterFilter,
    options?: DeadRetryOptions,
  ): Promise<DeadLetterChange>;
  delete(which: DeadLetterChoice | DeadLetterFilter): Promise<DeadLetterChange>;
}

export interface QueueWorkflows {
  /** Returns a page of the unfinished workflows, in the order of their ids. */
  list(options?: PageOptions): Promise<Page<WorkflowInfo>>;
  /**
   * Runs a dead workflow again from its start, with an empty journal and new step keys. It rejects
   * with `NOT_FOUND` if there is no such dead letter.
   */
  restart(id: string): Promise<void>;
}
