import type { Priority } from '@taskq/core';
import type { Random } from '../random.ts';

export interface Rate {
  readonly limit: number;
  readonly per: number;
  readonly even: boolean;
}

export interface Limits {
  readonly concurrency: number | undefined;
  readonly rate: Rate | undefined;
}

/** What is given to `setLimits`. */
export interface Overrides {
  readonly workerLimit?: number | false | null;
  readonly rateLimit?: Rate | false | null;
}

export interface GroupMix {
  readonly count: number;
  readonly ordered: boolean;
  readonly concurrency: number | undefined;
  readonly rate?: Rate | undefined;
  /** Each group gets its limits from `groups.setLimits`, so no consumer knows them. */
  readonly isStored?: boolean;
}

export interface QueueMix extends Limits {
  readonly name: string;
  readonly weight: number;
  /** The rate comes from a `rateLimiter`, and not from `rateLimit`. */
  readonly ownLimiter: boolean;
  readonly groups: GroupMix | undefined;
  /** Besides `'normal'`. */
  readonly priorities: readonly Priority[] | undefined;
}

export interface TaskMix extends Limits {
  /** For how many ms its handler goes on after its signal has fired. */
  readonly windDown?: number;
  readonly name: string;
  readonly queue: QueueMix;
  /** With 1, the limit has no `key`. */
  readonly keys: number;
  readonly batch: { readonly size: number; readonly wait: number } | undefined;
  /** A `flaky` task has some bad messages. An `outage` fails every run until `outageEnd`. */
  readonly health: 'healthy' | 'flaky' | 'broken' | 'outage';
  readonly outageEnd: number;
  readonly retryLimit: number;
  /** The usual length of a run, in ms. */
  readonly duration: number;
  /** How many ms its asynchronous schema takes, if it has one. */
  readonly schemaTime?: number;
  /** The schema answers at multiples of that time, so jobs of different ages reach their line together. */
  readonly schemaHasRounds?: boolean;
}

export interface Pool {
  readonly minWorkers: number;
  readonly maxWorkers: number;
}

/** The features that one history switches on. */
export interface Mix {
  readonly like: 'sqs' | 'ironmq' | undefined;
  readonly lease: number;
  /** Two queues share one consumer in each process. */
  readonly queues: readonly QueueMix[];
  readonly strict: boolean;
  readonly tasks: readonly TaskMix[];
  /** One for each process. */
  readonly pools: readonly Pool[];
  readonly pauseErrorsThreshold: number;
  readonly crashes: boolean;
  /** The dates of the workers are set back and ahead. */
  readonly dateSteps: boolean;
  /** How many ms each call of a worker takes. */
  readonly roundTrip: number;
  /** By how many ms a call is late that puts a parked line's wake-up off. */
  readonly renewalDelay?: number;
}

export function randomMix(random: Random): Mix {
  const like = random.pick([undefined, undefined, 'sqs', 'ironmq'] as const);
  const names = random.chance(0.3) ? ['high', 'low'] : ['main'];
  const queues = names.map((name) => randomQueue(random, name, like));
  const failing = random.chance(0.4);
  const tasks = queues.flatMap((queue) =>
    Array.from({ length: random.between(2, 3) }, (_, index) =>
      randomTask(random, `${queue.name}-${index}`, queue, failing),
    ),
  );
  return {
    like,
    lease: like === 'ironmq' ? 30_000 : 4000,
    queues,
    strict: random.chance(0.5),
    tasks,
    pools: Array.from({ length: random.pick([1, 1, 1, 2, 3]) }, () => randomPool(random)),
    pauseErrorsThreshold: random.pick([3, 5, 10]),
    crashes: random.chance(0.35),
    dateSteps: random.chance(0.25),
    roundTrip: 0,
  };
}

export function namesOf(groups: GroupMix | undefined): string[] {
  return Array.from({ length: groups?.count ?? 0 }, (_, n) => `group ${n}`);
}

export function isLimited({ concurrency, rate }: Limits): boolean {
  return concurrency !== undefined || rate !== undefined;
}

/** About how many messages of one key the fleet gets through in a second, with nothing else to do. */
export function throughput(mix: Mix, task: TaskMix): number {
  const { queue, duration, batch } = task;
  const workers = mix.pools.reduce((total, { minWorkers }) => total + minWorkers, 0);
  const slots = Math.min(workers, task.concurrency ?? Infinity, queue.concurrency ?? Infinity);
  const rates = [task.rate, queue.rate].map((rate) => (rate ? rate.limit / rate.per : Infinity));
  return 1000 * Math.min(slots / duration, ...rates) * (batch?.size ?? 1);
}

/** The checks know one rate for each queue, so one that has a `rateLimiter` gets no other. */
export function randomOverrides(random: Random, queue: QueueMix): Overrides {
  const workerLimit = random.pick([1, 3, 8, false, null] as const);
  const rate = { limit: random.pick([4, 30]), per: 1000, even: random.chance(0.5) };
  const rateLimit = random.pick([rate, rate, false, null] as const);
  if (queue.ownLimiter) return { workerLimit };
  return random.pick([{ workerLimit }, { rateLimit }, { workerLimit, rateLimit }]);
}

function randomQueue(random: Random, name: string, like: Mix['like']): QueueMix {
  const groups = like !== 'ironmq' && random.chance(0.45) ? randomGroups(random) : undefined;
  const hasPriorities = !(like && groups?.ordered) && random.chance(0.35);
  const ownLimiter = random.chance(0.25);
  const even = !ownLimiter && random.chance(0.5);
  const rate = random.chance(0.3) ? { limit: random.pick([5, 20]), per: 1000, even } : undefined;
  return {
    name,
    weight: name === 'high' ? random.pick([2, 5]) : 1,
    concurrency: random.pick([undefined, undefined, undefined, 2, 5]),
    rate,
    ownLimiter: ownLimiter && rate !== undefined,
    groups,
    priorities: hasPriorities ? ['high', 'low'] : undefined,
  };
}

function randomGroups(random: Random): GroupMix {
  const ordered = random.chance(0.4);
  return {
    count: random.pick([2, 5, 30]),
    ordered,
    concurrency: ordered ? undefined : random.pick([undefined, undefined, 1, 3]),
  };
}

function randomTask(random: Random, name: string, queue: QueueMix, failing: boolean): TaskMix {
  const limited = random.chance(0.55);
  const rate = limited && random.chance(0.6) ? randomRate(random) : undefined;
  const concurrency = limited && (!rate || random.chance(0.4)) ? random.pick([1, 1, 5]) : undefined;
  return {
    name,
    queue,
    concurrency,
    rate,
    keys: limited ? random.pick([1, 1, 3, 3, 80]) : 1,
    batch: random.chance(0.2)
      ? { size: random.pick([5, 20, 500]), wait: random.pick([200, 3000, 10_000]) }
      : undefined,
    health: failing ? random.pick(['healthy', 'flaky', 'flaky', 'broken', 'outage']) : 'healthy',
    outageEnd: random.between(5000, 40_000),
    retryLimit: random.between(2, 3),
    duration: random.pick([10, 10, 100, 700, 3000]),
  };
}

function randomRate(random: Random): Rate {
  return random.pick([
    { limit: 2, per: 1000, even: true },
    { limit: 10, per: 1000, even: true },
    { limit: 5, per: 1000, even: false },
    { limit: 20, per: 60_000, even: false },
    { limit: 1, per: 30_000, even: false },
  ]);
}

function randomPool(random: Random): Pool {
  const minWorkers = random.pick([1, 2, 4, 8, 16]);
  return { minWorkers, maxWorkers: random.chance(0.3) ? minWorkers + 8 : minWorkers };
}
