import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { defineBatchTask, defineTask } from '@taskq/core';
import { HOUR } from '@taskq/core/internal';
import { eventually, Latch, range, Recorder } from '../record.ts';
import { SettableClock } from '../settable-clock.ts';
import { spy } from '../tasks.ts';
import type { Case, Trial } from '../trial.ts';

const ONE_AN_HOUR = { limit: 1, per: '1h' } as const;

/** Receives messages and lets their leases run out, as workers that are killed would. */
async function crashHolding(t: Trial, count: number, times: number): Promise<void> {
  for (let crash = 0; crash < times; crash++) await t.reserve(count, t.lease);
}

export const mixCases: Case[] = [
  {
    name: 'starts a limited job in its turn among plain ones',
    when: ({ approximate }) => !approximate,
    async run(t) {
      const plain = spy({ name: 'plain', handler: () => delay(2) });
      let startedAfter = 0;
      const limited = spy({
        limit: { concurrency: 5 },
        handler: () => (startedAfter = plain.runs.items.length),
      });
      const queue = t.queue({ tasks: [plain.task, limited.task], maxWorkers: 2 });
      await queue.addMany(plain.task, range(50));
      await queue.add(limited.task);
      await queue.addMany(plain.task, range(950));
      await queue.consumer.start();
      await limited.runs.first();
      assert.ok(startedAfter >= 50 && startedAfter < 500, `It came after ${startedAfter} jobs`);
    },
  },
  {
    name: 'spends no token on a message that is past its deadline',
    async run(t) {
      const { task, runs, seen } = spy();
      const queue = t.queue({ tasks: [task], rateLimit: ONE_AN_HOUR });
      const failed = t.events(queue, 'failed');
      await queue.addMany(task, range(20), { deadline: new Date(Date.now() - 1) });
      await queue.add(task, 'live');
      await queue.consumer.start();
      await Promise.all([runs.first(), failed.reach(20)]);
      assert.deepEqual(seen(), ['live']);
    },
  },
  ...(['pause', 'restart'] as const).map((interruption): Case => ({
    name: `loses no token of a rate to a ${interruption}`,
    async run(t) {
      const latch = new Latch();
      const { task, runs } = spy({
        limit: { concurrency: 1, rate: { limit: 20, per: '1h' } },
        handler: () => latch.opened,
      });
      const queue = t.queue({ tasks: [task], minWorkers: 8 });
      const [paused, done] = [t.events(queue, 'paused'), t.events(queue, 'completed')];
      await queue.addMany(task, range(20));
      await queue.consumer.start();
      await runs.first();
      if (interruption === 'pause') {
        await queue.pause();
        await paused.first();
        latch.open();
        await done.first();
        await eventually(() => t.assertCounts(queue, { ready: 19 }));
        await queue.resume();
      } else {
        const stopped = queue.consumer.stop();
        latch.open();
        await stopped;
        t.queue({ tasks: [task], autoStart: true });
      }
      await runs.reach(20);
    },
  })),
  {
    name: 'runs the jobs of each key in order, however many keys wait',
    when: ({ approximate }) => !approximate,
    async run(t) {
      const { task, runs, seen } = spy<number>({
        limit: { key: (n) => Math.floor(n / 40), concurrency: 1 },
        handler: () => delay(20),
      });
      const queue = t.queue({ tasks: [task], minWorkers: 100, maxWorkers: 100 });
      await queue.addMany(task, range(2400));
      await queue.consumer.start();
      await runs.reach(2400);
      const byKey = seen().toSorted((a, b) => Math.floor(a / 40) - Math.floor(b / 40));
      assert.deepEqual(byKey, range(2400));
    },
  },
  {
    name: 'runs a batch of one key behind many of a key at its limit',
    async run(t) {
      const groups = new Recorder<unknown>();
      const task = defineBatchTask<string>({
        name: 'work',
        size: 5,
        wait: 100,
        groupBy: (key) => key,
        limit: { key: (key) => key, rate: ONE_AN_HOUR },
        handler: (_, { group }) => groups.push(group),
      });
      const queue = t.queue({ tasks: [task], maxWorkers: 2 });
      await queue.addMany(task, [...range(400).map(() => 'hot'), 'cold']);
      await queue.consumer.start();
      assert.deepEqual(await groups.reach(2), ['hot', 'cold']);
    },
  },
  {
    name: 'runs other keys while messages that were held in two crashes wait for their rate',
    async run(t) {
      const { task, runs, seen } = spy<string>({ limit: { key: (key) => key, rate: ONE_AN_HOUR } });
      const queue = t.queue({ tasks: [task] });
      await queue.addMany(task, ['hot', 'hot', 'hot']);
      await crashHolding(t, 3, 2);
      await queue.consumer.start();
      await runs.first();
      await queue.addMany(task, range(10).map(String));
      await runs.reach(11);
      assert.deepEqual(seen().toSorted(), [...range(10).map(String), 'hot']);
    },
  },
  {
    name: 'keeps a batch whole whose items were held in two crashes',
    async run(t) {
      const sizes = new Recorder<number>();
      const task = defineBatchTask({
        name: 'work',
        size: 8,
        wait: '30s',
        handler: (items) => sizes.push(items.length),
      });
      const queue = t.queue({ tasks: [task] });
      await queue.addMany(task, range(8));
      await crashHolding(t, 8, 2);
      await queue.consumer.start();
      assert.equal(await sizes.first(), 8);
    },
  },
  ...(['its own', 'another'] as const).map((where): Case => ({
    name: `a slow schema holds up no other message, in ${where} queue`,
    async run(t) {
      const latch = new Latch();
      const validate = (value: unknown): Promise<{ value: unknown }> =>
        latch.opened.then(() => ({ value }));
      const slowRuns = new Recorder<unknown>();
      const slow = defineTask({
        name: 'slow',
        handler: slowRuns.push,
        schema: { '~standard': { version: 1, vendor: 'test', validate } },
        limit: { key: String, concurrency: 1 },
      });
      const plain = spy();
      const factory = t.factory();
      const first = t.queue({ tasks: [slow, plain.task] }, factory);
      const second = t.queue({ name: 'second', tasks: [plain.task] }, factory);
      // A producer that does not know the task does not run its schema.
      await t.queue().addMany('slow', range(where === 'another' ? 120 : 20));
      await (where === 'another' ? second : first).add(plain.task);
      await factory
        .createConsumer({ queues: [t.name, 'second'], strict: true, maxWorkers: 1 })
        .start();
      await plain.runs.first();
      assert.equal(slowRuns.items.length, 0);
      latch.open();
      await slowRuns.reach(20);
    },
  })),

  {
    name: 'keeps to a rate when the date is set back, and then ahead',
    async run(t) {
      const clock = new SettableClock();
      const { task, runs } = spy();
      const rateLimit = { limit: 2, per: 500 };
      const queue = t.queue({ tasks: [task], rateLimit }, t.factory(undefined, clock));
      await queue.addMany(task, range(8));
      const startedAt = Date.now();
      await queue.consumer.start();
      await runs.reach(2);
      clock.offset = -HOUR;
      await runs.reach(4);
      clock.offset = HOUR;
      await runs.reach(8);
      assert.ok((runs.times[7] ?? 0) - startedAt >= 1490);
    },
  },
];
