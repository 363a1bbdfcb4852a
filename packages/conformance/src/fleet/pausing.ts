import assert from 'node:assert/strict';
import { range } from '../record.ts';
import { spy } from '../tasks.ts';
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
