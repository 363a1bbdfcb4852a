import type { Random } from '../random.ts';
import type { GroupMix, Mix, QueueMix, Rate } from './mix.ts';

const RATES: readonly Rate[] = [
  { limit: 3, per: 1000, even: false },
  { limit: 40, per: 1000, even: false },
  { limit: 20, per: 4000, even: false },
  { limit: 10, per: 1000, even: true },
];

/** The same mix with groups in every queue, most of which have a rate. */
export function withGroupRates(mix: Mix, random: Random): Mix {
  const like = mix.like && 'sqs';
  const queues = mix.queues.map((queue): QueueMix => {
    const groups = randomRatedGroups(random, like === undefined);
    return { ...queue, groups, priorities: like && groups.ordered ? undefined : queue.priorities };
  });
  const tasks = mix.tasks.map((task) => ({
    ...task,
    queue: queues[mix.queues.indexOf(task.queue)] as QueueMix,
  }));
  return { ...mix, like, queues, tasks };
}

function randomRatedGroups(random: Random, canStore: boolean): GroupMix {
  const ordered = random.chance(0.2);
  return {
    count: random.pick([1, 2, 5, 30]),
    ordered,
    concurrency: ordered ? undefined : random.pick([undefined, undefined, 1, 3]),
    rate: random.chance(0.8) ? random.pick(RATES) : undefined,
    isStored: canStore && random.chance(0.3),
  };
}
