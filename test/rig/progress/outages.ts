import type { Fault } from '../../../packages/conformance/src/faults.ts';
import type { Random } from '../random.ts';
import { randomMix, type Mix, type QueueMix, type TaskMix } from './mix.ts';

/** Calls of the workers that fail for a while. */
export interface Outage {
  /** As `Faults` names them. */
  readonly methods: readonly string[];
  readonly fault: Fault;
  /** If it is given, only the calls about this queue fail, and the other queue must go on. */
  readonly queue: QueueMix | undefined;
  readonly length: number;
}

/** No outage costs a lease of this length, and a wait for its end stands out. */
export const LONG_LEASE = 240_000;

/** It is over before an answer has come back over the slowest link. */
const SHORT_WINDOW = { limit: 2, per: 40, even: false };

/** The first task of each queue is like this, so that an outage often meets a parked line. */
const HOT_KEY = {
  concurrency: 1,
  rate: undefined,
  batch: undefined,
  health: 'healthy',
  duration: 100,
} as const;

/** Slow links and outages take the place of crashes, which would each cost a long lease. */
export function troubledMix(random: Random): Mix {
  const [one, other] = [randomMix(random), randomMix(random)];
  const mix = other.queues.length > one.queues.length ? other : one;
  const tasks = mix.tasks.map((task) => {
    if (task === hotTaskOf(mix, task.queue)) return { ...task, ...HOT_KEY };
    return task.rate && random.chance(0.3) ? { ...task, rate: SHORT_WINDOW } : task;
  });
  const like = random.chance(0.5) ? mix.like : undefined;
  const roundTrip = random.pick([0, 0, 2, 20, 80]);
  return { ...mix, tasks, like, roundTrip, lease: LONG_LEASE, crashes: false };
}

export function hotTaskOf({ tasks }: Mix, queue: QueueMix): TaskMix {
  return tasks.find((task) => task.queue === queue) as TaskMix;
}

export function randomOutage(random: Random, { queues }: Mix): Outage {
  const length = random.pick([300, 3000, 15_000, 20_000]);
  const outright = random.pick(['refuse', 'hang'] as const);
  // A lost reply to any other call would keep a message from the workers for a lease.
  const anyhow = random.pick([outright, 'drop reply'] as const);
  const queue = random.pick(queues);
  return random.pick<Outage>([
    { methods: ['*'], fault: outright, queue: undefined, length },
    {
      methods: ['slots.sync', 'rates.take', 'rates.book'],
      fault: anyhow,
      queue: undefined,
      length,
    },
    { methods: ['parking.unpark'], fault: anyhow, queue, length },
    { methods: ['reserve'], fault: outright, queue, length },
    { methods: ['release'], fault: outright, queue, length },
  ]);
}

/** For how many ms after the outage a call may still hang. A fetch has its poll's wait on top. */
export function aftermathOf(outage: Outage): number {
  if (outage.fault !== 'hang') return 0;
  return affects(outage, 'reserve') ? 20_000 : 10_000;
}

export function affects({ methods }: Outage, method: string): boolean {
  return methods.includes('*') || methods.includes(method);
}
