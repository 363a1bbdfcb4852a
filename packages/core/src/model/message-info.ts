import type { MessageState, PageRequest } from '../ports/backend.ts';
import type { Priority } from '../ports/groups.ts';
import { checkOptions, integer, text } from './options/check.ts';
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
export interface ListedMessage extends MessageInfo {
  state: MessageState;
  /** When a delayed message is due. A workflow that waits without a timer has none. */
  runAt?: Date;
  /** What a running handler last passed to `ctx.progress`. */
  progress?: unknown;
}

/** What is known about a message. Once it has left the backend, that is only its task and outcome. */
export interface MessageStatus extends Partial<Omit<ListedMessage, 'state'>> {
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

export function resolvePage(where: string, options: PageOptions | undefined): PageRequest {
  const { limit = 100, cursor } = checkOptions(where, options, {
    limit: integer(1, 1000),
    cursor: (value, label) => (value === null ? undefined : text(value, label)),
  });
  return { limit, cursor };
}
