import assert from 'node:assert/strict';
import { defineTask } from '@taskq/core';
import { aborted, codeOf, eventually, Latch, only, range } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

export const replyCases: Case[] = [
  {
    name: 'gives each of 1,000 concurrent requests its own answer',
    async run(t) {
      const { task } = spy<number>({ handler: (n) => ({ double: BigInt(2 * n) }) });
      t.queue({ tasks: [task], autoStart: true });
      const queue = t.queue({ addTimeout: '40s' });
      const answers = await Promise.all(
        range(1000).map((n) => queue.request(task, n, { wait: '40s' })),
      );
      assert.deepEqual(
        answers,
        range(1000).map((n) => ({ double: BigInt(2 * n) })),
      );
    },
  },
  {
    name: "rejects with the handler's error, after one run unless told otherwise",
    async run(t) {
      const { task, runs } = spy({ handler: fail, minBackoff: 0 });
      const queue = t.queue({ tasks: [task], autoStart: true });
      const expected = { name: 'RangeError', message: 'It broke', code: 'E_BROKE' };
      await assert.rejects(queue.request(task), expected);
      await assert.rejects(queue.request(task, null, { retryLimit: 2 }), expected);
      assert.equal(runs.items.length, 3);
    },
  },
  {
    name: 'does not start a request that timed out or was aborted',
    async run(t) {
      const { task, runs } = spy();
      const queue = t.queue({ tasks: [task] });
      const start = Date.now();
      await assert.rejects(queue.request(task, 1, { wait: 500 }), { code: 'TIMEOUT' });
      t.assertAfter(start, Date.now(), 499);

      const { queue: other, faults } = t.faultyQueue();
      const controller = new AbortController();
      const asking = other.request(task, 2, { signal: controller.signal });
      controller.abort(new Error('Never mind'));
      await assert.rejects(asking, /Never mind/);
      await eventually(() =>
        assert.ok(faults.calls(t.backend.byId ? 'byId.remove' : 'signals.publish')),
      );
      await queue.consumer.processAll();
      assert.deepEqual(runs.items, []);
      await t.assertCounts(queue, {});
    },
  },
  {
    name: 'finds a reply whose push was lost',
    async run(t) {
      const { task } = spy({ handler: () => 'found' });
      const { faults } = t.faultyQueue({ tasks: [task], autoStart: true });
      faults.plan('signals.publish', 'refuse');
      assert.equal(await t.queue().request(task, null, { wait: '3s' }), 'found');
    },
  },
  {
    name: 'answers after a forward, and says so when a result cannot be stored',
    async run(t) {
      const { task } = spy({
        handler: (storable, ctx) => (ctx.queue === 'main' ? ctx.forward('next') : storable || fail),
      });
      t.queue({ name: 'next', tasks: [task], autoStart: true });
      const queue = t.queue({ tasks: [task], autoStart: true });
      assert.equal(await queue.request(task, true), true);
      await assert.rejects(queue.request(task, false), /result of task "work" cannot be stored/);
    },
  },
  {
    name: 'keeps a result or an error for as long as `keepResult` says',
    async run(t) {
      const { task } = spy({ handler: (ok) => (ok ? new Map([[1, 2]]) : fail()), retryLimit: 1 });
      const queue = t.queue({ tasks: [task], autoStart: true });
      const ended = [t.events(queue, 'completed'), t.events(queue, 'failed')];
      const good = await queue.add(task, true, { keepResult: '4s' });
      const bad = await queue.add(task, false, { keepResult: true });
      await Promise.all(ended.map((events) => events.first()));
      const reader = t.queue();
      assert.deepEqual(await reader.result(good.id), new Map([[1, 2]]));
      const sized = defineTask<boolean, Map<number, number>>({ name: 'work' });
      assert.equal((await reader.result(good.id, sized))?.size, 1);
      await assert.rejects(reader.result(good.id, defineTask({ name: 'other' })), {
        code: 'INVALID_OPTION',
      });
      assert.deepEqual(await reader.get(good.id), {
        id: good.id,
        task: 'work',
        state: 'done',
        result: new Map([[1, 2]]),
      });
      await assert.rejects(reader.result(bad.id), { code: 'E_BROKE' });
      await queue.consumer.stop();
      await reader.dead.retry('all');
      assert.equal(await reader.result(bad.id), undefined);
      await eventually(async () => assert.equal(await reader.result(good.id), undefined));
    },
  },
  {
    name: 'shows the latest progress of a running message',
    async run(t) {
      const latch = new Latch();
      const { task } = spy({
        handler: (_, { progress }) =>
          Promise.all([...range(50).map((step) => progress({ step })), latch.opened]),
      });
      const { id } = await t
        .queue({ tasks: [task], autoStart: true })
        .add(task, 1, { keepResult: true });
      const reader = t.queue();
      await eventually(async () => {
        const { state, progress } = (await reader.get(id)) ?? {};
        assert.deepEqual([state, progress], ['running', { step: 49 }]);
      });
      latch.open();
      await eventually(async () => assert.equal((await reader.get(id))?.state, 'done'));
    },
  },
];

export const cancelCases: Case[] = [
  {
    name: 'never runs a waiting or delayed message, also in a worker that starts later',
    async run(t) {
      const { task, seen } = spy<number>();
      const control = t.queue();
      const added = await control.addMany(task, range(3), (n) => ({
        delay: n === 1 ? '1s' : 0,
        keepResult: true,
      }));
      for (const { id } of added.slice(0, 2))
        assert.equal(await control.cancel(id), t.backend.byId ? true : null);
      await t.queue({ tasks: [task] }).consumer.processAll({ delayed: true });
      assert.deepEqual(seen(), [2]);
      await t.assertCounts(control, {});
      await assert.rejects(control.result(added[0]?.id ?? ''), { code: 'CANCELLED' });
      if (t.backend.byId) assert.equal(await control.cancel(added[2]?.id ?? ''), false);
    },
  },
  {
    name: 'aborts a running message within a second, and does not retry it',
    async run(t) {
      const { task, runs } = spy({
        handler: (_, ctx) => aborted(ctx.signal).then(fail),
        minBackoff: 0,
      });
      const queue = t.queue({ tasks: [task], autoStart: true });
      const { id } = await queue.add(task);
      const { ctx } = await runs.first();
      const start = Date.now();
      await t.queue().cancel(id);
      assert.equal(codeOf(await aborted(ctx.signal)), 'CANCELLED');
      assert.ok(Date.now() - start < 1000);
      await queue.consumer.processAll();
      assert.deepEqual([runs.items.length, t.logs], [1, []]);
      await t.assertCounts(queue, {});
    },
  },
  {
    name: 'reschedules by a cancel and a new add of the same id',
    async run(t) {
      const { task, seen } = spy();
      const queue = t.queue({ tasks: [task] });
      await queue.add(task, 'old', { id: 'same', delay: '2s' });
      await queue.cancel('same');
      await queue.add(task, 'new', { id: 'same' });
      await queue.consumer.processAll({ delayed: true });
      assert.deepEqual(seen(), ['new']);
    },
  },
  {
    name: 'says that it cancelled, also when the reply is lost',
    when: ({ byId }) => byId,
    async run(t) {
      const { queue, faults } = t.faultyQueue();
      faults.plan('byId.remove', 'drop reply', 1);
      assert.equal(await queue.cancel((await queue.add('work')).id), true);
    },
  },
  {
    name: 'never runs a message that a worker has fetched ahead',
    async run(t) {
      const latch = new Latch();
      const { task, seen } = spy({ handler: () => latch.opened });
      const queue = t.queue({ tasks: [task], minWorkers: 2, workerLimit: 1, autoStart: true });
      await queue.add(task, 'first');
      await eventually(() => assert.equal(seen().length, 1));
      const { id } = await queue.add(task, 'second');
      await eventually(() => assert.equal(queue.consumer.stats().buffered, 1));
      await queue.cancel(id);
      latch.open();
      await queue.consumer.processAll();
      assert.deepEqual(seen(), ['first']);
    },
  },
  {
    name: 'runs a new message that takes the id of a cancelled one',
    async run(t) {
      const { task, runs } = spy({ handler: (old, ctx) => old && aborted(ctx.signal) });
      const queue = t.queue({ tasks: [task], minWorkers: 2, autoStart: true });
      const completed = t.events(queue, 'completed');
      const control = t.queue();
      await control.add(task, true, { id: 'same' });
      await runs.first();
      await control.cancel('same');
      await control.add(task, false, { id: 'same' });
      assert.equal(only(await completed.reach(1)).result, false);
    },
  },
];
