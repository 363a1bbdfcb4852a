import assert from 'node:assert/strict';
import { only, range } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

export const pauseCases: Case[] = [
  {
    name: 'reaches the whole fleet within a second, both ways',
    async run(t) {
      const { task, runs } = spy();
      const workers = range(3).map(() => t.queue({ tasks: [task], autoStart: true }));
      const paused = workers.map((queue) => t.events(queue, 'paused'));
      const resumed = workers.map((queue) => t.events(queue, 'resumed'));
      const control = t.queue();
      await control.add(task);
      await runs.first();

      let start = Date.now();
      await control.pause();
      await Promise.all(paused.map((events) => events.first()));
      assert.ok(
        Date.now() - start < 1000 && workers.every(({ consumer }) => consumer.stats().paused),
      );
      await control.addMany(task, range(3));
      await t.assertCounts(control, { ready: 3 });
      assert.equal(runs.items.length, 1);

      start = Date.now();
      await control.resume();
      await runs.reach(4);
      assert.ok(Date.now() - start < 1000);
      for (const events of resumed)
        assert.deepEqual(await events.first(), { queue: t.name, reason: 'manual' });
    },
  },
  {
    name: 'holds for a consumer that starts later',
    async run(t) {
      const { task, runs } = spy();
      await t.queue().pause();
      const queue = t.queue({ tasks: [task] });
      await queue.add(task);
      await queue.consumer.processAll();
      assert.equal(await queue.consumer.processOne(), false);
      assert.deepEqual(
        [await queue.reserve(1), await queue.isPaused(), runs.items],
        [[], true, []],
      );
      await queue.resume();
      assert.equal(await queue.consumer.processOne(), true);
    },
  },
  {
    name: 'starts nothing until it knows whether the queue is paused',
    async run(t) {
      const { task, runs } = spy();
      const { queue, faults } = t.faultyQueue({ tasks: [task] });
      const errors = t.events(queue, 'error');
      faults.plan('records.exchange', 'refuse');
      await queue.add(task);
      await queue.consumer.start();
      await errors.reach(3);
      assert.equal(runs.items.length, 0);
      faults.clear();
      await runs.first();
    },
  },
];

export const breakerCases: Case[] = [
  {
    name: 'pauses after failures in a row, probes after a growing wait, and resumes on success',
    async run(t) {
      const { task, runs } = spy({
        handler: (): boolean => runs.items.length > 4 || fail(),
        minBackoff: '1h',
      });
      const queue = t.queue({ tasks: [task], maxWorkers: 1, pauseErrorsThreshold: 3 });
      const [paused, resumed] = [t.events(queue, 'paused'), t.events(queue, 'resumed')];
      await queue.addMany(task, range(10));
      await queue.consumer.start();
      assert.deepEqual(await paused.first(), { queue: t.name, reason: 'errors' });
      assert.deepEqual([runs.items.length, queue.consumer.stats().paused], [3, true]);

      await runs.reach(10);
      t.assertAfter(runs.times[2], runs.times[3], 999);
      t.assertAfter(runs.times[3], runs.times[4], 1999);
      assert.equal(only(resumed.items).reason, 'errors');
      assert.deepEqual([paused.items.length, queue.consumer.stats().paused], [1, false]);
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
