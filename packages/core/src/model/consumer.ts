import type { ConsumerEvents, Listener } from './events.ts';
import type { Duration } from './options/duration.ts';

export interface StartOptions {
  /**
   * Stops the consumer, as `stop()` would, when it aborts.
   * @default none
   */
  signal?: AbortSignal;
}

export interface StopOptions {
  /**
   * When to be done. Handlers that are still running in its last tenth (at most a second) are
   * aborted, and their messages handed back.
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
  /** The current size of the pool. 0 while stopped. */
  workers: number;
  /** How many fetches may be under way at once. */
  fetchers: number;
  /** Messages fetched and not started. */
  buffered: number;
  /** Handlers running. */
  inFlight: number;
  processed: number;
  retries: number;
  /** Messages that failed for good. */
  fails: number;
  /** Whether any of its queues is paused by `pause`, or any of their tasks by failures. */
  paused: boolean;
  /** Of all runs, in ms. */
  duration: { avg: number; min: number; max: number };
}

/** A started consumer somewhere in the fleet. */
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
  /** Up to 30 s ago for one that is idle. One that died is listed for 75 s. */
  lastSeen: Date;
}

/** Fetches messages and runs their handlers. */
export interface Consumer {
  /** The names of the queues that it serves. */
  readonly queueNames: readonly string[];
  /** Resolves at once; the consumer keeps running until it is stopped. */
  start(options?: StartOptions): Promise<void>;
  /**
   * Takes no new work, hands back what is buffered, waits for the running handlers, and then aborts
   * them and hands those back too. The consumer can be started again.
   */
  stop(options?: StopOptions): Promise<void>;
  /** Runs one ready message and settles it. Resolves to false if none is ready. */
  processOne(): Promise<boolean>;
  /** Works until nothing is ready or running. A paused queue counts as empty. */
  processAll(options?: ProcessAllOptions): Promise<void>;
  stats(): ConsumerStats;
  on<Name extends keyof ConsumerEvents>(name: Name, listener: Listener<Name>): this;
  off<Name extends keyof ConsumerEvents>(name: Name, listener: Listener<Name>): this;
}
