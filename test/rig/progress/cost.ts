import type { Random } from '../random.ts';
import { Fleet } from './fleet.ts';
import { randomMix, throughput, type Mix } from './mix.ts';
import type { Plan } from './records.ts';

const GROWTH = 8;
/** Where it cannot be parked, a hot key's message is put back: a receive, an add and a delete. */
const CALLS_PER_PUT_BACK = 3;

/**
 * Rule 6: one random mix works off a backlog, and then one eight times as large. If the cost were
 * quadratic, the calls per message would grow eightfold too. Calls that go by time do not grow.
 */
export async function compareCosts(random: Random): Promise<void> {
  const drawn = randomMix(random);
  // The probes of an open breaker come ever more slowly, so their time is not linear.
  const tasks = drawn.tasks.map((task) => ({ ...task, health: 'healthy' as const }));
  const mix = { ...drawn, tasks, crashes: false };
  const small = await callsPerMessage(mix, 1);
  const large = await callsPerMessage(mix, GROWTH);
  if (large <= 3 * small + 2) return;
  throw new Error(
    `Rule 6: the calls per message grow with the backlog: from ${small.toFixed(1)} to ` +
      `${large.toFixed(1)}, with ${GROWTH} times as many messages`,
  );
}

async function callsPerMessage(mix: Mix, rounds: number): Promise<number> {
  const round = mix.tasks.flatMap((task) => {
    // The first window of a rate takes no time, so even the small backlog needs a second one.
    const twoWindows = 2 * (task.rate?.limit ?? 1);
    const count = Math.max(twoWindows, Math.min(60, Math.ceil(5 * throughput(mix, task))));
    const { duration } = task;
    return Array.from({ length: count }, (_, index): Plan => {
      const key = task.rate ? 0 : index % Math.min(task.keys, 3);
      const { groups, priorities } = task.queue;
      const group = groups && `group ${index % groups.count}`;
      const priority = priorities?.[index % 3];
      return {
        task,
        key,
        duration,
        failures: 0,
        permanent: false,
        kind: 'plain',
        time: 0,
        group,
        priority,
      };
    });
  });
  const fleet = new Fleet(mix);
  await fleet.start();
  await fleet.add(Array.from({ length: rounds }, () => round).flat());
  await fleet.finish();
  const calls = fleet.calls - CALLS_PER_PUT_BACK * fleet.ledger.putBacks;
  return Math.max(0, calls) / (rounds * round.length);
}
