import type { ConsumerEvents, Listener } from './events.ts';
import type { Duration } from './options/duration.ts';

export interface StartOptions {
  /**
   * Aborting this signal stops the consumer, just as `stop()` does.
   * @default none
   */
  signal?: AbortSignal;
}

export interface StopOptions {
  /**
   * The longest that the stop may take. One second before its end, or a tenth of the timeout if
   * that is less, the handlers that are still running are aborted and their messages go back to the
   * queue.
   * @default '30s'
   */
  timeout?: Duration;
}

export interface ProcessAllOptions {
  /**
   * Also wait for delayed messages and retries.
   * @default false
   */
  delayed?: boolean;
}

export interface ConsumerStats {
  /** The current number of workers. It is 0 while the consumer is stopped. */
  workers: number;
  /** How many fetches may be under way at once. */
  fetchers: number;
  /** The number of messages that have been fetched but not started. */
  buffered: number;
  /** The number of running handlers. */
  inFlight: number;
  processed: number;
  retries: number;
  /** The number of messages that failed for good. */
  fails: number;
  /**
   * True if any of its queues is paused with `pause`, or any task is paused because it keeps
   * failing.
   */
  paused: boolean;
  /** How long the runs took, in milliseconds. */
  duration: { avg: number; min: number; max: number };
}

/** A started consumer in any process. */
export interface WorkerInfo extends Pick<
  ConsumerStats,
  'workers' | 'inFlight' | 'processed' | 'paused'
> {
  id: string;
  host: string;
  pid: number;
  queues: string[];
  minWorkers: number;
  maxWorkers: number;
  /**
   * When it last reported. An idle consumer reports every 30 s, and one whose process died stays
   * listed for 75 s.
   */
  lastSeen: Date;
}

/** Fetches messages and runs their handlers. */
export interface Consumer {
  /** The names of the queues that it serves. */
  readonly queueNames: readonly string[];
  /** Starts the consumer, and resolves at once. It keeps running until it is stopped. */
  start(options?: StartOptions): Promise<void>;
  /**
   * Takes no new work, gives back the messages that have not started, and waits for the running
   * handlers. If the timeout runs out, it aborts them and gives their messages back too. You can
   * start the consumer again later.
   */
  stop(options?: StopOptions): Promise<void>;
  /** Runs one ready message, and stores its outcome. Resolves with false if no message is ready. */
  processOne(): Promise<boolean>;
  /** Works until nothing is ready or running. A paused queue counts as empty. */
  processAll(options?: ProcessAllOptions): Promise<void>;
  stats(): ConsumerStats;
  on<Name extends keyof ConsumerEvents>(name: Name, listener: Listener<Name>): this;
  off<Name extends keyof ConsumerEvents>(name: Name, listener: Listener<Name>): this;
}
