import { readFile } from 'node:fs/promises';
import { defineBatchTask, defineTask, PermanentError, RetryAfterError } from 'taskq';
import { createTestFactory, runTask } from 'taskq/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';

const START = new Date('2026-01-01T00:00:00Z');
const range = (count) => Array.from({ length: count }, (_, n) => n);
const fail = () => Promise.reject(new RangeError('It broke'));

describe.each([undefined, 'sqs', 'ironmq'])('the test factory like %s', (like) => {
  function setUp(taskOptions = {}, queueOptions = {}, factoryOptions = {}) {
    const factory = createTestFactory({ like, now: START, ...factoryOptions });
    onTestFinished(() => factory.close());
    const runs = [];
    const handler = (args, ctx) => {
      runs.push((factory.now() - START) / 1000);
      return taskOptions.handler?.(args, ctx, factory);
    };
    const task = (taskOptions.size ? defineBatchTask : defineTask)({
      name: 'work',
      ...taskOptions,
      handler,
    });
    return {
      factory,
      task,
      runs,
      queue: factory.registerQueue({ name: 'main', tasks: [task], ...queueOptions }),
    };
  }

  it('runs nothing until asked, and a delay of any length on time', async () => {
    const { factory, queue, task, runs } = setUp();
    await queue.add(task, 1, { delay: '40 days' });
    await queue.add(task, 2);
    expect(runs).toEqual([]);
    await factory.advance(40 * 86_400_000 - 1);
    expect(runs).toEqual([0]);
    await factory.advance(1);
    expect(runs).toEqual([0, 40 * 86_400]);
  });

  it("drains through retries, and fails with the handler's own error", async () => {
    const { factory, queue, task, runs } = setUp({
      handler: fail,
      retryLimit: 3,
      backoff: () => '1h',
    });
    await queue.add(task);
    await expect(factory.drain()).rejects.toThrow(new RangeError('It broke'));
    expect(runs).toEqual([0, 3600, 7200]);
    expect(factory.added(queue)).toHaveLength(1);
  });

  it('leaves a dead letter to be looked at with `failOnDead: false`', async () => {
    const { factory, queue, task } = setUp({ handler: fail }, {}, { failOnDead: false });
    await queue.add(task);
    await factory.drain();
    expect((await queue.dead.list()).items).toMatchObject([{ attempts: 64 }]);
  });

  it('keeps a rate limit', async () => {
    const { factory, queue, task, runs } = setUp({}, { rateLimit: { limit: 2, per: '1h' } });
    await queue.addMany(task, range(5));
    await factory.drain();
    expect(runs).toEqual([0, 0, 3600, 3600, 7200]);
  });

  it('ticks a schedule, and drains although it never ends', async () => {
    const { factory, queue, task, runs } = setUp();
    queue.schedule(task, null, { cron: '0 9 * * *' });
    await factory.advance('2 days');
    await factory.drain();
    expect(runs).toEqual([9 * 3600, 33 * 3600]);
  });

  it('lets a batch wait over several advances', async () => {
    const { factory, queue, task, runs } = setUp({ size: 10, wait: '1m' });
    await queue.addMany(task, range(3));
    await factory.advance('40s');
    await factory.advance('40s');
    expect(runs).toEqual([60]);
  });

  it('waits for real I/O, and for compression', async () => {
    const { factory, queue, task } = setUp({ handler: () => readFile('package.json'), timeout: 1 });
    await queue.addMany(
      task,
      range(5).map((n) => String(n).repeat(5000)),
    );
    await factory.advance('1h');
    expect(queue.consumer.stats()).toMatchObject({ processed: 5, retries: 0 });
  });

  it('times out a handler that sleeps or hangs', async () => {
    const handler = (hang, ctx, factory) =>
      hang ? new Promise(() => undefined) : factory.sleep('1h', ctx.signal);
    const options = { patience: 20, logger: { warn() {}, error() {} } };
    const { factory, queue, task } = setUp({ handler, timeout: '10m', retryLimit: 1 }, {}, options);
    for (const hang of [false, true]) {
      await queue.add(task, hang);
      await expect(factory.drain()).rejects.toMatchObject({ code: 'TIMEOUT' });
    }
  });

  it('shows what was added, and forgets it all on reset', async () => {
    const { factory, queue, task, runs } = setUp();
    await queue.add(
      task,
      { big: 'x'.repeat(999) },
      { once: 'k', delay: '1h', headers: { a: 'b' } },
    );
    await queue.add(task, 'duplicate', { once: 'k' });
    await queue.add('other');
    await queue.pause();
    expect(factory.added(queue, task)).toEqual([
      {
        id: expect.any(String),
        task: 'work',
        args: { big: 'x'.repeat(999) },
        headers: { a: 'b' },
        delay: 3_600_000,
      },
    ]);
    expect(factory.added('main')).toHaveLength(2);

    await factory.reset();
    expect(factory.added(queue)).toEqual([]);
    await queue.add(task, 1, { once: 'k' });
    await factory.drain();
    expect(runs).toEqual([0]);
  });
});

it('a failure that no drain has reported fails the close', async () => {
  const factory = createTestFactory();
  const queue = factory.registerQueue({
    name: 'main',
    tasks: [defineTask({ name: 't', handler: fail, retryLimit: 1 })],
  });
  await queue.add('t');
  await queue.consumer.processAll();
  await expect(factory.close()).rejects.toThrow('It broke');
});

it('runTask gives each outcome', async () => {
  const task = defineTask({
    name: 'work',
    schema: z.enum(['done', 'wait', 'fail', 'stop', 'move']),
    retryLimit: 2,
    handler: (what, ctx) => {
      if (what === 'wait') throw new RetryAfterError('5s');
      if (what === 'stop') throw new PermanentError('No');
      if (what === 'move') ctx.forward('slow');
      return what === 'fail' ? fail() : ctx.headers.user;
    },
  });
  expect(await runTask(task, 'done', { headers: { user: 'u' } })).toEqual({
    state: 'done',
    result: 'u',
  });
  expect(await runTask(task, 'wait')).toMatchObject({ state: 'retry', delay: 5000 });
  expect(await runTask(task, 'fail')).toMatchObject({
    state: 'retry',
    error: new RangeError('It broke'),
  });
  expect(await runTask(task, 'fail', { attempt: 2 })).toMatchObject({ state: 'dead' });
  expect(await runTask(task, 'stop')).toMatchObject({ state: 'dead', discarded: false });
  expect(await runTask(task, 'move')).toEqual({ state: 'forwarded', queue: 'slow' });
  expect(await runTask(task, 'other')).toMatchObject({
    state: 'dead',
    error: { code: 'INVALID_ARGS' },
  });
});
