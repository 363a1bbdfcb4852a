import {
  DeleteMessageCommand,
  GetQueueUrlCommand,
  ReceiveMessageCommand,
  SQSClient,
} from '@aws-sdk/client-sqs';
import { defineTask } from 'taskq';
import { createLambdaHandler } from 'taskq/sqs';
import { expect, it, onTestFinished } from 'vitest';
import { connect, range } from '../rig/fixtures.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';

/** Plays Lambda's part: it receives, invokes, and deletes what was not reported as failed. */
async function setUp(handler, options) {
  const sqs = await SqsEmulator.start();
  onTestFinished(() => sqs.stop());
  const client = new SQSClient({ region: 'us-east-1', endpoint: sqs.endpoint });
  const task = defineTask({ name: 'work', handler, retryLimit: 2, minBackoff: 0 });
  const queue = (await connect(sqs.url)).registerQueue({ name: 'main', tasks: [task], ...options });
  const lambda = createLambdaHandler(queue);

  async function invoke(timeLeft = 30_000) {
    const { QueueUrl } = await client.send(new GetQueueUrlCommand({ QueueName: 'main' }));
    const { Messages = [] } = await client.send(
      new ReceiveMessageCommand({
        QueueUrl,
        MaxNumberOfMessages: 10,
        MessageSystemAttributeNames: ['All'],
      }),
    );
    const Records = Messages.map((m) => ({
      messageId: m.MessageId,
      receiptHandle: m.ReceiptHandle,
      body: m.Body,
      attributes: m.Attributes,
    }));
    const end = Date.now() + timeLeft;
    const { batchItemFailures } = await lambda(
      { Records },
      { getRemainingTimeInMillis: () => end - Date.now() },
    );
    expect(Date.now()).toBeLessThan(end);
    for (const { MessageId, ReceiptHandle } of Messages) {
      if (batchItemFailures.some(({ itemIdentifier }) => itemIdentifier === MessageId)) continue;
      await client.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
    }
    return { received: Messages.length, failed: batchItemFailures.length };
  }
  return { sqs, queue, invoke, lambda };
}

it('runs an event with the same retries and dead letters', async () => {
  const runs = [];
  const { queue, invoke } = await setUp((n, ctx) => {
    runs.push(`${n}.${ctx.attempt}`);
    if (n === 1) throw new Error('It broke');
  });
  await queue.addMany('work', range(3));
  expect([await invoke(), await invoke(), await invoke()]).toEqual(
    [3, 1, 0].map((received) => ({ received, failed: 0 })),
  );
  expect(runs).toEqual(['0.1', '1.1', '2.1', '1.2']);
  expect(await queue.counts()).toMatchObject({ ready: 0, running: 0, dead: 1 });
  expect(queue.consumer.stats()).toMatchObject({ processed: 2, retries: 1, fails: 1 });
});

it('ends within the remaining time, and uses no attempt for what it cut off', async () => {
  const attempts = [];
  let hang = true;
  const { queue, invoke } = await setUp(
    (_, ctx) => {
      attempts.push(ctx.attempt);
      return hang && new Promise(() => undefined);
    },
    { maxWorkers: 2 },
  );
  await queue.addMany('work', range(4));
  expect(await invoke(1500)).toEqual({ received: 4, failed: 0 });
  hang = false;
  await invoke();
  expect(attempts).toEqual(range(6).fill(1));
});

it('reports a message whose retry cannot be sent', async () => {
  const { sqs, queue, invoke } = await setUp(
    (n) => n === 0 || Promise.reject(new Error('It broke')),
  );
  await queue.addMany('work', range(2));
  sqs.failNext('SendMessageBatch', { status: 403, code: 'AccessDenied' });
  expect(await invoke()).toEqual({ received: 2, failed: 1 });
});

it('refuses what is not an event of a standard queue', async () => {
  const { lambda } = await setUp(() => undefined);
  await expect(lambda({})).rejects.toThrow('"Records" of an SQS event');
  await expect(lambda({ Records: [{ eventSourceARN: 'arn:aws:sqs:r:1:q.fifo' }] })).rejects.toThrow(
    'FIFO',
  );
});
