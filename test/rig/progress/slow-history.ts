import type { Random } from '../random.ts';
import { Fleet } from './fleet.ts';
import type { Ledger } from './ledger.ts';
import type { TaskMix } from './mix.ts';
import type { Plan } from './records.ts';
import { jobsOf, slowMix, unlimitedQueue } from './slow-mix.ts';

/** A few younger jobs get ahead while the consumer finds out how slow the link is. */
const MOST_OVERTAKING = 10;

/**
 * One random history in which the scheduler has to wait for answers: those of a slow link, and those of
 * asynchronous schemas. Nothing fails, so every delay and every change of order is the scheduler's own.
 */
export async function runSlowHistory(random: Random): Promise<void> {
  const mix = slowMix(random);
  const [hot, rated, plain] = mix.tasks as [TaskMix, TaskMix, TaskMix];
  const fleet = new Fleet(mix);
  await fleet.start();

  // Jobs that wait for a token, first by themselves and then with younger ones that need none.
  await fleet.add(jobsOf(rated, 2));
  await fleet.wait(10_000 + 20 * mix.roundTrip);
  await fleet.add([...jobsOf(rated, 4), ...jobsOf(plain, 40)]);
  await fleet.wait(random.pick([5000, 30_000]));

  // A parked line, which pauses interrupt while its jobs are being checked.
  await fleet.add(jobsOf(hot, 120));
  for (let pauses = random.between(4, 8); pauses > 0; pauses--) {
    await fleet.wait(random.between(200, 3000));
    await fleet.pause(hot.queue);
    await fleet.wait(500 + 4 * mix.roundTrip);
    await fleet.resume(hot.queue);
  }
  await fleet.finish();
  if (hot.queue.rate) checkTokenOrder(fleet.ledger, rated, plain);
}

/** One random history in which the process is frozen once during a call, for less than a lease. */
export async function runFrozenHistory(random: Random): Promise<void> {
  // Only over a slow link does an answer come by a timer, and so wait for the end of the freeze.
  const mix = { ...slowMix(random), roundTrip: random.pick([2, 20, 80]) };
  const [hot, rated] = mix.tasks as [TaskMix, TaskMix];
  const forToken = rated.rate?.even ? 'rates.book' : 'rates.take';
  const method = random.chance(0.6) ? forToken : random.pick(['slots.sync', 'reserve', 'release']);
  const fleet = new Fleet(mix);
  await fleet.start();
  await fleet.add([...jobsOf(rated, 20), ...jobsOf(hot, 60)]);
  await fleet.wait(random.between(0, 3000));
  fleet.freezeAt(0, method, random.pick([3000, 60_000, 100_000]));
  await fleet.finish();
}

/** One random history in which a key's jobs are parked while some of their leases are being renewed. */
export async function runRenewingHistory(random: Random): Promise<void> {
  const base = slowMix(random);
  const queue = unlimitedQueue(base);
  // Within one round of the schema, the older jobs come due for a renewal and the younger do not.
  const schema = { schemaTime: random.between(1100, 1900), schemaHasRounds: true };
  const hot = { ...(base.tasks[0] as TaskMix), ...schema, queue };
  const fleet = new Fleet({
    ...base,
    lease: 4000,
    queues: [queue],
    tasks: [hot],
    pools: [{ minWorkers: 100, maxWorkers: 100 }],
    roundTrip: random.pick([200, 300]),
  });
  await fleet.start();
  await fleet.add(jobsOf(hot, 80));
  for (let adds = 0; adds < 40; adds++) {
    await fleet.wait(random.between(100, 500));
    await fleet.add(jobsOf(hot, random.between(2, 6)));
  }
  await fleet.finish();
}

/** One random history with a lease so short that one of the waiting jobs is always being renewed. */
export async function runShortLeaseHistory(random: Random): Promise<void> {
  const base = slowMix(random);
  const queue = unlimitedQueue(base);
  const rate = { limit: 1, per: 120_000, even: false };
  const rated = { ...(base.tasks[1] as TaskMix), queue, rate, keys: 12 };
  const plain = { ...(base.tasks[2] as TaskMix), queue };
  const link = { lease: 1000, roundTrip: random.between(270, 320) };
  const pools = [{ minWorkers: 16, maxWorkers: 16 }];
  const fleet = new Fleet({ ...base, ...link, queues: [queue], tasks: [rated, plain], pools });
  await fleet.start();
  for (let key = 0; key < rated.keys; key++) {
    await fleet.add(jobsOf(rated, 2).map((plan) => ({ ...plan, key })));
    await fleet.wait(random.between(0, 400));
  }
  await fleet.wait(6000);
  await fleet.pause(queue);
  await fleet.wait(3000);
  await fleet.resume(queue);
  await fleet.add(jobsOf(plain, 5));
  await fleet.finish();
}

/** One random history in which a call that sets a line's wake-up arrives only after a pause or a stop. */
export async function runLateParkHistory(random: Random, seed: number): Promise<void> {
  const [isRenewal, pauses] = [seed % 2 === 0, seed % 4 < 2];
  const base = slowMix(random);
  const queue = unlimitedQueue(base);
  const hot = { ...(base.tasks[2] as TaskMix), queue, concurrency: 1, keys: 2, duration: 10 };
  const fleet = new Fleet({
    ...base,
    queues: [queue],
    tasks: [hot],
    pools: [{ minWorkers: 100, maxWorkers: 100 }],
    roundTrip: random.pick([0, 2, 20]),
    renewalDelay: isRenewal ? 3000 : 0,
  });
  const interrupt = async (plans: readonly Plan[]): Promise<void> => {
    await fleet.add(plans);
    // The jobs that were kept are mostly done by then, so none is handed back to tell of the parked ones.
    await fleet.wait(random.between(2500, 4000));
    if (pauses) await fleet.pause(queue);
    else fleet.beginStop(0, 30_000);
  };
  await fleet.start();
  if (isRenewal) {
    // Only a consumer that still has enough jobs puts the wake-up off.
    const slow = jobsOf({ ...hot, duration: 50 }, 40);
    await interrupt([...slow, ...jobsOf({ ...hot, duration: 1 }, 260)]);
  } else {
    const outage = { methods: ['release'], fault: 'refuse', queue, length: 500 } as const;
    await fleet.outage(outage, () => interrupt(jobsOf(hot, random.between(60, 95))));
  }
  await fleet.wait(5000);
  await (pauses ? fleet.resume(queue) : fleet.restart(0, 30_000));
  await fleet.finish();
}

/**
 * The queue's rate is far below the task's, so its tokens should go to the oldest jobs. `OrderCheck`
 * does not see this, since the jobs are handed back between two tokens, and it then counts anew.
 */
function checkTokenOrder({ processes }: Ledger, rated: TaskMix, plain: TaskMix): void {
  const tasks = processes.flatMap(({ runs }) => runs.map(({ line }) => line.task));
  const younger = tasks.slice(0, tasks.lastIndexOf(rated)).filter((task) => task === plain).length;
  if (younger > MOST_OVERTAKING)
    throw new Error(`Rule 2: ${younger} younger jobs took the queue's token from one with a rate`);
}
