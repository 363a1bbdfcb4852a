import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import {
  DeleteMessageCommand,
  GetQueueUrlCommand,
  ReceiveMessageCommand,
  SQSClient,
} from '@aws-sdk/client-sqs';
import { defineTask } from 'taskq';
import { createLambdaHandler } from 'taskq/sqs';
import { expect, it, onTestFinished } from 'vitest';
import { connect, range, startRedis } from '../rig/fixtures.ts';
import { Program } from '../rig/program.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';

const hang = () => new Promise(() => undefined);

/** Plays Lambda's part for the SQS queue `source`. */
async function setUp(
  definition,
  { source = 'main.fifo', options = { groups: { ordered: true } } } = {},
) {
  const [sqs, redis] = await Promise.all([SqsEmulator.start(), startRedis()]);
  onTestFinished(() => sqs.stop());
  const client = new SQSClient({ region: 'us-east-1', endpoint: sqs.endpoint });
  const task = defineTask({ name: 'work', retryLimit: 10, minBackoff: 0, ...definition });
  const factory = await connect(sqs.url, { redis: redis.url });
  const queue = factory.registerQueue({ name: 'main', tasks: [task], ...options });
  const lambda = createLambdaHandler(queue);
  const url = async () =>
    (await client.send(new GetQueueUrlCommand({ QueueName: source }))).QueueUrl;

  /** Alone, it is a throttled invocation. The messages come back at once. */
  async function receive(VisibilityTimeout = 0) {
    const { Messages = [] } = await client.send(
      new ReceiveMessageCommand({
        QueueUrl: await url(),
        MaxNumberOfMessages: 10,
        MessageSystemAttributeNames: ['All'],
        VisibilityTimeout,
        WaitTimeSeconds: 5,
      }),
    );
    return Messages.map((m) => ({
      messageId: m.MessageId,
      receiptHandle: m.ReceiptHandle,
      body: m.Body,
      attributes: m.Attributes,
      eventSourceARN: `arn:aws:sqs:us-east-1:000000000000:${source}`,
    }));
  }

  /** Gives the size of the event, and the places in it of the records that were reported. */
  async function invoke(timeLeft = 30_000) {
    const Records = await receive(30);
    const end = Date.now() + timeLeft;
    const { batchItemFailures } = await lambda(
      { Records },
      { getRemainingTimeInMillis: () => end - Date.now() },
    );
    expect(Date.now()).toBeLessThan(end);
    const failed = batchItemFailures.map(({ itemIdentifier }) =>
      Records.findIndex(({ messageId }) => messageId === itemIdentifier),
    );
    for (const [index, { receiptHandle: ReceiptHandle }] of Records.entries()) {
      if (!failed.includes(index))
        await client.send(new DeleteMessageCommand({ QueueUrl: await url(), ReceiptHandle }));
    }
    return { received: Records.length, failed };
  }
  return { sqs, redis, factory, queue, receive, invoke };
}

/** Each call resolves once there have been `count` calls. */
function meetingOf(count) {
  let open;
  const isComplete = new Promise((resolve) => (open = resolve));
  let missing = count;
  return () => (--missing === 0 && open(), isComplete);
}

it('runs the records of a group in sequence, and the groups side by side', async () => {
  const steps = { a: [], b: [] };
  const meet = meetingOf(2);
  const { queue, invoke } = await setUp({
    async handler(n, { group }) {
      steps[group].push(`start ${n}`);
      await meet();
      await nextTurn();
      steps[group].push(`end ${n}`);
    },
  });
  for (const group of ['a', 'b']) await queue.addMany('work', range(3), { group });
  expect(await invoke()).toEqual({ received: 6, failed: [] });
  const inSequence = range(3).flatMap((n) => [`start ${n}`, `end ${n}`]);
  expect(steps).toEqual({ a: inSequence, b: inSequence });
});

it('reports a failed record and the rest of its group, and retries it in the next invocation', async () => {
  const runs = { a: [], b: [] };
  const { queue, invoke } = await setUp({
    handler(n, { group, attempt }) {
      runs[group].push(`${n}.${attempt}`);
      if (group === 'a' && n === 1 && attempt === 1) throw new Error('It broke');
    },
  });
  for (const group of ['a', 'b']) await queue.addMany('work', range(4), { group });
  expect(await invoke()).toEqual({ received: 8, failed: [1, 2, 3] });
  expect(runs).toEqual({ a: ['0.1', '1.1'], b: ['0.1', '1.1', '2.1', '3.1'] });
  expect(await invoke()).toEqual({ received: 3, failed: [] });
  expect(runs.a).toEqual(['0.1', '1.1', '1.2', '2.1', '3.1']);
});

it('does not go on behind a record that it could not delete, which a crash would bring back', async () => {
  const runs = [];
  const { sqs, queue, invoke } = await setUp({ handler: (n) => runs.push(n) });
  await queue.addMany('work', range(3), { group: 'a' });
  sqs.failNext('DeleteMessageBatch', { status: 500, code: 'InternalError' });
  expect(await invoke()).toEqual({ received: 3, failed: [1, 2] });
  expect(await invoke()).toEqual({ received: 2, failed: [] });
  expect(runs).toEqual([0, 1, 2]);
});

it('runs side by side what was throttled many times', async () => {
  const { queue, receive, invoke } = await setUp({ handler: meetingOf(10) });
  for (const n of range(10)) await queue.add('work', n, { group: `g${n}` });
  for (let throttles = 0; throttles < 60; throttles++) await receive();
  expect(await invoke(5000)).toEqual({ received: 10, failed: [] });
  expect(queue.consumer.stats().processed).toBe(10);
});

it('takes retries between throttles neither for crashes nor for a chain', async () => {
  const meetings = range(11).map(() => meetingOf(2));
  const { factory, queue, receive, invoke } = await setUp({
    retryLimit: 11,
    async handler(_, { attempt }) {
      await meetings[attempt - 1]();
      if (attempt < 11) throw new Error('It broke');
    },
  });
  for (const group of ['a', 'b']) await queue.add('work', 1, { group });
  for (let attempt = 1; attempt <= 11; attempt++) {
    await receive();
    expect(await invoke(5000)).toEqual({ received: 2, failed: attempt < 11 ? [0, 1] : [] });
  }
  expect(queue.consumer.stats()).toMatchObject({ processed: 2, retries: 20 });
  expect(factory.logs.join()).not.toContain('RecursiveLoop');
});

it('makes a dead letter of a job that kills the function, and goes on with its group', async () => {
  const runs = [];
  const { sqs, redis, queue, receive, invoke } = await setUp({ handler: (n) => runs.push(n) });
  await queue.addMany('work', ['kill', 'next'], { group: 'a' });
  for (let kills = 0; kills < 6; kills++) {
    const event = JSON.stringify({ Records: await receive() });
    const env = { EVENT: event, TASKQ_URL: sqs.url, REDIS_URL: redis.url };
    expect(await new Program(['test/rig/killed-lambda.mjs'], { env }).exited).toBe(9);
  }
  expect(await invoke()).toEqual({ received: 2, failed: [] });
  expect(runs).toEqual(['next']);
  expect((await queue.dead.list()).items).toMatchObject([
    { args: 'kill', error: { code: 'CRASHED' } },
  ]);
});

it('ends a job that starts late in every invocation', async () => {
  const validate = (value) => sleep(600, { value }, { ref: false });
  const { sqs, redis, queue, invoke } = await setUp({
    schema: { '~standard': { version: 1, validate } },
    limit: { key: () => 1, concurrency: 1 },
    retryLimit: 1,
    handler: hang,
  });
  const producer = await connect(sqs.url, { redis: redis.url });
  await producer
    .registerQueue({ name: 'main', groups: { ordered: true } })
    .add('work', 1, { group: 'a' });
  for (let count = 0; count < 4; count++) await invoke(1500);
  expect((await queue.dead.list()).items).toMatchObject([{ error: { code: 'TIMEOUT' } }]);
});

it('reports a redelivered record in time while the coordinator is down', async () => {
  const runs = [];
  const { redis, queue, receive, invoke } = await setUp({ handler: (n) => runs.push(n) });
  await queue.add('work', 1, { group: 'a' });
  await receive();
  await redis.kill();
  expect(await invoke(1500)).toEqual({ received: 1, failed: [0] });
  expect(runs).toEqual([]);
});

it("runs an event from a priority's queue, and keeps its retry there", async () => {
  const runs = [];
  const { queue, invoke } = await setUp(
    {
      handler(_, { priority, attempt }) {
        runs.push(`${priority} ${attempt}`);
        if (attempt === 1) throw new Error('It broke');
      },
    },
    { source: 'main--priority-high', options: { priorities: ['high'] } },
  );
  await queue.add('work', 1, { priority: 'high' });
  for (let count = 0; count < 2; count++)
    expect(await invoke()).toEqual({ received: 1, failed: [] });
  expect(runs).toEqual(['high 1', 'high 2']);
});
