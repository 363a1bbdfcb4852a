import type { Random } from '../random.ts';
import { randomMix, type GroupMix, type Mix, type QueueMix, type TaskMix } from './mix.ts';
import { LONG_LEASE } from './outages.ts';
import type { Plan } from './records.ts';

/** One process with one queue on plain memory, since the order is checked only there. */
export function slowMix(random: Random): Mix {
  const roundTrip = random.pick([0, 0, 20, 80, 300, 450, 1200]);
  // Over the slowest link, a third limit keeps jobs waiting for longer than the checks allow.
  const hasRate = random.chance(0.35) && roundTrip < 1000;
  const queue: QueueMix = {
    name: 'main',
    weight: 1,
    concurrency: random.pick([undefined, 1, 1, 3]),
    rate: hasRate ? { limit: 1, per: 5000, even: false } : undefined,
    ownLimiter: false,
    groups: undefined,
    priorities: undefined,
  };
  const task = (name: string, own: Partial<TaskMix>): TaskMix => ({
    name,
    queue,
    concurrency: undefined,
    rate: undefined,
    keys: 1,
    batch: undefined,
    health: 'healthy',
    outageEnd: 0,
    retryLimit: 2,
    duration: 100,
    ...own,
  });
  const rate = random.pick([
    { limit: 2, per: 1000, even: true },
    { limit: 100, per: 60_000, even: false },
  ]);
  const tasks = [
    // Jobs may overtake one whose schema takes more than 250 ms.
    task('hot', { concurrency: 1, keys: 2, schemaTime: random.pick([20, 200, 200]) }),
    task('rated', { rate }),
    task('plain', { duration: random.pick([700, 3000]) }),
  ];
  const workers = random.pick([1, 4, 16, 100]);
  return {
    ...randomMix(random),
    like: undefined,
    lease: LONG_LEASE,
    queues: [queue],
    tasks,
    pools: [{ minWorkers: workers, maxWorkers: workers }],
    crashes: false,
    roundTrip,
  };
}

/** The queue of a `slowMix` without its own limits, so that only those of tasks and groups apply. */
export function unlimitedQueue({ queues }: Mix, groups?: GroupMix): QueueMix {
  return { ...(queues[0] as QueueMix), concurrency: undefined, rate: undefined, groups };
}

export function jobsOf(task: TaskMix, count: number): Plan[] {
  return Array.from({ length: count }, () => ({
    task,
    kind: 'plain',
    time: 0,
    group: undefined,
    priority: undefined,
    key: 0,
    duration: task.duration,
    failures: 0,
    permanent: false,
  }));
}
