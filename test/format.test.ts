import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { CreateQueueCommand, SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { defineTask } from 'taskq';
import { migrate } from 'taskq/postgres';
import { describe, expect, it, onTestFinished } from 'vitest';
import { QUEUE_KEYS } from '../packages/redisq/src/lua/helpers.ts';
import { ALL_KEYS, V2 } from '../packages/redisq/src/lua/v2/spaces.ts';
import { savedWorkflow } from './rig/fixture-states.ts';
import { connect, range, startPostgres, startRedis } from './rig/fixtures.ts';
import { restoreSnapshot } from './rig/snapshot.ts';
import { SqsEmulator } from './rig/sqs-emulator.ts';

const fixture = (name, version = 1) =>
  JSON.parse(readFileSync(`test/fixtures/format-${version}/${name}.json`, 'utf8'));

function register(factory) {
  const ran = [];
  const job = defineTask({
    name: 'job',
    handler: (args, { id, attempt, headers }) => void ran.push({ id, args, attempt, headers }),
  });
  const deadLetters = { maxAge: false };
  return { ran, queue: factory.registerQueue({ name: 'main', tasks: [job], deadLetters }) };
}

const WAITING = [
  { id: 'ready', args: new Map([['at', new Date(0)]]), attempt: 1, headers: { trace: 'abc' } },
  { id: 'compressed', args: 'text '.repeat(1000) },
  { id: 'for' },
  { id: 'until', args: { b: 1, a: new Set([2n]) } },
  { id: 'debounced' },
];

/** What both backends recorded alike. It ends with the queue resumed. */
async function expectSharedState(queue) {
  expect(await queue.totals()).toEqual({ done: 1, retried: 1, failed: 1 });
  expect(await queue.result('done')).toEqual({ answer: 42n });
  await expect(queue.result('dead')).rejects.toThrow('It failed for good');
  expect((await queue.dead.list()).items).toMatchObject([
    { id: 'dead', args: 'dead', attempts: 1, error: { name: 'PermanentError', code: 'PERMANENT' } },
  ]);
  expect(await queue.add('job', 0, { once: 'a key' })).toEqual({ id: 'for', duplicate: true });
  expect(await addUntilAgain(queue)).toEqual({ id: 'until', duplicate: true });
  expect(await queue.isPaused()).toBe(true);
  await queue.resume();
}

const addUntilAgain = (queue) =>
  queue.add('job', { a: new Set([2n]), b: 1 }, { once: { until: 'done' } });

/** One message was held, and its lease has long ended. Redis notices that only at the next fetch. */
async function expectCounts(queue, expected) {
  const { ready, running, delayed, dead } = await queue.counts();
  expect({ unfinished: ready + running, delayed, dead }).toEqual(expected);
}

/** For a backend that keeps messages by id. */
async function expectEachState(queue, ran) {
  await expectCounts(queue, { unfinished: 7, delayed: 2, dead: 1 });
  expect(await queue.get('retried')).toMatchObject({
    state: 'delayed',
    attempts: 1,
    error: { message: 'It failed once' },
  });
  expect((await queue.get('delayed')).runAt).toEqual(new Date('2100-01-01T00:00:00Z'));
  await expectSharedState(queue);

  await queue.consumer.processAll();
  expect(ran).toMatchObject([
    { id: 'held', attempt: 1 },
    { id: 'large', args: { length: 19_200 } },
    ...WAITING,
  ]);
  await Promise.all([queue.runNow('retried'), queue.dead.retry('all')]);
  await queue.consumer.processAll();
  expect(
    ran
      .slice(7)
      .map(({ id, attempt }) => `${id} ${attempt}`)
      .sort(),
  ).toEqual(['dead 1', 'retried 2']);
  expect(await addUntilAgain(queue)).toMatchObject({ duplicate: false });
}

async function restoredPostgres() {
  const postgres = await startPostgres();
  await postgres.query(readFileSync('test/fixtures/format-2/postgres.sql', 'utf8'));
  return postgres;
}

async function restoredRedis() {
  const redis = await startRedis();
  await restoreSnapshot(redis.url, fixture('redis', 2));
  return redis;
}

describe('what format 1 stored', () => {
  it('opens whole on Redis', async () => {
    const [redis, snapshot] = [await startRedis(), fixture('redis')];
    expect(QUEUE_KEYS.filter((key) => !snapshot[`taskq:{main}:${key}`])).toEqual([]);
    await restoreSnapshot(redis.url, snapshot);
    const factory = await connect(redis.url);
    const { queue, ran } = register(factory);

    expect(await factory.listQueues()).toEqual(['main']);
    await expectEachState(queue, ran);

    const ticks = factory.registerQueue({ name: 'ticks' });
    ticks.schedule('job', 'tick', { every: '1m', catchUp: 'last' });
    await expect.poll(async () => (await ticks.counts()).ready).toBeGreaterThan(0);
  });

  it('opens whole on SQS, with its coordinator', async () => {
    const [redis, sqs, { queues, coordinator }] = [
      await startRedis(),
      await SqsEmulator.start(),
      fixture('sqs'),
    ];
    const client = new SQSClient({ endpoint: sqs.endpoint, region: 'us-east-1' });
    onTestFinished(() => sqs.stop());
    await restoreSnapshot(redis.url, coordinator);
    for (const [QueueName, bodies] of Object.entries(queues)) {
      const { QueueUrl } = await client.send(new CreateQueueCommand({ QueueName }));
      for (const MessageBody of bodies)
        await client.send(new SendMessageCommand({ QueueUrl, MessageBody }));
    }
    client.destroy();
    const { queue, ran } = register(await connect(sqs.url, { redis: redis.url }));
    await expectSharedState(queue);

    await queue.consumer.processAll();
    const byId = (a, b) => a.id.localeCompare(b.id);
    expect(ran.sort(byId)).toMatchObject(WAITING.toSorted(byId));
    expect(await queue.counts()).toMatchObject({ ready: 0, delayed: 2, running: 0, dead: 1 });
    expect(await addUntilAgain(queue)).toMatchObject({ duplicate: false });
  });
});

it('the Redis fixture of format 2 has every key, and docs/format.md names it', () => {
  const stored = Object.keys(fixture('redis', 2)).map((key) => key.split('}:')[1]);
  const docs = readFileSync('docs/format.md', 'utf8');
  const added = ALL_KEYS.filter((key) => key.startsWith(V2));
  // The fixture of format 1 has `lapses`, which is the same for both kinds of message.
  expect(added.filter((key) => !stored.includes(key))).toEqual([`${V2}lapses`]);
  expect(added.filter((key) => !docs.includes(`\`${key.slice(V2.length)}\``))).toEqual([]);
});

describe.each([
  ['Redis', restoredRedis],
  ['Postgres', restoredPostgres],
])('what format 2 stored on %s', (_, restored) => {
  async function open(name) {
    const { url } = await restored();
    const ran = [];
    const job = defineTask({
      name: 'job',
      limit: { key: () => 'hot', concurrency: 1 },
      handler: (args) => void ran.push(args),
    });
    const options = { name, tasks: [job], deadLetters: { maxAge: false } };
    return { ran, queue: (await connect(url)).registerQueue(options) };
  }

  it('opens whole: ordered groups and priorities', async () => {
    const { queue, ran } = await open('ledger');
    await expectCounts(queue, { unfinished: 8, delayed: 1, dead: 2 });
    expect((await queue.groups.list()).items).toMatchObject([
      { group: 'blocked', waiting: 1, blockedBy: 'blocked 1' },
      { group: 'cancelled', waiting: 1 },
      { group: 'grüß\n', waiting: 1 },
      { group: 'held' },
      { group: 'late', waiting: 2 },
      { group: 'paused', waiting: 1, paused: true },
    ]);
    await expect(queue.add('job', 0, { priority: 'low' })).rejects.toThrow('has no priority');

    await queue.consumer.processAll();
    expect([ran[0], ran.at(-1)]).toEqual(['urgent', 'held 2']);
    expect(ran.splice(0).sort()).toEqual(['cancelled 2', 'grüß\n 1', 'held 1', 'held 2', 'urgent']);
    await Promise.all([
      queue.runNow('late 1'),
      queue.dead.retry('all'),
      queue.groups.resume('paused'),
    ]);
    await queue.consumer.processAll();
    expect(ran[0]).toBe('dead');
    expect(
      ran.filter((id) => /^(blocked|late)/.test(id)).toSorted((a, b) => a[0].localeCompare(b[0])),
    ).toEqual(['blocked 1', 'blocked 2', 'late 1', 'late 2']);
    expect(await queue.counts()).toMatchObject({ ready: 0, delayed: 0, running: 0, dead: 0 });
  });

  it('opens whole: a suspended workflow', async () => {
    const ran = [];
    const tasks = [savedWorkflow((name) => ran.push(name))];
    const queue = (await connect((await restored()).url)).registerQueue({ name: 'flows', tasks });
    expect((await queue.workflows.list()).items).toMatchObject([{ waitingFor: [{ name: 'go' }] }]);
    await queue.signal('waiting', 'go', 'late');
    await queue.consumer.processAll();
    const result = [1n, ['fulfilled', 'rejected'], ['early', 'late']];
    expect([await queue.result('waiting'), ran]).toEqual([result, []]);
  });

  it('opens whole: a parked line, and a group that waits for its rate', async () => {
    const { queue, ran } = await open('hot');
    await queue.consumer.processAll();
    expect(ran.filter((n) => n >= 0)).toEqual(range(60));
    expect(ran.filter((n) => n < 0)).toEqual([-2]);
  });
});

describe('the Postgres dump', () => {
  it('opens whole: each state, and what a transaction has committed', async () => {
    const factory = await connect((await restoredPostgres()).url);
    const { queue, ran } = register(factory);
    expect(await factory.listQueues()).toEqual(['committed', 'flows', 'hot', 'ledger', 'main']);
    await expectEachState(queue, ran);
    const committed = factory.registerQueue({ name: 'committed' });
    expect(await committed.reserve(9)).toMatchObject([
      { args: 'typed' },
      { args: { from: 'SQL' } },
    ]);
  });

  // A database that exists gets a change of the SQL only through a new migration.
  it('has the same tables and functions as a new schema, once it is migrated', async () => {
    const describeSchema = async (postgres) => {
      await migrate(postgres.url);
      const rows = await postgres.query(`
        SELECT concat(proname, ' ', pg_get_function_arguments(oid), proconfig, prosrc) AS line
        FROM pg_proc WHERE pronamespace = 'taskq'::regnamespace
        UNION ALL
        SELECT concat_ws(' ', relname, reloptions, attname, format_type(atttypid, NULL), attnotnull, pg_get_indexdef(oid))
        FROM pg_class JOIN pg_attribute ON attrelid = oid
        WHERE relnamespace = 'taskq'::regnamespace AND attnum > 0`);
      return rows.map(({ line }) => line).sort();
    };
    const [restored, fresh] = await Promise.all([restoredPostgres(), startPostgres()]);
    expect(await describeSchema(restored)).toEqual(await describeSchema(fresh));
  });
});

it('a producer that follows docs/format.md wakes a worker, and its call-once key holds', async () => {
  const redis = await startRedis();
  const { queue, ran } = register(await connect(redis.url));
  await queue.consumer.start();
  await expect.poll(() => redis.info('pubsub_channels')).toBe('2');

  // [1, "a", "job", bin({ "n": 7 }), 1000]
  const envelope = Buffer.from('9501a161a36a6f62c40481a16e07cd03e8', 'hex');
  await redis.call('HSET', 'taskq:{main}:bodies', 'a', envelope);
  await redis.call('RPUSH', 'taskq:{main}:ready', 'a');
  await redis.call('PUBLISH', 'taskq:{main}:wake@0', '');
  await expect.poll(() => ran).toMatchObject([{ id: 'a', args: { n: 7 } }]);

  // ["object", "n", 7]
  const canonical = Buffer.from('93a66f626a656374a16e07', 'hex');
  const digest = createHash('sha256')
    .update('["job","once"]')
    .update(canonical)
    .digest('base64url');
  await redis.call('SET', `taskq:{main}:once:${digest.slice(0, 22)}`, 'a');
  expect(await queue.add('job', { n: 7 }, { once: {} })).toEqual({ id: 'a', duplicate: true });
});
