import type { Priority } from '../ports/groups.ts';
import type { Duration } from './options/duration.ts';

export interface ReserveOptions {
  /**
   * How long to wait if no message is ready.
   * @default 0
   */
  wait?: Duration;
}

/**
 * A message from `queue.reserve`. Call one of its methods within the queue's `reservationTimeout`.
 * Otherwise it is delivered again. The methods reject with `LEASE_LOST` once
 * that has happened, or the message has been removed.
 */
export interface ReservedMessage {
  readonly id: string;
  readonly task: string;
  /** The output of the task's schema, if the queue lists the task with one. */
  readonly args: unknown;
  /** The number of this attempt, starting at 1. */
  readonly attempt: number;
  readonly headers: Readonly<Record<string, string>>;
  /** Its group, if it has one. */
  readonly group?: string | undefined;
  /** Its priority, unless that is `'normal'`. */
  readonly priority?: Priority | undefined;
  readonly addedAt: Date;
  /**
   * Marks the message as done. `result` goes to a waiting `request`, or is kept if the add had
   * `keepResult`.
   */
  delete(result?: unknown): Promise<void>;
  /**
   * Puts the message back in the queue, by default without a delay. This does not use an attempt.
   */
  release(options?: { delay?: Duration }): Promise<void>;
  /** Makes the message a dead letter. */
  reject(error: unknown): Promise<void>;
  /** Renews the lease, so that you have another `reservationTimeout`. */
  extend(): Promise<void>;
}
