import type { Random } from '../random.ts';
import { Fleet } from './fleet.ts';
import type { Ledger } from './ledger.ts';
import type { Mix, QueueMix, TaskMix } from './mix.ts';
import { jobsOf, slowMix, unlimitedQueue } from './slow-mix.ts';

/** One random history in which a key's batches are of very different sizes, and some jobs are parked. */
export async function runUnevenBatchHistory(random: Random): Promise<void> {
  const base = slowMix(random);
  const queue = unlimitedQueue(base);
  const batch = { size: random.pick([300, 500]), wait: 100 };
  const hot = { ...(base.tasks[0] as TaskMix), schemaTime: undefined, queue, batch };
  const fleet = new Fleet({
    ...base,
    queues: [queue],
    tasks: [hot],
    roundTrip: 0,
    pools: [{ minWorkers: 4, maxWorkers: 4 }],
  });
  await fleet.start();
  await fleet.add(jobsOf(hot, 1).map((plan) => ({ ...plan, duration: 20_000 })));
  const fullAt = random.between(1, 8);
  for (let adds = 0; adds < 60; adds++) {
    await fleet.wait(random.between(200, 300));
    await fleet.add(jobsOf(hot, adds === fullAt ? batch.size : 1));
  }
  await fleet.finish();
  checkBatchOrder(fleet.ledger);
}

/** One random history in which a key's items are handed back while some of them still gather. */
export async function runInterruptedBatchHistory(random: Random, seed: number): Promise<void> {
  const base = slowMix(random);
  const queue = unlimitedQueue(base);
  const play = seed % 2 === 0 ? playBusyWorker : playPauses;
  const fleet = await play(random, { ...base, queues: [queue] });
  await fleet.finish();
  checkBatchOrder(fleet.ledger);
}

/** Long jobs of another task take the only worker, so the full batches go back. */
async function playBusyWorker(random: Random, base: Mix): Promise<Fleet> {
  const long = { ...(base.tasks[2] as TaskMix), queue: base.queues[0] as QueueMix, duration: 3000 };
  const batch = { size: random.between(3, 8), wait: random.pick([700, 10_000]) };
  const batched = { ...long, name: 'batched', duration: 0, batch };
  const pools = [{ minWorkers: 1, maxWorkers: 1 }];
  const fleet = new Fleet({ ...base, tasks: [batched, long], pools, roundTrip: 2 });
  await fleet.start();
  for (let rounds = 0; rounds < 4; rounds++) {
    const [before, after] = [random.between(150, 250), random.between(5, 30)];
    await fleet.add([...jobsOf(batched, before), ...jobsOf(long, 1), ...jobsOf(batched, after)]);
    await fleet.wait(30_000);
  }
  return fleet;
}

/** Unparked items gather for only a few round trips, so it takes many pauses for one to come then. */
async function playPauses(random: Random, base: Mix): Promise<Fleet> {
  const queue = base.queues[0] as QueueMix;
  const batched = {
    ...(base.tasks[1] as TaskMix),
    queue,
    keys: 2,
    rate: { limit: 3, per: 1000, even: false },
    batch: { size: 20, wait: 3000 },
    duration: 500,
  };
  const pools = [{ minWorkers: 4, maxWorkers: 32 }];
  const roundTrip = random.pick([20, 40]);
  const fleet = new Fleet({ ...base, tasks: [batched], pools, roundTrip });
  await fleet.start();
  await fleet.add(jobsOf(batched, 4000));
  for (let pauses = 0; pauses < 16; pauses++) {
    await fleet.wait(random.between(2000, 5000));
    await fleet.pause(queue);
    await fleet.wait(500 + 4 * roundTrip);
    await fleet.resume(queue);
  }
  return fleet;
}

/** `OrderCheck` leaves batches out. */
function checkBatchOrder({ processes }: Ledger): void {
  const items = processes.flatMap(({ runs }) =>
    runs.flatMap((run) => (run.line.task.batch ? run.items : [])),
  );
  const order = items.map(({ message }) => message.n);
  const late = order.find((n, index) => n < (order[index - 1] ?? -1));
  if (late !== undefined)
    throw new Error(`Rule 2: job ${late} started after a younger one of its key`);
}
