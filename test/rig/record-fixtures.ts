// Usage: npx tsx test/rig/record-fixtures.ts <folder>
// Brings messages into each stored state through the public API, and saves what the servers hold.
import { mkdirSync, writeFileSync } from 'node:fs';
import {
  GetQueueUrlCommand,
  ReceiveMessageCommand,
  SQSClient,
  type SendMessageBatchRequest,
} from '@aws-sdk/client-sqs';
import { Factory, openFactory } from 'taskq';
import { redisCoordinator } from 'taskq/redisq';
import { sqsBackend } from 'taskq/sqs';
import { FAR, fill, fillWithLeases, job, logger } from './fixture-states.ts';
import { RedisServer } from './redis-server.ts';
import { takeSnapshot, type Snapshot } from './snapshot.ts';
import { SqsEmulator } from './sqs-emulator.ts';

const [folder] = process.argv.slice(2);
if (!folder) throw new Error('Name the folder to write to');

async function recordRedis(redis: RedisServer): Promise<Snapshot> {
  const factory = await openFactory(redis.url, { logger });
  await fill(factory, fillWithLeases);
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
