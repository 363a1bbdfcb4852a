// Usage: npx tsx test/rig/record-fixtures.ts <folder>
// Brings messages into each stored state through the public API, and saves what the servers hold.
import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import {
  GetQueueUrlCommand,
  ReceiveMessageCommand,
  SQSClient,
  type SendMessageBatchRequest,
} from '@aws-sdk/client-sqs';
import { defineTask, Factory, openFactory, PermanentError, type Queue } from 'taskq';
import { redisCoordinator } from 'taskq/redisq';
import { sqsBackend } from 'taskq/sqs';
import { RedisServer } from './redis-server.ts';
import { takeSnapshot, type Snapshot } from './snapshot.ts';
import { SqsEmulator } from './sqs-emulator.ts';

const [folder] = process.argv.slice(2);
if (!folder) throw new Error('Name the folder to write to');
const FAR = new Date('2100-01-01T00:00:00Z');
const logger = { warn: () => undefined, error: () => undefined };

const job = defineTask({
  name: 'job',
  backoff: () => FAR.getTime() - Date.now(),
  handler(args: unknown) {
    if (args === 'dead') throw new PermanentError('It failed for good');
    if (args === 'retried') throw new Error('It failed once');
    return { answer: 42n };
  },
});

/** What both backends store alike. */
async function fill(
  factory: Factory,
  beforeWaiting?: (queue: Queue) => Promise<void>,
): Promise<void> {
  const queue = factory.registerQueue({ name: 'main', tasks: [job], reservationTimeout: 100 });
  for (const id of ['done', 'dead', 'retried']) await queue.add(job, id, { id, keepResult: true });
  await queue.consumer.processAll();
  await beforeWaiting?.(queue);

  await queue.add(job, 'cancelled', { id: 'cancelled' });
  await queue.cancel('cancelled');
  await queue.add(job, new Map([['at', new Date(0)]]), { id: 'ready', headers: { trace: 'abc' } });
  await queue.add(job, 'text '.repeat(1000), { id: 'compressed' });
  await queue.add(job, 'delayed', { id: 'delayed', runAt: FAR });
  await queue.add(job, 'for', { id: 'for', once: 'a key' });
  await queue.add(job, { b: 1, a: new Set([2n]) }, { id: 'until', once: { until: 'done' } });
  for (const id of ['replaced', 'debounced'])
    await queue.add(job, id, { id, once: { key: 'k', debounce: 1 } });
  await queue.pause();
}

async function recordRedis(redis: RedisServer): Promise<Snapshot> {
  const factory = await openFactory(redis.url, { logger });
  await fill(factory, async (queue) => {
    await queue.add(job, 'held', { id: 'held' });
    await queue.reserve(1);
    // The second reserve waits out the first lease, so that the message has lapsed once.
    await queue.reserve(1, { wait: '5s' });
    const noise = Array.from({ length: 600 }, (_, n) =>
      createHash('sha256').update(String(n)).digest(),
    );
    await queue.add(job, Buffer.concat(noise), { id: 'large' });
  });
  const ticks = factory.registerQueue({ name: 'ticks' });
  await ticks.schedule(job, 'tick', { every: '1m', catchUp: 'last' }).stop();
  const snapshot = await takeSnapshot(redis.url);
  await factory.close({ timeout: 0 });
  return snapshot;
}

async function recordSqs(redis: RedisServer, sqs: SqsEmulator): Promise<object> {
  const client = new SQSClient({ endpoint: sqs.endpoint, region: 'us-east-1' });
  // SQS shows no delayed message, so those are taken from what is sent.
  const delayed: unknown[] = [];
  client.middlewareStack.add((next) => (request) => {
    const { Entries = [] } = request.input as Partial<SendMessageBatchRequest>;
    for (const { DelaySeconds = 0, MessageBody } of Entries)
      if (DelaySeconds > 1) delayed.push(MessageBody);
    return next(request);
  });
  const factory = new Factory({
    backend: sqsBackend({ client }),
    coordinator: redisCoordinator(redis.url),
    logger,
  });
  await fill(factory);
  await factory.close();
  const coordinator = await takeSnapshot(redis.url);
  // A mark carries its own expiry.
  const marks = coordinator['taskq:{main}:marks'];
  if (marks)
    marks.content = marks.content.map((text) => text.replace(/^\d+:/, `${FAR.getTime()}:`));

  const bodiesOf = async (QueueName: string): Promise<unknown[]> => {
    const { QueueUrl } = await client.send(new GetQueueUrlCommand({ QueueName }));
    const request = { QueueUrl, MaxNumberOfMessages: 10, WaitTimeSeconds: 2 };
    const bodies: unknown[] = [];
    for (;;) {
      const { Messages = [] } = await client.send(new ReceiveMessageCommand(request));
      if (Messages.length === 0) return bodies;
      bodies.push(...Messages.map(({ Body }) => Body));
    }
  };
  const queues = {
    main: [...(await bodiesOf('main')), ...delayed],
    'main-dead': await bodiesOf('main-dead'),
  };
  client.destroy();
  return { queues, coordinator };
}

// A stack would name the files of this machine.
Error.stackTraceLimit = 0;
const [backend, coordinator, sqs] = await Promise.all([
  RedisServer.start(),
  RedisServer.start(),
  SqsEmulator.start(),
]);
const files = { redis: await recordRedis(backend), sqs: await recordSqs(coordinator, sqs) };
await Promise.all([backend.stop(), coordinator.stop(), sqs.stop()]);
mkdirSync(folder, { recursive: true });
for (const [name, content] of Object.entries(files)) {
  writeFileSync(`${folder}/${name}.json`, `${JSON.stringify(content, null, 2)}\n`, { flag: 'wx' });
}
