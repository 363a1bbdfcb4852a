import type { Clock } from './clock.ts';
import type { Logger } from './logger.ts';

/**
 * What functions such as `redisBackend()` return. Each factory calls `open` once, and later closes
 * what that returned.
 */
export interface Adapter<T> {
  open(context: AdapterContext): T;
  /** Loads an optional client, so that `openFactory` fails at once if it is missing. */
  load?(): Promise<unknown>;
}

export interface AdapterContext {
  readonly clock: Clock;
  readonly logger: Logger;
  /**
   * Goes in front of all key and queue names, so that several applications can share a server or an
   * account.
   */
  readonly prefix: string | undefined;
  /** True for `taskq doctor`. The adapter should then make no change of its own accord, such as a migration. */
  readonly readOnly?: boolean | undefined;
}

export interface Call {
  /** Aborts when the core has given up on the call. From then on, send nothing more for it. */
  readonly signal: AbortSignal;
  /** The same as `signal.aborted`, without the cost of making the signal. */
  readonly givenUp?: boolean;
}
