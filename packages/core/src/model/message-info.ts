import type { MessageState, PageRequest } from '../ports/backend.ts';
import type { Priority } from '../ports/groups.ts';
import { checkOptions, checkThat, integer, text, type Check } from './options/check.ts';
import type { StoredError } from './stored-error.ts';
import type { StepInfo, WaitInfo } from './workflow-info.ts';

/** A stored message, as listings show it. */
export interface MessageInfo {
  id: string;
  /** The task's name. It is empty if the message could not be decoded. */
  task: string;
  /**
   * The args as they were added, before any schema. They are undefined if they could not be
   * decoded.
   */
  args: unknown;
  /** The stored bytes, only if they could not be decoded. */
  raw?: Buffer;
  headers: Record<string, string>;
  /** Only if it has one. */
  group?: string;
  /** Only if it is not `'normal'`. */
  priority?: Priority;
  /** Only for a workflow. `get` then gives its steps. */
  workflow?: true;
  /** The number of runs that have failed. */
  attempts: number;
  addedAt: Date;
  /** The last failure. */
  error?: StoredError;
  failedAt?: Date;
}

/** A message that is in the queue, or among its dead letters. */
export interface ListedMessage extends MessageInfo, Trail {
  state: MessageState;
  /** When a delayed message is due. A workflow that waits without a timer has none. */
  runAt?: Date;
  /** What a running handler last passed to `ctx.progress`. */
  progress?: unknown;
}

export interface FailedAttempt {
  attempt: number;
  failedAt: Date;
  error: StoredError;
}

/** What has happened to a message so far. A field that would be empty is missing. */
export interface Trail {
  /** Its last 20 failed attempts, oldest first. */
  history?: FailedAttempt[];
  /** What its runs have passed to `ctx.log`: the last 1,000 lines, or as many as fit in 64 KiB. */
  logs?: string[];
  /** How many earlier lines that leaves out. */
  droppedLogs?: number;
}

/** A job that `keepDone` has kept. */
export interface DoneMessage extends MessageInfo, Trail {
  state: 'done';
  doneAt: Date;
  /** How long its last run took, in milliseconds. */
  duration: number;
  result: unknown;
  /** Which of these are undefined because they took over 256 KiB, or could not be stored. */
  omitted?: ('args' | 'result')[];
}

/** What is known about a message. Once it has left the backend, that is only what has been kept. */
export interface MessageStatus
  extends
    Partial<Omit<ListedMessage, 'state'>>,
    Partial<Pick<DoneMessage, 'doneAt' | 'duration' | 'omitted'>> {
  id: string;
  state: MessageState | 'done' | 'cancelled';
  result?: unknown;
  /** For a workflow, its saved steps, calls, sleeps and waits. */
  steps?: StepInfo[];
  /** For a suspended workflow, the first 20 things that it waits for. */
  waitingFor?: WaitInfo[];
}

export interface PageOptions {
  /**
   * The most items to return, up to 1000.
   * @default 100
   */
  limit?: number;
  /**
   * Where to continue. Pass the `cursor` of the previous page.
   * @default the first page
   */
  cursor?: string | null;
}

/** A message must match all that are given. */
export interface MessageFilter {
  /**
   * The name of its task.
   * @default any
   */
  task?: string;
  /**
   * Text that is in its id, its args or the message of its last error, in any case of letters.
   * @default any
   */
  search?: string;
  /**
   * The whole message of its last error, as `dead.summary` gives it.
   * @default any
   */
  error?: string;
}

/**
 * With a filter, one call looks at up to 5,000 messages. So a page can be short or empty, and still
 * have a cursor.
 */
export interface ListOptions extends PageOptions, MessageFilter {}

const anyText: Check<string> = checkThat('a string', (value) => typeof value === 'string');

/** A message that cannot be decoded has an empty task, and an error may have an empty message. */
export const filterChecks: Record<keyof MessageFilter, Check<string>> = {
  task: anyText,
  search: text,
  error: anyText,
};

const pageChecks = {
  limit: integer(1, 1000),
  cursor: (value: unknown, label: string) => (value === null ? undefined : text(value, label)),
};

export function resolvePage(where: string, options: PageOptions | undefined): PageRequest {
  const { limit = 100, cursor } = checkOptions(where, options, pageChecks);
  return { limit, cursor };
}

/** The filter is undefined if none of its options is given. */
export function resolveListing(
  where: string,
  options: ListOptions | undefined,
): { page: PageRequest; filter: MessageFilter | undefined } {
  const checks = { ...pageChecks, ...filterChecks, search: anyText };
  const { limit = 100, cursor, ...filter } = checkOptions(where, options, checks);
  // An empty search box asks for everything.
  if (filter.search === '') delete filter.search;
  return { page: { limit, cursor }, filter: Object.keys(filter).length > 0 ? filter : undefined };
}
