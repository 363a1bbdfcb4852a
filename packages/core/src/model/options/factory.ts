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
  /** As from `memoryBackend()` or `redisBackend(url)`. */
  backend: Adapter<Backend>;
  /**
   * Holds what the fleet shares, as from `redisCoordinator(url)`.
   * @default the backend's own on memory and Redis, none elsewhere
   */
  coordinator?: Adapter<Coordinator>;
  /**
   * Keeps applications apart that share a server or an account. It starts every Redis key.
   * @default 'taskq' on Redis, none elsewhere
   */
  prefix?: string;
  /**
   * Gets warnings and errors, as `(fields, message)`.
   * @default one line each on standard error
   */
  logger?: Logger;
  /**
   * The most bytes of adds that may wait for the backend. Beyond it, `add` rejects at once.
   * @default 134_217_728 (128 MiB)
   */
  maxPendingBytes?: number;
  /**
   * How long a call such as `counts` or `pause` keeps trying. Adds have the queue's `addTimeout`.
   * @default '10s'
   */
  callTimeout?: Duration;
  /**
   * The source of time, for tests. With `monotonic`, a change of its date changes no duration.
   * @default the system's
   */
  clock?: Clock | MonotonicClock;
}

export type FactoryConfig = FactoryOptions &
  Required<Pick<FactoryOptions, 'logger' | 'maxPendingBytes' | 'clock'>> & { callTimeout: number };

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
  };
}
