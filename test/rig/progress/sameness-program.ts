import type { AddOptions, QueueOptions, TaskLimit } from '@taskq/core';
import type { Random } from '../random.ts';

export const RETRY_LIMIT = 3;

export interface ProgramTask {
  readonly name: string;
  readonly limit: Omit<TaskLimit, 'key'> | undefined;
  readonly keyed: boolean;
  readonly batchSize: number | undefined;
}

/** What a job is there for. It decides when the job is added, and what else is done to it. */
export type Role =
  | 'plain'
  | 'request'
  | 'duplicate'
  | 'replaced'
  | 'cancelled while waiting'
  | 'cancelled while running'
  | 'request that is cancelled'
  | 'past its deadline'
  | 'request that expires';

export type Phase = 'before the start' | 'running' | 'paused' | 'restarted';

/** A job is its own args, so that a handler knows what to do and any change to them shows. */
export interface Job {
  readonly n: number;
  readonly task: string;
  readonly role: Role;
  readonly phase: Phase;
  readonly duration: number;
  /** Runs fail up to this attempt. */
  readonly failures: number;
  readonly permanent: boolean;
  readonly payload: unknown;
  readonly options: Pick<AddOptions, 'id' | 'delay' | 'once' | 'keepResult' | 'priority'>;
}

/** Its outcome depends on neither the order of runs nor their timing, so all backends must agree. */
export interface Program {
  readonly queue: Partial<QueueOptions>;
  readonly tasks: readonly ProgramTask[];
  readonly jobs: readonly Job[];
}

/** None is long enough to be compressed, which takes real time while the virtual clock runs on. */
const PAYLOADS = [null, 'text', 2n ** 70n, new Date(0), new Map([[1, [NaN]]])];
/** The one task that is sure to have no limit and no batches. */
const SIMPLE = 'simple';

export function randomProgram(random: Random): Program {
  const simple = { name: SIMPLE, limit: undefined, keyed: false, batchSize: undefined };
  const tasks = [simple, ...['a', 'b', 'c'].map((name) => randomTask(random, name))];
  const queue = {
    ...random.pick([{}, { minWorkers: 2, maxWorkers: 2 }, { minWorkers: 8, maxWorkers: 8 }]),
    priorities: ['high', 'low'] as const,
    workerLimit: random.pick([undefined, undefined, 3]),
    rateLimit: random.chance(0.3) ? { limit: 20, per: 200, even: random.chance(0.5) } : undefined,
  };
  const jobs: Job[] = [];
  const add = (role: Role, phase: Phase, given: Partial<Job> = {}): Job => {
    const job: Job = {
      n: jobs.length,
      task: random.pick(tasks).name,
      role,
      phase,
      duration: random.pick([0, 0, 5, 40]),
      failures: random.pick([0, 0, 0, 1, 2, RETRY_LIMIT]),
      permanent: random.chance(0.1),
      payload: random.pick(PAYLOADS),
      options: {
        delay: random.pick([0, 0, 0, 300]),
        keepResult: random.chance(0.7),
        priority: random.pick([undefined, undefined, 'high', 'low'] as const),
      },
      ...given,
    };
    jobs.push(job);
    return job;
  };
  const upTo = (most: number, act: (index: number) => unknown): void => {
    for (let index = random.between(0, most); index > 0; index--) act(index);
  };

  for (const phase of ['before the start', 'running', 'paused', 'restarted'] as const)
    upTo(10, () => add('plain', phase));
  upTo(3, () => add('cancelled while waiting', 'before the start'));
  upTo(1, () => add('request that is cancelled', 'paused', { options: { id: 'request' } }));
  upTo(2, (index) => {
    const own = (): Partial<Job> => ({
      options: { id: `own ${index}`, delay: random.pick([0, 300]), keepResult: true },
    });
    upTo(2, () => add('cancelled while waiting', 'before the start', own()));
    add('plain', random.pick(['before the start', 'running', 'paused']), own());
  });
  upTo(3, () => add('past its deadline', 'before the start'));
  upTo(3, () => add('request', random.pick(['running', 'paused', 'restarted']), { options: {} }));
  upTo(1, () => add('request that expires', 'paused', { options: {} }));
  upTo(1, () => add('cancelled while running', 'running', { task: SIMPLE }));
  upTo(3, (index) => {
    const key = `once ${index}`;
    const untilDone = random.chance(0.5);
    const once = untilDone ? { key, until: 'done' as const } : { key, for: '1h' };
    const { task, options } = add('plain', 'before the start', {
      options: { once, keepResult: true },
    });
    add('duplicate', untilDone ? 'before the start' : 'restarted', { task, options });
  });
  upTo(2, (index) => {
    const once = { key: `debounce ${index}`, debounce: 200 };
    const id = random.pick([undefined, `debounced ${index}`]);
    const given = { task: random.pick(tasks).name, options: { id, once, keepResult: true } };
    upTo(3, () => add('replaced', 'before the start', given));
    add('plain', 'before the start', given);
  });
  return { queue, tasks, jobs };
}

/** The attempts that the job must have, so that backends cannot pass by being wrong together. */
export function plannedAttempts({ role, failures, permanent }: Job): number[] {
  if (role === 'request' || role === 'cancelled while running') return [1];
  if (role !== 'plain') return [];
  const runs = permanent ? 1 : Math.min(failures + 1, RETRY_LIMIT);
  return Array.from({ length: runs }, (_, index) => index + 1);
}

function randomTask(random: Random, name: string): ProgramTask {
  const rate = { limit: 5, per: 100, even: random.chance(0.5) };
  return {
    name,
    limit: random.pick([undefined, { concurrency: 1 }, { rate }, { concurrency: 2, rate }]),
    keyed: random.chance(0.5),
    batchSize: random.chance(0.3) ? random.between(2, 5) : undefined,
  };
}
