import { availableParallelism } from 'node:os';
import type { BackendLimits, DeadLetterRetention } from '../../ports/backend.ts';
import { clamp } from '../../util/collections.ts';
import { quote } from '../errors.ts';
import type { AnyTask, Handler } from '../interfaces.ts';
import { definitionOf, withDefaults, type TaskDefinition } from '../task.ts';
import {
  arrayOf,
  boolean,
  callback,
  checkOptions,
  integer,
  invalidOption,
  record,
  required,
  type Check,
} from './check.ts';
import { DAY, duration, durationFrom, durationOrNone, SECOND, type Duration } from './duration.ts';
import { rateLimit, rateLimiter, type Limits, type RateLimit, type RateLimiter } from './limits.ts';
import { queueName } from './names.ts';

export interface PoolOptions {
  /**
   * The fewest handlers at once that this process is ready to run.
   * @default 1
   */
  minWorkers?: number;
  /**
   * The most handlers at once in this process. The number in use is autoscaled.
   * @default 32 × CPUs, or `minWorkers` if that is more
   */
  maxWorkers?: number;
}

export interface DeadLetterOptions {
  /**
   * The most dead letters to keep. The oldest are dropped, with a warning. `false` for no limit.
   * @default 100_000
   */
  maxCount?: number | false;
  /**
   * How long to keep a dead letter. `false` for no limit.
   * @default '14 days'
   */
  maxAge?: Duration | false;
}

export interface QueueOptions extends PoolOptions {
  /** Up to 75 letters, digits, `_` and `-`. */
  name: string;
  /**
   * The tasks that this process handles. Every worker of a queue lists all of that queue's tasks.
   * @default []
   */
  tasks?: readonly AnyTask[];
  /**
   * A handler for the tasks that are not listed, or how long such a message waits for a newer
   * worker before it goes dead.
   * @default '24h'
   */
  unknownTask?: Handler | Duration;
  /**
   * Maps a body that another system wrote to a task. If it gives nothing or throws, the message
   * becomes a dead letter. `attributes` are those of an SQS message, binary ones in base64.
   * @default none
   */
  decode?: (
    bytes: Buffer,
    attributes: Readonly<Record<string, string>>,
  ) => { task: AnyTask | string; args?: unknown } | undefined;
  /**
   * Handlers at once across the fleet.
   * @default no limit
   */
  workerLimit?: number;
  /**
   * Starts per window across the fleet.
   * @default no limit
   */
  rateLimit?: RateLimit;
  /**
   * A limiter of your own, in place of `rateLimit`.
   * @default none
   */
  rateLimiter?: RateLimiter;
  /**
   * Failures in a row that pause a task in this consumer, until one of its messages succeeds. Only
   * first runs count, and no `PermanentError`. 0 turns it off.
   * @default 100
   */
  pauseErrorsThreshold?: number;
  /**
   * The most fetches under way at once.
   * @default what suits the backend
   */
  maxFetchers?: number;
  /**
   * The most messages in one fetch.
   * @default the backend's limit
   */
  reservationSize?: number;
  /**
   * The most messages fetched ahead of a free worker.
   * @default what suits the backend; 2000 on Redis
   */
  bufferSize?: number;
  /**
   * The lease, renewed while a message is held. A crashed worker's messages return after it.
   * @default '30s'
   */
  reservationTimeout?: Duration;
  /**
   * The length of one long poll.
   * @default '10s'
   */
  waitTimeout?: Duration;
  /**
   * How long `add` keeps trying before it rejects.
   * @default '10s'
   */
  addTimeout?: Duration;
  /**
   * How often a message may crash a process in which it ran alone, before it goes dead.
   * @default 3
   */
  crashLimit?: number;
  /**
   * Bounds on the dead letters, applied by this queue's consumers.
   * @default { maxCount: 100_000, maxAge: '14 days' }
   */
  deadLetters?: DeadLetterOptions;
  /**
   * Starts the consumer on registration.
   * @default false
   */
  autoStart?: boolean;
}

export interface PoolBounds {
  readonly minWorkers: number;
  readonly maxWorkers: number;
}

/** A queue's checked options, with the defaults filled in and durations in ms. */
export interface QueueConfig extends PoolBounds {
  readonly name: string;
  readonly tasks: ReadonlyMap<string, TaskDefinition>;
  readonly catchAll: TaskDefinition | undefined;
  readonly unknownTaskWait: number;
  readonly decode: QueueOptions['decode'];
  readonly limits: Limits | undefined;
  readonly pauseErrorsThreshold: number;
  readonly maxFetchers: number;
  readonly reservationSize: number;
  readonly bufferSize: number;
  readonly lease: number;
  readonly waitTimeout: number;
  readonly addTimeout: number;
  readonly crashLimit: number;
  readonly deadLetters: DeadLetterRetention;
  readonly autoStart: boolean;
}

export const poolChecks: Record<keyof PoolOptions, Check<number>> = {
  minWorkers: integer(1),
  maxWorkers: integer(1),
};

const HINTS = {
  concurrency: 'Use "maxWorkers" for this process, or "workerLimit" for the whole fleet.',
  limiter: 'Use "rateLimit": { limit, per }.',
};

const unknownTask: Check<Handler | number> = (value, label) =>
  typeof value === 'function' ? (value as Handler) : duration(value, label);

const deadLetters: Check<DeadLetterRetention> = (value, label) => {
  const { maxCount = 100_000, maxAge = 14 * DAY } = checkOptions(label, value, {
    maxCount: (count, name) => (count === false ? Infinity : integer(1)(count, name)),
    maxAge: durationOrNone,
  });
  return { maxCount, maxAge };
};

export function resolveQueueOptions(
  options: QueueOptions,
  limits: BackendLimits,
  prefix: string | undefined,
): QueueConfig {
  const givenName = record(options, 'registerQueue: the options').name;
  const checkName = queueName(prefix);
  const name = checkName(required(givenName, 'registerQueue', 'name'), 'The name of a queue');
  const where = `Queue ${quote(name)}`;
  const given = checkOptions(
    where,
    options,
    {
      ...poolChecks,
      name: checkName,
      tasks: arrayOf(definitionOf),
      unknownTask,
      decode: callback<QueueOptions['decode']>(),
      workerLimit: integer(1),
      rateLimit,
      rateLimiter,
      pauseErrorsThreshold: integer(0),
      maxFetchers: integer(1),
      reservationSize: integer(1),
      bufferSize: integer(0),
      reservationTimeout: durationFrom(100),
      waitTimeout: durationFrom(10),
      addTimeout: durationFrom(1),
      crashLimit: integer(1),
      deadLetters,
      autoStart: boolean,
    },
    HINTS,
  );
  const {
    unknownTask: unknown = DAY,
    workerLimit: concurrency,
    rateLimit: rate,
    rateLimiter: limiter,
  } = given;
  if (rate && limiter) throw invalidOption(`${where}: give "rateLimit" or "rateLimiter", not both`);

  return {
    name,
    ...resolvePool(where, given),
    tasks: indexByName(where, given.tasks ?? []),
    catchAll:
      typeof unknown === 'function'
        ? withDefaults('*', { handler: unknown, isCatchAll: true })
        : undefined,
    unknownTaskWait: typeof unknown === 'number' ? unknown : 0,
    decode: given.decode,
    limits: (concurrency ?? rate ?? limiter) ? { concurrency, rate, limiter } : undefined,
    pauseErrorsThreshold: given.pauseErrorsThreshold ?? 100,
    maxFetchers: given.maxFetchers ?? limits.maxCalls,
    reservationSize: Math.min(given.reservationSize ?? Infinity, limits.maxBatch),
    bufferSize: given.bufferSize ?? 2 * limits.maxBatch * limits.maxCalls,
    lease: clamp(
      given.reservationTimeout ?? 30 * SECOND,
      limits.minLease,
      Math.min(limits.maxHold / 4, DAY),
    ),
    waitTimeout: given.waitTimeout ?? 10 * SECOND,
    addTimeout: given.addTimeout ?? 10 * SECOND,
    crashLimit: given.crashLimit ?? 3,
    deadLetters: given.deadLetters ?? deadLetters({}, where),
    autoStart: given.autoStart ?? false,
  };
}

export function resolvePool(where: string, given: PoolOptions): PoolBounds {
  const { minWorkers = 1, maxWorkers = Math.max(minWorkers, 32 * availableParallelism()) } = given;
  if (minWorkers > maxWorkers) {
    throw invalidOption(`${where}: "minWorkers" must not be above "maxWorkers"`);
  }
  return { minWorkers, maxWorkers };
}

function indexByName(where: string, tasks: TaskDefinition[]): Map<string, TaskDefinition> {
  const byName = new Map<string, TaskDefinition>();
  for (const task of tasks) {
    if (byName.has(task.name)) {
      throw invalidOption(`${where}: two of the "tasks" are named ${quote(task.name)}`);
    }
    byName.set(task.name, task);
  }
  return byName;
}
