// One part of a consumer is in trouble, and the rest must go on. It runs on a virtual clock.
import { defineBatchTask, defineTask, Factory } from 'taskq';
import { memoryBackend } from 'taskq/memqueue';
import { expect, it, onTestFinished } from 'vitest';
import { range } from './rig/fixtures.ts';
import { SettledClock } from './rig/progress/settled-clock.ts';
import { logger, setUp } from './rig/virtual-factory.ts';

const oneWorker = { minWorkers: 1, maxWorkers: 1 };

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

it.each([{ workerLimit: 1 }, { groups: { concurrency: 1 } }, { groups: { ordered: true } }])(
  'a stop that has run out of time keeps the slot of a handler while it cleans up (%j)',
  async (limits) => {
    const { clock, factory, timed } = setUp();
    const [task, starts] = timed('work', 29_400);
    const queue = factory.registerQueue({ name: 'main', tasks: [task], ...limits });
    await clock.until(queue.add(task, 'long', { group: 'a' }));
    await clock.until(queue.consumer.start());
    await clock.advance(1);
    void queue.consumer.stop({ timeout: 30_000 });
    await clock.until(queue.consumer.start());
    await clock.advance(29_300);
    expect(starts).toEqual(['long']);
    await clock.advance(150);
    expect(starts).toEqual(['long', 'long']);
  },
);

it("a stop hands back a group's message in time if its handler ignores the signal", async () => {
  const { clock, factory, timed } = setUp(undefined, 200);
  const [task] = timed('work', 60_000);
  const queue = factory.registerQueue({ name: 'main', tasks: [task], groups: { ordered: true } });
  await clock.until(queue.add(task, 'stuck', { group: 'a' }));
  await clock.until(queue.consumer.start());
  await clock.advance(2000);
  await clock.until(queue.consumer.stop({ timeout: 6000 }));
  expect(await clock.until(queue.counts())).toMatchObject({ ready: 1, running: 0 });
});

it('a runNow that is held up leaves a later add with the same id alone', async () => {
  const { clock, faults, factory, timed } = setUp();
  const [task, starts] = timed('work', 0);
  const queue = factory.registerQueue({ name: 'main', tasks: [task], autoStart: true });
  const options = { id: 'shared', once: { key: 'last', debounce: '1m' } };
  await clock.until(queue.add(task, 'earlier', options));
  faults.plan('byId.requeue', 'refuse');
  const runNow = queue.runNow('shared');
  await clock.advance(500);
  await clock.until(queue.add(task, 'later', options));
  faults.clear();
  expect(await clock.until(runNow)).toBe(false);
  await clock.advance(61_000);
  expect(starts).toEqual(['later']);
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
