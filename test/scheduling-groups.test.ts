// The limits of groups together with other features. It runs on a virtual clock.
import { defineBatchTask, defineTask, Factory } from 'taskq';
import { memoryBackend } from 'taskq/memqueue';
import { expect, it, onTestFinished } from 'vitest';
import { range } from './rig/fixtures.ts';
import { SettledClock } from './rig/progress/settled-clock.ts';
import { overSlowLink } from './rig/progress/slow-link.ts';
import { logger, setUp, setUpFleet } from './rig/virtual-factory.ts';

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

it.each([
  { groups: { rate: { limit: 10, per: '1s' } } },
  { groups: { concurrency: 1 } },
  { stored: { concurrency: 1 } },
])(
  'an open breaker does not hold up the other tasks of a limited group (%j)',
  async ({ groups, stored }) => {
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
    if (stored) await clock.until(queue.groups.setLimits('a', stored));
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

it.each([true, false])(
  "a batch gathers items over several windows of their group's rate (even: %s)",
  async (even) => {
    const { clock, factory } = setUp();
    const sizes = [];
    const handler = (items) => void sizes.push(items.length);
    const task = defineBatchTask({ name: 'work', size: 50, wait: '10s', handler });
    const groups = { rate: { limit: 10, per: '1s', even } };
    const queue = factory.registerQueue({ name: 'main', tasks: [task], groups });
    await clock.until(queue.addMany(task, range(500), { group: 'a' }));
    await clock.until(queue.consumer.start());
    await clock.advance(22_000);
    expect(sizes).toEqual([50, 50, 50, 50]);
  },
);

it("a batch that urgent jobs keep from a worker leaves its group's slots to an urgent one", async () => {
  const { clock, factory, timed } = setUp();
  const [stream] = timed('stream', 5, { priority: 'high' });
  const [urgent, starts] = timed('urgent', 0, { priority: 'high' });
  const batches = [];
  const handler = (items) => void batches.push(items.map(({ args }) => args));
  const bulk = defineBatchTask({ name: 'bulk', size: 20, wait: 500, priority: 'low', handler });
  const tasks = [stream, urgent, bulk];
  const groups = { concurrency: 2 };
  const queue = factory.registerQueue({ name: 'main', tasks, groups, maxWorkers: 1 });
  await clock.until(queue.consumer.start());
  await clock.until(queue.addMany(bulk, [1, 2], { group: 'a' }));
  await clock.advance(100);
  await clock.until(queue.addMany(stream, range(2000)));
  await clock.until(queue.add(urgent, 'now', { group: 'a' }));
  await clock.advance(4000);
  expect([starts, batches]).toEqual([['now'], []]);
  await clock.advance(8000);
  expect(batches).toEqual([[1, 2]]);
});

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

it.each(['stop', 'timeout'])(
  'a job whose id a debounced add has taken keeps its place while it cleans up after a %s',
  async (cause) => {
    const { clock, factory, timed } = setUp();
    const [task, starts] = timed('work', 29_400, cause === 'timeout' ? { timeout: 29_000 } : {});
    const queue = factory.registerQueue({ name: 'main', tasks: [task], groups: { ordered: true } });
    const options = { group: 'a', id: 'same', once: { key: 'key', debounce: 1 } };
    await clock.until(queue.add(task, 'first', options));
    await clock.until(queue.consumer.start());
    await clock.advance(10);
    await clock.until(queue.add(task, 'second', options));
    if (cause === 'stop') void queue.consumer.stop({ timeout: 30_000 });
    await clock.until(queue.consumer.start());
    await clock.advance(29_300);
    expect(starts).toEqual(['first']);
    await clock.advance(150);
    expect(starts).toEqual(['first', 'second']);
  },
);

it.each([
  { handler: 'ends in time', takes: 1400 },
  { handler: 'outlasts it', takes: 60_000 },
])('a close frees the group of a cancelled job whose handler $handler', async ({ takes }) => {
  const { clock, join } = setUpFleet();
  const starts = [];
  const handler = (name) => {
    starts.push(name);
    return new Promise((end) => clock.setTimer(takes, end));
  };
  const task = defineTask({ name: 'work', handler });
  const open = (roundTrip) => {
    const factory = join(roundTrip);
    const groups = { ordered: true };
    return { factory, queue: factory.registerQueue({ name: 'main', tasks: [task], groups }) };
  };
  const [leaving, staying] = [open(20), open(0)];
  for (const id of ['first', 'second'])
    await clock.until(staying.queue.add(task, id, { id, group: 'a' }));
  await clock.until(leaving.queue.consumer.start());
  await clock.advance(1000);
  await clock.until(staying.queue.consumer.start());
  await clock.until(staying.queue.cancel('first'));
  await clock.advance(100);
  expect(starts).toEqual(['first']);
  await clock.until(leaving.factory.close({ timeout: 800 }));
  await clock.advance(100);
  expect(starts).toEqual(['first', 'second']);
});

it.each([
  { during: 'the batch', cancelAt: 500, failing: ['other'] },
  { during: "another item's fallback", cancelAt: 1500, failing: ['other', 'first'] },
])(
  'a batch that ends in a fallback frees the group of an item cancelled during $during',
  async ({ cancelAt, failing }) => {
    const { clock, factory } = setUp();
    const starts = [];
    const takeASecond = () => new Promise<void>((end) => clock.setTimer(1000, end));
    const handler = (items) => {
      for (const item of items) {
        starts.push(item.args);
        if (failing.includes(item.args)) item.fail(new Error('It failed'));
      }
      return takeASecond();
    };
    const rules = { size: 2, wait: 10, retryLimit: 1 };
    const task = defineBatchTask({ name: 'work', ...rules, handler, fallback: takeASecond });
    const queue = factory.registerQueue({ name: 'main', tasks: [task], groups: { ordered: true } });
    await clock.until(queue.add(task, 'other', { group: 'b' }));
    for (const id of ['first', 'second'])
      await clock.until(queue.add(task, id, { id, group: 'a' }));
    await clock.until(queue.consumer.start());
    await clock.advance(cancelAt);
    await clock.until(queue.cancel('first'));
    await clock.advance(2000);
    expect(starts).toEqual(['other', 'first', 'second']);
  },
);

it.each([
  { size: 11, wait: '10s' },
  { size: 11, wait: '10s', limit: { concurrency: 2 } },
  { size: 500, wait: '2s', limit: { concurrency: 2 } },
])("batches that gather over several windows use all of their group's rate (%j)", async (rules) => {
  const { clock, factory } = setUp(undefined, 4);
  let started = 0;
  const handler = (items) => void (started += items.length);
  const task = defineBatchTask({ name: 'work', handler, ...rules });
  const groups = { rate: { limit: 10, per: '1s' } };
  const queue = factory.registerQueue({ name: 'main', tasks: [task], groups });
  await clock.until(queue.addMany(task, range(1000), { group: 'a' }));
  await clock.until(queue.consumer.start());
  await clock.advance(59_900);
  expect(started).toBeGreaterThan(560);
  expect(started).toBeLessThanOrEqual(600);
});

it.each([
  ['a cancel', 10_000],
  ['a timeout and then a cancel', 400],
])('a group waits for a clean-up that outlasts a lease, after %s', async (_, timeout) => {
  const { clock, factory } = setUp(undefined, 10);
  const events: string[] = [];
  const first = defineTask({
    name: 'first',
    timeout,
    async handler(_, { signal }) {
      await new Promise((aborted) => signal.addEventListener('abort', aborted));
      await new Promise<void>((end) => clock.setTimer(900, end));
      events.push('cleaned up');
    },
  });
  const next = defineTask({ name: 'next', handler: () => void events.push('next') });
  const options = { groups: { ordered: true }, reservationTimeout: 400 };
  const queue = factory.registerQueue({ name: 'main', tasks: [first, next], ...options });
  await clock.until(queue.add(first, null, { group: 'a', id: 'first' }));
  await clock.until(queue.add(next, null, { group: 'a' }));
  await clock.until(queue.consumer.start());
  await clock.advance(500);
  await clock.until(queue.cancel('first'));
  await clock.advance(2000);
  expect(events).toEqual(['cleaned up', 'next']);
});

/** A batch of two outlasts several renewals. */
function setUpSlowBatches() {
  const { clock, join } = setUpFleet();
  const runs: { items: unknown[]; isAborted: boolean }[] = [];
  const task = defineBatchTask({
    name: 'work',
    size: 2,
    wait: 100,
    async handler(items, { signal }) {
      await new Promise<void>((end) => clock.setTimer(10_000, end));
      runs.push({ items: items.map(({ args }) => args), isAborted: signal.aborted });
    },
  });
  const queue = join(0).registerQueue({ name: 'main', tasks: [task], reservationTimeout: 2000 });
  return { clock, join, task, queue, runs };
}

it.each(['cancelled', 'purged with its group'])(
  'a batch goes on if a renewal is the first to find that an item was %s',
  async (how) => {
    const { clock, join, task, queue, runs } = setUpSlowBatches();
    await clock.until(queue.add(task, 'a', { group: 'a', id: 'a' }));
    await clock.until(queue.add(task, 'b', { group: 'b' }));
    await clock.until(queue.consumer.start());
    // Its signal comes a round trip after the removal, and so after the next renewal.
    const remote = join(800).registerQueue({ name: 'main' });
    await clock.until<unknown>(how === 'cancelled' ? remote.cancel('a') : remote.groups.purge('a'));
    await clock.advance(30_000);
    expect(runs).toEqual([{ items: ['a', 'b'], isAborted: false }]);
  },
);

it.each([40, 200])(
  'a stop with a timeout of 0 hands back what a fetch of %i ms is about to bring',
  async (roundTrip) => {
    const { clock, join } = setUpFleet();
    for (let stopAt = 0; stopAt <= 5 * roundTrip; stopAt += roundTrip / 4) {
      const task = defineTask({ name: 'work', handler() {} });
      const options = { name: `stopped-at-${stopAt}`, tasks: [task], groups: { ordered: true } };
      const queue = join(roundTrip).registerQueue(options);
      await clock.until(queue.addMany(task, range(10), { group: 'a' }));
      await clock.until(queue.consumer.start());
      await clock.advance(stopAt);
      await clock.until(queue.consumer.stop({ timeout: 0 }));
      await clock.advance(1000);
      expect(await clock.until(queue.counts()), options.name).toMatchObject({ running: 0 });
    }
  },
);

it.each([0, 2000])(
  'a poll that cannot be interrupted leaves a close of %i ms time for its last calls',
  async (timeout) => {
    const { clock, join } = setUpFleet('sqs');
    // As on SQS, a poll goes on to its end.
    const interrupt = new AbortController().signal;
    const factory = join(40, (backend) => ({
      approximate: true,
      reserve: (queue, request, call) => backend.reserve(queue, { ...request, interrupt }, call),
    }));
    const task = defineTask({
      name: 'work',
      handler: () => new Promise<void>((end) => clock.setTimer(Math.max(0, timeout - 300), end)),
    });
    const queue = factory.registerQueue({ name: 'main', tasks: [task], waitTimeout: '20s' });
    const observer = join(0).registerQueue({ name: 'main' });
    await clock.until(queue.consumer.start());
    await clock.until(observer.add(task));
    await clock.advance(200);
    const totals = factory.close({ timeout }).then(() => observer.totals());
    expect(await clock.until(totals)).toMatchObject({ done: 1 });
  },
);

it.each([2000, 10_000])(
  'a fetch that hangs leaves a close of %i ms time to free its slots',
  async (timeout) => {
    const { clock, join } = setUpFleet();
    let fetched = 0;
    const factory = join(40, (backend) => ({
      async reserve(...args) {
        if (fetched > 0) return new Promise(() => undefined);
        const deliveries = await backend.reserve(...args);
        fetched += deliveries.length;
        return deliveries;
      },
    }));
    let starts = 0;
    const task = defineTask({
      name: 'work',
      handler: () => new Promise<void>((end) => (starts++, clock.setTimer(20_000, end))),
    });
    const options = { name: 'main', tasks: [task], workerLimit: 2, minWorkers: 2 };
    const [closing, next] = [factory.registerQueue(options), join(0).registerQueue(options)];
    await clock.until(closing.consumer.start());
    await clock.until(next.add(task));
    await clock.advance(200);
    await clock.until(factory.close({ timeout }));
    await clock.until(next.add(task));
    await clock.until(next.consumer.start());
    await clock.advance(1000);
    expect(starts).toBe(3);
  },
);

it('a batch goes on if a renewal finds that a new message has the id of a cancelled item', async () => {
  const { clock, join, task, queue, runs } = setUpSlowBatches();
  await clock.until(queue.add(task, 'old', { id: 'a' }));
  await clock.until(queue.add(task, 'b'));
  await clock.until(queue.consumer.start());
  // Its signal comes a round trip after the removal, and so after the next renewal.
  void join(800).registerQueue({ name: 'main' }).cancel('a');
  while ((await queue.add(task, 'new', { id: 'a' })).duplicate) await clock.advance(10);
  await clock.advance(30_000);
  expect(runs).toEqual([
    { items: ['old', 'b'], isAborted: false },
    { items: ['new'], isAborted: false },
  ]);
});
