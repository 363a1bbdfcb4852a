import assert from 'node:assert/strict';
import { PermanentError, RetryAfterError } from '@taskq/core';
import { aborted, codeOf, Latch, only, range, sorted } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

export const retryCases: Case[] = [
  {
    name: 'runs `retryLimit` 3 with `minBackoff` 1s at 0, 1 and 3 s',
    async run(t) {
      const { task, runs } = spy({ handler: fail, retryLimit: 3, minBackoff: '1s' });
      const queue = t.queue({ tasks: [task] });
      const { id } = await queue.add(task);
      await queue.consumer.processAll({ delayed: true });
      const seen = runs.items.map(({ ctx }) => [ctx.id, ctx.attempt]);
      assert.deepEqual(
        seen,
        [1, 2, 3].map((attempt) => [id, attempt]),
      );
      t.assertAfter(runs.times[0], runs.times[1], 1000, 100);
      t.assertAfter(runs.times[1], runs.times[2], 2000, 200);
      await t.assertCounts(queue, { dead: 1 });
    },
  },
  {
    name: "runs `RetryAfterError('3s')` with `retryLimit` 2 at 0 and 3 s",
    async run(t) {
      const handler = (): never => {
        throw new Error('wrapped', { cause: new RetryAfterError('3s') });
      };
      const { task, runs } = spy({ handler, retryLimit: 2 });
      const queue = t.queue({ tasks: [task] });
      await queue.add(task);
      await queue.consumer.processAll({ delayed: true });
      assert.equal(runs.items.length, 2);
      t.assertAfter(runs.times[0], runs.times[1], 3000);
    },
  },
  {
    name: 'uses no attempt for a wait that the handler asks for',
    async run(t) {
      const { task, runs } = spy({
        retryLimit: 1,
        handler: () => {
          if (runs.items.length < 3) throw new RetryAfterError(0, { countAttempt: false });
        },
      });
      const queue = t.queue({ tasks: [task] });
      await queue.add(task);
      await queue.consumer.processAll();
      assert.deepEqual(
        runs.items.map(({ ctx }) => ctx.attempt),
        [1, 1, 1],
      );
      await t.assertCounts(queue, {});
    },
  },
  {
    name: 'skips the retries after a PermanentError',
    async run(t) {
      const { task, runs } = spy({
        handler: () => Promise.reject(new PermanentError('No such user')),
      });
      const queue = t.queue({ tasks: [task] });
      await queue.add(task);
      await queue.consumer.processAll();
      assert.equal(runs.items.length, 1);
      assert.equal(only((await queue.dead.list()).items).error.message, 'No such user');
    },
  },
  {
    name: "lets `backoff` pick the wait, and the message's `retryLimit` override the task's",
    async run(t) {
      const asked: unknown[] = [];
      const backoff = (attempt: number, error: Error): number => {
        asked.push([attempt, error.message]);
        return 0;
      };
      const { task } = spy({ handler: fail, retryLimit: 1, backoff });
      const queue = t.queue({ tasks: [task] });
      await queue.add(task, null, { retryLimit: 3 });
      await queue.consumer.processAll();
      assert.deepEqual(
        asked,
        [1, 2].map((attempt) => [attempt, 'It broke']),
      );
    },
  },
  {
    name: 'runs the fallback after the last failure, which may discard the message',
    async run(t) {
      const fallbacks: string[] = [];
      const { task } = spy<string>({
        handler: fail,
        retryLimit: 2,
        minBackoff: 0,
        fallback: (args, ctx, error) => {
          fallbacks.push(`${args} ${ctx.attempt} ${error.message}`);
          if (args !== 'keep') ctx.discard();
          if (args === 'throw') fail();
        },
      });
      const queue = t.queue({ tasks: [task] });
      const kinds = ['discard', 'keep', 'throw'];
      await queue.addMany(task, kinds);
      await queue.consumer.processAll();
      assert.deepEqual(
        sorted(fallbacks),
        kinds.map((kind) => `${kind} 2 It broke`),
      );
      const { items } = await queue.dead.list();
      assert.deepEqual(sorted(items.map(({ args }) => args as string)), ['keep', 'throw']);
    },
  },
  {
    name: 'aborts the signal and fails the run at its timeout',
    async run(t) {
      const { task, runs } = spy({ handler: (_, ctx) => aborted(ctx.signal), timeout: '1h' });
      const queue = t.queue({ tasks: [task], autoStart: true });
      const retried = t.events(queue, 'retried');
      await queue.add(task, null, { timeout: 300 });
      assert.equal(codeOf((await retried.first()).error), 'TIMEOUT');
      assert.equal(codeOf(only(runs.items).ctx.signal.reason), 'TIMEOUT');
      t.assertAfter(runs.times[0], retried.times[0], 250);
    },
  },
  {
    name: 'reports a handler that ignores its signal, and gets its worker back',
    async run(t) {
      const never = new Latch().opened;
      const { task, runs } = spy({
        handler: (stuck) => stuck && never,
        timeout: 100,
        retryLimit: 1,
      });
      const queue = t.queue({ tasks: [task], maxWorkers: 1, autoStart: true });
      const errors = t.events(queue, 'error');
      await queue.add(task, true);
      await runs.reach(1);
      await queue.add(task, false);
      await runs.reach(2);
      assert.equal(codeOf(only(errors.items)), 'HANDLER_STUCK');
    },
  },
  {
    name: 'makes a message dead past its deadline, waiting or running',
    async run(t) {
      const { task, seen } = spy({ handler: (_, ctx) => aborted(ctx.signal) });
      const queue = t.queue({ tasks: [task] });
      await queue.add(task, 'waiting', { deadline: new Date(0) });
      await queue.add(task, 'running', { deadline: new Date(Date.now() + 2000) });
      await queue.consumer.processAll();
      assert.deepEqual(seen(), ['running']);
      const { items } = await queue.dead.list();
      assert.deepEqual(
        items.map(({ error }) => error.code),
        ['DEADLINE', 'DEADLINE'],
      );
    },
  },
  {
    name: 'keeps the messages of a new task for a newer worker, with no attempt used',
    async run(t) {
      const { queue: old, faults } = t.faultyQueue({ autoStart: true });
      await old.addMany('work', range(200), { retryLimit: 1 });
      const { task, runs, seen } = spy<number>();
      await old.consumer.processAll();
      await old.consumer.stop();
      assert.ok(faults.calls('reserve') < 300, 'the old worker does not spin');
      assert.equal(t.logs.filter((line) => line.includes('wait for a newer worker')).length, 1);

      t.queue({ tasks: [task], autoStart: true });
      await runs.reach(200);
      assert.deepEqual(sorted(seen()), range(200));
      assert.ok(runs.items.every(({ ctx }) => ctx.attempt === 1));
    },
  },
  {
    name: 'makes an unknown task dead after its wait, or gives it to a catch-all',
    async run(t) {
      const queue = t.queue({ unknownTask: 500 });
      await queue.add('mystery', 7);
      await queue.consumer.processAll({ delayed: true });
      assert.equal(only((await queue.dead.list()).items).error.code, 'UNKNOWN_TASK');

      const caught: unknown[] = [];
      await queue.dead.retry('all');
      await t
        .queue({ unknownTask: (args, ctx) => caught.push(ctx.task, args) })
        .consumer.processAll();
      assert.deepEqual(caught, ['mystery', 7]);
    },
  },

  {
    name: "lets an add set its own backoff, in place of the task's function",
    async run(t) {
      const { task } = spy({ handler: fail, retryLimit: 4, backoff: () => '1h' });
      const queue = t.queue({ tasks: [task], autoStart: true });
      const retried = t.events(queue, 'retried');
      await assert.rejects(queue.add(task, 1, { minBackoff: 2, maxBackoff: 1 }), {
        code: 'INVALID_OPTION',
      });
      await queue.add(task, 1, { minBackoff: 100, maxBackoff: 300 });
      const delays = (await retried.reach(3)).map(({ delay }) => Math.floor(delay / 100));
      assert.deepEqual(delays, [1, 2, 3]);
    },
  },
];
