import type { Random } from '../random.ts';
import { Fleet } from './fleet.ts';
import type { Ledger } from './ledger.ts';
import type { TaskMix } from './mix.ts';
import type { Plan } from './records.ts';
import { jobsOf, slowMix, unlimitedQueue } from './slow-mix.ts';

/** Those that the consumer keeps of a line, and some that it has unparked. */
const MOST_IN_FRONT = 200;

/** One random history in which jobs of ordered groups expire while they wait for a slow rate. */
export async function runExpiringHistory(random: Random, seed: number): Promise<void> {
  const base = slowMix(random);
  // With more groups than a line keeps, some expire while they are parked.
  const groups = { count: random.pick([6, 70]), ordered: true, concurrency: undefined };
  const queue = unlimitedQueue(base, groups);
  const plain = { ...(base.tasks[2] as TaskMix), queue, duration: 100 };
  const rated = {
    ...(base.tasks[1] as TaskMix),
    queue,
    rate: { limit: 1, per: 30_000, even: random.chance(0.5) },
    batch: random.chance(0.5) ? { size: 3, wait: 200 } : undefined,
  };
  // On a slow link, it takes many seconds only to fetch that many again.
  const roundTrip = groups.count > 6 ? random.pick([0, 2, 20]) : base.roundTrip;
  const like = seed % 3 === 0 ? 'sqs' : undefined;
  const fleet = new Fleet({ ...base, like, roundTrip, queues: [queue], tasks: [rated, plain] });
  await fleet.start();
  await fleet.add(jobsOf(rated, 1));
  await fleet.wait(3000);
  const plans = Array.from({ length: groups.count }, (_, n) => {
    const [first, next] = [...jobsOf(rated, 1), ...jobsOf(plain, 1)] as [Plan, Plan];
    const kind = random.pick(['plain', 'deadline', 'request'] as const);
    const pair = [{ ...first, kind, time: random.between(2000, 12_000) }, next];
    return pair.map((plan) => ({ ...plan, group: `group ${n}` }));
  });
  await fleet.add(plans.flat());
  await fleet.finish();
}

/** One random history in which a group adds a job after many of its parked ones have expired. */
export async function runLostTurnsHistory(random: Random): Promise<void> {
  const base = slowMix(random);
  const groups = { count: 2, ordered: false, concurrency: undefined };
  const queue = unlimitedQueue(base, groups);
  const hot = { ...(base.tasks[0] as TaskMix), schemaTime: undefined, queue, duration: 200 };
  const inGroup = (group: string, count: number): Plan[] =>
    jobsOf(hot, count).map((plan) => ({ ...plan, group }));
  const roundTrip = random.pick([0, 2]);
  const fleet = new Fleet({ ...base, roundTrip, queues: [queue], tasks: [hot] });
  await fleet.start();
  await fleet.add(inGroup('steady', 600));
  await fleet.wait(2000);
  const expiring = inGroup('unsteady', random.between(400, 600));
  await fleet.add(expiring.map((plan) => ({ ...plan, kind: 'deadline', time: 3000 })));
  await fleet.wait(random.between(5000, 10_000));
  const addedAt = fleet.ledger.now;
  await fleet.add(inGroup('unsteady', 1));
  await fleet.finish();
  checkNextTurn(fleet.ledger, 'unsteady', addedAt);
}

/** One random history in which most of the groups that share a parked line are paused for a while. */
export async function runPausedGroupsHistory(random: Random): Promise<void> {
  const base = slowMix(random);
  const groups = { count: random.between(300, 500), ordered: false, concurrency: undefined };
  const queue = unlimitedQueue(base, groups);
  const hot = { ...(base.tasks[0] as TaskMix), schemaTime: undefined, queue, duration: 50 };
  const roundTrip = random.pick([0, 2, 20]);
  const fleet = new Fleet({ ...base, roundTrip, queues: [queue], tasks: [hot] });
  await fleet.start();
  const plans = jobsOf(hot, 5 * groups.count);
  await fleet.add(plans.map((plan, n) => ({ ...plan, group: `group ${n % groups.count}` })));
  await fleet.wait(random.between(3000, 6000));
  const paused = [...fleet.ledger.groups.values()]
    .slice(1)
    .flatMap(({ messages: [first] }) => first ?? []);
  for (const message of paused) await fleet.setGroupPaused(message, true);
  await fleet.wait(30_000);
  for (const message of paused) await fleet.setGroupPaused(message, false);
  await fleet.finish();
}

/** One random history in which jobs without a group share a parked line with groups that have a rate. */
export async function runRatedLineHistory(random: Random, seed: number): Promise<void> {
  const base = slowMix(random);
  // The groups are either at their limits nearly all the time, or get many tokens at once.
  const [count, limit, each, duration] = seed % 2 === 0 ? [600, 1, 3, 20] : [50, 40, 300, 5];
  const rate = { limit, per: seed % 2 === 0 ? 120_000 : 20_000, even: false };
  const queue = unlimitedQueue(base, { count, ordered: false, concurrency: undefined, rate });
  const hot = { ...(base.tasks[0] as TaskMix), schemaTime: undefined, queue, duration };
  const fleet = new Fleet({ ...base, roundTrip: 0, queues: [queue], tasks: [hot] });
  await fleet.start();
  const grouped = jobsOf(hot, count * each).map((plan, n) => ({
    ...plan,
    group: `group ${n % count}`,
  }));
  const plans = [...jobsOf(hot, 3000), ...grouped];
  await fleet.add(plans);
  await fleet.finish();
  const fetches = fleet.ledger.receipts / plans.length;
  if (fetches > 2.5) throw new Error(`Rule 6: each job was fetched ${fetches} times`);
}

/** `GroupCheck` leaves out the turns of jobs that have a limit. */
function checkNextTurn({ processes }: Ledger, group: string, since: number): void {
  const runs = processes.flatMap(({ runs }) => runs.filter(({ startedAt }) => startedAt > since));
  const inFront = runs.findIndex(({ items }) => items[0]?.message.group === group);
  if (inFront < 0 || inFront > MOST_IN_FRONT)
    throw new Error(`Groups: ${inFront} jobs started before one whose group had no others`);
}
