import type { Random } from '../random.ts';
import { Fleet } from './fleet.ts';
import type { TaskMix } from './mix.ts';
import { jobsOf, slowMix, unlimitedQueue } from './slow-mix.ts';

/** One random history in which a group gets more than its rate allows, so the front of its backlog keeps expiring. */
export async function runOverloadedGroupHistory(random: Random, seed: number): Promise<void> {
  const base = slowMix(random);
  const rate = { limit: random.between(3, 8), per: 1000, even: false };
  const groups = { count: 1, ordered: false, concurrency: undefined, rate };
  const queue = unlimitedQueue(base, groups);
  const plain = { ...(base.tasks[2] as TaskMix), queue, duration: 10 };
  const link = {
    like: seed % 3 === 0 ? 'sqs' : undefined,
    roundTrip: random.pick([0, 2]),
  } as const;
  const fleet = new Fleet({ ...base, ...link, queues: [queue], tasks: [plain] });
  await fleet.start();
  await checkRateUse(fleet, rate.limit, async () => {
    const plans = jobsOf(plain, 2 * rate.limit);
    await fleet.add(plans.map((plan) => ({ ...plan, group: 'a', kind: 'deadline', time: 3000 })));
    await fleet.wait(1000);
  });
}

/** One random history in which a batch is larger than a window of its group's rate. */
export async function runRatedBatchHistory(random: Random): Promise<void> {
  const base = slowMix(random);
  const rate = { limit: random.between(3, 10), per: 1000, even: random.chance(0.5) };
  const queue = unlimitedQueue(base, { count: 1, ordered: false, concurrency: undefined, rate });
  const batch = { size: random.pick([20, 500]), wait: 5000 };
  const task = { ...(base.tasks[2] as TaskMix), queue, batch, duration: 10 };
  const roundTrip = random.pick([0, 2]);
  const fleet = new Fleet({ ...base, roundTrip, queues: [queue], tasks: [task] });
  await fleet.start();
  await fleet.add(jobsOf(task, 600).map((plan) => ({ ...plan, group: 'a' })));
  await checkRateUse(fleet, rate.limit, () => fleet.wait(1000));
}

/** One random history on a service, in which a key is in many limited groups or a group has many keys. */
export async function runCrossedLimitsHistory(random: Random, seed: number): Promise<void> {
  const base = slowMix(random);
  const [groupCount, keys] = seed % 2 === 0 ? [20, 1] : [1, 20];
  const concurrency = (count: number): number => (count === 1 ? 2 : 5);
  const groups = { count: groupCount, ordered: false, concurrency: concurrency(groupCount) };
  const queue = unlimitedQueue(base, groups);
  const limit = { concurrency: concurrency(keys), keys: keys + 1 };
  const hot = { ...(base.tasks[2] as TaskMix), ...limit, queue, duration: 100 };
  const pools = [{ minWorkers: 16, maxWorkers: 16 }];
  const fleet = new Fleet({
    ...base,
    like: 'sqs',
    roundTrip: 0,
    queues: [queue],
    tasks: [hot],
    pools,
  });
  await fleet.start();
  const plans = jobsOf(hot, random.between(4000, 5000));
  await fleet.add(
    plans.map((plan, n) => ({ ...plan, key: n % keys, group: `group ${n % groupCount}` })),
  );
  await fleet.finish();
  const fetches = fleet.ledger.receipts / plans.length;
  if (fetches > 8) throw new Error(`Rule 6: each job was fetched ${fetches} times`);
}

/** One random history in which a task's breaker opens, and a healthy task shares its limited group. */
export async function runGroupBreakerHistory(random: Random, seed: number): Promise<void> {
  const base = slowMix(random);
  const limit =
    seed % 2 === 0 ? { concurrency: 3 } : { rate: { limit: 20, per: 1000, even: false } };
  const groups = {
    count: 1,
    ordered: false,
    concurrency: undefined,
    isStored: seed % 4 < 2,
    ...limit,
  };
  const queue = unlimitedQueue(base, groups);
  const healthy = { ...(base.tasks[2] as TaskMix), queue, duration: 10 };
  const failing = { ...healthy, name: 'failing', health: 'outage', outageEnd: 60_000 } as const;
  const own = { pauseErrorsThreshold: 5, roundTrip: random.pick([0, 2, 20]) };
  const fleet = new Fleet({ ...base, ...own, queues: [queue], tasks: [failing, healthy] });
  await fleet.start();
  const plans = [...jobsOf(failing, random.between(50, 150)), ...jobsOf(healthy, 100)];
  await fleet.add(plans.map((plan) => ({ ...plan, group: 'group 0' })));
  await fleet.wait(40_000);
  const left = fleet.ledger.messages.filter(({ task, starts }) => task === healthy && starts === 0);
  await fleet.finish();
  if (left.length > 0)
    throw new Error(`Rule 4: an open breaker held up ${left.length} jobs of another task`);
}

/** One random history in which a process stops while a handler cleans up, after a cancel or the stop itself has aborted it. */
export async function runCleanUpHistory(random: Random, seed: number): Promise<void> {
  const base = slowMix(random);
  const cancels = seed % 2 === 0;
  const groups = seed % 4 === 3 ? { count: 1, ordered: false, concurrency: 1 } : undefined;
  const queue = unlimitedQueue(base, groups);
  const times = cancels
    ? { duration: 5000, windDown: random.between(500, 900) }
    : { duration: 15_000, windDown: random.between(200, 450) };
  const single = {
    ...(base.tasks[2] as TaskMix),
    ...times,
    queue,
    concurrency: groups ? undefined : 1,
  };
  const roundTrip = random.pick([0, 2, 20]);
  const pools = [...base.pools, ...base.pools];
  const fleet = new Fleet({ ...base, roundTrip, queues: [queue], tasks: [single], pools });
  await fleet.start();
  await fleet.add(jobsOf(single, 20).map((plan) => ({ ...plan, group: groups && 'a' })));
  for (let restarts = 0; restarts < 8; restarts++) {
    await fleet.wait(random.between(1000, 3000));
    if (cancels) await fleet.cancel(fleet.ledger.messages.filter(({ running }) => running));
    await fleet.wait(random.between(100, 300));
    await fleet.restart(random.pick([0, 1]), 10_000);
  }
  await fleet.finish();
}

/** Plays 40 seconds, in which a group with a backlog must use its rate. Then it finishes the history. */
async function checkRateUse(
  fleet: Fleet,
  perSecond: number,
  playSecond: () => Promise<void>,
): Promise<void> {
  const seconds = 40;
  for (let second = 0; second < seconds; second++) await playSecond();
  const share =
    fleet.ledger.messages.filter(({ starts }) => starts > 0).length / (seconds * perSecond);
  await fleet.finish();
  if (share < 0.8 || share > 1.1) throw new Error(`Rule 3: a group used ${share} of its rate`);
}
