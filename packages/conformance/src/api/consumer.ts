import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { aborted, codeOf, eventually, Latch, only, range, sorted } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

export const consumerCases: Case[] = [
  {
    name: 'processOne runs one message, or says that there is none',
    async run(t) {
      const { task, runs } = spy();
      const queue = t.queue({ tasks: [task] });
      await queue.addMany(task, range(2));
      assert.equal(await queue.consumer.processOne(), true);
      assert.equal(runs.items.length, 1);
      await t.assertCounts(queue, { ready: 1 });
      assert.equal(await queue.consumer.processOne(), true);
      assert.equal(await queue.consumer.processOne(), false);
    },
  },
  {
    name: 'processAll also runs what handlers add, and waits for delays only if asked',
    async run(t) {
      const { task, seen } = spy<number>({
        handler: (n): unknown => n < 3 && queue.add(task, n + 1, { delay: n === 2 ? '4s' : 0 }),
      });
      const queue = t.queue({ tasks: [task] });
      await queue.add(task, 0);
      await queue.consumer.processAll();
      assert.deepEqual(seen(), [0, 1, 2]);
      await queue.consumer.processAll({ delayed: true });
      assert.deepEqual(seen(), [0, 1, 2, 3]);
    },
  },
  {
    name: 'runs no more than `maxWorkers` at once, and shows that in its stats',
    async run(t) {
      const latch = new Latch();
      const { task, runs } = spy({ handler: () => latch.opened });
      const queue = t.queue({ tasks: [task], minWorkers: 3, maxWorkers: 3 });
      await queue.addMany(task, range(8));
      const done = queue.consumer.processAll();
      await runs.reach(3);
      await t.assertCounts(queue, { ready: 5, running: 3 });
      const { workers, inFlight, buffered } = queue.consumer.stats();
      assert.deepEqual([workers, inFlight, buffered, runs.items.length], [3, 3, 0, 3]);
      latch.open();
      await done;
      const { processed, duration } = queue.consumer.stats();
      assert.equal(processed, 8);
      assert.ok(duration.min <= duration.avg && duration.avg <= duration.max);
    },
  },
  {
    name: 'announces each outcome, and counts it',
    async run(t) {
      const { task } = spy({
        handler: (ok) => (ok ? 'fine' : fail()),
        retryLimit: 2,
        minBackoff: 0,
      });
      const queue = t.queue({ tasks: [task] });
      const [completed, retried] = [t.events(queue, 'completed'), t.events(queue, 'retried')];
      const failed = t.events(queue, 'failed');
      const [good, bad] = await queue.addMany(task, [true, false]);
      await queue.consumer.processAll();
      assert.deepEqual(
        [only(completed.items).id, only(completed.items).result],
        [good?.id, 'fine'],
      );
      assert.deepEqual([only(retried.items).id, only(retried.items).attempt], [bad?.id, 1]);
      assert.deepEqual([only(failed.items).id, only(failed.items).attempt], [bad?.id, 2]);
      const { processed, retries, fails } = queue.consumer.stats();
      assert.deepEqual([processed, retries, fails], [1, 1, 1]);
    },
  },
  {
    name: 'stops by waiting for the running handler and handing back the rest, and starts again',
    async run(t) {
      const latch = new Latch();
      const { task, runs, seen } = spy<number>({ handler: () => latch.opened });
      const queue = t.queue({ tasks: [task], maxWorkers: 2, reservationTimeout: '10m' });
      await queue.addMany(task, range(6));
      await queue.consumer.start();
      await runs.reach(1);
      const stopping = queue.consumer.stop();
      const started = runs.items.length;
      latch.open();
      await stopping;
      assert.deepEqual([runs.items.length, queue.consumer.stats().processed], [started, started]);
      await t.assertCounts(queue, { ready: 6 - started });

      await queue.consumer.start();
      await runs.reach(6);
      assert.deepEqual(t.backend.byId ? seen() : sorted(seen()), range(6));
    },
  },
  {
    name: 'hands a handler that a close cuts off to another worker at once, with no attempt used',
    async run(t) {
      const cut = spy({ handler: (_, ctx) => aborted(ctx.signal).then(fail), retryLimit: 1 });
      const factory = t.factory();
      const options = { reservationTimeout: '10m', autoStart: true, maxWorkers: 1 };
      await t.queue({ ...options, tasks: [cut.task] }, factory).add(cut.task);
      const { ctx } = await cut.runs.first();
      const next = spy({ retryLimit: 1 });
      t.queue({ ...options, tasks: [next.task] });

      const start = Date.now();
      await factory.close({ timeout: '2s' });
      t.assertAfter(start, Date.now(), 1700, 300);
      assert.equal(codeOf(ctx.signal.reason), 'STOPPED');
      assert.equal((await next.runs.first()).ctx.attempt, 1);
      t.assertAfter(start, next.runs.times[0], 1700, 300);
    },
  },
  {
    name: 'hands back a message whose fallback has not started by the end of a stop',
    async run(t) {
      const { task, runs } = spy({
        handler: () => new Latch().opened,
        timeout: 50,
        retryLimit: 1,
        fallback: fail,
      });
      const queue = t.queue({
        tasks: [task],
        reservationTimeout: '10m',
        maxWorkers: 1,
        autoStart: true,
      });
      await queue.add(task);
      await aborted((await runs.first()).ctx.signal);
      await queue.consumer.stop({ timeout: 0 });
      await t.assertCounts(queue, { ready: 1 });
    },
  },
  {
    name: 'stops when the signal of its start aborts',
    async run(t) {
      const { consumer } = t.queue();
      const controller = new AbortController();
      await consumer.start({ signal: controller.signal });
      assert.equal(consumer.stats().workers, 1);
      controller.abort();
      await eventually(() => assert.equal(consumer.stats().workers, 0));
    },
  },
  {
    name: 'waits in a close for the adds under way, and refuses later ones',
    async run(t) {
      const factory = t.factory();
      const queue = t.queue({}, factory);
      const adding = queue.add('work');
      await factory.close();
      assert.equal((await adding).duplicate, false);
      await assert.rejects(queue.add('work'), { code: 'CLOSED', stored: 'no' });
      await assert.rejects(queue.consumer.start(), { code: 'CLOSED' });
    },
  },
  {
    name: 'leaves slow jobs to other workers, and does not hoard them',
    async run(t) {
      const latch = new Latch();
      const slow = spy({ handler: () => latch.opened });
      const queue = t.queue({ tasks: [slow.task], maxWorkers: 1, autoStart: true });
      await queue.addMany(slow.task, range(20));
      await slow.runs.reach(1);
      const other = spy();
      t.queue({ tasks: [other.task], autoStart: true });
      await other.runs.reach(19);
      latch.open();
    },
  },
  {
    name: 'renews the lease of a job that outlasts it',
    async run(t) {
      const { task, runs } = spy({ handler: () => delay(5 * t.lease) });
      const options = { tasks: [task], reservationTimeout: 2 * t.lease, autoStart: true };
      const queues = [t.queue(options), t.queue(options)];
      await t.queue().add(task);
      await eventually(() => assert.ok(queues.some((q) => q.consumer.stats().processed)));
      assert.equal(only(runs.items).ctx.signal.aborted, false);
    },
  },
];
