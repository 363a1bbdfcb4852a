import { Redis } from 'ioredis';
import { Redis as Redis5 } from 'ioredis5';
import pino from 'pino';
import { defineTask, Factory, openFactory } from 'taskq';
import { redisBackend } from 'taskq/redisq';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Faults } from '../../packages/conformance/src/faults.ts';
import { connect, range, startRedis } from '../rig/fixtures.ts';
import { freePort } from '../rig/ports.ts';

async function runOneJob(factory) {
  const task = defineTask({ name: 'echo', handler: (args) => args });
  const queue = factory.registerQueue({ name: 'main', tasks: [task], autoStart: true });
  const completed = new Promise((resolve) => queue.consumer.on('completed', resolve));
  await queue.add(task, 'hello', { delay: 50 });
  expect((await completed).result).toBe('hello');
  return queue;
}

describe.each([
  ['ioredis 6', Redis],
  ['ioredis 5', Redis5],
])("the user's %s client", (_, Client) => {
  it('lends its database and keyPrefix, and stays as it was', async () => {
    const redis = await startRedis();
    const client = new Client(redis.port, '127.0.0.1', { db: 3, keyPrefix: 'app:' });
    onTestFinished(() => client.disconnect());
    const options = { ...client.options };
    const factory = new Factory({ backend: redisBackend(client) });
    const queue = await runOneJob(factory);
    await queue.add('later', 1, { delay: '1h' });
    await factory.close();

    expect(await client.zcard('taskq:{main}:delayed')).toBe(1);
    expect(client.options).toEqual(options);
    await expect.poll(() => redis.info('connected_clients')).toBe('2');
  });

  it('fails clearly on a database that does not exist, and writes to no other', async () => {
    const redis = await startRedis();
    const client = new Client(redis.port, '127.0.0.1', { db: 99, lazyConnect: true });
    await using factory = new Factory({ backend: redisBackend(client) });
    await expect(factory.registerQueue({ name: 'q' }).add('t')).rejects.toThrow('out of range');
    expect(await redis.call('DBSIZE')).toBe(0);
  });
});

it('refuses a wrong password at once, and shows it nowhere', async () => {
  const redis = await startRedis('requirepass right');
  const lines = [];
  const logger = pino({}, { write: (line) => lines.push(line) });
  const factory = await connect(`redis://:hunter2@127.0.0.1:${redis.port}`, { logger });
  const queue = factory.registerQueue({ name: 'q', autoStart: true, addTimeout: '1h' });
  const error = await queue.add('t').catch((thrown) => thrown);
  expect(error).toMatchObject({ stored: 'no', message: expect.stringContaining('Check the user') });
  logger.error({ err: error });
  await expect.poll(() => lines.length).toBeGreaterThan(1);
  expect(lines.join()).not.toContain('hunter2');
  await runOneJob(await connect(`redis://:right@127.0.0.1:${redis.port}/2`));
});

it('names the address that it cannot reach', async () => {
  const port = await freePort();
  const factory = await connect(`redis://127.0.0.1:${port}`);
  await expect(
    factory.registerQueue({ name: 'q', addTimeout: 300 }).add('t'),
  ).rejects.toMatchObject({
    stored: 'no',
    message: expect.stringContaining(
      `Cannot reach Redis at 127.0.0.1:${port}: connect ECONNREFUSED`,
    ),
  });
});

it.each([
  ['redis://localhost/db', 'should look like redis://user:password@host:6379/1'],
  ['redis://localhost?dbb=1', 'Did you mean "db"?'],
  ['redis+sentinel://localhost', 'should look like redis+sentinel://'],
  ['redis+unix://relative', 'should look like redis+unix:///path'],
  ['redisx://localhost', 'must start with redis://'],
  ['mysql://localhost', 'must start with memory:'],
  ['memory:?like=kafka', 'must be "sqs" or "ironmq" or "postgres"'],
  [undefined, 'must be a string such as'],
  ['127.0.0.1:6379', 'must start with a scheme'],
])('refuses the URL %s', async (url, message) => {
  await expect(openFactory(url)).rejects.toThrow(message);
});

it('works on after the scripts are flushed', async () => {
  const redis = await startRedis();
  const queue = await runOneJob(await connect(redis.url));
  await queue.consumer.stop();
  await redis.call('SCRIPT', 'FLUSH');
  await queue.add('echo');
  expect(await queue.consumer.processOne()).toBe(true);
});

it('lets no debounced add overtake an earlier one that was refused', async () => {
  const [redis, faults] = [await startRedis(), new Faults()];
  const backend = faults.wrap(redisBackend(redis.url));
  await using factory = new Factory({ backend, logger: pino({ enabled: false }) });
  const queue = factory.registerQueue({ name: 'main' });
  // The adds fill more than one call, and the first of those is refused each time.
  faults.plan('add', 'refuse', 2);
  const once = { key: 'key', debounce: '1h' };
  await Promise.all(range(600).map((n) => queue.add('work', n, { once })));
  expect((await queue.list('delayed')).items.map(({ args }) => args)).toEqual([599]);
});

it('leaves no key behind for a message that is done', async () => {
  const redis = await startRedis();
  const queue = await runOneJob(await connect(redis.url));
  await queue.addMany('echo', range(2000));
  await queue.consumer.processAll();
  expect(await redis.call('KEYS', 'taskq:{main}:*')).toSatisfy((keys) =>
    keys.every((key) => /:(meta|totals)$/.test(key)),
  );
});

it('polls, with one warning, where the ACL allows no channels', async () => {
  const redis = await startRedis('user app on >secret ~* resetchannels +@all');
  const factory = await connect(`redis://app:secret@127.0.0.1:${redis.port}`);
  await runOneJob(factory);
  expect(factory.logs).toEqual([expect.stringContaining('poll once a second')]);
});

it.each([
  ['pause', { ready: 2, running: 1 }],
  ['purge', { ready: 0, running: 0 }],
])('a worker that has missed the signal follows groups.%s all the same', async (method, left) => {
  const redis = await startRedis('user app on >secret ~* resetchannels +@all');
  const url = `redis://app:secret@127.0.0.1:${redis.port}`;
  let finish;
  const finished = new Promise((resolve) => (finish = resolve));
  const handler = vi.fn(() => finished);
  const task = defineTask({ name: 'work', limit: { concurrency: 1 }, handler });
  const queue = (await connect(url)).registerQueue({ name: 'main', tasks: [task], minWorkers: 4 });
  const waitFor = (check) => vi.waitFor(check, { timeout: 5000 });
  await queue.addMany(task, range(3), { group: 'a' });
  await queue.consumer.start();
  await waitFor(() => expect(handler).toHaveBeenCalled());
  await waitFor(() => expect(queue.consumer.stats().buffered).toBe(2));

  await (await connect(url)).registerQueue({ name: 'main' }).groups[method]('a');
  await waitFor(() => expect(queue.consumer.stats().buffered).toBe(0));
  await waitFor(async () => expect(await queue.counts()).toMatchObject(left));
  finish();
  await queue.consumer.processAll();
  expect(handler).toHaveBeenCalledOnce();
});
