import type { MessageState, Page } from '../ports/backend.ts';
import type { AnyTask } from './interfaces.ts';
import type { ListedMessage, MessageInfo, MessageStatus, PageOptions } from './message-info.ts';
import type { StoredError } from './stored-error.ts';

/** `null` stands for what the backend cannot tell. */
export interface Counts {
  ready: number | null;
  delayed: number | null;
  /** Held by a consumer: running, or fetched and about to. */
  running: number | null;
  dead: number | null;
  /** Since when the next message to run has been ready. Also `null` if none is. */
  oldestReadyAt: Date | null;
  /** The counts may lag, as on SQS. */
  approximate: boolean;
}

/** Outcomes across the fleet, since the queue was first used. */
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

/** These ids, up to `limit` of the oldest, or all. */
export type DeadLetterChoice = 'all' | readonly string[] | { limit: number };

export interface DeadLetterChange {
  /** How many dead letters were retried or deleted. */
  count: number;
  /** The ids that were asked for and are not among the dead letters. */
  notFound: string[];
}

/** `queue.dead`: the messages that failed for good. */
export interface DeadLetters {
  /** Oldest first, where the backend keeps an order. */
  list(options?: PageOptions): Promise<Page<DeadLetter>>;
  /** Puts them back in the queue, with fresh attempts and no deadline. */
  retry(which: DeadLetterChoice): Promise<DeadLetterChange>;
  delete(which: DeadLetterChoice): Promise<DeadLetterChange>;
}

/** Looks at a queue and manages it. From `factory.inspect`, and part of every `Queue`. */
export interface QueueInspector {
  readonly name: string;
  readonly dead: DeadLetters;
  counts(): Promise<Counts>;
  /** Outcomes across the fleet. Other processes add theirs within a second. */
  totals(): Promise<Totals>;
  /** Ready and delayed messages come in the order that they will run. */
  list(state: MessageState, options?: PageOptions): Promise<Page<ListedMessage>>;
  /** Undefined if there is no such message, or it has ended without `keepResult`. */
  get(id: string): Promise<MessageStatus | undefined>;
  /**
   * The result of a message that was added with `keepResult`, or undefined if none is kept.
   * If the message failed for good or was cancelled, it rejects with that error.
   */
  result(id: string): Promise<unknown>;
  /** The same, with the type of that task's result. It rejects if the message is of another task. */
  result<Result>(id: string, task: AnyTask<unknown, Result>): Promise<Result | undefined>;
  /**
   * A waiting message never runs; a running one is aborted and not retried. Says whether the message
   * was there, or `null` where the backend cannot tell.
   */
  cancel(id: string): Promise<boolean | null>;
  /** Makes a delayed message ready. Says whether it was delayed. */
  runNow(id: string): Promise<boolean>;
  /** No consumer of the fleet starts a handler until `resume`. Running ones go on. */
  pause(): Promise<void>;
  resume(): Promise<void>;
  isPaused(): Promise<boolean>;
  /** Deletes all messages but the dead letters. */
  purge(): Promise<void>;
}
