import type { JobEvent } from './events.ts';
import type { StoredError } from './stored-error.ts';

export interface EventsOptions {
  /**
   * Gives only the events of this message, and ends with its end.
   * @default those of all messages
   */
  id?: string;
  /**
   * Aborting this signal ends the iteration.
   * @default none
   */
  signal?: AbortSignal;
}

/** A result or a progress value of over 256 KiB is `undefined` here, and `isOmitted` is true. */
export type JobNews =
  | (JobEvent & { type: 'progress'; progress: unknown; isOmitted?: true })
  | (JobEvent & { type: 'retried'; error: StoredError; /** In ms. */ delay: number })
  | (JobEvent & { type: 'completed'; result: unknown; isOmitted?: true; forwardedTo?: string })
  | (JobEvent & { type: 'failed'; error: StoredError })
  /** Only for those who follow this `id`. */
  | { type: 'cancelled'; id: string; queue: string };

export type QueueEvent =
  | JobNews
  /** Events may have been missed. Call `get` to learn how things stand. */
  | { type: 'missed'; queue: string };

/** It listens from the moment that it is made, until you leave your loop or abort its signal. */
export interface QueueEvents extends AsyncIterableIterator<QueueEvent> {
  /** Resolves once the workers of other processes have been told to publish, or it has ended. */
  readonly ready: Promise<void>;
}
