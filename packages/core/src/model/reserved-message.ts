import type { Duration } from './options/duration.ts';

export interface ReserveOptions {
  /**
   * How long to wait if no message is ready.
   * @default 0
   */
  wait?: Duration;
}

/**
 * A message that the caller settles, within the queue's `reservationTimeout` or after `extend`.
 * Each method rejects with `LEASE_LOST` if the message is no longer the caller's.
 */
export interface ReservedMessage {
  readonly id: string;
  readonly task: string;
  /** The output of the task's schema, if the queue lists the task with one. */
  readonly args: unknown;
  /** Counts from 1. */
  readonly attempt: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly addedAt: Date;
  /** It is done. `result` goes to a `request` or a `keepResult`. */
  delete(result?: unknown): Promise<void>;
  /** Puts it back, by default at once. That uses no attempt. */
  release(options?: { delay?: Duration }): Promise<void>;
  /** Makes it a dead letter. */
  reject(error: unknown): Promise<void>;
  /** Starts its lease anew. */
  extend(): Promise<void>;
}
