import assert from 'node:assert/strict';
import { defineBatchTask, type BatchTask, type BatchTaskOptions } from '@taskq/core';
import { eventually, Latch, only, range, Recorder, sorted } from '../record.ts';
import { fail } from '../tasks.ts';
import type { Case } from '../trial.ts';

function batchSpy(options: Partial<BatchTaskOptions<number>>): {
  task: BatchTask<number>;
  batches: Recorder<number[]>;
} {
  const batches = new Recorder<number[]>();
  const task = defineBatchTask<number>({
    name: 'work',
    size: 100,
    wait: '1h',
    ...options,
    handler: (items, ctx) => {
      batches.push(sorted(items.map(({ args }) => args)));
      return options.handler?.(items, ctx);
    },
  });
  return { task, batches };
}

export const batchCases: Case[] = [
  {
    name: 'fills each batch, even with one worker',
    async run(t) {
      const { task, batches } = batchSpy({ size: 25 });
      const queue = t.queue({ tasks: [task], maxWorkers: 1, bufferSize: 0, autoStart: true });
      await queue.addMany(task, range(75));
      await batches.reach(3);
      assert.deepEqual(
        batches.items.map(({ length }) => length),
        [25, 25, 25],
      );
      assert.deepEqual(sorted(batches.items.flat()), range(75));
    },
  },
  {
    name: 'runs a short batch after `wait`, with its leases renewed meanwhile',
    async run(t) {
      const { task, batches } = batchSpy({ wait: 3 * t.lease });
      const queue = t.queue({ tasks: [task], reservationTimeout: t.lease, autoStart: true });
      const completed = t.events(queue, 'completed');
      const start = Date.now();
      await queue.addMany(task, range(3));
      await completed.reach(3);
      assert.deepEqual(only(batches.items), [0, 1, 2]);
      t.assertAfter(start, batches.times[0], 3 * t.lease);
    },
  },
  {
    name: 'runs a batch once nothing has joined it for `grace`',
    async run(t) {
      const { task, batches } = batchSpy({ grace: '2s' });
      const queue = t.queue({ tasks: [task], autoStart: true });
      const start = Date.now();
      await queue.addMany(task, [0, 1], (n) => ({ delay: n * 1000 }));
      assert.deepEqual(await batches.first(), [0, 1]);
      t.assertAfter(start, batches.times[0], 3000);
    },
  },
  {
    name: 'keeps groups apart, and does not make processAll wait',
    async run(t) {
      const groups: unknown[] = [];
      const { task, batches } = batchSpy({
        groupBy: (n) => n % 2,
        handler: (_, ctx) => groups.push(ctx.group),
      });
      const queue = t.queue({ tasks: [task] });
      await queue.addMany(task, range(6));
      await queue.consumer.processAll();
      const byGroup = Object.fromEntries(
        batches.items.map((batch, index) => [groups[index], batch]),
      ) as object;
      assert.deepEqual(byGroup, { 0: [0, 2, 4], 1: [1, 3, 5] });
    },
  },
  {
    name: 'fails and retries items one by one, and all of them on a throw',
    async run(t) {
      const fallbacks: number[] = [];
      const { task, batches } = batchSpy({
        retryLimit: 2,
        minBackoff: 0,
        fallback: (n) => fallbacks.push(n),
        handler: (items) => {
          if (items.some(({ attempt }) => attempt === 2)) fail();
          for (const item of items) if (item.args > 2) item.fail(new Error('This one'));
        },
      });
      const queue = t.queue({ tasks: [task] });
      await queue.addMany(task, range(5));
      await queue.consumer.processAll();
      assert.deepEqual(
        [batches.items, sorted(fallbacks)],
        [
          [range(5), [3, 4]],
          [3, 4],
        ],
      );
      const { processed, retries, fails } = queue.consumer.stats();
      assert.deepEqual([processed, retries, fails], [3, 2, 2]);
    },
  },
  {
    name: 'goes on with a running batch when one item is cancelled',
    when: ({ coordinator }) => coordinator,
    async run(t) {
      const latch = new Latch();
      const { task, batches } = batchSpy({ size: 3, handler: () => latch.opened });
      const queue = t.queue({ tasks: [task], autoStart: true });
      const [first] = await queue.addMany(task, range(3));
      await batches.first();
      await queue.cancel(first?.id ?? '');
      await t.assertCounts(queue, { running: 2 });
      latch.open();
      await queue.consumer.processAll();
      assert.deepEqual([batches.items.length, queue.consumer.stats().processed], [1, 2]);
    },
  },
  {
    name: 'hands a gathering batch back on a stop',
    async run(t) {
      const { task, batches } = batchSpy({});
      const queue = t.queue({ tasks: [task], autoStart: true, reservationTimeout: '10m' });
      await queue.addMany(task, range(12));
      await eventually(() => assert.equal(queue.consumer.stats().buffered, 12));
      await queue.consumer.stop();
      await t.assertCounts(queue, { ready: 12 });
      assert.deepEqual(batches.items, []);
    },
  },
];
