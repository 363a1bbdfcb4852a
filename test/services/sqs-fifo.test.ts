import {
  CreateQueueCommand,
  ListQueuesCommand,
  SendMessageCommand,
  SQSClient,
} from '@aws-sdk/client-sqs';
import { defineTask, Factory } from 'taskq';
import { redisCoordinator } from 'taskq/redisq';
import { sqsBackend } from 'taskq/sqs';
import { afterEach, beforeEach, expect, it, onTestFinished } from 'vitest';
import { connect, range, startRedis } from '../rig/fixtures.ts';
import { OffsetClock } from '../rig/offset-clock.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';

let sqs, client, redis;
beforeEach(async ({ onTestFinished }) => {
  const emulator = (sqs = await SqsEmulator.start());
  client = new SQSClient({ region: 'us-east-1', endpoint: sqs.endpoint });
  redis = await startRedis();
  onTestFinished(() => emulator.stop());
});
afterEach(() => expect(sqs.violations).toEqual([]));

const open = (query = '', options = {}) =>
  connect(sqs.url + query, { coordinator: redisCoordinator(redis.url), ...options });

async function create(QueueName) {
  const Attributes = QueueName.endsWith('.fifo') ? { FifoQueue: 'true' } : undefined;
  return (await client.send(new CreateQueueCommand({ QueueName, Attributes }))).QueueUrl;
}

function register(factory, { handler, ...options } = {}) {
  const seen = [];
  const task = defineTask({
    name: 'work',
    retryLimit: 1,
    handler: (args, ctx) => (seen.push([ctx.group, args]), handler?.(args)),
  });
  const defaults = { name: 'main', tasks: [task], waitTimeout: '1s', groups: { ordered: true } };
  return { seen, queue: factory.registerQueue({ ...defaults, ...options }) };
}

async function expectToRunInOrder({ queue, seen }, group = 'a') {
  await queue.addMany('work', range(25), { group });
  await queue.consumer.processAll();
  expect(seen).toEqual(range(25).map((n) => [group, n]));
}

it('creates no standard queue beside the FIFO queue, and lists it under its own name', async () => {
  const factory = await open();
  await expectToRunInOrder(register(factory));
  const { QueueUrls } = await client.send(new ListQueuesCommand({}));
  expect(QueueUrls.map((url) => url.split('/').at(-1))).toEqual(['main.fifo']);
  expect(await factory.listQueues()).toEqual(['main']);
});

it('works under a policy that names only its two queues', async () => {
  const allowed = ['main.fifo', 'main-dead'];
  await Promise.all(allowed.map(create));
  sqs.fault = ({ QueueName }) =>
    QueueName && !allowed.includes(QueueName) ? { status: 403, code: 'AccessDenied' } : undefined;
  await expectToRunInOrder(register(await open('&create=false')));
});

it('names the missing FIFO queue with `create=false`', async () => {
  await create('main');
  const { queue } = register(await open('&create=false'));
  await expect(queue.add('work', 1, { group: 'a' })).rejects.toMatchObject({
    stored: 'no',
    message: expect.stringContaining('"main.fifo" does not exist'),
  });
});

it("takes the FIFO queue's URL under the queue's name", async () => {
  const [main] = await Promise.all(['ledger.fifo', 'ledger-dead'].map(create));
  const factory = new Factory({
    backend: sqsBackend({ client, queueUrls: { main } }),
    coordinator: redisCoordinator(redis.url),
    logger: { warn() {}, error() {} },
  });
  onTestFinished(() => factory.close());
  await expectToRunInOrder(register(factory));
  expect(sqs.requests.map(({ action }) => action)).not.toContain('GetQueueUrl');
});

it('keeps the name of a group that SQS would refuse', async () => {
  await expectToRunInOrder(register(await open()), `grüß dich\n${'x'.repeat(200)}`);
});

it("keeps the group of another system's message, also as a dead letter", async () => {
  const QueueUrl = await create('main.fifo');
  const message = { MessageBody: '7', MessageGroupId: 'acme', MessageDeduplicationId: 'one' };
  await client.send(new SendMessageCommand({ QueueUrl, ...message }));
  await register(await open()).queue.consumer.processAll();

  const decode = (body) => ({ task: 'work', args: Number(body) });
  const { queue, seen } = register(await open(), { decode });
  await queue.dead.retry('all');
  await client.send(
    new SendMessageCommand({ QueueUrl, ...message, MessageBody: '8', MessageDeduplicationId: '2' }),
  );
  await queue.consumer.processAll();
  expect(seen).toEqual([
    ['acme', 7],
    ['acme', 8],
  ]);
});

it('is found by a producer that has been idle since before the queue was ordered', async () => {
  const clock = new OffsetClock();
  const producer = register(await open('', { clock }), { groups: undefined }).queue;
  await producer.add('work', 1, { group: 'a' });
  await register(await open()).queue.add('work', 2, { group: 'a' });
  clock.offset += 61_000;
  await producer.add('work', 3, { group: 'a' });
  const sends = sqs.requests.filter(({ action }) => action === 'SendMessageBatch');
  expect(sends.map(({ QueueUrl }) => QueueUrl.split('/').at(-1))).toEqual([
    'main',
    'main.fifo',
    'main.fifo',
  ]);
});
