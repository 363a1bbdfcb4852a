import assert from 'node:assert/strict';
import { eventually, Latch, only, range, sorted } from '../record.ts';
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
];
