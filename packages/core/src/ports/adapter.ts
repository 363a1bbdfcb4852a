import type { Clock } from './clock.ts';
import type { Logger } from './logger.ts';

/** What `redisBackend()` and its like return. Each factory opens it once, and closes what it gets. */
export interface Adapter<T> {
  open(context: AdapterContext): T;
  /** Loads an optional client, so that `openFactory` fails at once if it is missing. */
  load?(): Promise<unknown>;
}

export interface AdapterContext {
  readonly clock: Clock;
  readonly logger: Logger;
  /** Keeps applications apart that share a server or an account. */
  readonly prefix: string | undefined;
}

export interface Call {
  /** Aborts when the core has given up on the call. From then on, send nothing more for it. */
  readonly signal: AbortSignal;
  /** The same as `signal.aborted`, without the cost of making the signal. */
  readonly givenUp?: boolean;
}
