import assert from 'node:assert/strict';
import { DAY, HOUR } from '@taskq/core/internal';
import { eventually, Latch, only, range, sorted } from '../record.ts';
import { SettableClock } from '../settable-clock.ts';
import { fail, spy, type Started } from '../tasks.ts';
import type { Case } from '../trial.ts';

const tickOf = ({ ctx }: Started<unknown>): number => Date.parse(ctx.headers['taskq-tick'] ?? '');

export const scheduleCases: Case[] = [
  {
    name: 'adds one message per tick from five factories, past a stop and a failed run',
    async run(t) {
      const { task, runs } = spy({ handler: fail, retryLimit: 1 });
      t.queue({ tasks: [task], autoStart: true });
      const schedules = range(5).map(() =>
        t.queue().schedule(task, 'args', { cron: '* * * * * *' }),
      );
      await runs.reach(2);
      await Promise.all(schedules.slice(1).map((schedule) => schedule.stop()));
      const ticks = sorted((await runs.reach(4)).map(tickOf));
      assert.deepEqual(
        ticks,
        ticks.map((_, n) => (ticks[0] ?? 0) + n * 1000),
      );
      assert.ok(
        runs.items.every((run, n) => run.args === 'args' && (runs.times[n] ?? 0) >= tickOf(run)),
      );
    },
  },
  {
    name: 'skips ticks while the last one runs, with `overlap: false`',
    async run(t) {
      const latch = new Latch();
      const guarded = spy({ handler: () => latch.opened });
      const clock = spy({ name: 'clock' });
      const queue = t.queue({ tasks: [guarded.task, clock.task], minWorkers: 4, autoStart: true });
      for (const each of [queue, t.queue()])
        each.schedule(guarded.task, 1, { every: 500, overlap: false });
      queue.schedule(clock.task, 1, { every: 500 });
      await clock.runs.reach(4);
      assert.equal(tickOf(only(guarded.runs.items)) % 500, 0);
      latch.open();
      const ticks = (await guarded.runs.reach(3)).map(tickOf);
      assert.equal(new Set(ticks).size, ticks.length);
    },
  },
  {
    name: 'lists a schedule until the last process stops it, and keeps its id unique',
    async run(t) {
      const options = { cron: '0 9 1 1 *', timezone: 'Asia/Tokyo', id: 'new-year' };
      const queue = t.queue();
      const schedules = [queue, t.queue()].map((each) => each.schedule('work', 1, options));
      assert.throws(() => queue.schedule('other', 1, options), { code: 'INVALID_STATE' });
      const observer = t.factory();
      for (const schedule of schedules) {
        await eventually(async () => {
          const { nextRunAt, ...info } = only(await observer.listSchedules());
          assert.deepEqual(info, { queue: t.name, task: 'work', ...options });
          assert.match(nextRunAt?.toISOString() ?? '', /-01-01T00:00:00/);
        });
        await schedule.stop();
      }
      assert.deepEqual(await observer.listSchedules(), []);
    },
  },

  {
    name: 'goes on after a date that was ahead is corrected, also in a new process',
    async run(t) {
      const clock = new SettableClock();
      const { task, runs } = spy();
      const options = { every: 300, catchUp: 'last' } as const;
      const soon = Date.now() + HOUR / 2;
      const ticksBetween = (from: number, to: number): number =>
        runs.items.filter((run) => tickOf(run) > from && tickOf(run) < to).length;
      t.queue({ tasks: [task], autoStart: true });

      for (const restarts of [false, true]) {
        clock.offset = restarts ? 2 * HOUR : HOUR;
        const aheadFrom = clock.now();
        const schedule = t.queue({}, t.factory(undefined, clock)).schedule(task, 1, options);
        await eventually(() => assert.ok(ticksBetween(aheadFrom, Infinity) > 1));
        if (restarts) await schedule.stop();
        clock.offset = 0;
        if (restarts) t.queue().schedule(task, 1, options);
        const correctedAt = Date.now();
        await eventually(() => assert.ok(ticksBetween(correctedAt, soon) > 0));
        await schedule.stop();
      }
    },
  },
  {
    name: "adds late the ticks that the backend refused, with `catchUp: 'all'`",
    async run(t) {
      const { task, runs } = spy();
      t.queue({ tasks: [task], autoStart: true });
      const { queue, faults } = t.faultyQueue({ addTimeout: 200 });
      queue.schedule(task, 1, { every: 300, catchUp: 'all' });
      await runs.reach(1);
      faults.plan('add', 'refuse');
      const refusedAt = Date.now();
      await eventually(() => assert.ok(t.logs.length > 0 && Date.now() > refusedAt + 1000));
      faults.clear();
      const repairedAt = Date.now();
      await eventually(() => {
        const ticks = sorted(runs.items.map(tickOf));
        assert.ok((ticks.at(-1) ?? 0) > repairedAt);
        assert.deepEqual(
          ticks,
          ticks.map((_, n) => (ticks[0] ?? 0) + n * 300),
        );
      });
    },
  },
  {
    name: 'catches up on nothing when a deploy makes the schedule more frequent',
    async run(t) {
      const clock = new SettableClock();
      const { task, runs } = spy();
      const queue = t.queue({ tasks: [task], autoStart: true });
      const week = 7 * DAY;
      const weeklyTick = Math.floor(Date.now() / week) * week;
      clock.offset = weeklyTick - 1500 - Date.now();
      const weekly = t.queue({}, t.factory(undefined, clock));
      const old = weekly.schedule(task, 'old', { every: week, catchUp: 'all' });
      await runs.reach(1);
      await old.stop();

      clock.offset += 3 * DAY;
      const deployedAt = clock.now();
      t.queue({}, t.factory(undefined, clock)).schedule(task, 'new', {
        every: 300,
        catchUp: 'all',
      });
      await runs.reach(3);
      await queue.consumer.stop();
      assert.ok(runs.items.slice(1).every((run) => tickOf(run) >= deployedAt));
    },
  },
];
