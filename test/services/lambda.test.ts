import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  ChangeMessageVisibilityCommand,
  DeleteMessageCommand,
  GetQueueUrlCommand,
  ReceiveMessageCommand,
  SQSClient,
} from '@aws-sdk/client-sqs';
import { defineTask, defineWorkflow } from 'taskq';
import { createLambdaHandler, createLambdaTick } from 'taskq/sqs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { connect, range, startRedis } from '../rig/fixtures.ts';
import { Program } from '../rig/program.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';

const hang = () => new Promise(() => undefined);

/** Plays Lambda's part: it receives, invokes, and deletes what was not reported as failed. */
async function setUp(handler, { fallback, redis, lambdaOptions, ...options } = {}) {
  const sqs = await SqsEmulator.start();
  onTestFinished(() => sqs.stop());
  const client = new SQSClient({ region: 'us-east-1', endpoint: sqs.endpoint });
  const task = defineTask({ name: 'work', handler, fallback, retryLimit: 2, minBackoff: 0 });
  const factory = await connect(sqs.url, { redis });
  const queue = factory.registerQueue({ name: 'main', tasks: [task], ...options });
  const lambda = createLambdaHandler(queue, lambdaOptions);
  const urlOf = async (QueueName) =>
    (await client.send(new GetQueueUrlCommand({ QueueName }))).QueueUrl;

  /** Alone, it is a throttled invocation. The messages come back at once. */
  async function receive(source = 'main', VisibilityTimeout = 0, WaitTimeSeconds = 0) {
    const { Messages = [] } = await client.send(
      new ReceiveMessageCommand({
        QueueUrl: await urlOf(source),
        MaxNumberOfMessages: 10,
        MessageSystemAttributeNames: ['All'],
        VisibilityTimeout,
        WaitTimeSeconds,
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

  async function invoke(timeLeft = 30_000, source = 'main') {
    const Records = await receive(source, 30);
    const end = Date.now() + timeLeft;
    const { batchItemFailures } = await lambda(
      { Records },
      { getRemainingTimeInMillis: () => end - Date.now() },
    );
    expect(Date.now()).toBeLessThan(end);
    for (const { messageId, receiptHandle } of Records) {
      if (batchItemFailures.some(({ itemIdentifier }) => itemIdentifier === messageId)) continue;
      await client.send(
        new DeleteMessageCommand({ QueueUrl: await urlOf(source), ReceiptHandle: receiptHandle }),
      );
    }
    return { received: Records.length, failed: batchItemFailures.length };
  }

  /** The messages of a crashed invocation come back, if they still exist. */
  async function deleteUnless(hasCrashed, records, source = 'main') {
    const Command = hasCrashed ? ChangeMessageVisibilityCommand : DeleteMessageCommand;
    for (const { receiptHandle: ReceiptHandle } of records)
      await client
        .send(new Command({ QueueUrl: await urlOf(source), ReceiptHandle, VisibilityTimeout: 0 }))
        .catch(() => undefined);
  }
  return { sqs, factory, task, queue, receive, invoke, deleteUnless, lambda };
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

describe('the end of an invocation', () => {
  it('uses an attempt of a run that had all of it, and none of those that came later', async () => {
    const runs = [];
    let isSlow = true;
    const { factory, queue, invoke } = await setUp(
      (n, ctx) => (runs.push(`${n}.${ctx.attempt}`), isSlow && (n === 1 ? sleep(400) : hang())),
      { maxWorkers: 2 },
    );
    await queue.addMany('work', range(4));
    expect(await invoke(1500)).toEqual({ received: 4, failed: 0 });
    isSlow = false;
    await invoke();
    expect(runs.sort()).toEqual(['0.1', '0.2', '1.1', '2.1', '2.1', '3.1']);
    expect(factory.logs.join()).toMatch(/runs that started late.*Raise the function's timeout/s);
  });

  it('lets a job of 2 s finish in a function of 3 s', async () => {
    const { queue, invoke } = await setUp((_, { signal }) => sleep(2000, undefined, { signal }));
    await queue.add('work');
    await invoke(3000);
    expect(queue.consumer.stats()).toMatchObject({ processed: 1, retries: 0 });
  });

  it('makes a dead letter of a job that never fits, after its fallback', async () => {
    const runs = [];
    const { queue, invoke } = await setUp((_, ctx) => (runs.push(ctx.attempt), hang()), {
      fallback: (_, ctx, error) => runs.push(`fallback ${ctx.attempt} ${error.code}`),
    });
    await queue.add('work');
    for (let invocations = 0; invocations < 3; invocations++) await invoke(1200);
    expect(runs).toEqual([1, 2, 'fallback 2 TIMEOUT']);
    expect((await queue.dead.list()).items).toMatchObject([
      { attempts: 2, error: { code: 'TIMEOUT' } },
    ]);
  });
});

describe.each(['with', 'without'])('%s a coordinator', (has) => {
  const coordinator = async () => (has === 'with' ? (await startRedis()).url : undefined);

  it('runs at once what was throttled many times', async () => {
    const { queue, receive, invoke } = await setUp(() => undefined, { redis: await coordinator() });
    await queue.addMany('work', range(3));
    for (let throttles = 0; throttles < (has === 'with' ? 70 : 50); throttles++) await receive();
    await invoke();
    expect(queue.consumer.stats().processed).toBe(3);
  });

  it('makes a dead letter of a job that kills the function', async () => {
    const redis = await coordinator();
    const { sqs, queue, receive, invoke } = await setUp(() => undefined, { redis });
    await queue.add('work', 'kill');
    if (!redis) for (let receipts = 0; receipts < 52; receipts++) await receive();
    for (let kills = 0; kills < (redis ? 6 : 3); kills++) {
      const event = JSON.stringify({ Records: await receive() });
      const env = { EVENT: event, TASKQ_URL: sqs.url, ...(redis && { REDIS_URL: redis }) };
      const killed = new Program(['test/rig/killed-lambda.mjs'], { env });
      expect(await killed.exited).toBe(9);
    }
    await invoke();
    expect((await queue.dead.list()).items).toMatchObject([{ error: { code: 'CRASHED' } }]);
  });
});

it.each([
  [undefined, 1],
  [{ recursiveLoop: 'Allow' }, 0],
])(
  'with %j, warns %i times of a delay that Lambda would take for a loop',
  async (lambdaOptions, warnings) => {
    const { sqs, factory, queue, invoke } = await setUp(() => undefined, { lambdaOptions });
    sqs.warp = () => undefined;
    await queue.add('work', 1, { delay: '1h' });
    await invoke();
    expect(factory.logs).toEqual([]);
    await queue.add('work', 1, { delay: '1d' });
    await invoke();
    expect(factory.logs).toEqual(
      range(warnings).map(() => expect.stringContaining('RecursiveLoop')),
    );
  },
);

it('runs the others of a batch to their end, and copies none twice, when one job kills the function', async () => {
  const redis = (await startRedis()).url;
  const { sqs, queue, receive, deleteUnless } = await setUp(() => undefined, { redis });
  await queue.addMany('work', ['kill', 'a', 'b', 'c']);
  const sizes = [];
  for (
    let counts;
    (counts = await queue.counts()).dead === 0 || counts.ready + counts.delayed > 0;
  ) {
    sizes.push(counts.ready + counts.delayed);
    const Records = await receive('main', 30, 2);
    const env = { EVENT: JSON.stringify({ Records }), TASKQ_URL: sqs.url, REDIS_URL: redis };
    const invocation = new Program(['test/rig/killed-lambda.mjs'], { env });
    await deleteUnless((await invocation.exited) === 9, Records);
  }
  expect(Math.max(...sizes)).toBe(4);
  expect((await queue.dead.list()).items.map(({ args }) => args)).toEqual(['kill']);
});

it.each([600, 60_000])('ends a job whose schema takes %i ms of every invocation', async (time) => {
  const validate = (value) => sleep(time, { value }, { ref: false });
  const schema = { '~standard': { version: 1, validate } };
  const task = defineTask({
    name: 'work',
    schema,
    limit: { key: () => 1, concurrency: 1 },
    retryLimit: 1,
    handler: hang,
  });
  const { sqs, queue, invoke } = await setUp(hang, {
    redis: (await startRedis()).url,
    tasks: [task],
  });
  await (await connect(sqs.url)).registerQueue({ name: 'main' }).add('work');
  for (let count = 0; count < 4; count++) await invoke(1500);
  expect((await queue.dead.list()).items).toMatchObject([{ error: { code: 'TIMEOUT' } }]);
});

it('warns of a long chain of retries before Lambda stops it', async () => {
  const { factory, queue, invoke } = await setUp(() => Promise.reject(new Error('It broke')));
  await queue.add('work', 1, { retryLimit: 20 });
  const hasWarned = () => factory.logs.some((line) => line.includes('RecursiveLoop'));
  let invocations = 0;
  for (; !hasWarned() && invocations < 16; invocations++) await invoke();
  expect(invocations).toBe(10);
});

it('keeps the records of a second queue in that queue, and refuses an unknown one', async () => {
  const { factory, task, queue, invoke, lambda } = await setUp(() =>
    Promise.reject(new Error('It broke')),
  );
  const other = factory.registerQueue({ name: 'other', tasks: [task] });
  await other.add(task);
  for (let attempts = 0; attempts < 2; attempts++) await invoke(30_000, 'other');
  expect([await queue.counts(), await other.counts()]).toMatchObject([
    { ready: 0, dead: 0 },
    { ready: 0, dead: 1 },
  ]);
  await expect(
    lambda({ Records: [{ eventSourceARN: 'arn:aws:sqs:r:1:uploads' }] }),
  ).rejects.toThrow('"uploads", which is not registered on this factory');
});

it("gives `decode` a record's attributes", async () => {
  const seen = [];
  const { lambda } = await setUp((args) => seen.push(args), {
    decode: (_, args) => ({ task: 'work', args }),
  });
  const messageAttributes = { kind: { stringValue: 'signup' } };
  await lambda({
    Records: [{ messageId: 'a', receiptHandle: 'b', body: 'Ann', messageAttributes }],
  });
  expect(seen).toEqual([{ kind: 'signup' }]);
});

it('runs the example, whose template allows the chains and the reports', async () => {
  const { sqs, factory, receive } = await setUp(() => undefined);
  await factory.registerQueue({ name: 'mail' }).add('send', { to: 'ann@example.com' });
  vi.stubEnv('TASKQ_URL', sqs.url);
  const { handler } = await import('../../examples/lambda/handler.mjs');
  expect(await handler({ Records: await receive('mail') })).toEqual({ batchItemFailures: [] });
  const template = readFileSync('examples/lambda/template.yaml', 'utf8');
  expect(template).toMatch(/RecursiveLoop: Allow.*ReportBatchItemFailures.*handler\.tick/s);
});

it('reports a message whose retry cannot be sent', async () => {
  const { sqs, queue, invoke } = await setUp(
    (n) => n === 0 || Promise.reject(new Error('It broke')),
  );
  await queue.addMany('work', range(2));
  sqs.failNext('SendMessageBatch', { status: 403, code: 'AccessDenied' });
  expect(await invoke()).toEqual({ received: 2, failed: 1 });
});

it('refuses what is not an SQS event, and a FIFO event without a coordinator', async () => {
  const { lambda } = await setUp(() => undefined);
  await expect(lambda({})).rejects.toThrow('"Records" of an SQS event');
  const record = { messageId: 'a', body: '', eventSourceARN: 'arn:aws:sqs:r:1:main.fifo' };
  await expect(lambda({ Records: [record] })).rejects.toThrow(/an ordered queue.*coordinator/);
});

describe('a workflow', () => {
  const echo = defineTask({ name: 'echo', handler: (value) => value });

  async function start(run) {
    const redis = await startRedis();
    const flow = defineWorkflow({ name: 'flow', run: (_, flow) => run(flow) });
    const rig = await setUp(undefined, { redis: redis.url, tasks: [flow, echo] });
    const { id } = await rig.queue.add(flow, undefined, { keepResult: true });
    const invokeUntil = (status, timeLeft) =>
      expect
        .poll(() => rig.invoke(timeLeft).then(() => rig.queue.get(id)), { timeout: 20_000 })
        .toMatchObject(status);
    return { ...rig, redis, id, invokeUntil };
  }

  it('gets through children, a short sleep and a signal with no tick', async () => {
    const { queue, id, invokeUntil } = await start(async (flow) => {
      const results = await flow.callMany(echo, [1, 2]);
      await flow.sleep('1s');
      return [results, await flow.waitFor('go')];
    });
    await invokeUntil({ waitingFor: [{ name: 'go' }] });
    await queue.signal(id, 'go', true);
    await invokeUntil({ state: 'done', result: [[1, 2], true] });
  });

  it('has no message during a long sleep, and is woken by the first tick after it', async () => {
    const { factory, redis, id, invoke, invokeUntil } = await start((flow) => flow.sleep('1h'));
    const tick = createLambdaTick(factory);
    await invokeUntil({ state: 'delayed' });
    await tick();
    expect(await invoke()).toEqual({ received: 0, failed: 0 });

    // An hour passes, for this process and for the index in Redis.
    const { now } = Date;
    const later = vi.spyOn(Date, 'now').mockImplementation(() => now() + 3_600_000);
    onTestFinished(() => later.mockRestore());
    await redis.call('ZINCRBY', 'taskq:{main}:journals:due', -3_600_000, id);
    expect(await invoke()).toEqual({ received: 0, failed: 0 });
    await tick({}, { getRemainingTimeInMillis: () => 60_000 });
    await invokeUntil({ state: 'done' });
  });

  it.each([
    ['goes on after a crash in its first step', true],
    ['never starts after a throttle', false],
  ])('that is a request whose wait is over %s', async (_, hasCrashed) => {
    const redis = await startRedis();
    const step = vi.fn();
    const flow = defineWorkflow({ name: 'flow', run: (_, flow) => flow.step('first', step) });
    const rig = await setUp(undefined, { redis: redis.url, tasks: [flow] });
    const worker = async ({ openFactory, defineWorkflow, data, emit, sleep }) => {
      const first = () => (emit('started'), sleep(60_000));
      const factory = await openFactory(data.url, { coordinator: data.redis });
      const tasks = [defineWorkflow({ name: 'flow', run: (_, flow) => flow.step('first', first) })];
      const queue = factory.registerQueue({ name: 'main', tasks, reservationTimeout: '2s' });
      await queue.consumer.start();
      await queue.request('flow', undefined, { wait: '2s' });
    };
    if (hasCrashed) {
      const program = Program.run(worker, { url: rig.sqs.url, redis: redis.url });
      await program.until((events) => events.length > 0);
      await program.kill();
      await sleep(2000);
    } else {
      await expect(rig.queue.request(flow, undefined, { wait: '1s' })).rejects.toThrow();
      await rig.receive();
    }
    await expect
      .poll(() => rig.invoke().then(() => rig.queue.workflows.list()), { timeout: 10_000 })
      .toMatchObject({ items: [] });
    expect(step).toHaveBeenCalledTimes(Number(hasCrashed));
  });

  it('becomes a dead letter if its function dies just before the burial', async () => {
    let runs = 0;
    const rig = await start(() => Promise.reject(new Error(`Run ${++runs}`)));
    const { queue, lambda, receive, deleteUnless, invoke } = rig;
    const Records = await receive('main', 30);
    await lambda({ Records });
    // What is left then is the ended journal and the message.
    await deleteUnless(false, await receive('main-dead', 30), 'main-dead');
    await deleteUnless(true, Records);
    expect(await queue.counts()).toMatchObject({ ready: 1, dead: 0 });
    expect(await invoke()).toEqual({ received: 1, failed: 0 });
    const { items } = await queue.dead.list();
    expect(items.map(({ error }) => error.message)).toEqual(['Run 1']);
  });

  it('goes on in the next invocation when its steps outlast one, and uses no attempt', async () => {
    const { invokeUntil } = await start(async (flow) => {
      const attempts = [];
      for (const n of range(8))
        attempts.push(await flow.step(`${n}`, ({ attempt }) => sleep(300, attempt)));
      return attempts;
    });
    await invokeUntil({ state: 'done', result: range(8).map(() => 1) }, 1700);
  });
});
