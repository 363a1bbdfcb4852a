import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import type { Queue, QueueOptions } from '@taskq/core';
import { eventually, Latch, only, range, Recorder } from '../record.ts';
import { spy } from '../tasks.ts';
import { CALL, type Case, type Trial } from '../trial.ts';

/** How much later than its start a handler may read the time. */
const JITTER = 100;

function fleet(t: Trial, options: Partial<QueueOptions>): Queue[] {
  return range(3).map(() => t.queue({ minWorkers: 8, autoStart: true, ...options }));
}

/** A handler that takes a while, and notes the most runs at once for each key. */
function overlaps(ms: number): {
  peaks: Map<unknown, number>;
  handler: (key: unknown) => Promise<void>;
} {
  const [running, peaks] = [new Map<unknown, number>(), new Map<unknown, number>()];
  const handler = async (key: unknown): Promise<void> => {
    const count = (running.get(key) ?? 0) + 1;
    running.set(key, count);
    peaks.set(key, Math.max(count, peaks.get(key) ?? 0));
    await delay(ms);
    running.set(key, (running.get(key) ?? 0) - 1);
  };
  return { peaks, handler };
}

export const limitCases: Case[] = [
  {
    name: 'starts five jobs at 1/s at 0, 1, 2, 3 and 4 s, with no attempt used',
    async run(t) {
      const { task, runs } = spy({ retryLimit: 1 });
      await t.queue().addMany(task, range(5));
      fleet(t, { tasks: [task], rateLimit: { limit: 1, per: '1s' } });
      await runs.reach(5);
      for (const n of range(5))
        t.assertAfter(runs.times[0], runs.times[n], n * 1000 - JITTER, JITTER);
      assert.ok(runs.items.every(({ ctx }) => ctx.attempt === 1));
    },
  },
  {
    name: 'honours a window of 2.5 s',
    async run(t) {
      const { task, runs } = spy();
      const queue = t.queue({ tasks: [task], minWorkers: 4, rateLimit: { limit: 3, per: '2.5s' } });
      await queue.addMany(task, range(7));
      await queue.consumer.start();
      await runs.reach(7);
      const windows = runs.times.map((time) =>
        Math.floor((time - (runs.times[0] ?? 0) + JITTER) / 2500),
      );
      assert.deepEqual(windows, [0, 0, 0, 1, 1, 1, 2]);
    },
  },
  {
    name: 'lets no sliding window exceed an even limit',
    async run(t) {
      const { task, runs } = spy();
      await t.queue().addMany(task, range(60));
      fleet(t, { tasks: [task], rateLimit: { limit: 10, per: 500, even: true } });
      await runs.reach(60);
      const spans = runs.times.slice(10).map((time, index) => time - (runs.times[index] ?? 0));
      assert.ok(Math.min(...spans) >= 500, `11 starts came within ${Math.min(...spans)} ms`);
    },
  },
  {
    name: "asks the user's limiter, and starts nothing while it throws",
    async run(t) {
      const asked: number[] = [];
      const take = (count: number): { granted: number; retryAfter: number } => {
        if (asked.push(count) === 1) throw new Error('It is away');
        return { granted: asked.length === 2 ? 0 : 1, retryAfter: 200 };
      };
      const { task, runs } = spy({
        handler: (): void => assert.ok(asked.length >= 2 + runs.items.length),
      });
      const queue = t.queue({ tasks: [task], rateLimiter: { take } });
      const errors = t.events(queue, 'error');
      await queue.addMany(task, range(3));
      await queue.consumer.processAll();
      assert.equal(queue.consumer.stats().processed, 3);
      assert.match(only(errors.items).message, /"rateLimiter" threw: It is away/);
    },
  },
  {
    name: 'starts three 1 s jobs under `workerLimit` 1 at 0, 1 and 2 s',
    async run(t) {
      const { task, runs } = spy({ handler: () => delay(1000) });
      await t.queue().addMany(task, range(3));
      fleet(t, { tasks: [task], workerLimit: 1 });
      await runs.reach(3);
      for (const n of range(3)) t.assertAfter(runs.times[0], runs.times[n], n * 999);
    },
  },
  {
    name: 'uses all of `workerLimit` and no more, and shares it',
    async run(t) {
      const { peaks, handler } = overlaps(40);
      const { task, runs } = spy({ handler });
      await t.queue().addMany(task, range(180).fill(0));
      const queues = fleet(t, { tasks: [task], workerLimit: 4 });
      await runs.reach(180);
      assert.equal(peaks.get(0), 4);
      for (const { consumer } of queues) assert.ok(consumer.stats().processed >= 30);
    },
  },
  {
    name: 'renews the slot of a long job',
    async run(t) {
      const { peaks, handler } = overlaps(2.5 * t.lease);
      const { task, runs } = spy({ handler });
      await t.queue().addMany(task, [0, 0]);
      fleet(t, { tasks: [task], workerLimit: 1, reservationTimeout: t.lease });
      await runs.reach(2);
      assert.equal(peaks.get(0), 1);
    },
  },
  {
    name: 'holds no slot while idle, and gets a dead one back within a lease',
    async run(t) {
      const limited = {
        workerLimit: 1,
        maxWorkers: 1,
        autoStart: true,
        reservationTimeout: 2 * t.lease,
      };
      const stuck = spy({ handler: (hang) => hang && new Latch().opened });
      const { queue, faults } = t.faultyQueue({ ...limited, tasks: [stuck.task] });
      await queue.add(stuck.task, false);
      await t.events(queue, 'completed').first();
      const slot = { key: 'queue', holder: 'probe', limit: 1, busy: 0, lease: 1, patience: 1 };
      const probe = t.coordinator().slots;
      const idleAt = Date.now();
      await eventually(async () =>
        assert.ok((await probe.sync(t.name, [{ ...slot, wanted: 1 }], CALL))[0]?.allowed),
      );
      t.assertAfter(idleAt, Date.now(), 0);

      await queue.add(stuck.task, true);
      await stuck.runs.reach(2);
      faults.plan('*', 'hang');
      const next = spy();
      await t.queue({ ...limited, tasks: [next.task] }).addMany(next.task, range(2));
      await next.runs.first();
      t.assertAfter(stuck.runs.times[1], next.runs.times[0], 2 * t.lease - JITTER, JITTER + 500);
    },
  },
  {
    name: 'limits each key apart, across the fleet',
    async run(t) {
      const { peaks, handler } = overlaps(100);
      const { task, runs } = spy<string>({
        handler,
        retryLimit: 1,
        limit: { key: (key) => key, concurrency: 2 },
      });
      await t.queue().addMany(
        task,
        range(24).map((n) => `user {${n % 3}}`),
      );
      fleet(t, { tasks: [task] });
      await runs.reach(24);
      assert.deepEqual([...peaks.values()], [2, 2, 2]);
      assert.ok(runs.items.every(({ ctx }) => ctx.attempt === 1));
    },
  },
  {
    name: 'lets other work past a key that this process saturates by itself',
    async run(t) {
      const latch = new Latch();
      const limit = { key: (key: string) => key, concurrency: 1 };
      const { task, runs, seen } = spy<string>({
        limit,
        handler: (key) => key === 'busy' && latch.opened,
      });
      const queue = t.queue({ tasks: [task], autoStart: true, maxWorkers: 4 });
      await queue.addMany(task, [...range(80).map(() => 'busy'), 'other']);
      await runs.reach(2);
      assert.deepEqual(seen(), ['busy', 'other']);
      latch.open();
      await runs.reach(81);
    },
  },
  {
    name: "holds a task's limit over all the queues that list it",
    async run(t) {
      const { peaks, handler } = overlaps(100);
      const { task, runs } = spy({ handler, limit: { concurrency: 1 } });
      await Promise.all(
        ['a', 'b'].map((name) =>
          t.queue({ name, tasks: [task], autoStart: true }).addMany(task, [0, 0, 0]),
        ),
      );
      await runs.reach(6);
      assert.equal(peaks.get(0), 1);
    },
  },
  {
    name: 'keeps going under an even limit of the queue and another of the task',
    async run(t) {
      const { task, runs } = spy({ limit: { rate: { limit: 3, per: '1s', even: true } } });
      const rateLimit = { limit: 10, per: '1s', even: true };
      await t.queue({ tasks: [task], rateLimit, autoStart: true }).addMany(task, range(7));
      await runs.reach(7);
      t.assertAfter(runs.times[0], runs.times[6], 2000, 1500);
    },
  },
  {
    name: 'holds no worker for a message that waits on the rate of its task',
    async run(t) {
      const slow = spy({ name: 'slow', limit: { rate: { limit: 2, per: '3s' } } });
      const other = spy();
      const queue = t.queue({ tasks: [slow.task, other.task], maxWorkers: 1 });
      await queue.addMany(slow.task, range(4));
      await queue.add(other.task);
      await queue.consumer.processAll();
      const [first, , third] = slow.runs.times;
      assert.equal(slow.runs.items.length, 4);
      t.assertAfter(first, other.runs.times[0], -t.tolerance, t.tolerance);
      t.assertAfter(first, third, 3000 - JITTER, JITTER + 1000);
    },
  },
  {
    name: 'fails the run of a message whose key cannot be had',
    async run(t) {
      const fallbacks = new Recorder<unknown>();
      const { task, runs } = spy<{ id: string }>({
        retryLimit: 1,
        limit: { key: ({ id }) => id, concurrency: 1 },
        fallback: fallbacks.push,
      });
      const queue = t.queue({ tasks: [task] });
      await queue.add('work', {});
      await queue.consumer.processAll();
      assert.match(
        only((await queue.dead.list()).items).error.message,
        /"limit.key" of task "work"/,
      );
      assert.deepEqual([runs.items, fallbacks.items], [[], [{}]]);
    },
  },
  {
    name: 'starts nothing while the coordinator is away, says so, and resumes',
    async run(t) {
      for (const method of ['rates.take', 'slots.sync']) {
        const { task, runs } = spy();
        const options = {
          name: method.slice(0, 4),
          workerLimit: 9,
          rateLimit: { limit: 99, per: '1s' },
        };
        const { queue, faults } = t.faultyQueue({ ...options, tasks: [task], autoStart: true });
        const errors = t.events(queue, 'error');
        faults.plan(method, 'refuse');
        await queue.addMany(task, range(3));
        await errors.reach(3);
        assert.equal(runs.items.length, 0);
        faults.clear();
        await runs.reach(3);
      }
    },
  },
  {
    name: 'closes at once while rate-limited, and hands back what was waiting',
    async run(t) {
      const { task, runs } = spy();
      const queue = t.queue({ tasks: [task], autoStart: true, rateLimit: { limit: 1, per: '1h' } });
      await queue.addMany(task, range(3));
      await runs.first();
      const start = Date.now();
      await queue.consumer.stop();
      t.assertAfter(start, Date.now(), 0, t.backend.approximate ? 1000 : 0);
      await t.assertCounts(queue, { ready: 2 });
    },
  },
];
