import { randomBytes } from 'node:crypto';
import { defineTask } from 'taskq';
import { redisBackend } from 'taskq/redisq';
import { expect, it } from 'vitest';
import { connect, proxyTo, range, startRedis } from '../rig/fixtures.ts';
import { OffsetClock } from '../rig/offset-clock.ts';

const work = defineTask({ name: 'work', handler: () => undefined });

it('at maxmemory an add rejects, and workers still drain the queue under their limits', async () => {
  const redis = await startRedis();
  const task = defineTask({
    name: 'work',
    minBackoff: 1,
    retryLimit: 2,
    handler: ([n]) => n % 10 || Promise.reject(new Error('No')),
  });
  const limits = { workerLimit: 10, rateLimit: { limit: 10_000, per: '1s' } };
  const queue = (await connect(redis.url)).registerQueue({
    name: 'main',
    tasks: [task],
    ...limits,
  });
  await queue.addMany(
    task,
    range(500).map((n) => [n, randomBytes(400)]),
  );
  await redis.call('CONFIG', 'SET', 'maxmemory', 1);
  await expect(queue.add(task, [1])).rejects.toMatchObject({
    stored: 'no',
    message: expect.stringContaining('Redis is full'),
  });
  await queue.consumer.processAll({ delayed: true });
  expect(await queue.counts()).toMatchObject({ ready: 0, running: 0, dead: 50 });
});

it('an evicting policy draws one warning, also where CONFIG is forbidden', async () => {
  const redis = await startRedis(
    'maxmemory 100mb',
    'maxmemory-policy allkeys-lru',
    'rename-command CONFIG ""',
  );
  const proxy = await proxyTo(redis.port);
  const factory = await connect(proxy.redisUrl);
  const queue = factory.registerQueue({ name: 'main', tasks: [work] });
  await queue.add(work);
  proxy.cut();
  await queue.consumer.processAll();
  expect(factory.logs.filter((line) => line.includes('allkeys-lru'))).toHaveLength(1);
  expect(queue.consumer.stats().processed).toBe(1);
});

it('a missing body is kept as a dead letter and reported once, and the rest runs', async () => {
  const redis = await startRedis();
  const factory = await connect(redis.url);
  const queue = factory.registerQueue({ name: 'main', tasks: [work] });
  const [, { id }] = await queue.addMany(work, range(3));
  await redis.call('HDEL', 'taskq:{main}:bodies', id);
  await queue.consumer.processAll();
  expect([queue.consumer.stats().processed, factory.logs.length]).toEqual([2, 1]);
  expect((await queue.dead.list()).items).toMatchObject([{ id, error: { code: 'UNDECODABLE' } }]);
});

it.each([-300_000, 300_000])(
  'a delay is on time when the producer’s clock is off by %i ms',
  async (offset) => {
    const { url } = await startRedis();
    const clock = Object.assign(new OffsetClock(), { offset });
    const start = Date.now();
    await (
      await connect(url, { clock })
    )
      .registerQueue({ name: 'main' })
      .add(work, 1, { delay: '1s' });
    await (
      await connect(url)
    )
      .registerQueue({ name: 'main', tasks: [work] })
      .consumer.processAll({ delayed: true });
    expect(Date.now() - start).toSatisfy((ms) => ms >= 1000 && ms < 3000);
  },
);

it(
  'no script touches more than a bounded part of 500,000 messages',
  { timeout: 180_000 },
  async () => {
    const redis = await startRedis();
    const queue = (await connect(redis.url)).registerQueue({ name: 'main' });
    const keys = (...names) => names.map((name) => `taskq:{main}:${name}`);
    const total = 500_000;
    await queue.add('work', 1, { id: 'model' });
    const fill = async (hash, command, key, value) => {
      const lua = `local body = redis.call('HGET', KEYS[1], 'model')
      for i = ARGV[1] + 1, ARGV[1] + 50000 do
        redis.call('HSET', KEYS[2], 'm' .. i, body)
        redis.call('${command}', KEYS[3], ${value})
      end`;
      for (let from = 0; from < total; from += 50_000)
        await redis.call('EVAL', lua, 3, ...keys('bodies', hash, key), from);
    };
    const readyList = () => redis.call('LLEN', ...keys('ready'));
    const scripts = async () =>
      Number(/calls=(\d+)/.exec(await redis.info('cmdstat_evalsha'))?.[1] ?? 0);
    const purge = async () => {
      await queue.purge();
      expect(await queue.counts()).toMatchObject({ ready: 0, delayed: 0, running: 0 });
      await queue.add('work', 1, { id: 'model' });
    };

    // Promoting what is due, and reclaiming what has lapsed.
    await fill('bodies', 'ZADD', 'delayed', "1, 'm' .. i");
    await queue.reserve(1);
    expect(await readyList()).toSatisfy((length) => length > 0 && length <= 1000);
    await purge();
    await fill('bodies', 'HSET', 'held', "'m' .. i, 'crashed:1'");
    await redis.call('HSET', ...keys('meta'), 'earliest', 1);
    await queue.reserve(1);
    expect(await readyList()).toSatisfy((length) => length > 0 && length <= 1000);
    await purge();

    await fill('deadBodies', 'ZADD', 'dead', `${Date.now()}, 'm' .. i`);
    const before = await scripts();
    expect((await queue.dead.retry('all')).count).toBe(total);
    expect((await scripts()) - before).toBeGreaterThan(total / 500);
    await purge();
    // The purges were left to Redis's background thread.
    await expect
      .poll(async () => Number(await redis.info('lazyfreed_objects')), { timeout: 10_000 })
      .toBeGreaterThanOrEqual(6);
  },
);

it('rejects adds beyond `maxPendingBytes` while Redis is stalled, with a clear error', async () => {
  const proxy = await proxyTo((await startRedis()).port);
  const queue = (await connect(proxy.redisUrl, { maxPendingBytes: 100_000 })).registerQueue({
    name: 'main',
  });
  await queue.add('work');
  proxy.stall();
  const results = await Promise.allSettled(
    range(1000).map(() => queue.add('work', 'x'.repeat(486))),
  );
  expect(results.filter(({ status }) => status === 'fulfilled').length).toBe(99);
  expect(results.at(-1).reason).toMatchObject({
    code: 'OVERLOADED',
    stored: 'no',
    message: expect.stringContaining('maxPendingBytes'),
  });
});

it('200 queues in one process share two connections', async () => {
  const proxy = await proxyTo((await startRedis()).port);
  const factory = await connect(proxy.redisUrl);
  const queues = range(200).map((n) =>
    factory.registerQueue({ name: `q${n}`, tasks: [work], autoStart: true }),
  );
  await Promise.all(queues.map((queue) => queue.request(work)));
  expect([proxy.connections, factory.logs]).toEqual([2, []]);
});

it('one reserve reads about 4 MB at most, also when large messages follow small ones', async () => {
  const { url } = await startRedis();
  const queue = (await connect(url)).registerQueue({ name: 'main' });
  await queue.addMany(
    'work',
    range(80).map((n) => randomBytes(n < 40 ? 1 : 500_000)),
  );
  expect((await queue.list('ready')).items).toHaveLength(49);
  const backend = redisBackend(url).open({ clock: new OffsetClock(), logger: console });
  const { signal } = new AbortController();
  expect(
    await backend.reserve(
      'main',
      { max: 500, lease: 1000, wait: 0, interrupt: signal },
      { signal },
    ),
  ).toHaveLength(49);
  await backend.close();
});
