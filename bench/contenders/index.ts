import type { Open } from './contender.ts';
import type { Variant } from './taskq.ts';

// Loaded on demand, so that a process holds only the library that it measures.
const taskq =
  (variant?: Variant, url?: string): Open =>
  async (place, needs) =>
    (await import('./taskq.ts')).openTaskq({ ...place, url: url ?? place.url }, needs, variant);
const peer =
  (name: keyof typeof import('./peers.ts')): Open =>
  async (place, needs) =>
    (await import('./peers.ts'))[name](place, needs);
const workflows =
  (name: keyof typeof import('./workflows.ts')): Open =>
  async (place, needs) =>
    (await import('./workflows.ts'))[name](place, needs);

export const CONTENDERS: Record<string, Open> = {
  taskq: taskq(),
  'taskq, defaults': taskq({ queue: { minWorkers: undefined, maxWorkers: undefined } }),
  'taskq, limits on': taskq({
    queue: { workerLimit: 1000, rateLimit: { limit: 10_000_000, per: '1s' } },
    add: ({ n }) => ({ once: { key: String(n), until: 'done' } }),
  }),
  'taskq, memory': taskq({}, 'memory:'),
  'backend alone': async (place, needs) =>
    (await import('./backend-alone.ts')).openBackendAlone(place, needs),
  BullMQ: peer('openBullmq'),
  'bee-queue': peer('openBee'),
  groupmq: peer('openGroupmq'),
  'groupmq, 10 × 10': async (place, needs) =>
    (await import('./peers.ts')).openGroupmq(place, needs, 10),
  'graphile-worker': async (place, needs) =>
    (await import('./postgres-peers.ts')).openGraphile(place, needs, false),
  'graphile-worker, batching': async (place, needs) =>
    (await import('./postgres-peers.ts')).openGraphile(place, needs, true),
  'BullMQ on Postgres': async (place, needs) =>
    (await import('./postgres-peers.ts')).openBullmqOnPostgres(place, needs),
  'taskq, fan-out': workflows('openTaskqFlows'),
  'BullMQ flows': workflows('openBullmqFlows'),
  'taskq, steps': workflows('openTaskqSteps'),
  DBOS: workflows('openDbos'),
  'bare list': peer('openBare'),
  fastq: peer('openFastq'),
};
