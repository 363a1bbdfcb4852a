import { SetQueueAttributesCommand, SQSClient } from '@aws-sdk/client-sqs';
import { defineTask, defineWorkflow } from 'taskq';
import { describe, expect, it, onTestFinished } from 'vitest';
import { runnerFor } from '../rig/cli.ts';
import { connect, range, SERVERS, startPostgres, startRedis } from '../rig/fixtures.ts';
import { IronmqServer } from '../rig/ironmq-server.ts';
import { freePort } from '../rig/ports.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';

/** The exit code, and the messages of each status but ok, by their check. */
async function doctor(url, flags = '') {
  const { code, json, err } = await runnerFor(url)(`doctor --json ${flags}`.trim());
  const result = { code, err };
  for (const { status, check, message } of json.findings)
    if (status !== 'ok') (result[status] ??= {})[check] = message;
  return result;
}

const has = (text) => expect.stringContaining(text);
const WELL = { code: 0, err: '' };
const broken = defineTask({
  name: 'broken',
  retryLimit: 1,
  handler: () => Promise.reject(new Error('No')),
});

/** Messages in every state, plain and placed. */
async function fill(url) {
  const factory = await connect(url);
  const slow = defineTask({
    name: 'slow',
    limit: { key: () => 'one', concurrency: 1 },
    handler: () => new Promise(() => undefined),
  });
  const queue = factory.registerQueue({ name: 'emails', tasks: [broken, slow] });
  await queue.add(broken, 1, { id: 'dead' });
  await queue.consumer.processAll();
  for (const [id, options] of Object.entries({
    ready: {},
    gone: {},
    later: { delay: '1h' },
    grouped: { group: 'é' },
    urgent: { priority: 'high', delay: '1h' },
  }))
    await queue.add(broken, 1, { id, ...options });
  await queue.cancel('gone');
  const busy = factory.registerQueue({
    name: 'busy',
    tasks: [slow],
    minWorkers: 4,
    autoStart: true,
  });
  await busy.addMany(slow, range(600), (n) => ({ group: n % 2 ? `g${n % 5}` : undefined }));
  await expect
    .poll(async () => (await busy.counts()).delayed, { timeout: 10_000 })
    .toBeGreaterThan(0);
  return { factory, queue };
}

describe('on Redis', () => {
  it('finds a sound server well, with a user that may not write', async () => {
    const redis = await startRedis('appendonly yes', 'user reader on >pw ~* &* +@all -@write');
    await fill(redis.url);
    expect(await doctor(redis.url.replace('//', '//reader:pw@'))).toEqual(WELL);
    expect(await redis.call('ACL', 'LOG')).toEqual([]);
    expect((await runnerFor(redis.url)('doctor --round-trip')).out).toMatch(
      /^ok +round trip: .*\n\nAll is well\n$/m,
    );
  });

  it('says what to change about eviction, persistence and channels', async () => {
    const redis = await startRedis(
      'maxmemory 100mb',
      'maxmemory-policy allkeys-lru',
      'user app on >pw ~* resetchannels +@all',
    );
    expect(await doctor(redis.url.replace('//', '//app:pw@'), 'emials')).toEqual({
      code: 1,
      err: '',
      problem: {
        'eviction policy': has('Set maxmemory-policy to noeviction'),
        persistence: has('Set appendonly to yes'),
        'ACL channels': has('&taskq:*'),
        queues: has('There is no queue "emials"'),
      },
    });
    expect(await redis.call('DBSIZE')).toBe(0);
  });

  it('finds stray messages, and repairs the plain ones if asked', async () => {
    const redis = await startRedis('appendonly yes');
    const { queue } = await fill(redis.url);
    await redis.call('DEL', 'taskq:{emails}:ready', 'taskq:{emails}:dead');
    const { out } = await runnerFor(redis.url)('doctor emails');
    expect(out).toMatch(/1 message\(s\).*"ready".*\n.*1 dead letter.*"dead".*\n\nFound 2 problems/);
    expect(await doctor(redis.url, '--repair')).toMatchObject({ code: 0, repaired: {} });
    expect(await doctor(redis.url)).toEqual(WELL);
    expect([
      (await queue.list('ready')).items.map(({ id }) => id).sort(),
      (await queue.dead.list()).items.length,
    ]).toEqual([['grouped', 'ready'], 1]);
    await redis.call('DEL', 'taskq:{emails}:v2:lanes');
    expect((await doctor(redis.url, '--repair')).problem).toEqual({
      'stray messages': has('2 message(s) with a group'),
    });
  });

  it('says that it cannot connect', async () => {
    expect((await doctor(`redis://127.0.0.1:${await freePort()}`)).problem).toEqual({
      connection: has('Cannot reach Redis'),
    });
  });
});

it('on Postgres, migrates only if asked, and finds unsafe settings and stray messages', async () => {
  const postgres = await startPostgres({ fsync: 'off' });
  const unsafe = { persistence: has('fsync off') };
  expect((await doctor(postgres.url, '--round-trip')).problem).toEqual({
    ...unsafe,
    migrations: has('tables. Run: taskq migrate'),
  });
  expect(await postgres.query("SELECT FROM pg_namespace WHERE nspname = 'taskq'")).toEqual([]);
  expect((await doctor(postgres.url, '--repair')).repaired).toEqual({
    migrations: has('version 1'),
  });
  await fill(postgres.url);
  expect((await doctor(postgres.url, '--round-trip')).problem).toEqual(unsafe);
  await postgres.query('DELETE FROM taskq.parked');
  expect((await doctor(postgres.url)).problem).toEqual({
    ...unsafe,
    'stray messages': has('Queue "busy"'),
  });
});

describe('on the SQS emulator', () => {
  async function setUp() {
    const sqs = await SqsEmulator.start();
    onTestFinished(() => sqs.stop());
    const queue = (await connect(sqs.url)).registerQueue({ name: 'emails', tasks: [broken] });
    await queue.add(broken);
    return { sqs, queue };
  }

  it('only reads, and says what to change about retention, redrive and the dead letters', async () => {
    const { sqs } = await setUp();
    const { QueueUrl } = sqs.requests.findLast(({ action }) => action === 'SendMessageBatch');
    expect(await doctor(sqs.url)).toMatchObject({
      code: 0,
      warning: { 'dead-letter queue': has('does not exist yet') },
    });
    const client = new SQSClient({ region: 'us-east-1', endpoint: `http://127.0.0.1:${sqs.port}` });
    onTestFinished(() => client.destroy());
    const RedrivePolicy =
      '{"deadLetterTargetArn":"arn:aws:sqs:us-east-1:000000000000:emails","maxReceiveCount":3}';
    await client.send(
      new SetQueueAttributesCommand({
        QueueUrl,
        Attributes: { MessageRetentionPeriod: '3600', RedrivePolicy },
      }),
    );
    sqs.requests.length = 0;
    expect((await doctor(`${sqs.url}&create=false`)).problem).toEqual({
      retention: has('Raise MessageRetentionPeriod'),
      redrive: has('Remove it'),
      'dead-letter queue': has('"emails-dead" does not exist'),
    });
    expect(new Set(sqs.requests.map(({ action }) => action))).toEqual(
      new Set(['ListQueues', 'GetQueueUrl', 'GetQueueAttributes']),
    );
  });

  it('names the IAM actions that are denied, and a clock that is off', async () => {
    const { sqs } = await setUp();
    const denied = { status: 403, code: 'AccessDenied', date: new Date(Date.now() + 600_000) };
    sqs.fault = ({ action }) =>
      ['ListQueues', 'ChangeMessageVisibilityBatch'].includes(action) ? denied : undefined;
    expect((await doctor(sqs.url)).problem).toEqual({
      queues: has('sqs:ListQueues'),
      'clock skew': has('ahead of'),
    });
    expect((await doctor(sqs.url, 'emails --round-trip')).problem['round trip']).toContain(
      'sqs:ChangeMessageVisibility',
    );
  });

  it.each(SERVERS)(
    'finds workflows that nothing wakes, and wakes them, with %s',
    async (_, startServer) => {
      const { sqs } = await setUp();
      const { url: coordinator } = await startServer();
      const flow = defineWorkflow({ name: 'flow', run: (_, { sleep }) => sleep('1h') });
      const twoHoursAgo = {
        now: () => Date.now() - 7_200_000,
        setTimer: (delay, callback) =>
          ((timer) => ({ cancel: () => clearTimeout(timer) }))(
            setTimeout(callback, Math.min(delay, 1e9)),
          ),
      };
      const past = (await connect(sqs.url, { coordinator, clock: twoHoursAgo })).registerQueue({
        name: 'flows',
        tasks: [flow],
      });
      const { id } = await past.add(flow);
      await past.consumer.processOne();
      const flags = `flows --coordinator ${coordinator}`;
      expect((await doctor(sqs.url, flags)).problem.workflows).toContain(
        `1 overdue workflow that nothing wakes, such as "${id}"`,
      );
      await doctor(sqs.url, `${flags} --repair`);
      expect([
        (await doctor(sqs.url, flags)).problem.workflows,
        (await past.counts()).ready,
      ]).toEqual([undefined, 1]);
    },
  );
});

it('checks the queues of the IronMQ test server', async () => {
  const iron = await IronmqServer.start();
  onTestFinished(() => iron.stop());
  await (await connect(iron.url)).registerQueue({ name: 'emails' }).add('work');
  expect(await doctor(iron.url, '--round-trip')).toEqual({
    ...WELL,
    unchecked: { coordinator: has('--coordinator') },
  });
  expect((await doctor(iron.url, 'other')).problem.queue).toContain('no queue "other"');
});
