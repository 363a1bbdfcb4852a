import type { Adapter } from '../../ports/adapter.ts';
import type { Backend } from '../../ports/backend.ts';
import { systemClock, type Clock, type MonotonicClock } from '../../ports/clock.ts';
import type { Coordinator } from '../../ports/coordinator.ts';
import type { Logger } from '../../ports/logger.ts';
import { defaultLogger, guarded } from '../logging.ts';
import { checkOptions, hasMethods, integer, required } from './check.ts';
import { durationFrom, SECOND, type Duration } from './duration.ts';
import { keyPrefix } from './names.ts';

export interface FactoryOptions {
  /** Where the messages are stored, for example `memoryBackend()` or `redisBackend(url)`. */
  backend: Adapter<Backend>;
  /**
   * Where the state that all processes share is stored, for example `redisCoordinator(url)`.
   * @default the backend's own on memory, Redis and Postgres, none elsewhere
   */
  coordinator?: Adapter<Coordinator>;
  /**
   * Goes in front of all key and queue names, so that several applications can share a server or an
   * account.
   * @default 'taskq' on Redis, none elsewhere
   */
  prefix?: string;
  /**
   * Gets warnings and errors. Its methods are called with `(fields, message)`.
   * @default one line each on standard error
   */
  logger?: Logger;
  /**
   * How many bytes of added messages may be waiting to reach the backend. Beyond that, `add`
   * rejects at once.
   * @default 134_217_728 (128 MiB)
   */
  maxPendingBytes?: number;
  /**
   * How long a call such as `counts` or `pause` keeps trying. For adds, the queue's `addTimeout`
   * applies instead.
   * @default '10s'
   */
  callTimeout?: Duration;
  /**
   * Replaces the system clock, for tests. If it has a `monotonic` method, durations are measured
   * with that.
   * @default the system's
   */
  clock?: Clock | MonotonicClock;
}

/** The key by which `taskq doctor` opens a factory whose adapters change nothing by themselves. */
export const READ_ONLY: unique symbol = Symbol.for('taskq.readOnly');

export type FactoryConfig = FactoryOptions &
  Required<Pick<FactoryOptions, 'logger' | 'maxPendingBytes' | 'clock'>> & {
    callTimeout: number;
    readOnly: boolean;
  };

const HINTS = {
  redis: 'Use "coordinator": redisCoordinator(url), or pass "redis" to openFactory.',
};

export function resolveFactoryOptions(options: FactoryOptions): FactoryConfig {
  const checks = {
    backend: hasMethods<Adapter<Backend>>('a backend, as from memoryBackend()', 'open'),
    coordinator: hasMethods<Adapter<Coordinator>>(
      'a coordinator, as from redisCoordinator()',
      'open',
    ),
    prefix: keyPrefix,
    logger: hasMethods<Logger>('a logger with "warn" and "error"', 'warn', 'error'),
    maxPendingBytes: integer(1),
    callTimeout: durationFrom(1),
    clock: hasMethods<Clock>('a clock with "now" and "setTimer"', 'now', 'setTimer'),
  };
  const given = checkOptions('Factory', options, checks, HINTS);
  return {
    clock: systemClock,
    callTimeout: 10 * SECOND,
    maxPendingBytes: 128 * 1024 * 1024,
    ...given,
    backend: required(given.backend, 'Factory', 'backend'),
    logger: guarded(given.logger ?? defaultLogger),
    readOnly: READ_ONLY in options,
  };
}
