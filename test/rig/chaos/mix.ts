// What the processes of a chaos run agree on. A job is a number, from which all its features follow.
import type { Factory, Priority, QueueOptions } from 'taskq';
import { Random } from '../random.ts';

export type BackendName = 'redis' | 'postgres' | 'sqs' | 'ironmq';

export interface Mix {
  readonly backend: BackendName;
  readonly jobs: number;
}

/** What a process of the run is started with. */
export interface Setting extends Mix {
  readonly url: string;
  readonly coordinator: string | undefined;
  readonly ledger: string;
  /** Its number among all processes that the run has started. */
  readonly process: number;
}

export const LEASE = 2000;
export const ATTEMPTS = 3;
export const LIMITS = { workersPerQueue: 100, workersPerKey: 2, startsPerSecond: 25 } as const;

export interface Job {
  readonly task: 'plain' | 'keyed' | 'metered' | 'batched' | 'workflow';
  readonly queue: 'main' | 'ordered';
  /** Only in the ordered queue. */
  readonly group: number | undefined;
  readonly key: number;
  readonly priority: Priority | undefined;
  readonly delay: number | undefined;
  /** It is added a second time under its call-once key. */
  readonly hasTwin: boolean;
  readonly fails: 'never' | 'once' | 'always';
  /** In ms. */
  readonly duration: number;
}

const BURST = 4 * LIMITS.startsPerSecond;

export function jobAt(n: number, { backend, jobs }: Mix): Job {
  const random = new Random(n);
  const isOrdered = random.chance(0.1) && backend !== 'ironmq';
  // A FIFO queue refuses workflows, priorities and delays.
  const isFifo = isOrdered && backend === 'sqs';
  // Metered jobs come in bursts, so that their rate limit holds some of them back.
  const isMetered = n % Math.max(10_000, Math.ceil(jobs / 40)) < BURST;
  // The costly features have a smaller share of a long run, which would otherwise take hours.
  const rarely = Math.min(0.04, Math.max(0.01, 100_000 / jobs));
  const task = isMetered ? 'metered' : taskFor(random.next(), rarely, isFifo);
  const failure = random.next();
  return {
    task,
    queue: isOrdered ? 'ordered' : 'main',
    group: isOrdered ? random.between(1, Math.min(5000, Math.ceil(jobs / 100))) : undefined,
    key: random.between(1, 50),
    priority: random.chance(0.1) && !isFifo ? random.pick(['high', 'low'] as const) : undefined,
    delay: random.chance(0.05) && !isFifo ? 500 : undefined,
    hasTwin: random.chance(rarely),
    fails: failure < 0.001 ? 'always' : failure < rarely ? 'once' : 'never',
    duration: task === 'keyed' || random.chance(4 * rarely) ? random.between(1, 3) : 0,
  };
}

function taskFor(chance: number, rarely: number, isFifo: boolean): Job['task'] {
  if (chance < rarely / 10 && !isFifo) return 'workflow';
  if (chance < rarely) return 'keyed';
  return chance < 0.2 ? 'batched' : 'plain';
}

export type Queues = Record<Job['queue'], ReturnType<Factory['registerQueue']>>;

export function registerQueues(
  factory: Factory,
  backend: BackendName,
  options: Partial<QueueOptions> = {},
): Queues {
  const priorities: Priority[] = ['high', 'low'];
  const main = factory.registerQueue({ ...options, name: 'main', priorities });
  if (backend === 'ironmq') return { main, ordered: main };
  const ordered = factory.registerQueue({
    ...options,
    name: 'ordered',
    groups: { ordered: true },
    ...(backend === 'sqs' && { tasks: options.tasks?.filter(({ name }) => name !== 'workflow') }),
  });
  return { main, ordered };
}

export const SILENT = { warn: (): void => undefined, error: (): void => undefined };
