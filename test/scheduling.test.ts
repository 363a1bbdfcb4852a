// Features in combination, at sizes and over times that only a virtual clock makes quick.
import { defineBatchTask, defineTask, Factory, PermanentError } from 'taskq';
import { memoryBackend } from 'taskq/memqueue';
import { createTestFactory } from 'taskq/testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { range } from './rig/fixtures.ts';
import { SettledClock } from './rig/progress/settled-clock.ts';

const logger = { warn() {}, error() {} };

describe.each([undefined, 'sqs', 'ironmq'])('on memory, like %s', (like) => {
  function setUp() {
    const factory = createTestFactory({ like, logger, failOnDead: false });
    onTestFinished(() => factory.close({ timeout: 0 }));
    const began = factory.now().getTime();
    const now = () => factory.now().getTime() - began;
    return {
      factory,
      now,
      queueOf: (tasks, options) => factory.registerQueue({ name: 'main', tasks, ...options }),
      /** A task that notes when each run starts, and takes `ms` or `ms(args)`. */
      timed(name, { ms = 0, ...options } = {}) {
        const starts = [];
        const handler = async (args, { signal }) => {
          starts.push({ args, at: now() });
          const time = typeof ms === 'function' ? ms(args) : ms;
          if (time > 0) await factory.sleep(time, signal);
        };
        return [defineTask({ name, handler, ...options }), starts];
      },
    };
  }

  it.each([200, 3000])('a hot key costs few receipts per job, with %i jobs', async (count) => {
    const { factory, queueOf, timed } = setUp();
    let receipts = 0;
    const limit = { key: () => (receipts++, 'hot'), concurrency: 1 };
    const [task, starts] = timed('hot', { ms: 1000, limit });
    await queueOf([task]).addMany(task, range(count));
    await factory.drain();
    expect(starts).toHaveLength(count);
    expect(receipts / count).toBeLessThanOrEqual(like ? 8 : 3);
  });

  it('a limited job starts in its turn among plain ones', async () => {
    const { factory, queueOf, timed } = setUp();
    const [plain, plainStarts] = timed('plain', { ms: 5 });
    let startedAfter;
    const handler = () => void (startedAfter = plainStarts.length);
    const limited = defineTask({ name: 'limited', limit: { concurrency: 5 }, handler });
    const queue = queueOf([plain, limited], { minWorkers: 16, maxWorkers: 16 });
    await queue.addMany(plain, range(1500));
    await queue.add(limited);
    await queue.addMany(plain, range(1500));
    await factory.drain();
    expect(Math.abs(startedAfter - 1500)).toBeLessThanOrEqual(16);
  });

  it.each([Error, PermanentError])('a healthy job gets past 1,000 that fail (%#)', async (Kind) => {
    const { factory, queueOf, timed } = setUp();
    const bad = defineTask({ name: 'bad', handler: () => Promise.reject(new Kind('It broke')) });
    const [good, starts] = timed('good');
    const queue = queueOf([bad, good]);
    await queue.addMany(bad, range(1000));
    await queue.add(good);
    await factory.advance('3s');
    expect(starts).toHaveLength(1);
  });

  it('the retries of jobs that were bad all along do not pause their task', async () => {
    const { factory, now, queueOf } = setUp();
    const handler = (n) => (n % 9 === 0 ? Promise.reject(new Error('It broke')) : undefined);
    const task = defineTask({ name: 'work', retryLimit: 2, minBackoff: 100, handler });
    const queue = queueOf([task]);
    const paused = [];
    queue.consumer.on('paused', (event) => paused.push(event));
    await queue.addMany(task, range(3000));
    await factory.drain();
    expect(await queue.counts()).toMatchObject({ ready: 0, dead: 334 });
    expect([paused, now() < 5000]).toEqual([[], true]);
  });

  it('a task that is down is probed for free, then ever more rarely, until all its jobs end', async () => {
    const { factory, now, queueOf } = setUp();
    const starts = [];
    const handler = () => (starts.push(now()), Promise.reject(new Error('It is down')));
    const task = defineTask({ name: 'work', retryLimit: 1, minBackoff: 0, handler });
    const queue = queueOf([task], { pauseErrorsThreshold: 2, maxWorkers: 1 });
    await queue.addMany(task, range(6));
    await factory.drain();
    const gaps = starts.slice(1).map((at, n) => at - starts[n]);
    expect(gaps).toEqual([0, 500, 500, 500, 500, 1000, 2000, 4000, 8000]);
    expect(await queue.counts()).toMatchObject({ ready: 0, dead: 6 });
  });

  it('requests that expired in the queue leave the rate to new ones', async () => {
    const { factory, queueOf, timed } = setUp();
    const [task] = timed('work');
    const queue = queueOf([task], { rateLimit: { limit: 20, per: '1s' }, autoStart: true });
    const ask = () =>
      queue.request(task, 0, { wait: '1s' }).then(
        () => 'answered',
        ({ code }) => code,
      );
    const burst = range(200).map(ask);
    await factory.advance(1200);
    expect(await Promise.all(burst)).toContain('TIMEOUT');

    const later = [];
    for (let n = 0; n < 40; n++) {
      later.push(ask());
      await factory.advance(100);
    }
    await factory.advance('1s');
    expect(await Promise.all(later)).toEqual(Array(40).fill('answered'));
  });

  it.each(['pause', 'restart'])('20 an hour are 20, also with a %s between', async (kind) => {
    const { factory, queueOf, timed } = setUp();
    const limit = { concurrency: 1, rate: { limit: 20, per: '1h' } };
    const [task, starts] = timed('work', { limit, ms: 1000 });
    const queue = queueOf([task], { minWorkers: 32, maxWorkers: 32 });
    await queue.addMany(task, range(20));
    await factory.advance(1500);
    const interrupted = kind === 'pause' ? queue.pause() : queue.consumer.stop();
    await factory.advance('5s');
    await interrupted;
    await queue.resume();
    await factory.advance('1m');
    expect(starts).toHaveLength(20);
  });

  it('an even rate is kept up beside plain jobs under `workerLimit`', async () => {
    const { factory, queueOf, timed } = setUp();
    const [paced, starts] = timed('paced', {
      limit: { rate: { limit: 2, per: '1s', even: true } },
    });
    const [plain, plainStarts] = timed('plain', { ms: 730 });
    const queue = queueOf([paced, plain], { workerLimit: 2, minWorkers: 10 });
    await queue.addMany(paced, range(40));
    await queue.addMany(plain, range(100));
    await factory.advance('10s');
    expect(starts.length).toBeGreaterThanOrEqual(18);
    expect(plainStarts.length).toBeGreaterThanOrEqual(12);
  });

  it('an even rate of the queue and one of each key are both used', async () => {
    const { factory, queueOf, timed } = setUp();
    const limit = { key: (n) => n % 20, rate: { limit: 1, per: '10s', even: true } };
    const [task, starts] = timed('work', { limit });
    const rateLimit = { limit: 2, per: '1s', even: true };
    await queueOf([task], { rateLimit, minWorkers: 20, maxWorkers: 20 }).addMany(task, range(400));
    await factory.advance('100s');
    expect(starts.length).toBeGreaterThanOrEqual(180);
  });

  it('a batch of one key runs behind 15,000 items of a key at its limit', async () => {
    const { factory, queueOf } = setUp();
    const groups = [];
    const task = defineBatchTask({
      name: 'work',
      size: 500,
      wait: 100,
      groupBy: (key) => key,
      limit: { key: (key) => key, rate: { limit: 1, per: '1m' } },
      handler: (_, { group }) => void groups.push(group),
    });
    await queueOf([task]).addMany(task, [...Array(15_000).fill('hot'), 'cold']);
    await factory.advance('2s');
    expect(groups).toEqual(['hot', 'cold']);
  });

  it('batches of 2,000 keep 16 workers busy', async () => {
    const { factory, queueOf } = setUp();
    const sizes = [];
    const handler = (items, { signal }) => (sizes.push(items.length), factory.sleep('1m', signal));
    const task = defineBatchTask({ name: 'work', size: 2000, wait: '10s', handler });
    await queueOf([task], { minWorkers: 16, maxWorkers: 16 }).addMany(task, range(34_000));
    await factory.advance('1s');
    expect(sizes).toEqual(Array(16).fill(2000));
  });

  it.each([
    ['the rate of the queue', {}, { rateLimit: { limit: 1, per: '5s' } }],
    ['the rate of the task', { limit: { rate: { limit: 1, per: '5s' } } }, { minWorkers: 4 }],
    ['the concurrency of the task', { limit: { concurrency: 1 } }, { minWorkers: 4 }],
  ])('batches stay full while they wait for %s', async (_, ofTask, ofQueue) => {
    const { factory, queueOf } = setUp();
    const sizes = [];
    const handler = (items) => (sizes.push(items.length), factory.sleep('3s'));
    const task = defineBatchTask({ name: 'work', size: 100, wait: '1s', handler, ...ofTask });
    await queueOf([task], ofQueue).addMany(task, range(850));
    await factory.drain();
    expect(sizes).toEqual([...Array(8).fill(100), 50]);
  });

  it('a short batch is not starved by plain jobs that use up the rate of the queue', async () => {
    const { factory, now, queueOf, timed } = setUp();
    const starts = [];
    const task = defineBatchTask({
      name: 'work',
      size: 100,
      wait: '1s',
      handler: () => void starts.push(now()),
    });
    const [plain] = timed('plain');
    const queue = queueOf([task, plain], { rateLimit: { limit: 1, per: '2s' } });
    await queue.add(task, 0);
    await queue.addMany(plain, range(100));
    await factory.advance('10s');
    expect(starts).toHaveLength(1);
  });

  it('batches that have sat out their wait do not wait again for want of a worker', async () => {
    const { factory, queueOf } = setUp();
    const groups = [];
    const handler = (_, { group }) => (groups.push(group), factory.sleep('3s'));
    const task = defineBatchTask({ name: 'work', size: 100, wait: '1m', groupBy: String, handler });
    await queueOf([task], { maxWorkers: 1 }).addMany(task, range(10));
    await factory.advance('90s');
    expect(groups).toEqual(range(10).map(String));
  });

  it('100 keys of 40 jobs each keep their order', async () => {
    const { factory, queueOf, timed } = setUp();
    const keyOf = (n) => Math.floor(n / 40);
    const [task, starts] = timed('work', { limit: { key: keyOf, concurrency: 1 }, ms: 50 });
    await queueOf([task], { minWorkers: 200, maxWorkers: 200 }).addMany(task, range(4000));
    await factory.drain();
    const order = starts.map(({ args }) => args);
    expect(order.toSorted((a, b) => keyOf(a) - keyOf(b))).toEqual(range(4000));
  });

  it('a slow first job of a key does not slow the quick ones after it', async () => {
    const { factory, queueOf, timed } = setUp();
    const ms = (n) => (n === 0 ? 20_000 : 10);
    const [task, starts] = timed('work', { limit: { concurrency: 1 }, ms });
    await queueOf([task]).addMany(task, range(300));
    await factory.drain();
    expect([starts.length, starts.at(-1).at < 24_000]).toEqual([300, true]);
  });
});

it('the batches of a hot key keep their order while its backlog is parked', async () => {
  const factory = createTestFactory({ logger });
  onTestFinished(() => factory.close({ timeout: 0 }));
  const seen = [];
  const task = defineBatchTask({
    name: 'work',
    size: 20,
    wait: '1s',
    limit: { key: (n) => String(n % 5), concurrency: 1 },
    handler: (items) => (seen.push(...items.map(({ args }) => args)), factory.sleep('1s')),
  });
  await factory.registerQueue({ name: 'main', tasks: [task] }).addMany(task, range(6000));
  await factory.drain();
  const byKey = (a, b) => (a % 5) - (b % 5);
  expect(seen.sort(byKey)).toEqual(range(6000).sort(byKey));
});

it('consumers do not pass a slot back and forth while its rate is used up', async () => {
  const [clock, backend] = [new SettledClock(0), memoryBackend()];
  let sync;
  const open = (context) => {
    const opened = backend.open(context);
    sync = vi.spyOn(opened.coordinator.slots, 'sync');
    return opened;
  };
  const handler = vi.fn(() => new Promise((resolve) => clock.setTimer(1000, resolve)));
  const limit = { concurrency: 5, rate: { limit: 10, per: '1m' } };
  const task = defineTask({ name: 'work', limit, handler });
  const queues = range(2).map(() => {
    const factory = new Factory({ backend: { open }, clock, logger });
    onTestFinished(() => clock.until(factory.close({ timeout: 0 })));
    return factory.registerQueue({ name: 'main', tasks: [task], minWorkers: 4, maxWorkers: 4 });
  });
  await clock.until(queues[0].addMany(task, range(2000)));
  await clock.until(Promise.all(queues.map(({ consumer }) => consumer.start())));
  await clock.advance(15_000);
  sync.mockClear();
  await clock.advance(40_000);
  expect(sync.mock.calls).toHaveLength(0);
  expect(handler).toHaveBeenCalledTimes(10);
  await clock.advance(15_000);
  expect(handler).toHaveBeenCalledTimes(20);
});

it('a consumer whose breaker is open lets the others have a parked backlog', async () => {
  const [clock, backend] = [new SettledClock(0), memoryBackend()];
  const sleep = (ms) => new Promise((resolve) => clock.setTimer(ms, resolve));
  const work = defineTask({ name: 'work', limit: { key: () => 'hot', concurrency: 1 } });
  const queueWith = (handler) => {
    const factory = new Factory({ backend, clock, logger });
    onTestFinished(() => clock.until(factory.close({ timeout: 0 })));
    const tasks = [work.withHandler(handler)];
    return factory.registerQueue({ name: 'main', tasks, pauseErrorsThreshold: 5 });
  };
  const broken = queueWith(() => sleep(100).then(() => Promise.reject(new Error('No disk'))));
  await clock.until(broken.addMany(work, range(3000)));
  await clock.until(broken.consumer.start());
  await clock.advance(60_000);

  const handler = vi.fn(() => sleep(100));
  await clock.until(queueWith(handler).consumer.start());
  await clock.advance(120_000);
  expect(handler.mock.calls.length).toBeGreaterThan(1000);
});

it('a lone consumer leaves a parked backlog where it is while its breaker is open', async () => {
  const factory = createTestFactory({ logger, failOnDead: false });
  onTestFinished(() => factory.close({ timeout: 0 }));
  const key = vi.fn(() => 'hot');
  const handler = () => factory.sleep(100).then(() => Promise.reject(new Error('No disk')));
  const broken = defineTask({ name: 'broken', limit: { key, concurrency: 1 }, handler });
  const other = defineTask({ name: 'other', handler() {} });
  const queue = factory.registerQueue({ name: 'main', tasks: [broken, other] });
  await queue.addMany(broken, range(5000));
  await factory.advance('10m');
  expect(key.mock.calls.length / 5000).toBeLessThan(3);
});

it("a hot key keeps its order when its group's limits change", async () => {
  const factory = createTestFactory({ logger });
  onTestFinished(() => factory.close({ timeout: 0 }));
  const seen = [];
  const handler = (n) => (seen.push(n), factory.sleep(100));
  const task = defineTask({ name: 'work', limit: { key: () => 'hot', concurrency: 1 }, handler });
  const queue = factory.registerQueue({ name: 'main', tasks: [task] });
  await queue.addMany(task, range(700), { group: 'a' });
  for (const round of range(20)) {
    await factory.advance(1730);
    await queue.groups.setLimits('a', { concurrency: 10_000 + round });
  }
  await factory.drain();
  expect(seen).toEqual(range(700));
});
