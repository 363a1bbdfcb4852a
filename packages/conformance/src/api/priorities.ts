import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import type { Consumer, ConsumerOptions, Queue, QueueOptions } from '@taskq/core';
import { Faults } from '../faults.ts';
import { range } from '../record.ts';
import { spy, type Spy } from '../tasks.ts';
import type { Case, Trial } from '../trial.ts';

const WEIGHTS = { critical: 6, normal: 3, low: 1 };

interface Setup extends Spy<unknown> {
  readonly consumer: Consumer;
  readonly queues: Queue[];
  /** The queue of each run so far. */
  readonly order: () => string[];
}

async function setUp(
  t: Trial,
  backlogs: number[],
  options: Partial<ConsumerOptions> & {
    ms?: number;
    critical?: Partial<QueueOptions>;
    faults?: Faults;
  } = {},
): Promise<Setup> {
  const { ms, critical, faults, ...pool } = options;
  const work = spy({ handler: () => ms && delay(ms) });
  const factory = t.factory(faults);
  const queues = Object.keys(WEIGHTS).map((name) =>
    t.queue({ name, tasks: [work.task], ...(name === 'critical' && critical) }, factory),
  );
  await Promise.all(
    queues.map((queue, index) => queue.addMany(work.task, range(backlogs[index] ?? 0))),
  );
  const consumer = factory.createConsumer({ queues: WEIGHTS, ...pool });
  return { ...work, consumer, queues, order: () => work.runs.items.map(({ ctx }) => ctx.queue) };
}

export const priorityCases: Case[] = [
  ...[0, 5].map((ms): Case => ({
    name: `gives weights 6:3:1 their shares within 5 points, with jobs of ${ms} ms`,
    async run(t) {
      const { consumer, runs, order } = await setUp(t, [300, 300, 300], { ms, maxWorkers: 8 });
      await consumer.start();
      await runs.reach(400);
      for (const [name, weight] of Object.entries(WEIGHTS)) {
        const share =
          order()
            .slice(0, 400)
            .filter((queue) => queue === name).length / 400;
        assert.ok(Math.abs(share - weight / 10) <= 0.05, `${name} had ${share}`);
      }
    },
  })),
  {
    name: "gives an empty queue's share to the others at once",
    async run(t) {
      const { consumer, runs } = await setUp(t, [10, 0, 30], { maxWorkers: 1 });
      await consumer.start();
      await runs.reach(40);
      const gaps = runs.times.slice(1).map((time, index) => time - (runs.times[index] ?? 0));
      assert.ok(Math.max(...gaps) < Math.min(t.tolerance, 900));
    },
  },
  {
    name: 'drains in order with `strict`',
    async run(t) {
      const { consumer, order } = await setUp(t, [40, 40, 40], { strict: true, maxWorkers: 4 });
      await consumer.processAll();
      assert.deepEqual(
        order(),
        Object.keys(WEIGHTS).flatMap((name) => range(40).map(() => name)),
      );
    },
  },
  {
    name: 'keeps the order when the first queue is slow to learn that it is not paused',
    when: ({ coordinator }) => coordinator,
    async run(t) {
      const faults = new Faults();
      const { consumer, order } = await setUp(t, [1, 1, 1], { strict: true, faults });
      faults.plan('records.exchange', 'refuse', 2, 'critical');
      await consumer.processAll();
      assert.deepEqual(order(), Object.keys(WEIGHTS));
    },
  },
  {
    name: 'goes on with the other queues when the first gets no answer about its pause',
    when: ({ coordinator }) => coordinator,
    async run(t) {
      const faults = new Faults();
      const { consumer, runs, order } = await setUp(t, [1, 1, 1], { strict: true, faults });
      faults.plan('records.exchange', 'hang', Infinity, 'critical');
      await consumer.start();
      await runs.reach(2);
      assert.deepEqual(order(), ['normal', 'low']);
    },
  },
  {
    name: "keeps each queue's own limit and pause",
    when: ({ coordinator }) => coordinator,
    async run(t) {
      const critical = { rateLimit: { limit: 2, per: '1h' } };
      const { consumer, runs, order, queues } = await setUp(t, [5, 5, 5], {
        strict: true,
        critical,
      });
      await queues[1]?.pause();
      await consumer.start();
      await runs.reach(7);
      await consumer.stop();
      assert.deepEqual(order(), ['critical', 'critical', ...range(5).map(() => 'low')]);
    },
  },
];
