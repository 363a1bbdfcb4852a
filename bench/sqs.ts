// Requests per job, the drain beside sqs-consumer, and the cost of an idle queue, on an emulator.
import { setTimeout as sleep } from 'node:timers/promises';
import { CreateQueueCommand, SendMessageBatchCommand, SQSClient } from '@aws-sdk/client-sqs';
import { Consumer } from 'sqs-consumer';
import { defineTask, openFactory } from 'taskq';
import { SqsEmulator } from '../test/rig/sqs-emulator.ts';
import { figure, table } from './statistics.ts';

const work = (n: number): Promise<void> => sleep(n % 10 === 0 ? 200 : 5);
const numbers = (count: number): number[] => Array.from({ length: count }, (_, n) => n);
const job = defineTask({ name: 'job', handler: work });
const sqs = await SqsEmulator.start();

async function drainTaskq(jobs: number): Promise<{ rate: number; requests: number }> {
  await using factory = await openFactory(sqs.url);
  const queue = factory.registerQueue({ name: 'taskq', tasks: [job], waitTimeout: '1s' });
  const before = sqs.requests.length;
  await queue.addMany(job, numbers(jobs));
  const start = performance.now();
  let done = 0;
  await new Promise<void>(
    (resolve) => void queue.consumer.on('completed', () => ++done === jobs && resolve()).start(),
  );
  return {
    rate: (jobs * 1000) / (performance.now() - start),
    requests: (sqs.requests.length - before) / jobs,
  };
}

async function drainPeer(jobs: number): Promise<number> {
  const client = new SQSClient({ region: 'us-east-1', endpoint: sqs.endpoint });
  const { QueueUrl: queueUrl = '' } = await client.send(
    new CreateQueueCommand({ QueueName: 'peer' }),
  );
  for (let first = 0; first < jobs; first += 10) {
    const Entries = numbers(10).map((n) => ({ Id: String(n), MessageBody: String(first + n) }));
    await client.send(new SendMessageBatchCommand({ QueueUrl: queueUrl, Entries }));
  }
  const consumer = Consumer.create({
    queueUrl,
    sqs: client,
    useQueueUrlAsEndpoint: false,
    batchSize: 10,
    handleMessageBatch: (messages) =>
      Promise.all(messages.map((message) => work(Number(message.Body)).then(() => message))),
  });
  const start = performance.now();
  let done = 0;
  await new Promise<void>((resolve) =>
    consumer.on('message_processed', () => ++done === jobs && resolve()).start(),
  );
  const rate = (jobs * 1000) / (performance.now() - start);
  consumer.stop({ abort: true });
  return rate;
}

async function idleRequests(): Promise<number> {
  const factory = await openFactory(sqs.url);
  factory.registerQueue({ name: 'idle', autoStart: true });
  await sleep(5000);
  const before = sqs.requests.length;
  await sleep(60_000);
  const requests = sqs.requests.length - before;
  await factory.close({ timeout: 0 });
  return requests;
}

const { rate, requests } = await drainTaskq(20_000);
const peerRate = await drainPeer(500);
console.log(
  table([
    ['Measure', 'Result'],
    ['taskq, default settings, jobs/s', figure(rate)],
    ['sqs-consumer, batches of 10, jobs/s', figure(peerRate)],
    ['taskq ÷ sqs-consumer', `${figure(rate / peerRate)}×`],
    ['Requests per job: send, receive, delete', figure(requests)],
    ['Requests per idle minute', String(await idleRequests())],
  ]),
);
await sqs.stop();
