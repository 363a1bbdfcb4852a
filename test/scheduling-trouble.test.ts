// One part of a consumer is in trouble, and the rest must go on. It runs on a virtual clock.
import { defineBatchTask, defineTask, Factory } from 'taskq';
import { memoryBackend } from 'taskq/memqueue';
import { expect, it, onTestFinished } from 'vitest';
import { Faults } from '../packages/conformance/src/faults.ts';
import { range } from './rig/fixtures.ts';
import { SettledClock } from './rig/progress/settled-clock.ts';
import { overSlowLink } from './rig/progress/slow-link.ts';

const logger = { warn() {}, error() {} };
const oneWorker = { minWorkers: 1, maxWorkers: 1 };

/** Time can pass on it while nothing runs, as it does for a process that is frozen. */
class FreezingClock extends SettledClock {
  frozenFor = 0;

  override now(): number {
    return super.now() + this.frozenFor;
  }

  override monotonic(): number {
    return this.now();
  }
}

function setUp(like, roundTrip = 0) {
  const [clock, faults] = [new FreezingClock(0), new Faults()];
  const backend = faults.wrap(overSlowLink(memoryBackend({ like }), clock, roundTrip));
  const factory = new Factory({ backend, clock, logger });
  onTestFinished(() => (faults.clear(), clock.until(factory.close({ timeout: 0 }))));
  /** A task that notes the args of each start, and takes `ms`. */
  const timed = (name, ms, options) => {
    const starts = [];
    const handler = (args) => (starts.push(args), new Promise((end) => clock.setTimer(ms, end)));
    return [defineTask({ name, handler, ...options }), starts];
  };
  return { clock, faults, backend, factory, timed };
}

it('parked jobs that have expired do not hold up those behind them', async () => {
  const { clock, factory, timed } = setUp();
  const [task, starts] = timed('work', 1000, { limit: { key: () => 'hot', concurrency: 1 } });
  const queue = factory.registerQueue({ name: 'main', tasks: [task] });
  await clock.until(queue.addMany(task, range(1500), { deadline: new Date(3500) }));
  await clock.until(queue.add(task, 'live'));
  await clock.until(queue.consumer.start());
  await clock.advance(5000);
  expect(starts.at(-1)).toBe('live');
});

it('a job that is put back for its limit holds up its ordered group only until it expires', async () => {
  const { clock, factory, timed } = setUp('sqs');
  const [hot] = timed('hot', 0, { limit: { key: () => 'hot', rate: { limit: 1, per: '30s' } } });
  const [other, starts] = timed('other', 0);
  const groups = { ordered: true };
  const queue = factory.registerQueue({ name: 'main', tasks: [hot, other], groups });
  await clock.until(queue.addMany(hot, range(100), (n) => ({ group: String(n) })));
  await clock.until(queue.add(hot, -1, { group: 'late', deadline: new Date(5000) }));
  await clock.until(queue.add(other, 'next', { group: 'late' }));
  await clock.until(queue.consumer.start());
  await clock.advance(8000);
  expect(starts).toEqual(['next']);
});

it("a key's backlog is not parked anew in each window of its groups' rates", async () => {
  const { clock, factory, timed } = setUp();
  let receipts = 0;
  const key = () => (receipts++, 'hot');
  const [task, starts] = timed('work', 10, { limit: { key, concurrency: 2 } });
  const groups = { rate: { limit: 40, per: '20s' } };
  const queue = factory.registerQueue({ name: 'main', tasks: [task], groups });
  await queue.groups.setLimits('unlimited', {});
  await clock.until(queue.addMany(task, range(8000), { group: 'unlimited' }));
  await clock.until(queue.addMany(task, range(20_000), (n) => ({ group: String(n % 50) })));
  await clock.until(queue.consumer.start());
  await clock.advance(200_000);
  expect(starts).toHaveLength(28_000);
  expect(receipts / starts.length).toBeLessThan(2.5);
});

it('a group that gets more than its rate goes on at that rate while jobs expire', async () => {
  const { clock, factory, timed } = setUp(undefined, 4);
  const [task, starts] = timed('work', 10);
  const groups = { rate: { limit: 5, per: '1s' } };
  const queue = factory.registerQueue({ name: 'main', tasks: [task], groups });
  await clock.until(queue.consumer.start());
  for (const n of range(300)) {
    void queue.add(task, n, { group: 'a', deadline: new Date(clock.now() + 3000) });
    await clock.advance(100);
  }
  expect(starts.length).toBeGreaterThan(140);
  expect(starts.length).toBeLessThanOrEqual(155);
});

it.each(['expire', 'are handed back'])(
  "jobs that %s as their group's window ends add nothing to the next one",
  async (fate) => {
    const clock = new SettledClock(0);
    const backend = memoryBackend().open({ clock, logger });
    const open = (roundTrip) => {
      const link = overSlowLink({ open: () => backend }, clock, roundTrip);
      const factory = new Factory({ backend: link, clock, logger });
      onTestFinished(() => clock.until(factory.close({ timeout: 0 })));
      return factory;
    };
    const starts = [];
    const task = defineTask({ name: 'work', handler: () => void starts.push(clock.now()) });
    const options = { name: 'main', tasks: [task], groups: { rate: { limit: 3, per: '10s' } } };
    const near = open(0).registerQueue(options);
    // It fetches, but starts nothing.
    const rateLimiter = { take: () => ({ granted: 0, retryAfter: 100 }) };
    const far = open(400).registerQueue({ ...options, rateLimiter });
    await clock.until(far.consumer.start());
    await clock.advance(3000);
    const windowEnd = clock.now() + 10_000;
    const deadline = fate === 'expire' ? new Date(windowEnd) : undefined;
    await clock.until(near.add(task, 0, { group: 'a', deadline }));
    await clock.advance(1000);
    await clock.until(near.consumer.start());
    await clock.until(near.addMany(task, range(20), { group: 'a' }));
    await clock.advance(windowEnd - clock.now() - 100);
    if (fate !== 'expire') void far.consumer.stop();
    await clock.advance(5000);
    expect(starts.filter((time) => time >= windowEnd)).toHaveLength(3);
  },
);

it.each([{ rate: { limit: 10, per: '1s' } }, { concurrency: 1 }])(
  'an open breaker does not hold up the other tasks of a limited group (%j)',
  async (groups) => {
    const { clock, factory, timed } = setUp(undefined, 4);
    let [isDown, done, receipts] = [true, 0, 0];
    const failing = defineTask({
      name: 'failing',
      limit: { key: (n) => (receipts++, n), concurrency: 10 },
      handler() {
        if (isDown) throw new Error('The service is down');
        done++;
      },
    });
    const [other, starts] = timed('other', 10);
    const tasks = [failing, other];
    const queue = factory.registerQueue({ name: 'main', tasks, groups, pauseErrorsThreshold: 3 });
    await clock.until(queue.addMany(failing, range(200), { group: 'a' }));
    await clock.until(queue.addMany(other, range(100), { group: 'a' }));
    await clock.until(queue.consumer.start());
    await clock.advance(20_000);
    expect(starts).toHaveLength(100);
    await clock.advance(280_000);
    expect(receipts / 200).toBeLessThan(60);
    isDown = false;
    await clock.advance(120_000);
    expect(done).toBe(200);
  },
);

it("jobs of an unknown task use none of their group's rate", async () => {
  const { clock, factory, timed } = setUp();
  const [task, starts] = timed('work', 10);
  const groups = { rate: { limit: 2, per: '1m' } };
  const queue = factory.registerQueue({ name: 'main', tasks: [task], groups });
  await clock.until(queue.addMany('unknown', range(10), { group: 'a' }));
  await clock.until(queue.addMany(task, range(3), { group: 'a' }));
  await clock.until(queue.consumer.start());
  await clock.advance(30_000);
  expect(starts).toEqual([0, 1]);
});

it.each([{ rate: { limit: 20, per: '1s' } }, { concurrency: 2 }])(
  'a key whose jobs are in many limited groups is fetched a few times on SQS (%j)',
  async (limit) => {
    const { clock, factory, timed } = setUp('sqs');
    let receipts = 0;
    const [task, starts] = timed('work', 100, {
      limit: { key: () => (receipts++, 'hot'), ...limit },
    });
    const queue = factory.registerQueue({
      name: 'main',
      tasks: [task],
      groups: { concurrency: 5 },
    });
    await clock.until(queue.addMany(task, range(4000), (n) => ({ group: String(n % 20) })));
    // It has the whole limit once the others are done.
    await clock.until(queue.addMany(task, range(2000), { group: '0' }));
    await clock.until(queue.consumer.start());
    await clock.advance(315_000);
    expect(starts).toHaveLength(6000);
    expect(receipts / starts.length).toBeLessThan(7);
  },
);

it('a limited group whose jobs have many keys is fetched a few times on SQS', async () => {
  const { clock, factory, timed } = setUp('sqs');
  let receipts = 0;
  const [task, starts] = timed('work', 100, {
    limit: { key: (n) => (receipts++, n % 20), concurrency: 5 },
  });
  const groups = { rate: { limit: 20, per: '1s' } };
  const queue = factory.registerQueue({ name: 'main', tasks: [task], groups });
  await clock.until(queue.addMany(task, range(4000), { group: 'a' }));
  await clock.until(queue.consumer.start());
  await clock.advance(210_000);
  expect(starts).toHaveLength(4000);
  expect(receipts / starts.length).toBeLessThan(7);
});

it('a stop keeps the slot of a cancelled job until its handler has ended', async () => {
  const { clock, factory, timed } = setUp();
  const [task, starts] = timed('work', 800, { limit: { concurrency: 1 } });
  const queue = factory.registerQueue({ name: 'main', tasks: [task] });
  for (const id of ['first', 'second']) await clock.until(queue.add(task, id, { id }));
  await clock.until(queue.consumer.start());
  await clock.advance(100);
  await clock.until(queue.cancel('first'));
  await clock.advance(100);
  void queue.consumer.stop().then(() => queue.consumer.start());
  await clock.advance(300);
  expect(starts).toEqual(['first']);
  await clock.advance(500);
  expect(starts).toEqual(['first', 'second']);
});

it('a parked backlog goes on when an outage is over, however long the lease is', async () => {
  const { clock, faults, factory, timed } = setUp();
  const [task, starts] = timed('work', 100, { limit: { key: () => 'hot', concurrency: 1 } });
  const queue = factory.registerQueue({ name: 'main', tasks: [task], reservationTimeout: '10m' });
  await clock.until(queue.addMany(task, range(200)));
  await clock.until(queue.consumer.start());
  await clock.advance(1000);
  faults.plan('parking.unpark', 'refuse');
  await clock.advance(20_000);
  faults.clear();
  await clock.advance(20_000);
  expect(starts).toEqual(range(200));
});

it('a fetch that hangs holds up no other queue of its consumer', async () => {
  const { clock, faults, factory, timed } = setUp();
  const [task, starts] = timed('work', 10);
  const [, low] = ['high', 'low'].map((name) => factory.registerQueue({ name, tasks: [task] }));
  await clock.until(low.addMany(task, range(20)));
  faults.plan('reserve', 'hang', 1, 'high');
  await clock.until(factory.createConsumer({ queues: { high: 2, low: 1 }, ...oneWorker }).start());
  await clock.advance(3000);
  expect(starts).toHaveLength(20);
});

it('a fetch that hangs holds up no lower priority', async () => {
  const { clock, faults, factory, timed } = setUp('sqs');
  const [task, starts] = timed('work', 10);
  const queue = factory.registerQueue({ name: 'main', tasks: [task], priorities: ['high'] });
  await clock.until(queue.addMany(task, range(20)));
  faults.plan('reserve', 'hang', 1, 'main--priority-high');
  await clock.until(queue.consumer.start());
  await clock.advance(3000);
  expect(starts).toHaveLength(20);
});

it('a hand-back that fails holds up no other queue of its consumer', async () => {
  const { clock, faults, factory, timed } = setUp();
  const [task, starts] = timed('work', 100);
  const queues = ['high', 'low'].map((name) => factory.registerQueue({ name, tasks: [task] }));
  for (const queue of queues)
    await clock.until(
      queue.addMany(
        task,
        range(100).map(() => queue.name),
      ),
    );
  const options = { queues: { high: 2, low: 1 }, strict: true, ...oneWorker };
  await clock.until(factory.createConsumer(options).start());
  await clock.advance(550);
  faults.plan('release', 'refuse', Infinity, 'high');
  await clock.until(queues[0].pause());
  await clock.until(queues[0].resume());
  await clock.advance(15_000);
  expect(starts.filter((name) => name === 'low')).toHaveLength(100);
});

it('a key keeps its order when more urgent jobs overtake it', async () => {
  const { clock, factory, timed } = setUp();
  const [slow, starts] = timed('slow', 0, { limit: { rate: { limit: 1, per: '2s' } } });
  const [plain] = timed('plain', 700);
  const queue = factory.registerQueue({ name: 'main', tasks: [slow, plain], ...oneWorker });
  const placement = { group: 'a', priority: 'low' };
  await clock.until(queue.addMany(slow, [0, 1], placement));
  await clock.until(queue.consumer.start());
  await clock.advance(1500);
  await clock.until(queue.add(slow, 2, placement));
  await clock.until(queue.add(plain));
  await clock.advance(600);
  await clock.until(queue.add(plain));
  await clock.advance(10_000);
  expect(starts).toEqual([0, 1, 2]);
});

it('a parked backlog goes on after a pause in which the jobs in front were cancelled', async () => {
  const { clock, factory, timed } = setUp();
  const [task, starts] = timed('work', 1000, { limit: { key: () => 'hot', concurrency: 1 } });
  const queue = factory.registerQueue({ name: 'main', tasks: [task], reservationTimeout: '10m' });
  const added = await clock.until(Promise.all(range(100).map((n) => queue.add(task, n))));
  await clock.until(queue.consumer.start());
  await clock.advance(500);
  await clock.until(queue.pause());
  await clock.until(Promise.all(added.slice(1, 90).map(({ id }) => queue.cancel(id))));
  await clock.until(queue.resume());
  await clock.advance(2500);
  expect(starts.slice(0, 2)).toEqual([0, 90]);
});

it('a slot whose answer an outage has delayed is not kept from others for long', async () => {
  const { clock, faults, factory, timed } = setUp();
  const [task, starts] = timed('work', 10, { limit: { concurrency: 1 } });
  const [first, second] = ['first', 'second'].map((name) =>
    factory.registerQueue({ name, tasks: [task], autoStart: true }),
  );
  faults.plan('slots.sync', 'refuse');
  await clock.until(first.add(task, 'first'));
  await clock.advance(1000);
  faults.clear();
  await clock.advance(600);
  await clock.until(second.add(task, 'second'));
  await clock.advance(2100);
  expect(starts).toEqual(['first', 'second']);
});

it.each([300, 1200])(
  "a job gets both its task's token and its queue's slot at a round trip of %i ms",
  async (roundTrip) => {
    const { clock, factory, timed } = setUp(undefined, roundTrip);
    const [task, starts] = timed('work', 10, { limit: { rate: { limit: 10, per: '1m' } } });
    const queue = factory.registerQueue({ name: 'main', tasks: [task], workerLimit: 1 });
    await clock.until(queue.addMany(task, range(3)));
    await clock.until(queue.consumer.start());
    await clock.advance(33 * roundTrip);
    expect(starts).toEqual(range(3));
  },
);

it('a key keeps its order over a pause that comes while its schema checks unparked jobs', async () => {
  const { clock, factory, timed } = setUp();
  const checked = [];
  const validate = (value) => {
    checked.push(value);
    return new Promise((resolve) => clock.setTimer(200, () => resolve({ value })));
  };
  const schema = { '~standard': { version: 1, vendor: 'test', validate } };
  const limit = { key: () => 'hot', concurrency: 1 };
  const [task, starts] = timed('work', 100, { schema, limit });
  const queue = factory.registerQueue({ name: 'main', tasks: [task], minWorkers: 100 });
  await clock.until(queue.addMany(task, range(100)));
  await clock.until(queue.consumer.start());
  await clock.advance(1000);
  checked.length = 0;
  while (checked.length === 0) await clock.advance(50);
  await clock.until(queue.pause());
  await clock.advance(500);
  await clock.until(queue.resume());
  await clock.advance(10_000);
  expect(starts).toEqual(range(100));
});

it('a key keeps its order when its parked line is found empty while the last jobs are checked', async () => {
  const { clock, factory, timed } = setUp();
  const validate = (value) => new Promise((end) => clock.setTimer(200, () => end({ value })));
  const schema = { '~standard': { version: 1, vendor: 'test', validate } };
  const limit = { key: () => 'hot', concurrency: 1 };
  const [task, starts] = timed('work', 100, { schema, limit });
  const queue = factory.registerQueue({ name: 'main', tasks: [task], minWorkers: 100 });
  await clock.until(queue.addMany(task, range(120)));
  await clock.until(queue.consumer.start());
  // Each pause sets a wake-up, which unparks more than the consumer has asked for.
  for (let pauses = 0; pauses < 3; pauses++) {
    await clock.advance(1000);
    await clock.until(queue.pause());
    await clock.advance(550);
    await clock.until(queue.resume());
  }
  await clock.advance(15_000);
  expect(starts).toEqual(range(120));
});

it('a key keeps its order when some of its jobs are parked while their leases are being renewed', async () => {
  const { clock, factory, timed } = setUp(undefined, 200);
  // All jobs reach their line together, when the first sixty are due for a renewal and the rest are not.
  const validate = (value) =>
    new Promise((end) => clock.setTimer(Math.max(0, 7900 - clock.now()), () => end({ value })));
  const schema = { '~standard': { version: 1, vendor: 'test', validate } };
  const limit = { key: () => 'hot', concurrency: 1 };
  const [task, starts] = timed('work', 100, { schema, limit });
  const [withoutSchema] = timed('work', 100);
  const queue = factory.registerQueue({ name: 'main', tasks: [task], minWorkers: 100 });
  await clock.until(queue.addMany(withoutSchema, range(60)));
  await clock.until(queue.consumer.start());
  await clock.advance(5000);
  await clock.until(queue.addMany(withoutSchema, range(80).slice(60)));
  await clock.advance(60_000);
  expect(starts).toEqual(range(80));
});

it('a key keeps its order when short batches wait in front of a full one', async () => {
  const { clock, factory } = setUp();
  const starts = [];
  const task = defineBatchTask({
    name: 'work',
    size: 500,
    wait: 100,
    limit: { key: () => 'hot', concurrency: 1 },
    handler: (items) => {
      starts.push(...items.map(({ args }) => args));
      return new Promise((end) => clock.setTimer(starts.length === 1 ? 15_000 : 100, end));
    },
  });
  const queue = factory.registerQueue({ name: 'main', tasks: [task] });
  await clock.until(queue.consumer.start());
  const all = range(562);
  const toAdd = [...all];
  for (const size of [1, 1, 500, ...range(60).map(() => 1)]) {
    await clock.until(queue.addMany(task, toAdd.splice(0, size)));
    await clock.advance(200);
  }
  await clock.advance(20_000);
  expect(starts).toEqual(all);
});

it('a key keeps its order when a short batch waits in front of a long backlog', async () => {
  const { clock, factory } = setUp(undefined, 2);
  const starts = [];
  const task = defineBatchTask({
    name: 'work',
    size: 1000,
    wait: 100,
    limit: { key: () => 'hot', concurrency: 1 },
    handler: (items) => {
      starts.push(...items.map(({ args }) => args));
      return new Promise((end) => clock.setTimer(starts.length === 1 ? 2000 : 10, end));
    },
  });
  const queue = factory.registerQueue({ name: 'main', tasks: [task] });
  await clock.until(queue.consumer.start());
  const toAdd = range(25_002);
  for (const size of [1, 1, 25_000]) {
    await clock.until(queue.addMany(task, toAdd.splice(0, size)));
    await clock.advance(200);
  }
  await clock.advance(10_000);
  expect([starts.length, starts.findIndex((n, index) => n !== index)]).toEqual([25_002, -1]);
});

/** A batch task that notes each item that starts. Each batch takes `ms`. */
function timedBatches(clock, ms, options) {
  const starts = [];
  const handler = (items) => {
    starts.push(...items.map(({ args }) => args));
    return new Promise((end) => clock.setTimer(ms, end));
  };
  return [defineBatchTask({ name: 'work', handler, ...options }), starts];
}

it.each([
  ['is still gathering', 10_000],
  ['has sat out its wait', 700],
])(
  'full batches that go back for want of a worker stay in front of one that %s',
  async (_, wait) => {
    const { clock, factory, timed } = setUp(undefined, 2);
    const [task, starts] = timedBatches(clock, 0, { size: 5, wait });
    const [slow] = timed('slow', 3000);
    const queue = factory.registerQueue({ name: 'main', tasks: [task, slow], ...oneWorker });
    const all = range(212);
    await clock.until(queue.addMany(task, all.slice(0, 200)));
    await clock.until(queue.add(slow, 0));
    await clock.until(queue.addMany(task, all.slice(200)));
    await clock.until(queue.consumer.start());
    await clock.advance(30_000);
    expect(starts).toEqual(all);
  },
);

it.each(['pause', 'stop'])(
  'a key keeps its order over a %s that comes while unparked items gather',
  async (kind) => {
    // Only for a few round trips are the items of a batch here in part, so each run tries another moment.
    for (const at of range(10).map((n) => 3020 + 20 * n)) {
      const { clock, factory } = setUp(undefined, 20);
      const limit = { key: () => 'hot', rate: { limit: 3, per: '1s' } };
      const [task, starts] = timedBatches(clock, 500, { size: 20, wait: '3s', limit });
      const queue = factory.registerQueue({ name: 'main', tasks: [task] });
      await clock.until(queue.addMany(task, range(400)));
      await clock.until(queue.consumer.start());
      await clock.advance(at);
      await clock.until(kind === 'pause' ? queue.pause() : queue.consumer.stop());
      await clock.advance(500);
      await clock.until(kind === 'pause' ? queue.resume() : queue.consumer.start());
      await clock.advance(15_000);
      expect(starts).toEqual(range(400));
    }
  },
);

/** Three jobs with a limit, and many long ones without behind them. Gives the starts of the three. */
async function startsBeforeBacklog(roundTrip, limit, options) {
  const { clock, factory, timed } = setUp(undefined, roundTrip);
  const [limited, starts] = timed('limited', 400, { limit });
  const [plain] = timed('plain', 5000);
  const queue = factory.registerQueue({ name: 'main', tasks: [limited, plain], ...options });
  await clock.until(queue.addMany(limited, range(3)));
  await clock.until(queue.addMany(plain, range(100)));
  await clock.until(queue.consumer.start());
  await clock.advance(60_000);
  return starts;
}

it("younger jobs do not take every token of the queue from one with its task's even rate", async () => {
  const limit = { rate: { limit: 2, per: '1s', even: true } };
  const options = { minWorkers: 8, rateLimit: { limit: 1, per: '5s' } };
  expect(await startsBeforeBacklog(20, limit, options)).toEqual(range(3));
});

it.each([
  ['slot', { minWorkers: 8, workerLimit: 1 }],
  ['token', { minWorkers: 8, rateLimit: { limit: 1, per: 500 } }],
])(
  "younger jobs do not take every %s of the queue from one whose task's token is slow to come",
  async (_, options) => {
    const limit = { rate: { limit: 100, per: '1m' } };
    expect(await startsBeforeBacklog(600, limit, options)).toEqual(range(3));
  },
);

it.each([
  ['first', []],
  ['second', ['live']],
])(
  'a job that expires %s in line for a rate holds up its ordered group no longer',
  async (_, ahead) => {
    const { clock, factory, timed } = setUp();
    const [rated, ratedStarts] = timed('rated', 10, { limit: { rate: { limit: 1, per: '1h' } } });
    const [plain, starts] = timed('plain', 10);
    const groups = { ordered: true };
    const queue = factory.registerQueue({ name: 'main', tasks: [rated, plain], groups });
    await clock.until(queue.addMany(rated, ['early', ...ahead]));
    await clock.until(queue.consumer.start());
    await clock.advance(1000);
    await clock.until(queue.add(rated, 'late', { group: 'one', deadline: new Date(5000) }));
    await clock.until(queue.add(plain, 'next', { group: 'one' }));
    await clock.advance(6000);
    expect([ratedStarts, starts]).toEqual([['early'], ['next']]);
  },
);

it('an item that expires in a batch that waits for a rate holds up its ordered group no longer', async () => {
  const { clock, factory, timed } = setUp();
  const batches = [];
  const rated = defineBatchTask({
    name: 'rated',
    size: 3,
    wait: 100,
    limit: { rate: { limit: 1, per: '1m' } },
    handler: (items) => void batches.push(items.map(({ args }) => args)),
  });
  const [plain, starts] = timed('plain', 10);
  const groups = { ordered: true };
  const queue = factory.registerQueue({ name: 'main', tasks: [rated, plain], groups });
  await clock.until(queue.add(rated, 'early'));
  await clock.until(queue.consumer.start());
  await clock.advance(1000);
  await clock.until(queue.add(rated, 'late', { group: 'one', deadline: new Date(5000) }));
  await clock.until(queue.add(plain, 'next', { group: 'one' }));
  await clock.until(queue.addMany(rated, range(4)));
  await clock.advance(6000);
  expect(starts).toEqual(['next']);
  await clock.advance(120_000);
  expect(batches.flat()).toEqual(['early', ...range(4)]);
});

it.each([
  ['pause', 0],
  ['stop', 0],
  ['close', 0],
  ['close', 20],
])(
  'jobs whose parks arrive after a %s do not wait for a lease, at a round trip of %i ms',
  async (interruption, roundTrip) => {
    const { clock, faults, backend, factory, timed } = setUp(undefined, roundTrip);
    const [task, starts] = timed('work', 10, { limit: { key: () => 'hot', concurrency: 1 } });
    const options = { name: 'main', tasks: [task], minWorkers: 100, reservationTimeout: '10m' };
    const first = new Factory({ backend, clock, logger });
    onTestFinished(() => clock.until(first.close({ timeout: 0 })));
    const [queue, successor] = [first, factory].map((each) => each.registerQueue(options));
    await clock.until(successor.addMany(task, range(80)));
    faults.plan('release', 'refuse');
    await clock.until(queue.consumer.start());
    // All jobs that it has kept are done by then, so none is handed back to tell of the parked ones.
    await clock.advance(2000);
    const interrupted = {
      pause: () => queue.pause(),
      stop: () => queue.consumer.stop(),
      // On memory, a close by itself would first work off the queue.
      close: () => first.stopConsumers().then(() => first.close()),
    }[interruption]();
    await clock.advance(500);
    faults.clear();
    await clock.until(interrupted);
    await clock.advance(5000);
    await clock.until(interruption === 'pause' ? queue.resume() : successor.consumer.start());
    await clock.advance(10_000);
    expect(starts).toHaveLength(80);
  },
);

it.each(['pause', 'stop', 'close'])(
  'parked jobs do not wait for a lease if a call that puts their wake-up off arrives after a %s',
  async (interruption) => {
    const { clock, backend, factory } = setUp();
    let [starts, letThrough] = [0, undefined];
    // The jobs that it has kept end quickly, so none is handed back to tell of the parked ones.
    const handler = () => (
      starts++,
      new Promise((end) => clock.setTimer(letThrough ? 1 : 50, end))
    );
    const task = defineTask({ name: 'work', handler, limit: { key: () => 'hot', concurrency: 1 } });
    const options = { name: 'main', tasks: [task], reservationTimeout: '10m' };
    // As over a pool of connections, one call can overtake another.
    const open = (context) => {
      const inner = backend.open(context);
      const unpark = async (queue, requests, call) => {
        if (requests.some(({ wakeIn }) => wakeIn > 1000))
          await new Promise((resolve) => (letThrough = resolve));
        return inner.parking.unpark(queue, requests, call);
      };
      const limits = { ...inner.limits, maxCalls: 2 };
      return Object.create(inner, { limits: { value: limits }, parking: { value: { unpark } } });
    };
    const first = new Factory({ backend: { open }, clock, logger });
    onTestFinished(() => clock.until(first.close({ timeout: 0 })));
    const [queue, successor] = [first, factory].map((each) => each.registerQueue(options));
    await clock.until(successor.addMany(task, range(200)));
    await clock.until(queue.consumer.start());
    await clock.advance(2000);
    const interrupted = {
      pause: () => queue.pause(),
      stop: () => queue.consumer.stop(),
      close: () => queue.consumer.stop().then(() => first.close()),
    }[interruption]();
    await clock.advance(500);
    letThrough();
    await clock.until(interrupted);
    await clock.advance(5000);
    await clock.until(interruption === 'pause' ? queue.resume() : successor.consumer.start());
    await clock.advance(10_000);
    expect(starts).toBe(200);
  },
);

it('an even rate goes on after its process was frozen during a call', async () => {
  const { clock, faults, factory, timed } = setUp();
  const [task, starts] = timed('work', 10);
  const rateLimit = { limit: 5, per: '1s', even: true };
  const queue = factory.registerQueue({ name: 'main', tasks: [task], rateLimit });
  await clock.until(queue.addMany(task, range(200)));
  await clock.until(queue.consumer.start());
  await clock.advance(1000);
  faults.choose = (method) => {
    if (method === 'rates.book') clock.frozenFor = 120_000;
  };
  await clock.advance(1000);
  starts.length = 0;
  await clock.advance(10_000);
  expect(starts.length).toBeGreaterThan(30);
});

it('a hand-back ends though some lease is always being renewed', async () => {
  const { clock, factory, timed } = setUp(undefined, 300);
  const [limited] = timed('limited', 0, { limit: { key: String, rate: { limit: 1, per: '1h' } } });
  const [other, starts] = timed('other', 0);
  const tasks = [limited, other];
  const queue = factory.registerQueue({ name: 'main', tasks, reservationTimeout: 1000 });
  await clock.until(queue.consumer.start());
  // The second job of each key waits. They come at odd times, so that their renewals take turns.
  for (const n of range(9)) {
    await clock.until(queue.addMany(limited, [n, n]));
    await clock.advance(37 * n);
  }
  await clock.advance(6000);
  await clock.until(queue.pause());
  await clock.advance(3000);
  await clock.until(queue.resume());
  await clock.until(queue.add(other, 'later'));
  await clock.advance(60_000);
  expect(starts).toEqual(['later']);
});

it('processAll waits for a parked line that is slow to give up its messages', async () => {
  const clock = new SettledClock(0);
  // Redis and Postgres do so while they work through the places of many removed messages.
  const open = (context) => {
    const backend = memoryBackend().open(context);
    const { parking } = backend;
    const inVain = ({ line }) => ({ line, count: 0, wakeIn: 5000 - clock.now() });
    const unpark = (queue, requests, call) =>
      parking.unpark(queue, clock.now() < 5000 ? requests.map(inVain) : requests, call);
    return Object.assign(backend, { parking: { unpark } });
  };
  const factory = new Factory({ backend: { open }, clock, logger });
  onTestFinished(() => clock.until(factory.close({ timeout: 0 })));
  const limit = { key: () => 'hot', concurrency: 1 };
  const [task, starts] = timedBatches(clock, 20, { size: 1, wait: 10, limit });
  const queue = factory.registerQueue({ name: 'main', tasks: [task] });
  await clock.until(queue.addMany(task, range(200)));
  await clock.until(queue.consumer.processAll());
  expect(starts).toEqual(range(200));
});
