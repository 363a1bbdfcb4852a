// Leases that end while an answer is on its way. It runs on a virtual clock.
import { sleep } from '@taskq/core/internal';
import { BackendError, defineBatchTask, defineTask, defineWorkflow, type Backend } from 'taskq';
import { expect, it } from 'vitest';
import { range } from './rig/fixtures.ts';
import type { SettledClock } from './rig/progress/settled-clock.ts';
import { LEASE, SimulatedFleet } from './rig/simulated-fleet.ts';
import { setUp, setUpFleet } from './rig/virtual-factory.ts';

it.each([
  ['job', (start) => defineTask({ name: 'work', handler: start })],
  ['batch', (start) => defineBatchTask({ name: 'work', size: 1, wait: 10, handler: start })],
  [
    'workflow',
    (start) => defineWorkflow({ name: 'work', run: (_, flow) => flow.step('a', start) }),
  ],
])('a %s does not start if its lease ends during the last call before it', async (kind, define) => {
  const fleet = new SimulatedFleet({});
  const starts: string[] = [];
  const [slowTask, otherTask] = ['slow', 'other'].map((name) =>
    define(() => void starts.push(name)),
  );
  const { faults } = fleet.boot({ tasks: [slowTask] });
  await fleet.clock.advance(100);
  const late = (time) => ({ answersAfter: () => sleep(fleet.clock, time) });
  // Whether a debounced job is still wanted is asked twice: on its arrival, and at its start.
  if (kind === 'workflow') faults.plan('journals.change', late(1.1 * LEASE), 1);
  else faults.plan('records.exchange', late(0.55 * LEASE));
  faults.plan('extend', 'hang');
  await fleet.boot().queue.add('work', undefined, { once: { key: 'key', debounce: 10 } });
  await fleet.clock.advance(100);
  fleet.boot({ tasks: [otherTask] });
  await fleet.clock.advance(30_000);
  expect(starts).toEqual(['other']);
});

/** The answer to the first fetch that brings messages takes `ms`. */
function withLateAnswer(backend: Backend, clock: SettledClock, ms: number): Partial<Backend> {
  let isFirst = true;
  return {
    async reserve(...args) {
      const deliveries = await backend.reserve(...args);
      if (deliveries.length === 0 || !isFirst) return deliveries;
      isFirst = false;
      return new Promise((resolve) => clock.setTimer(ms, () => resolve(deliveries)));
    },
  };
}

it.each([
  { when: 'before its delete', answerAfter: 0, deletesFrom: 4500 },
  { when: 'sooner than it seemed', answerAfter: 1900, deletesFrom: 4100 },
])('a FIFO group does not go on behind a message whose lease ran out $when', async (row) => {
  const { clock, join } = setUpFleet('sqs');
  // The first message lapses, while the leases of those behind it are still renewed.
  const factory = join(0, (backend) => ({
    ...(row.answerAfter > 0 && withLateAnswer(backend, clock, row.answerAfter)),
    async delete(...args) {
      if (clock.now() < row.deletesFrom) throw new BackendError('The connection was reset');
      return backend.delete(...args);
    },
  }));
  const starts: unknown[] = [];
  const task = defineTask({ name: 'work', handler: (args) => void starts.push(args) });
  const options = { tasks: [task], groups: { ordered: true }, reservationTimeout: 4000 };
  const queue = factory.registerQueue({ name: 'main', ...options });
  await clock.until(queue.addMany(task, range(3), { group: 'a' }));
  await clock.until(queue.consumer.start());
  await clock.advance(30_000);
  expect(starts).toEqual([0, 0, 1, 2]);
});

it('a FIFO group does not go on behind a message that was taken over during a slow fetch', async () => {
  const { clock, join } = setUpFleet('sqs');
  const starts: unknown[] = [];
  const task = defineTask({ name: 'work', handler: (args) => void starts.push(args) });
  const options = { name: 'main', groups: { ordered: true }, reservationTimeout: 4000 };
  let head: unknown;
  const slow = join(0, (backend) => ({
    ...withLateAnswer(backend, clock, 4500),
    // For a while, only the first message's renewal gets an answer.
    async extend(name, deliveries, ...rest) {
      head ??= deliveries[0];
      return (await backend.extend(name, deliveries, ...rest)).map((outcome, index) =>
        deliveries[index] === head || clock.now() > 8000 ? outcome : new BackendError('Busy'),
      );
    },
  }));
  const queue = slow.registerQueue({ ...options, tasks: [task] });
  const other = join(0).registerQueue(options);
  await clock.until(queue.addMany(task, range(3), { group: 'a' }));
  await clock.until(queue.consumer.start());
  await clock.advance(4200);
  const [first] = await clock.until(other.reserve(1));
  await clock.advance(3500);
  expect([first?.args, starts]).toEqual([0, []]);
  await clock.advance(30_000);
  expect(starts).toEqual([0, 1, 2]);
});

it.each([undefined, 'sqs'] as const)(
  'reserve gives no message twice if its fetches outlast a lease (like %s)',
  async (like) => {
    const { clock, join } = setUpFleet(like);
    const options = { name: 'main', reservationTimeout: 4000, reservationSize: 10 };
    const queue = join(100).registerQueue(options);
    await clock.until(queue.addMany('work', range(400)));
    const messages = await clock.until(queue.reserve(1000));
    expect(messages.length).toBeGreaterThan(50);
    expect(messages.map(({ args }) => args)).toEqual(range(messages.length));
    await clock.until(Promise.all(messages.map((message) => message.delete())));
  },
);

it.each([undefined, 'sqs'] as const)(
  'reserve leaves out a message whose group has gone on during a slow fetch (like %s)',
  async (like) => {
    const { clock, join } = setUpFleet(like);
    const starts: unknown[] = [];
    const task = defineTask({ name: 'work', handler: (args) => void starts.push(args) });
    const options = { name: 'main', groups: { ordered: true }, reservationTimeout: 4000 };
    const slow = join(0, (backend) => withLateAnswer(backend, clock, 8000)).registerQueue(options);
    const other = join(0).registerQueue({ ...options, tasks: [task] });
    await clock.until(slow.addMany(task, range(3), { group: 'a' }));
    const reserving = slow.reserve(1);
    await clock.advance(100);
    await clock.until(other.consumer.start());
    expect([await clock.until(reserving), starts]).toEqual([[], [0, 1, 2]]);
  },
);

it.each([undefined, 'sqs'] as const)(
  'a job does not start after the rest of its group if a slow fetch cannot be renewed (like %s)',
  async (like) => {
    const { clock, join } = setUpFleet(like);
    const starts: unknown[] = [];
    const task = defineTask({ name: 'work', handler: (args) => void starts.push(args) });
    const groups = { ordered: true };
    const options = { name: 'main', tasks: [task], groups, reservationTimeout: 4000 };
    const slow = join(0, (backend) => ({
      ...withLateAnswer(backend, clock, 8000),
      extend: () => Promise.reject(new BackendError('The connection was reset')),
    })).registerQueue(options);
    await clock.until(slow.addMany(task, range(3), { group: 'a' }));
    await clock.until(slow.consumer.start());
    await clock.advance(100);
    await clock.until(join(0).registerQueue(options).consumer.start());
    await clock.advance(30_000);
    expect(starts).toEqual([0, 1, 2]);
  },
);

it.each([undefined, 'sqs'] as const)(
  'a worker that is cut off starts no job whose lease began before a slow answer, and is over (like %s)',
  async (like) => {
    const { clock, join } = setUpFleet(like);
    const starts: unknown[] = [];
    const work = defineTask({ name: 'work', handler: (args) => void starts.push(args) });
    // The batch closes just after the lease has ended.
    const gathered = defineBatchTask({
      name: 'work',
      size: 5,
      wait: 2600,
      handler: (items) => void starts.push(...items.map(({ args }) => args)),
    });
    const options = { name: 'main', groups: { ordered: true }, reservationTimeout: 4000 };
    const slow = join(0, (backend) => ({
      ...withLateAnswer(backend, clock, 1900),
      extend: () => Promise.reject(new BackendError('The connection was reset')),
    })).registerQueue({ ...options, tasks: [gathered] });
    await clock.until(slow.addMany(work, range(3), { group: 'a' }));
    await clock.until(slow.consumer.start());
    await clock.advance(100);
    await clock.until(
      join(0)
        .registerQueue({ ...options, tasks: [work] })
        .consumer.start(),
    );
    await clock.advance(30_000);
    expect(starts).toEqual([0, 1, 2]);
  },
);

it('a job that came late in a long poll bears an outage of under half a lease', async () => {
  const { clock, factory, faults, timed } = setUp();
  const [task, starts] = timed('work', 60_000);
  const options = { reservationTimeout: 30_000, waitTimeout: 14_900 };
  const queue = factory.registerQueue({ name: 'main', tasks: [task], ...options });
  await clock.until(queue.consumer.start());
  await clock.advance(14_800);
  await clock.until(queue.add(task, 1));
  await clock.advance(7300);
  faults.plan('extend', 'refuse');
  await clock.advance(13_000);
  faults.clear();
  await clock.advance(100_000);
  expect(starts).toEqual([1]);
});

it.each([
  ['jobs', (run) => defineTask({ name: 'work', handler: run })],
  [
    'batches',
    (run) => defineBatchTask({ name: 'work', size: 1, wait: 10, handler: ([a]) => run(a?.args) }),
  ],
])('debounced %s that block one after the other keep their leases', async (_, define) => {
  const fleet = new SimulatedFleet({});
  // Time passes in a handler, and no timer fires meanwhile.
  let time = 0;
  Object.assign(fleet.clock, { now: () => time, monotonic: () => time });
  const starts: unknown[] = [];
  const task = define((args) => {
    starts.push(args);
    time += 0.3 * LEASE;
  });
  const { queue, faults } = fleet.boot({ tasks: [task], minWorkers: 12, autoStart: false });
  for (const n of range(12)) await queue.add(task, n, { once: { key: `${n}`, debounce: 10 } });
  time += 100;
  // The answers for several jobs come together.
  faults.plan('records.exchange', { answersAfter: () => sleep(fleet.clock, 1) });
  await fleet.settle(queue.consumer.processAll(), 1);
  expect([starts, faults.calls('release')]).toEqual([range(12), 0]);
});

it.each([
  { when: 'at their start', workflows: 12, steps: 1, waits: false },
  { when: 'at their end', workflows: 12, steps: 1, waits: true },
  { when: 'within one workflow', workflows: 1, steps: 12, waits: false },
])('steps that block one after the other $when keep their leases', async (row) => {
  const fleet = new SimulatedFleet({});
  // Time passes in a step, and no timer fires meanwhile.
  let time = 0;
  Object.assign(fleet.clock, { now: () => time, monotonic: () => time });
  const renewalsSeen: number[] = [];
  const block = async (): Promise<void> => {
    if (row.waits) await sleep(fleet.clock, 1);
    renewalsSeen.push(faults.calls('extend'));
    time += 0.3 * LEASE;
  };
  const task = defineWorkflow({
    name: 'work',
    run: (_, flow) => Promise.all(range(row.steps).map((n) => flow.step(`${n}`, block))),
  });
  const { queue, faults } = fleet.boot({ tasks: [task], minWorkers: 12, autoStart: false });
  await queue.addMany(task, range(row.workflows));
  // The answers for several workflows come together.
  faults.plan('journals.change', { answersAfter: () => sleep(fleet.clock, 1) });
  await fleet.settle(queue.consumer.processAll(), 1);
  expect(renewalsSeen).toHaveLength(12);
  // The first lease ends during the fourth step.
  expect(renewalsSeen[3]).toBeGreaterThan(0);
});

it('fallbacks that block one after the other wait for a renewal before the lease ends', async () => {
  const fleet = new SimulatedFleet({});
  let time = 0;
  Object.assign(fleet.clock, { now: () => time, monotonic: () => time });
  let isRenewed = false;
  const seen: boolean[] = [];
  const task = defineTask({
    name: 'work',
    retryLimit: 1,
    handler: () => sleep(fleet.clock, 1).then(() => Promise.reject(new Error('Down'))),
    fallback() {
      seen.push(isRenewed);
      time += 0.3 * LEASE;
    },
  });
  const { queue, faults } = fleet.boot({ tasks: [task], minWorkers: 12, autoStart: false });
  await queue.addMany(task, range(12));
  // As on Postgres, a renewal needs the event loop.
  faults.plan('extend', {
    answersAfter: () => sleep(fleet.clock, 1).then(() => void (isRenewed = true)),
  });
  await fleet.settle(queue.consumer.processAll(), 1);
  expect([seen.length, seen[3]]).toEqual([12, true]);
});

it('a fallback gets its whole timeout after it has waited for a renewal', async () => {
  const fleet = new SimulatedFleet({});
  const { clock } = fleet;
  const abortedAfter: number[] = [];
  const task = defineTask({
    name: 'work',
    retryLimit: 1,
    timeout: 500,
    handler: () => sleep(clock, 400).then(() => Promise.reject(new Error('Down'))),
    async fallback(_, { signal }) {
      const calledAt = clock.now();
      await new Promise((resolve) => signal.addEventListener('abort', resolve));
      abortedAfter.push(clock.now() - calledAt);
    },
  });
  const { queue, faults } = fleet.boot({ tasks: [task], autoStart: false });
  await queue.add(task);
  faults.plan('reserve', { answersAfter: () => sleep(clock, 1700) }, 1);
  faults.plan('extend', { answersAfter: () => sleep(clock, 1500) }, 1);
  await fleet.settle(queue.consumer.processAll(), 10);
  expect(abortedAfter).toEqual([500]);
});

it.each([
  { kind: 'job', deadline: undefined, endsAfter: 500, code: 'TIMEOUT' },
  { kind: 'batch', deadline: undefined, endsAfter: 500, code: 'TIMEOUT' },
  { kind: 'job', deadline: 1600, endsAfter: 190, code: 'DEADLINE' },
])('the last call before a $kind starts does not bring on its $code', async (row) => {
  const fleet = new SimulatedFleet({});
  const { clock } = fleet;
  const aborts: unknown[] = [];
  const handler = async (_: unknown, { signal }: { signal: AbortSignal }): Promise<void> => {
    const calledAt = clock.now();
    await new Promise((resolve) => signal.addEventListener('abort', resolve));
    aborts.push([clock.now() - calledAt, (signal.reason as { code: string }).code]);
  };
  const options = { name: 'work', retryLimit: 1, timeout: 500, handler };
  const task =
    row.kind === 'job' ? defineTask(options) : defineBatchTask({ ...options, size: 1, wait: 10 });
  const { faults } = fleet.boot({ tasks: [task] });
  const once = { key: 'key', debounce: 10 };
  const deadline = row.deadline === undefined ? undefined : new Date(row.deadline);
  await fleet.boot().queue.add('work', undefined, { once, deadline });
  faults.plan('records.exchange', { answersAfter: () => sleep(clock, 700) }, 2);
  await clock.advance(LEASE);
  expect(aborts).toEqual([[row.endsAfter, row.code]]);
});

it.each(['job', 'batch'])(
  'a %s does not time out behind a job that waits for a renewal',
  async (kind) => {
    const fleet = new SimulatedFleet({});
    const { clock } = fleet;
    const limited = defineTask({
      name: 'limited',
      limit: { concurrency: 1 },
      handler: (time: number) => sleep(clock, time),
    });
    let runs = 0;
    const options = { name: 'quick', retryLimit: 1, timeout: 500, handler: () => void runs++ };
    const quick =
      kind === 'job' ? defineTask(options) : defineBatchTask({ ...options, size: 1, wait: 10 });
    const tasks = [limited, quick];
    const { queue, faults } = fleet.boot({ tasks, minWorkers: 4, waitTimeout: 200 });
    faults.plan('extend', { answersAfter: () => sleep(clock, 0.5 * LEASE) }, 1);
    await queue.add(limited, 0.55 * LEASE);
    await queue.add(limited, 0, { once: { key: 'key', debounce: 10 } });
    await clock.advance(0.6 * LEASE);
    await queue.add('quick');
    await clock.advance(LEASE);
    expect({ runs, dead: (await queue.counts()).dead }).toEqual({ runs: 1, dead: 0 });
  },
);

it('a batch leaves out an item whose deadline passes during the last call before it', async () => {
  const fleet = new SimulatedFleet({});
  const runs: unknown[] = [];
  const task = defineBatchTask({
    name: 'work',
    size: 3,
    wait: 100,
    handler: (items, { id }) => void runs.push({ id, items: items.map((item) => item.id) }),
  });
  const { queue, faults } = fleet.boot({ tasks: [task] });
  const producer = fleet.boot().queue;
  const once = (key) => ({ key, debounce: 10 });
  await producer.add('work', 1, { id: 'a', once: once('a'), deadline: new Date(1000) });
  await producer.add('work', 2, { id: 'b', once: once('b') });
  await fleet.clock.advance(50);
  faults.plan('records.exchange', { answersAfter: () => sleep(fleet.clock, 1500) }, 1);
  await fleet.clock.advance(LEASE);
  expect(runs).toEqual([{ id: 'b', items: ['b'] }]);
  expect((await queue.dead.list()).items).toMatchObject([{ id: 'a', error: { code: 'DEADLINE' } }]);
});
