import assert from 'node:assert/strict';
import type { Queue } from '@taskq/core';
import { Faults } from '../faults.ts';
import { eventually, Latch, range } from '../record.ts';
import { spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

function reachesLimit(queue: Queue, code: string): Promise<void> {
  return eventually(async () => assert.equal((await queue.explain()).reasons[0]?.code, code));
}

export const steeringCases: Case[] = [
  {
    name: 'a new worker limit counts the handlers that are running, and can be raised and ended',
    async run(t) {
      const latches = range(12).map(() => new Latch());
      const { task, runs, seen } = spy<number>({ handler: (n) => latches[n]?.opened });
      const workers = range(2).map(() =>
        t.queue({ tasks: [task], minWorkers: 12, autoStart: true }),
      );
      const completed = workers.map((queue) => t.events(queue, 'completed').items);
      const control = t.queue();
      await control.addMany(task, range(3));
      await runs.reach(3);
      // A process has applied its own change by the time that the call resolves.
      for (const queue of workers) await queue.setLimits({ workerLimit: 2 });
      await control.addMany(task, range(12).slice(3));
      await reachesLimit(control, 'WORKER_LIMIT');
      assert.equal(runs.items.length, 3);

      for (const n of seen().slice(0, 2)) latches[n]?.open();
      await runs.reach(4);
      await control.setLimits({ workerLimit: 5 });
      await runs.reach(7);
      await eventually(async () =>
        assert.match((await control.explain()).reasons[0]?.message ?? '', /5 running.*overrides/),
      );
      assert.deepEqual([runs.items.length, completed.flat().length], [7, 2]);
      await control.setLimits(null);
      await runs.reach(12);
      for (const latch of latches) latch.open();
    },
  },
  {
    name: "a rate holds for a worker that starts later, and the code's returns with null",
    async run(t) {
      const { task, runs } = spy();
      const control = t.queue();
      await control.setLimits({ rateLimit: { limit: 3, per: '1h' } });
      await control.setLimits({ workerLimit: false });
      assert.deepEqual(await control.getLimits(), {
        rateLimit: { limit: 3, per: 3_600_000, even: false },
        workerLimit: false,
      });
      await control.addMany(task, range(8));
      const worker = t.queue({
        tasks: [task],
        rateLimit: { limit: 1, per: '1h' },
        autoStart: true,
      });
      await runs.reach(3);
      await reachesLimit(worker, 'RATE_LIMITED');
      assert.equal(runs.items.length, 3);

      await control.setLimits({ rateLimit: null });
      await runs.reach(4);
      await reachesLimit(worker, 'RATE_LIMITED');
      assert.deepEqual([runs.items.length, await control.getLimits()], [4, { workerLimit: false }]);
      await control.setLimits({ rateLimit: false });
      await runs.reach(8);
    },
  },
  {
    name: 'a schedule is run once by one of the processes that have it, through its middleware',
    async run(t) {
      const { task, runs } = spy();
      const yearly = { id: 'yearly', cron: '0 0 29 2 *' };
      for (const queue of range(2).map(() => t.queue())) {
        queue.use({ add: (message, next) => ((message.headers.via = 'owner'), next()) });
        queue.schedule(task, 5n, yearly);
        queue.schedule(task, 6n, { ...yearly, id: 'alone', overlap: false });
      }
      const faults = new Faults();
      faults.plan('signals.publish', 'ignore', 1);
      const control = t.factory(faults);
      await eventually(async () => assert.equal((await control.listSchedules()).length, 2));
      await assert.rejects(control.runSchedule(t.name, 'other'), { code: 'NOT_FOUND' });
      const duplicates = [];
      for (const id of ['yearly', 'yearly', 'alone', 'alone'])
        duplicates.push((await control.runSchedule(t.name, id)).duplicate);
      assert.deepEqual(duplicates, [false, false, false, true]);
      await t.queue({ tasks: [task] }).consumer.processAll();
      assert.deepEqual(
        runs.items.map(({ args, ctx }) => `${String(args)} ${ctx.headers.via ?? ''}`).sort(),
        ['5 owner', '5 owner', '6 owner'],
      );
    },
  },
];
