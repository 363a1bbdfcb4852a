import { randomBytes } from 'node:crypto';
import {
  CreateQueueCommand,
  GetQueueAttributesCommand,
  ListQueuesCommand,
  SendMessageCommand,
  SQSClient,
} from '@aws-sdk/client-sqs';
import { defineTask, Factory, RetryAfterError } from 'taskq';
import { sqsBackend } from 'taskq/sqs';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { connect, range } from '../rig/fixtures.ts';
import { OffsetClock } from '../rig/offset-clock.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';

const HOUR = 3_600_000;
let sqs, client;
beforeEach(async ({ onTestFinished }) => {
  const emulator = (sqs = await SqsEmulator.start());
  client = new SQSClient({ region: 'us-east-1', endpoint: sqs.endpoint });
  onTestFinished(() => emulator.stop());
});
afterEach(() => expect(sqs.violations).toEqual([]));

const create = async (QueueName, Attributes) =>
  (await client.send(new CreateQueueCommand({ QueueName, Attributes }))).QueueUrl;
const actions = () => [...new Set(sqs.requests.map(({ action }) => action))].sort();
const fail = () => Promise.reject(new Error('It broke'));

async function setUp({ handler, ...options } = {}, url = sqs.url, factoryOptions = {}) {
  const seen = [];
  const task = defineTask({
    name: 'work',
    retryLimit: 2,
    minBackoff: 0,
    handler: (args, ctx) => (seen.push(args), handler?.(args, ctx)),
  });
  const factory = await connect(url, factoryOptions);
  return {
    factory,
    seen,
    queue: factory.registerQueue({ name: 'main', tasks: [task], waitTimeout: '1s', ...options }),
  };
}

describe('queues', () => {
  it('are created with the longest retention, and only if missing', async () => {
    const { queue, factory } = await setUp({}, sqs.url, { prefix: 'app:prod' });
    await Promise.all([queue.add('work'), queue.reserve(1)]);
    await (await setUp({}, sqs.url, { prefix: 'app:prod' })).queue.add('work');
    expect(sqs.requests.filter(({ action }) => action === 'CreateQueue')).toMatchObject([
      { QueueName: 'app-prod-main', Attributes: { MessageRetentionPeriod: '1209600' } },
    ]);
    expect(factory.logs).toEqual([]);
  });

  it('are not created by looking', async () => {
    const { queue } = await setUp();
    await Promise.all([queue.counts(), queue.dead.list(), queue.dead.retry('all'), queue.purge()]);
    expect((await client.send(new ListQueuesCommand({}))).QueueUrls ?? []).toEqual([]);
  });

  it('draw a warning for a short retention or a redrive policy', async () => {
    const QueueUrl = await create('other');
    const { Attributes } = await client.send(
      new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ['QueueArn'] }),
    );
    const RedrivePolicy = JSON.stringify({
      deadLetterTargetArn: Attributes.QueueArn,
      maxReceiveCount: 5,
    });
    await create('main', { RedrivePolicy });
    const { queue, factory } = await setUp();
    await queue.addMany('work', range(30));
    expect(factory.logs).toEqual([
      expect.stringContaining('345600 s'),
      expect.stringContaining('redrive'),
    ]);
  });

  it('need only the documented actions with `create=false`', async () => {
    await Promise.all(['main', 'main-dead'].map((name) => create(name)));
    sqs.requests.length = 0;
    const { queue } = await setUp({ handler: fail }, `${sqs.url}&create=false`);
    await queue.add('work');
    await queue.consumer.processAll();
    await queue.dead.list();
    expect(actions()).toEqual([
      'ChangeMessageVisibilityBatch',
      'DeleteMessageBatch',
      'GetQueueAttributes',
      'GetQueueUrl',
      'ReceiveMessage',
      'SendMessageBatch',
    ]);
  });

  it("are not looked up if their URLs are given, on the user's client, which stays usable", async () => {
    const [main] = await Promise.all(
      ['orders', 'orders-dead'].map((name) => create(name, { MessageRetentionPeriod: '1209600' })),
    );
    sqs.requests.length = 0;
    const logger = { warn() {}, error() {} };
    const factory = new Factory({ backend: sqsBackend({ client, queueUrls: { main } }), logger });
    const queue = factory.registerQueue({ name: 'main', unknownTask: 0 });
    await queue.add('work');
    await queue.consumer.processAll();
    expect(await queue.counts()).toMatchObject({ ready: 0, dead: 1 });
    await factory.close();
    expect(actions()).not.toContain('GetQueueUrl');
    await create('still-usable');
  });

  it('are named when missing, and so is a missing permission', async () => {
    const { queue } = await setUp({}, `${sqs.url}&create=false`);
    await expect(queue.add('work')).rejects.toMatchObject({
      stored: 'no',
      message: expect.stringContaining('queue "main" does not exist'),
    });
    await expect(queue.counts()).rejects.toThrow('queue "main" does not exist');
    await expect(queue.purge()).rejects.toThrow('queue "main" does not exist');
    await create('main');
    sqs.failNext('SendMessageBatch', { status: 403, code: 'AccessDenied' });
    await expect(queue.add('work')).rejects.toThrow(/on queue "main".*must allow sqs:SendMessage$/);
  });

  it.each([
    ['AccessDenied', 403, 'Access is denied'],
    [
      'QueueDoesNotExist',
      400,
      'The specified queue does not exist or you do not have access to it.',
    ],
  ])('work under a policy that answers %s for all others', async (code, status, message) => {
    const allowed = ['main', 'main-dead'];
    await Promise.all(allowed.map((name) => create(name)));
    sqs.fault = ({ QueueName }) =>
      QueueName && !allowed.includes(QueueName) ? { status, code, message } : undefined;
    const { queue, seen } = await setUp();
    await queue.add('work', 1);
    await queue.add('work', 2, { group: 'a' });
    await queue.consumer.processAll();
    expect(seen.sort()).toEqual([1, 2]);
  });
});

describe('size', () => {
  it('is refused alike by SQS and by memory like SQS', async () => {
    const messages = [];
    for (const url of [sqs.url, 'memory:?like=sqs&coordinator=none']) {
      const { queue } = await setUp({}, url);
      await queue.addMany(
        'work',
        range(3).map(() => randomBytes(780_000)),
      );
      messages.push(
        await queue.add('work', randomBytes(790_000), { id: 'a' }).catch((error) => error.message),
      );
    }
    expect(messages[0]).toMatch(/is 7900\d\d bytes, and the limit on SQS is 782288/);
    expect(messages[1].replace('memory (like SQS)', 'SQS')).toBe(messages[0]);
  });

  it("follows the queue's own limit", async () => {
    await create('main', { MaximumMessageSize: '16384' });
    const { queue } = await setUp();
    const { results } = await queue
      .addMany('work', [1, randomBytes(10_000)])
      .catch((error) => error);
    expect(results).toMatchObject([{ duplicate: false }, { code: 'TOO_LARGE' }]);
  });
});

describe('faults', () => {
  it.each([
    ['a 500', { status: 500, code: 'InternalError' }],
    ['throttling', { status: 403, code: 'RequestThrottled' }],
    ['a reset', 'reset'],
  ])('%s of each action is reported and retried', async (_, fault) => {
    const { queue, seen } = await setUp({ autoStart: true });
    const errors = [];
    const pending = new Set(['SendMessageBatch', 'ReceiveMessage', 'DeleteMessageBatch']);
    sqs.fault = ({ action }) => (pending.delete(action) ? fault : undefined);
    queue.consumer.on('error', (error) => errors.push(error));
    await queue.add('work', 1);
    await expect
      .poll(() => [queue.consumer.stats().processed, errors.length], { timeout: 5000 })
      .toEqual([1, 3]);
    expect(seen).toEqual([1]);
  });

  it('polling resumes after a 403, and after silence', async () => {
    const faults = [{ status: 403, code: 'AccessDenied' }, 'silence'];
    sqs.fault = ({ action }) => (action === 'ReceiveMessage' ? faults.shift() : undefined);
    const { queue, seen, factory } = await setUp({ autoStart: true });
    await queue.add('work', 1);
    await expect.poll(() => seen, { timeout: 15_000 }).toEqual([1]);
    expect(factory.logs).toEqual([
      expect.stringContaining('sqs:ReceiveMessage'),
      expect.stringContaining('in time'),
    ]);
  });

  it('an add that gets no answer rejects in time', async () => {
    const { queue } = await setUp({ addTimeout: 500 });
    sqs.failNext('SendMessageBatch', 'silence');
    await expect(queue.add('work')).rejects.toMatchObject({ stored: 'unknown' });
  });

  it('only the two entries that fail are retried, or rejected', async () => {
    const { queue } = await setUp();
    sqs.failNext('SendMessageBatch', {
      entries: [2, 7],
      code: 'InternalError',
      senderFault: false,
    });
    await queue.addMany('work', range(10));
    expect(sqs.requests.flatMap(({ Entries }) => Entries?.length ?? [])).toEqual([10, 2]);

    sqs.failNext('SendMessageBatch', {
      entries: [2, 7],
      code: 'InvalidMessageContents',
      senderFault: true,
    });
    const { results } = await queue.addMany('work', range(10)).catch((error) => error);
    expect(range(10).filter((n) => results[n].stored === 'no')).toEqual([2, 7]);
    expect((await queue.counts()).ready).toBe(18);
  });

  it('a message stays in its queue while the dead letters cannot be written, and does not run again', async () => {
    await create('main');
    const clock = new OffsetClock();
    const { queue, seen, factory } = await setUp({ handler: fail }, `${sqs.url}&create=false`, {
      clock,
    });
    sqs.warp = (seconds) => void (clock.offset += seconds * 1000);
    await queue.add('work', 1, { retryLimit: 1 });
    await queue.consumer.start();
    await expect.poll(() => factory.logs.join()).toContain('"main-dead" does not exist');
    await create('main-dead');
    await expect.poll(async () => (await queue.counts()).dead, { timeout: 5000 }).toBe(1);
    expect(seen).toEqual([1]);
  });
});

describe('time', () => {
  it.each([
    ['20 minutes', HOUR / 3, '1209600'],
    ['13 hours', 13 * HOUR, '1209600'],
    ['more than the retention', HOUR, '600'],
  ])('a delay and a backoff of %s run on time', async (_, delay, MessageRetentionPeriod) => {
    await create('main', { MessageRetentionPeriod });
    const clock = new OffsetClock();
    const times = [clock.now()];
    const handler = (_args, ctx) => {
      times.push(clock.now());
      if (ctx.attempt === 1) throw new RetryAfterError(delay);
    };
    sqs.warp = (seconds) => {
      expect(seconds).toBeLessThan(Number(MessageRetentionPeriod));
      clock.offset += seconds * 1000;
    };
    const { queue } = await setUp({ handler }, sqs.url, { clock });
    await queue.add('work', 1, { delay });
    await queue.consumer.start();
    await expect.poll(() => times.length, { timeout: 20_000 }).toBe(3);
    for (const n of [1, 2])
      expect(times[n] - times[n - 1]).toSatisfy((ms) => ms >= delay && ms < delay + 20_000);
  });

  it('a run is cut off and retried before the 12 hours of its delivery are over', async () => {
    const clock = new OffsetClock();
    sqs.now = () => clock.now();
    const handler = (_args, { attempt, signal }) => {
      if (attempt === 1) clock.offset += 12 * HOUR - 61_000;
      return attempt > 1 || new Promise((_, reject) => signal.addEventListener('abort', reject));
    };
    const { queue } = await setUp({ handler, reservationTimeout: '2s', autoStart: true }, sqs.url, {
      clock,
    });
    const retried = new Promise((resolve) => queue.consumer.on('retried', resolve));
    await queue.add('work', 1, { timeout: false });
    expect((await retried).error).toMatchObject({
      code: 'TIMEOUT',
      message: expect.stringContaining('held for only'),
    });
    await expect.poll(() => queue.consumer.stats().processed).toBe(1);
  });

  it('a stop lets the long poll finish, and hands back what it brings', async () => {
    const { queue, seen } = await setUp({ waitTimeout: '20s', autoStart: true });
    await expect.poll(actions).toContain('ReceiveMessage');
    const stopping = queue.consumer.stop();
    await queue.add('work');
    await stopping;
    expect([seen, await queue.counts()]).toMatchObject([[], { ready: 1, running: 0 }]);
  });
});

it.each([1_048_576, 262_144])(
  'runs plain JSON from another system, and keeps one too large to wrap in %i bytes',
  async (size) => {
    const QueueUrl = await create('main', { MaximumMessageSize: String(size) });
    const large = JSON.stringify({ text: randomBytes(Math.floor(size * 0.72)).toString('base64') });
    for (const MessageBody of ['{"text":"grüß"}', large])
      await client.send(new SendMessageCommand({ QueueUrl, MessageBody }));
    const decode = (bytes) => ({ task: 'work', args: JSON.parse(bytes).text });
    const { queue, seen } = await setUp({ decode, handler: (text) => text.length < 9 || fail() });
    await queue.consumer.processAll();
    expect(seen.map((text) => text.length).sort((a, b) => a - b)).toEqual([
      4,
      large.length - 11,
      large.length - 11,
    ]);
    expect(String((await queue.dead.list()).items[0].raw) === large).toBe(true);
  },
);

describe('refusals', () => {
  const HIDDEN = {
    status: 400,
    code: 'QueueDoesNotExist',
    message: 'The specified queue does not exist or you do not have access to it.',
  };

  it('report no count and no purge for a queue that may only be hidden', async () => {
    const { queue } = await setUp();
    await create('main', { MessageRetentionPeriod: '60' });
    sqs.fault = ({ action }) =>
      ({ GetQueueUrl: HIDDEN, CreateQueue: { status: 403, code: 'AccessDenied' } })[action];
    for (const call of [() => queue.counts(), () => queue.purge(), () => queue.add('work')]) {
      await expect(call()).rejects.toThrow(/you do not have access to it.*allow sqs:GetQueueUrl/);
    }
  });

  it.each([
    { status: 400, code: 'RequestTimeout' },
    { status: 400, code: 'RequestLimitExceeded' },
    { status: 403, code: 'SignatureDoesNotMatch', date: new Date(Date.now() + HOUR) },
    { status: 403, code: 'InvalidSignatureException', message: 'Signature expired: it is too old' },
  ])('are retried for $code', async (fault) => {
    const { queue } = await setUp();
    sqs.failNext('SendMessageBatch', fault);
    await queue.add('work');
    expect(await queue.counts()).toMatchObject({ ready: 1 });
  });

  it.each([
    { status: 400, code: 'KmsAccessDenied' },
    { entries: [0], code: 'KMS.AccessDeniedException', senderFault: true },
  ])('name the KMS actions for $code', async (fault) => {
    const { queue } = await setUp();
    sqs.failNext('SendMessageBatch', fault);
    await expect(queue.addMany('work', [1, 2])).rejects.toThrow(
      'kms:GenerateDataKey and kms:Decrypt',
    );
  });

  it('name a dead-letter queue whose size limit is too low', async () => {
    await create('main-dead', { MaximumMessageSize: '1024', MessageRetentionPeriod: '1209600' });
    const { queue, factory } = await setUp({ handler: fail });
    await queue.add('work', randomBytes(3000));
    await queue.consumer.processAll();
    expect(factory.logs).toContainEqual(
      expect.stringMatching(/"main-dead".*Raise its MaximumMessageSize/),
    );
    expect(await queue.counts()).toMatchObject({ delayed: 1 });
  });
});

it("keeps another system's attributes through a dead letter, its retry and a release", async () => {
  const attributes = { kind: 'signup', key: 'AAE=' };
  const MessageAttributes = {
    kind: { DataType: 'String', StringValue: 'signup' },
    key: { DataType: 'Binary', BinaryValue: Uint8Array.of(0, 1) },
  };
  const QueueUrl = await create('main', { MessageRetentionPeriod: '1209600' });
  await client.send(new SendMessageCommand({ QueueUrl, MessageBody: 'Ann', MessageAttributes }));
  const { queue: unable } = await setUp();
  await unable.consumer.processAll();
  expect((await unable.dead.list()).items).toMatchObject([
    { raw: Buffer.from('Ann'), headers: attributes },
  ]);

  const decode = (bytes, { kind }) => ({ task: 'work', args: `${kind} of ${bytes.toString()}` });
  const headers = [];
  const { queue, seen } = await setUp({ decode, handler: (_, ctx) => headers.push(ctx.headers) });
  await queue.dead.retry('all');
  await client.send(new SendMessageCommand({ QueueUrl, MessageBody: 'Bo', MessageAttributes }));
  for (const message of await queue.reserve(2)) await message.release();
  await queue.consumer.processAll();
  expect([seen.sort(), headers]).toEqual([
    ['signup of Ann', 'signup of Bo'],
    [attributes, attributes],
  ]);
});
