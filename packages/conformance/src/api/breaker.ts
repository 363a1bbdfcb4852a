import assert from 'node:assert/strict';
import { PermanentError } from '@taskq/core';
import { only, range } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

export const breakerCases: Case[] = [
  {
    name: 'pauses after failures in a row, probes twice a second, and resumes on success',
    async run(t) {
      const { task, runs } = spy({
        handler: (): boolean => runs.items.length > 4 || fail(),
        minBackoff: '1h',
      });
      const queue = t.queue({ tasks: [task], maxWorkers: 1, pauseErrorsThreshold: 3 });
      const [paused, resumed] = [t.events(queue, 'paused'), t.events(queue, 'resumed')];
      await queue.addMany(task, range(10));
      await queue.consumer.start();
      const event = { queue: t.name, reason: 'errors', task: task.name };
      assert.deepEqual(await paused.first(), event);
      assert.deepEqual([runs.items.length, queue.consumer.stats().paused], [3, true]);

      await runs.reach(10);
      // The half second counts from the decision to start, which is a moment before the handler.
      t.assertAfter(runs.times[2], runs.times[3], 450, 50);
      t.assertAfter(runs.times[3], runs.times[4], 450, 50);
      assert.deepEqual(only(resumed.items), event);
      assert.deepEqual([paused.items.length, queue.consumer.stats().paused], [1, false]);
    },
  },
  {
    name: 'holds up the failing task only',
    async run(t) {
      const bad = spy({ name: 'bad', handler: fail, minBackoff: '1h' });
      const good = spy({ name: 'good' });
      const tasks = [bad.task, good.task];
      const queue = t.queue({ tasks, maxWorkers: 1, pauseErrorsThreshold: 3 });
      await queue.addMany(bad.task, range(120));
      await queue.add(good.task);
      await queue.consumer.start();
      await good.runs.first();
      assert.ok(bad.runs.items.length < 30, `${bad.runs.items.length} bad ones ran first`);
    },
  },
  {
    name: 'uses no attempt for the first probe of a message, and still ends every message',
    async run(t) {
      const { task, seen } = spy<number>({ handler: fail, retryLimit: 1, minBackoff: 0 });
      const queue = t.queue({ tasks: [task], maxWorkers: 1, pauseErrorsThreshold: 1 });
      const failed = t.events(queue, 'failed');
      await queue.addMany(task, range(2));
      await queue.consumer.start();
      await failed.reach(2);
      const [first, probe] = seen();
      assert.deepEqual(seen(), [first, probe, probe]);
      await t.assertCounts(queue, { dead: 2 });
      const { items } = await queue.dead.list();
      assert.deepEqual(
        items.map(({ attempts }) => attempts),
        [1, 1],
      );
    },
  },
  {
    name: 'counts neither a permanent error nor a retry',
    async run(t) {
      const { task } = spy<number>({
        handler(n) {
          if (n >= 12) throw new PermanentError('No such user');
          return n % 2 === 0 || fail();
        },
        retryLimit: 2,
        minBackoff: 100,
      });
      // Six first attempts fail, so only the other failures could reach the threshold.
      const queue = t.queue({ tasks: [task], maxWorkers: 1, pauseErrorsThreshold: 7 });
      const [paused, failed] = [t.events(queue, 'paused'), t.events(queue, 'failed')];
      await queue.addMany(task, range(20));
      await queue.consumer.start();
      await failed.reach(14);
      assert.deepEqual(paused.items, []);
    },
  },
  {
    name: 'stops at once while it is paused',
    async run(t) {
      const { task } = spy({ handler: fail, minBackoff: '10m' });
      const queue = t.queue({
        tasks: [task],
        maxWorkers: 1,
        pauseErrorsThreshold: 1,
        autoStart: true,
      });
      const paused = t.events(queue, 'paused');
      await queue.addMany(task, range(3));
      await paused.first();
      const start = Date.now();
      await queue.consumer.stop();
      t.assertAfter(start, Date.now(), 0, t.backend.approximate ? 1000 : 0);
      await t.assertCounts(queue, { ready: 2, delayed: 1 });
    },
  },
  {
    name: 'does not pause with a threshold of 0, or when a success comes between',
    async run(t) {
      for (const pauseErrorsThreshold of [0, 2]) {
        const { task, runs } = spy({
          handler: (): boolean => runs.items.length % 2 === 0 || fail(),
          minBackoff: '1h',
        });
        const options = { name: `q${pauseErrorsThreshold}`, maxWorkers: 1, autoStart: true };
        const queue = t.queue({ ...options, tasks: [task], pauseErrorsThreshold });
        const paused = t.events(queue, 'paused');
        await queue.addMany(task, range(8));
        await runs.reach(8);
        assert.deepEqual(paused.items, []);
      }
    },
  },
];
