import type { Needs } from './contenders/contender.ts';
import {
  callers,
  drain,
  drainByTwo,
  drainInOrder,
  drainOnPostgres,
  idle,
  largePayload,
  latency,
  requests,
  type Figures,
  type Subject,
} from './workloads.ts';

export interface Measure {
  readonly contenders: readonly string[];
  readonly jobs: number;
  /** It runs on Postgres, and not on Redis. */
  readonly onPostgres?: boolean;
  /** It runs only on this build. */
  readonly isWorkflow?: boolean;
  readonly needs: Needs;
  /** For a measure that counts, and does not vary. */
  readonly once?: boolean;
  /** Leaves out the common warm-up: for a fresh process, or where its idle queues would disturb. */
  readonly cold?: boolean;
  readonly run: (subject: Subject) => Promise<Figures>;
  /** The title of each figure to show. One that ends in "/s" is better when higher. */
  readonly show: Record<string, string>;
}

const PEERS = ['taskq', 'BullMQ', 'bee-queue'];
const WITH_BACKEND = [...PEERS, 'backend alone'];
const ALL = [...WITH_BACKEND, 'bare list'];
const GROUPS = 1000;

export const MEASURES: Record<string, Measure> = {
  drain: {
    contenders: [...ALL, 'taskq, defaults', 'taskq, limits on'],
    jobs: 100_000,
    needs: { workers: 100 },
    run: drain,
    show: {
      drained: 'Drain at 100 workers, jobs/s',
      added: 'addMany, jobs/s',
      cpu: 'Redis CPU per drained job, µs',
      bytes: 'Redis bytes per waiting job',
    },
  },
  fresh: {
    contenders: WITH_BACKEND,
    jobs: 50_000,
    needs: { workers: 100 },
    cold: true,
    run: drain,
    show: {
      drained: 'Drain in a fresh process, jobs/s',
      added: 'addMany in a fresh process, jobs/s',
    },
  },
  'fresh-single': {
    contenders: ALL,
    jobs: 10_000,
    needs: {},
    cold: true,
    run: ({ queue, jobs }) => callers(1, jobs, (payload) => queue.add(payload)),
    show: { rate: 'One add at a time in a fresh process, jobs/s' },
  },
  serial: {
    contenders: PEERS,
    jobs: 30_000,
    needs: { workers: 1 },
    run: drain,
    show: { drained: 'Drain at 1 worker, jobs/s' },
  },
  callers: {
    contenders: [...PEERS, 'bare list'],
    jobs: 100_000,
    needs: {},
    run: ({ queue, jobs }) => callers(100, jobs, (payload) => queue.add(payload)),
    show: { rate: '100 concurrent add callers, jobs/s' },
  },
  single: {
    contenders: ALL,
    jobs: 20_000,
    needs: {},
    run: ({ queue, jobs }) => callers(1, jobs, (payload) => queue.add(payload)),
    show: { rate: 'One add at a time, jobs/s' },
  },
  latency: {
    contenders: WITH_BACKEND,
    jobs: 3000,
    needs: { workers: 1 },
    cold: true,
    run: latency,
    show: { p50: 'Add to start when idle, p50 in ms', p99: 'Add to start when idle, p99 in ms' },
  },
  memory: {
    contenders: ['taskq, memory', 'fastq'],
    jobs: 300_000,
    needs: { workers: 100 },
    run: drain,
    show: { both: 'In memory, add and drain, jobs/s' },
  },
  large: {
    contenders: WITH_BACKEND,
    jobs: 5000,
    needs: { workers: 100 },
    run: (subject) => drain(subject, largePayload),
    show: {
      added: '10 KB payloads, addMany, jobs/s',
      drained: '10 KB payloads, drain, jobs/s',
      bytes: '10 KB payloads, Redis bytes per job',
    },
  },
  delayed: {
    contenders: PEERS,
    jobs: 30_000,
    needs: { workers: 100, delay: 1 },
    run: drain,
    show: { both: 'Delayed jobs, add and drain, jobs/s' },
  },
  retries: {
    contenders: WITH_BACKEND,
    jobs: 15_000,
    needs: { workers: 100, retry: true },
    run: (subject) =>
      drain(subject, undefined, (_, attempt) => {
        if (attempt === 1) throw new Error('The first run fails');
      }),
    show: { drained: 'Jobs that fail once, jobs/s' },
  },
  ordered: {
    contenders: ['taskq', 'groupmq', 'groupmq, 10 × 10'],
    jobs: 100_000,
    needs: { workers: 100, orderedBy: ({ n }) => `account-${n % GROUPS}` },
    run: (subject) => drainInOrder(subject, GROUPS),
    show: {
      drained: '1,000 ordered groups, drain, jobs/s',
      added: '1,000 ordered groups, addMany, jobs/s',
      cpu: '1,000 ordered groups, Redis CPU per drained job, µs',
    },
  },
  priorities: {
    contenders: ['taskq', 'BullMQ'],
    jobs: 100_000,
    needs: { workers: 100, level: ({ n }) => n % 5 },
    run: drain,
    show: {
      drained: 'Five priorities, drain, jobs/s',
      added: 'Five priorities, addMany, jobs/s',
      cpu: 'Five priorities, Redis CPU per drained job, µs',
    },
  },
  requests: {
    contenders: WITH_BACKEND,
    jobs: 3000,
    needs: { workers: 1, replies: true },
    run: (subject) => requests(subject, 1),
    show: { rate: 'Request round trips, one at a time, /s' },
  },
  'parallel-requests': {
    contenders: PEERS,
    jobs: 20_000,
    needs: { workers: 100, replies: true },
    run: (subject) => requests(subject, 100),
    show: { rate: 'Request round trips, 100 at a time, /s' },
  },
  'two-processes': {
    contenders: PEERS,
    jobs: 60_000,
    needs: { workers: 100 },
    cold: true,
    run: drainByTwo,
    show: { drained: 'Drain by two worker processes, jobs/s' },
  },
  'postgres-drain': {
    contenders: ['taskq, defaults', 'graphile-worker, batching', 'BullMQ on Postgres'],
    jobs: 50_000,
    onPostgres: true,
    needs: { workers: 100 },
    run: drainOnPostgres,
    show: { drained: 'Postgres, drain, jobs/s', added: 'Postgres, addMany, jobs/s' },
  },
  'postgres-latency': {
    contenders: ['taskq, defaults', 'graphile-worker'],
    jobs: 3000,
    onPostgres: true,
    needs: { workers: 1 },
    cold: true,
    run: latency,
    show: {
      p50: 'Postgres, add to start when idle, p50 in ms',
      p99: 'Postgres, add to start when idle, p99 in ms',
    },
  },
  flows: {
    contenders: ['taskq, fan-out', 'BullMQ flows'],
    jobs: 5000,
    needs: { workers: 100 },
    isWorkflow: true,
    run: drain,
    show: {
      both: 'Parents with 10 children, add and drain, /s',
      drained: 'Parents with 10 children, drain alone, /s',
    },
  },
  steps: {
    contenders: ['taskq, steps', 'DBOS'],
    jobs: 2000,
    onPostgres: true,
    needs: { workers: 100, replies: true },
    isWorkflow: true,
    run: (subject) => requests(subject, 100),
    show: { rate: 'Postgres, workflows of 10 steps, 100 at once, /s' },
  },
  'idle-consumer': {
    contenders: PEERS,
    jobs: 1,
    needs: { workers: 1 },
    once: true,
    cold: true,
    run: (subject) => idle(subject, 'consumer'),
    show: { commands: 'Commands per idle minute, consumer' },
  },
  'idle-producer': {
    contenders: ['taskq'],
    jobs: 1,
    needs: {},
    once: true,
    cold: true,
    run: (subject) => idle(subject, 'producer'),
    show: { commands: 'Commands per idle minute, producer' },
  },
};
