import { defineTask } from 'taskq';
import { describe, expect, it } from 'vitest';
import { connect, proxyTo, range, SERVERS, startRedis } from './rig/fixtures.ts';
import { Program } from './rig/program.ts';

// Each fleet-wide claim, across real processes.

async function worker({ openFactory, defineTask, data, emit, sleep }) {
  const { url, options, limit, ms = 0, epoch } = data;
  const now = () => epoch + Number(process.hrtime.bigint()) / 1e6;
  const task = defineTask({
    name: 'work',
    limit: limit && { ...limit, key: (args) => args },
    handler: async (key) => {
      const start = now();
      if (ms) await sleep(ms);
      ended.push({ key, start, end: now(), pid: process.pid });
    },
  });
  const ended = [];
  const factory = await openFactory(url);
  const queue = factory.registerQueue({ name: 'main', tasks: [task], autoStart: true, ...options });
  queue.consumer.on('paused', () => emit(['paused']));
  await queue.counts();
  emit([]);
  setInterval(() => ended.length > 0 && emit(ended.splice(0)), 50);
}

async function startFleet(data, url) {
  // One clock for all. Each process's `timeOrigin` can be off by more than a slot's handover takes.
  const epoch = Date.now() - Number(process.hrtime.bigint()) / 1e6;
  const programs = range(3).map(() => Program.run(worker, { url, epoch, ...data }));
  await Promise.all(programs.map((program) => program.until((events) => events.length > 0)));
  const runs = () =>
    programs.flatMap(({ events }) => events.flat()).sort((a, b) => a.start - b.start);
  const count = () => programs.reduce((sum, { events }) => sum + events.flat().length, 0);
  return {
    programs,
    queue: (await connect(url)).registerQueue({ name: 'main' }),
    async reach(wanted) {
      await expect.poll(count, { timeout: 40_000, interval: 100 }).toBeGreaterThanOrEqual(wanted);
      return runs();
    },
  };
}

function mostAtOnce(runs) {
  return Math.max(
    ...runs.map(({ start }) => runs.filter((run) => run.start <= start && start < run.end).length),
  );
}

describe.each(SERVERS)('on %s', (_, startServer) => {
  const fleetOf = async (data, url) => startFleet(data, url ?? (await startServer()).url);

  it('100 concurrent adds from each of 3 processes give one message', async () => {
    const { url } = await startServer();
    const producers = range(3).map(() =>
      Program.run(async ({ openFactory, data, emit, go }) => {
        const factory = await openFactory(data);
        const queue = factory.registerQueue({ name: 'main' });
        emit(await queue.counts());
        await go();
        emit(
          await Promise.all(Array.from({ length: 100 }, () => queue.add('work', 1, { once: 'k' }))),
        );
        await factory.close();
      }, url),
    );
    await Promise.all(producers.map((producer) => producer.until((events) => events.length > 0)));
    for (const producer of producers) producer.go();
    expect(await Promise.all(producers.map(({ exited }) => exited))).toEqual([0, 0, 0]);

    const results = producers.flatMap(({ events }) => events[1]);
    expect(results.filter(({ duplicate }) => duplicate)).toHaveLength(299);
    expect(new Set(results.map(({ id }) => id)).size).toBe(1);
  });

  describe('the rate limit', () => {
    it('saves up no tokens while idle, and uses at least 95% of each window', async () => {
      const fleet = await fleetOf({ options: { rateLimit: { limit: 200, per: 500 } } });
      await fleet.queue.add('work');
      const [{ start: idleSince }] = await fleet.reach(1);
      await expect.poll(() => Date.now() - idleSince, { timeout: 5000 }).toBeGreaterThan(1600);
      await fleet.queue.addMany('work', range(1200));

      // The starts of a window come in a burst, so a pause marks its end.
      const starts = (await fleet.reach(1201)).slice(1).map(({ start }) => start);
      const windows = [0];
      starts.forEach((start, i) =>
        i > 0 && start - starts[i - 1] > 200 ? windows.push(1) : windows[windows.length - 1]++,
      );
      expect(Math.max(...windows)).toBeLessThanOrEqual(200);
      expect(Math.min(...windows.slice(0, -1))).toBeGreaterThanOrEqual(190);
    });

    it('with `even` lets no sliding window exceed the limit', async () => {
      const fleet = await fleetOf({
        options: { rateLimit: { limit: 200, per: '1s', even: true } },
      });
      await fleet.queue.addMany('work', range(700));
      const starts = (await fleet.reach(700)).map(({ start }) => start);
      expect(
        Math.min(...starts.slice(200).map((start, i) => start - starts[i])),
      ).toBeGreaterThanOrEqual(1000);
    });
  });

  describe('the worker limit', () => {
    it('holds, and is shared fairly', async () => {
      const fleet = await fleetOf({ ms: 30, options: { workerLimit: 6 } });
      await fleet.queue.addMany('work', range(450));
      const runs = await fleet.reach(450);
      expect(mostAtOnce(runs)).toBe(6);
      for (const { child } of fleet.programs) {
        expect(runs.filter(({ pid }) => pid === child.pid).length).toBeGreaterThan(100);
      }
    });

    it('gets the slots of a killed process back within a lease', async () => {
      const { url } = await startServer();
      const options = { workerLimit: 1, reservationTimeout: '2s' };
      const holder = Program.run(
        async ({ openFactory, data, emit, sleep }) => {
          const unknownTask = () => (emit('running'), sleep(60_000));
          const factory = await openFactory(data.url);
          await factory
            .registerQueue({ name: 'main', ...data.options, unknownTask, autoStart: true })
            .add('work');
        },
        { url, options },
      );
      await holder.until((events) => events.length > 0);
      const fleet = await fleetOf({ options }, url);
      await fleet.queue.addMany('work', range(3));
      await holder.kill();
      const killedAt = Date.now();
      const [{ start }] = await fleet.reach(4);
      expect(start - killedAt).toBeGreaterThan(1000);
      expect(start - killedAt).toBeLessThan(2000 + 500 + 500);
    });
  });

  describe('a limit per key', () => {
    it('holds for each key', async () => {
      const fleet = await fleetOf({
        ms: 30,
        limit: { concurrency: 2 },
        options: { minWorkers: 8 },
      });
      await fleet.queue.addMany(
        'work',
        range(180).map((n) => n % 3),
      );
      const runs = await fleet.reach(180);
      expect(range(3).map((key) => mostAtOnce(runs.filter((run) => run.key === key)))).toEqual([
        2, 2, 2,
      ]);
    });
  });

  it('a pause reaches three processes within a second, and holds for one that restarts', async () => {
    const { url } = await startServer();
    const fleet = await fleetOf({}, url);
    const start = Date.now();
    await fleet.queue.pause();
    await fleet.reach(3);
    expect(Date.now() - start).toBeLessThan(1000);

    await fleet.queue.addMany('work', range(5));
    await Promise.all(fleet.programs.map((program) => program.kill()));
    const restarted = await fleetOf({}, url);
    expect(await restarted.reach(3)).toEqual(['paused', 'paused', 'paused']);
    expect((await fleet.queue.counts()).ready).toBe(5);
    await fleet.queue.resume();
    await restarted.reach(8);
  });
});

describe('counted in the commands of Redis, a limit', () => {
  it('takes tokens in batches', async () => {
    const redis = await startRedis();
    const fleet = await startFleet(
      { options: { rateLimit: { limit: 10_000, per: '1s' } } },
      redis.url,
    );
    await fleet.queue.addMany('work', range(20_000));
    await fleet.reach(20_000);
    expect(Number(/calls=(\d+)/.exec(await redis.info('cmdstat_incrby'))[1])).toBeLessThan(2000);
  });

  it('lets another key past 5,000 messages of a saturated one, and does not spin', async () => {
    const redis = await startRedis();
    const fleet = await startFleet({ ms: 1000, limit: { concurrency: 1 } }, redis.url);
    await fleet.queue.addMany('work', [...range(5000).fill('busy'), 'other']);
    const addedAt = Date.now();
    const runs = await fleet.reach(4);
    expect(runs.find(({ key }) => key === 'other').start - addedAt).toBeLessThan(2000);

    const scripts = async () => Number(/calls=(\d+)/.exec(await redis.info('cmdstat_evalsha'))[1]);
    const [before, { delayed }] = [await scripts(), await fleet.queue.counts()];
    await fleet.reach(runs.length + 1);
    expect(delayed).toBeGreaterThan(4500);
    expect((await scripts()) - before).toBeLessThan(1500);
  });
});

it('nothing starts while a separate coordinator is unreachable, and work resumes by itself', async () => {
  const proxy = await proxyTo((await startRedis()).port);
  const factory = await connect('memory:?like=sqs', { redis: proxy.redisUrl });
  const task = defineTask({ name: 'work', handler: () => undefined });
  const queue = factory.registerQueue({
    name: 'main',
    tasks: [task],
    workerLimit: 5,
    autoStart: true,
  });
  await queue.add(task);
  await expect.poll(() => queue.totals()).toMatchObject({ done: 1 });

  proxy.goDown();
  await expect(
    factory.registerQueue({ name: 'b', addTimeout: 300 }).add(task, 1, { once: 'k' }),
  ).rejects.toMatchObject({ stored: 'no' });
  await queue.addMany(task, range(5));
  await expect.poll(() => queue.consumer.stats().buffered).toBeGreaterThan(0);
  await expect.poll(() => factory.logs.join()).toContain('Queue "main": Cannot reach Redis');
  expect(queue.consumer.stats().processed).toBe(1);
  proxy.comeBack();
  await expect.poll(() => queue.consumer.stats().processed, { timeout: 5000 }).toBe(6);
});
