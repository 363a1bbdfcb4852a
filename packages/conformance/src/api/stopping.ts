import assert from 'node:assert/strict';
import { aborted, codeOf, Latch, range, Recorder } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

export const stoppingCases: Case[] = [
  {
    name: 'keeps to `maxWorkers` when it is started during a stop',
    async run(t) {
      const latch = new Latch();
      const { task, runs } = spy({ handler: () => latch.opened });
      const queue = t.queue({ tasks: [task], maxWorkers: 1, autoStart: true });
      await queue.add(task);
      await runs.first();
      const stopped = queue.consumer.stop();
      await queue.consumer.start();
      await queue.addMany(task, range(2));
      // A whole job elsewhere gives a second handler the time to start, if it were going to.
      const other = spy();
      await t.queue({ name: 'other', tasks: [other.task], autoStart: true }).add(other.task);
      await other.runs.first();
      assert.equal(runs.items.length, 1);

      latch.open();
      await stopped;
      await runs.reach(3);
    },
  },
  {
    name: 'lets a second close shorten the timeout of the first',
    async run(t) {
      const { task, runs } = spy({
        handler: (_, { signal }) => aborted(signal).then(() => signal.throwIfAborted()),
      });
      const factory = t.factory();
      const queue = t.queue({ tasks: [task], autoStart: true }, factory);
      await queue.add(task);
      await runs.first();
      // The handler ends only when it is aborted, which the first close alone would do after a day.
      await Promise.all([factory.close({ timeout: '1d' }), factory.close({ timeout: 0 })]);
      assert.equal((await runs.first()).ctx.signal.aborted, true);
    },
  },
  {
    name: 'ends `processAll` as soon with a message of an unknown task as without',
    async run(t) {
      const { task } = spy();
      const timeOf = async (name: string, unknown: number): Promise<number> => {
        const queue = t.queue({ name, tasks: [task] });
        await queue.add(task);
        await queue.addMany('unknown', range(unknown));
        const start = Date.now();
        await queue.consumer.processAll();
        assert.equal(queue.consumer.stats().processed, 1);
        return Date.now() - start;
      };
      const [without, withOne] = await Promise.all([timeOf('plain', 0), timeOf('mixed', 1)]);
      assert.ok(withOne <= without + t.tolerance, `${withOne} ms against ${without} ms`);
    },
  },

  {
    name: 'lets a handler register a queue and add to it during a close',
    async run(t) {
      const [factory, closing] = [t.factory(), new Latch()];
      const late = spy({ name: 'late' });
      const { task, runs } = spy({
        async handler() {
          await closing.opened;
          await factory
            .registerQueue({ name: 'late', tasks: [late.task], autoStart: true })
            .add(late.task, 1);
        },
      });
      const queue = t.queue({ tasks: [task], autoStart: true }, factory);
      const completed = t.events(queue, 'completed');
      await queue.add(task);
      await runs.reach(1);
      const closed = factory.close();
      closing.open();
      await closed;
      assert.deepEqual([completed.items.length, late.seen()], [1, []]);
      assert.throws(() => factory.registerQueue({ name: 'later' }), { code: 'CLOSED' });
      await t.assertCounts(t.queue({ name: 'late' }), { ready: 1 });
    },
  },

  {
    name: 'leaves only the fallback to the next worker, when a stop cuts it off',
    async run(t) {
      const fallbacks = new Recorder<unknown>();
      const { task, runs } = spy({
        handler: fail,
        retryLimit: 1,
        fallback(_, ctx, error) {
          fallbacks.push([ctx.attempt, codeOf(error)]);
          return fallbacks.items.length === 1 && aborted(ctx.signal);
        },
      });
      const queue = t.queue({ tasks: [task], autoStart: true });
      await queue.add(task);
      await fallbacks.reach(1);
      await queue.consumer.stop({ timeout: 0 });
      await queue.consumer.start();
      await t.events(queue, 'failed').reach(1);
      assert.deepEqual(fallbacks.items, [
        [1, 'E_BROKE'],
        [1, 'E_BROKE'],
      ]);
      assert.equal(runs.items.length, 1);
    },
  },
];
