import { availableParallelism } from 'node:os';
import type { BackendLimits, DeadLetterRetention } from '../../ports/backend.ts';
import type { Priority } from '../../ports/groups.ts';
import type { ArchiveRetention } from '../../ports/history.ts';
import { clamp } from '../../util/collections.ts';
import { quote } from '../errors.ts';
import type { AnyTask, Handler, RunContext } from '../interfaces.ts';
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
import { groups, priorities, type GroupConfig, type GroupOptions } from './groups.ts';
import { rateLimit, rateLimiter, type Limits, type RateLimit, type RateLimiter } from './limits.ts';
import { queueName } from './names.ts';

export interface PoolOptions {
  /**
   * The consumer never scales below this many workers. Each worker runs one handler at a time.
   * @default 1
   */
  minWorkers?: number;
  /**
   * The most handlers that run at the same time in this process. The consumer chooses its number of
   * workers up to this.
   * @default 32 × CPUs, or `minWorkers` if that is more
   */
  maxWorkers?: number;
}

export interface DeadLetterOptions {
  /**
   * The most dead letters to keep, or `false` for no limit. Beyond it, the oldest are deleted, with
   * a warning.
   * @default 100_000
   */
  maxCount?: number | false;
  /**
   * How long to keep a dead letter, or `false` for no limit.
   * @default '14 days'
   */
  maxAge?: Duration | false;
}

export interface KeepDoneOptions {
  /**
   * How many of the latest jobs to keep, up to 1,000,000.
   * @default 1000
   */
  maxCount?: number;
  /**
   * How long to keep a job after it is done.
   * @default '24h'
   */
  maxAge?: Duration;
}

export interface QueueOptions extends PoolOptions {
  /**
   * Up to 75 letters, digits, `_` and `-`. With a `prefix`, the limit of 75 applies to
   * `prefix-name`.
   */
  name: string;
  /**
   * The tasks that this process can run. Every process that consumes a queue should list all of
   * that queue's tasks.
   * @default []
   */
  tasks?: readonly AnyTask[];
  /**
   * What to do with a message whose task is not in `tasks`. A function handles it. A duration says
   * how long it may wait for a worker that knows the task, before it becomes a dead letter.
   * @default '24h'
   */
  unknownTask?: Handler<unknown, unknown, RunContext> | Duration;
  /**
   * Turns a message that another system wrote into a task and its args. If it returns nothing or
   * throws, the message becomes a dead letter. On SQS, `attributes` has the message's attributes,
   * with binary values in base64.
   * @default none
   */
  decode?: (
    bytes: Buffer,
    attributes: Readonly<Record<string, string>>,
  ) => { task: AnyTask | string; args?: unknown } | undefined;
  /**
   * The most handlers that run at the same time, in all processes together.
   * @default no limit
   */
  workerLimit?: number;
  /**
   * The most starts in each window of time, in all processes together.
   * @default no limit
   */
  rateLimit?: RateLimit;
  /**
   * A limiter of your own, in place of `rateLimit`.
   * @default none
   */
  rateLimiter?: RateLimiter;
  /**
   * The order and the limits of each group. Groups take turns even without this option.
   * @default what the queue has been given by other processes, or no order and no limits
   */
  groups?: GroupOptions;
  /**
   * The priorities in use besides `'normal'`. An add with another one is refused. SQS and IronMQ
   * need this list, since each priority is a queue of its own there.
   * @default what the queue has been given by other processes, or else all on memory, Redis and Postgres
   */
  priorities?: readonly Priority[];
  /**
   * After this many failures of a task in a row, this consumer pauses the task until one of its
   * messages succeeds. Failed retries and `PermanentError`s do not count. 0 turns this off.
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
   * The most messages that the consumer fetches before it has a free worker for them.
   * @default what suits the backend; 2000 on Redis and Postgres
   */
  bufferSize?: number;
  /**
   * How long a fetched message stays hidden from other consumers. The consumer keeps renewing this
   * lease, so a job may run for longer. If the process crashes, its messages return after this
   * time.
   * @default '30s'
   */
  reservationTimeout?: Duration;
  /**
   * How long one fetch waits for a message when the queue is empty.
   * @default '10s'
   */
  waitTimeout?: Duration;
  /**
   * How long `add` keeps trying before it rejects.
   * @default '10s'
   */
  addTimeout?: Duration;
  /**
   * A message that is suspected of crashing its process is run by itself. After this many further
   * crashes, it becomes a dead letter.
   * @default 3
   */
  crashLimit?: number;
  /**
   * How many dead letters are kept, and for how long. The queue's consumers delete the others.
   * @default { maxCount: 100_000, maxAge: '14 days' }
   */
  deadLetters?: DeadLetterOptions;
  /**
   * Keeps the jobs that are done, with their results and logs, for `list('done')` and `get`. The
   * processes that consume the queue need this option. `true` keeps 1,000 for a day.
   * @default false
   */
  keepDone?: KeepDoneOptions | boolean;
  /**
   * Whether this process adds its runs to what `metrics` gives.
   * @default true
   */
  metrics?: boolean;
  /**
   * Starts the consumer as soon as the queue is registered.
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
  readonly groups: GroupConfig | undefined;
  readonly priorities: readonly Priority[] | undefined;
  readonly pauseErrorsThreshold: number;
  readonly maxFetchers: number;
  readonly reservationSize: number;
  readonly bufferSize: number;
  readonly lease: number;
  readonly waitTimeout: number;
  readonly addTimeout: number;
  readonly crashLimit: number;
  readonly deadLetters: DeadLetterRetention;
  readonly keepDone: ArchiveRetention | undefined;
  readonly metrics: boolean;
  readonly autoStart: boolean;
}

export const poolChecks: Record<keyof PoolOptions, Check<number>> = {
  minWorkers: integer(1),
  maxWorkers: integer(1),
};

const HINTS = {
  concurrency: 'Use "maxWorkers" for this process, or "workerLimit" for all processes together.',
  removeOnComplete: 'A job is removed when it is done. To keep some, use "keepDone".',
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

const keepDone: Check<ArchiveRetention | undefined> = (value, label) => {
  if (value === false) return undefined;
  const { maxCount = 1000, maxAge = DAY } = checkOptions(label, value === true ? {} : value, {
    maxCount: integer(1, 1_000_000),
    maxAge: durationFrom(1),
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
      groups,
      priorities,
      pauseErrorsThreshold: integer(0),
      maxFetchers: integer(1),
      reservationSize: integer(1),
      bufferSize: integer(0),
      reservationTimeout: durationFrom(100),
      waitTimeout: durationFrom(10),
      addTimeout: durationFrom(1),
      crashLimit: integer(1),
      deadLetters,
      keepDone,
      metrics: boolean,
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
    unknownTaskWait: typeof unknown === 'number' ? unknown : DAY,
    decode: given.decode,
    limits: (concurrency ?? rate ?? limiter) ? { concurrency, rate, limiter } : undefined,
    groups: given.groups,
    priorities: given.priorities,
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
    keepDone: given.keepDone,
    metrics: given.metrics ?? true,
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
