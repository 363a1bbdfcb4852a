import { setTimeout as sleep } from 'node:timers/promises';
import { defineTask, openFactory } from 'taskq';
import { describe, it } from 'vitest';
import { range } from '../rig/fixtures.ts';
import { PostgresServer } from '../rig/postgres-server.ts';
import { FaultyProxy } from '../rig/proxy.ts';
import { RedisServer } from '../rig/redis-server.ts';

const REDIS = {
  name: 'Redis',
  start: (isDurable) =>
    RedisServer.start(isDurable ? ['appendonly yes', 'appendfsync always'] : []),
  // A script's first call on a connection carries its source, which is how the proxy knows it.
  calls: ['local anyDead', 'local function sweep', 'local now, front', 'local ids, _, lost'],
};
const POSTGRES = {
  name: 'Postgres',
  async start(isDurable) {
    const server = await PostgresServer.start();
    const bootEmpty = () => server.create().then(() => PostgresServer.prototype.boot.call(server));
    return isDurable ? server : Object.assign(server, { boot: bootEmpty });
  },
  calls: ['add', 'reserve', 'release', 'delete'].map((operation) => `run('${operation}'`),
};

// These mostly wait, so they all run at once.
async function setUpOn(kind, { onTestFinished }, { isDurable = false, ms = 0, ...options } = {}) {
  const server = await kind.start(isDurable);
  const proxy = await FaultyProxy.to(server.port);
  const logger = { warn() {}, error() {} };
  const open = (port) => openFactory(server.url.replace(`:${server.port}`, `:${port}`), { logger });
  const factories = await Promise.all([proxy.port, server.port].map(open));
  onTestFinished(async () => {
    await Promise.all(factories.map((factory) => factory.close({ timeout: 0 })));
    await Promise.all([proxy.stop(), server.stop()]);
  });
  const seen = [];
  const handler = (args, { attempt }) => {
    seen.push(args);
    return args === 'fail once' && attempt === 1
      ? Promise.reject(new Error('It broke'))
      : ms && sleep(ms);
  };
  const tasks = [defineTask({ name: 'work', handler, minBackoff: 100 })];
  const [queue, direct] = factories.map((factory) =>
    factory.registerQueue({ name: 'main', tasks, ...options }),
  );
  return { server, proxy, queue, direct, seen };
}

describe.concurrent.each([REDIS, POSTGRES])('outages of $name', { timeout: 120_000 }, (kind) => {
  const setUp = (context, options) => setUpOn(kind, context, options);
  const outages = [60, 1].flatMap((seconds) =>
    ['idle', 'busy'].flatMap((state) =>
      ['with', 'without'].map((data) => ({ seconds, state, data })),
    ),
  );
  it.for(outages)(
    'work resumes within 5 s after $seconds s down, $state, $data its data',
    async ({ seconds, state, data }, context) => {
      const { expect } = context;
      const { server, queue, direct, seen } = await setUp(context, {
        isDurable: data === 'with',
        ms: 50,
        maxWorkers: 4,
        workerLimit: 8,
        reservationTimeout: '3s',
      });
      const jobs = state === 'busy' ? 40 : 1;
      await queue.addMany('work', range(jobs));
      await queue.consumer.start();
      await expect
        .poll(() => queue.consumer.stats().processed, { timeout: 10_000, interval: 5 })
        .toBeGreaterThan(0);

      await server.kill();
      await sleep(seconds * 1000);
      await server.boot();
      await direct.add('work', 'after');
      await expect.poll(() => seen, { timeout: 5000 }).toContain('after');
      if (data === 'with')
        await expect.poll(() => new Set(seen).size, { timeout: 10_000 }).toBe(jobs + 1);
    },
  );

  it('a link that stalls while the worker waits is replaced within 30 s', async (context) => {
    const { proxy, queue, direct, seen } = await setUp(context);
    await queue.consumer.start();
    await direct.add('work', 'before');
    await context.expect.poll(() => queue.consumer.stats().processed, { timeout: 10_000 }).toBe(1);
    proxy.stall();
    await direct.add('work', 'after');
    await context.expect.poll(() => seen, { timeout: 30_000 }).toContain('after');
  });

  it('a job of 10 s under a lease of 2 s starts once, also after 10 s in the backlog', async (context) => {
    const { queue, direct, seen } = await setUp(context, {
      ms: 10_000,
      maxWorkers: 1,
      reservationTimeout: '2s',
    });
    await queue.addMany('work', range(3));
    await Promise.all([queue, direct].map(({ consumer }) => consumer.processAll()));
    context.expect(seen.toSorted()).toEqual(range(3));
  });

  it('an add with `once` while the server is down rejects in time, is not sent later, and leaves the key free', async (context) => {
    const { expect } = context;
    const { proxy, queue } = await setUp(context);
    await queue.counts();
    proxy.goDown();
    await expect(queue.purge()).rejects.toThrow();
    const start = Date.now();
    await expect(queue.add('work', 'lost', { once: 'k' })).rejects.toMatchObject({ stored: 'no' });
    expect(Date.now() - start).toBeLessThan(11_000);
    proxy.comeBack();
    expect(await queue.add('work', 'kept', { once: 'k' })).toMatchObject({ duplicate: false });
    expect((await queue.list('ready')).items).toMatchObject([{ args: 'kept' }]);
  });

  it.for(['an add', 'a reserve', 'a retry', 'a delete'].map((call, n) => [call, kind.calls[n]]))(
    'one message and none stranded when the reply to %s is dropped',
    async ([, source], context) => {
      const { proxy, queue, seen } = await setUp(context, { reservationTimeout: '10m' });
      const dropped = proxy.dropReplyTo(source);
      const { duplicate } = await queue.add('work', 'fail once');
      await queue.consumer.processAll({ delayed: true });
      await dropped;
      context.expect([duplicate, seen]).toEqual([false, ['fail once', 'fail once']]);
      context.expect(queue.consumer.stats()).toMatchObject({ processed: 1, retries: 1 });
    },
  );

  it('a reply survives a reconnect of the requester', async (context) => {
    const { proxy, queue, direct } = await setUp(context);
    const reply = queue.request('work', 1, { wait: '1h' });
    await context.expect
      .poll(async () => (await direct.counts()).ready, { timeout: 10_000 })
      .toBe(1);
    await queue.counts();
    proxy.goDown();
    await direct.consumer.processAll();
    proxy.comeBack();
    context.expect(await reply).toBe(0);
  });
});
