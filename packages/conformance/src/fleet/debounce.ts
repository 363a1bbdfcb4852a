import assert from 'node:assert/strict';
import { defineTask } from '@taskq/core';
import { noop } from '@taskq/core/internal';
import { aborted, answerOf, codeOf, eventually, Latch, range, Recorder } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

const once = { key: 'k', debounce: '1s' };

const cases: Case[] = [
  {
    name: 'does not retry a run whose args have been replaced meanwhile',
    async run(t) {
      const replaced = new Latch();
      const { task, runs, seen } = spy({
        handler: (version) => (version === 1 ? replaced.opened.then(fail) : undefined),
        backoff: () => 1000,
      });
      const queue = t.queue({ tasks: [task], autoStart: true, minWorkers: 2 });
      const { id } = await queue.add(task, 1, { once, keepResult: true });
      await runs.reach(1);
      await t.queue().add(task, 2, { once });
      assert.equal(await queue.result(id), undefined);
      await runs.reach(2);
      replaced.open();
      await queue.consumer.processAll({ delayed: true });
      assert.deepEqual([seen(), await answerOf(queue.result(id))], [[1, 2], 'CANCELLED']);
    },
  },
  ...[undefined, 'own'].map((id): Case => ({
    name: `replaces a message that a worker holds for a limit${id ? ', under an own id' : ''}`,
    async run(t) {
      const latch = new Latch();
      const { task, runs, seen } = spy({ handler: () => latch.opened, limit: { concurrency: 1 } });
      const queue = t.queue({ tasks: [task], autoStart: true, minWorkers: 2 });
      const producer = t.queue();
      await producer.add(task, 'blocker');
      await runs.reach(1);
      for (const version of [1, 2, 3]) {
        await producer.add(task, version, { once, id });
        await eventually(() => assert.equal(queue.consumer.stats().buffered, 0));
        await eventually(() => assert.equal(queue.consumer.stats().buffered, 1));
      }
      latch.open();
      await queue.consumer.processAll({ delayed: true });
      assert.deepEqual([seen(), t.logs], [['blocker', 3], []]);
    },
  })),
  {
    name: 'does not start a replaced message whose worker has missed the news',
    async run(t) {
      const latch = new Latch();
      const { task, runs, seen } = spy({ handler: () => latch.opened, limit: { concurrency: 1 } });
      const queue = t.queue({ tasks: [task], autoStart: true, minWorkers: 2 });
      const { queue: producer, faults } = t.faultyQueue();
      await producer.add(task, 'blocker');
      await runs.reach(1);
      await producer.add(task, 1, { once });
      await eventually(() => assert.equal(queue.consumer.stats().buffered, 1));
      faults.plan('signals.publish', 'hang');
      producer.add(task, 2, { once }).catch(noop);
      await eventually(() => assert.ok(faults.calls('signals.publish') > 0));
      latch.open();
      await runs.reach(2);
      assert.deepEqual(seen(), ['blocker', 2]);
    },
  },
  {
    name: 'runs the last args of an own id, and spares its running one',
    async run(t) {
      const latch = new Latch();
      const { task, runs, seen } = spy({
        handler: (version) => (version === 3 ? latch.opened : version),
      });
      const queue = t.queue({
        tasks: [task],
        autoStart: true,
        minWorkers: 2,
        reservationTimeout: t.lease,
      });
      const completed = t.events(queue, 'completed');
      const add = (version: number): Promise<unknown> =>
        queue.add(task, version, { once, id: 'own', keepResult: true });
      const added = await Promise.all([1, 2, 3].map(add));
      const { ctx } = await runs.first();
      added.push(await add(4));
      await completed.reach(1);
      latch.open();
      await completed.reach(2);
      assert.deepEqual(
        added,
        range(4).map(() => ({ id: 'own', duplicate: false })),
      );
      assert.deepEqual(
        [seen(), ctx.signal.aborted, await queue.result('own'), t.logs],
        [[3, 4], false, 4, []],
      );
    },
  },
  ...(['forward', 'cancel'] as const).map((ending): Case => ({
    name: `keeps the progress of a spared run off its id, and lets a ${ending} reach that run`,
    async run(t) {
      const [added, replaced, reported] = [new Latch(), new Latch(), new Latch()];
      const { task, runs } = spy({
        async handler(version, ctx) {
          await (version === 1 ? replaced : added).opened;
          await ctx.progress(version);
          (version === 1 ? reported : replaced).open();
          if (version === 1 && ending === 'forward') ctx.forward('next');
          else await aborted(ctx.signal);
        },
      });
      const queue = t.queue({
        tasks: [task],
        autoStart: true,
        minWorkers: 2,
        reservationTimeout: t.lease,
      });
      await queue.add(task, 1, { once, id: 'own' });
      const { ctx } = await runs.first();
      // The worker never gets the signal about this add.
      const producer = t.faultyQueue();
      producer.faults.plan('signals.publish', 'ignore');
      await producer.queue.add(task, 2, { once, id: 'own' });
      added.open();
      await reported.opened;
      if (ending === 'forward')
        await eventually(() => t.assertCounts(t.queue({ name: 'next' }), { ready: 1 }));
      assert.equal((await queue.get('own'))?.progress, 2);
      await queue.cancel('own');
      if (ending === 'cancel') assert.equal(codeOf(await aborted(ctx.signal)), 'CANCELLED');
    },
  })),
  {
    name: 'does not start a message that is replaced while its schema runs',
    async run(t) {
      const [checking, latch] = [new Latch(), new Latch()];
      const validate = async (value: unknown): Promise<{ value: unknown }> => {
        if (value === 1) checking.open();
        if (value === 1) await latch.opened;
        return { value };
      };
      const runs = new Recorder<unknown>();
      const schema = { '~standard': { version: 1, vendor: 'test', validate } } as const;
      const task = defineTask({ name: 'work', schema, handler: runs.push });
      const queue = t.queue({ tasks: [task], autoStart: true, minWorkers: 2 });
      await t.queue().add('work', 1, { once });
      await checking.opened;
      await t.queue().add('work', 2, { once });
      await runs.reach(1);
      latch.open();
      await queue.consumer.processAll();
      assert.deepEqual(runs.items, [2]);
    },
  },
  {
    name: 'gives CANCELLED at once for a message that is replaced during its backoff',
    async run(t) {
      const { task } = spy({ handler: fail });
      const queue = t.queue({ tasks: [task], autoStart: true });
      const retried = t.events(queue, 'retried');
      const { id } = await queue.add(task, 1, { once, keepResult: true });
      await retried.reach(1);
      await queue.add(task, 2, { once });
      assert.equal(await answerOf(queue.result(id)), 'CANCELLED');
    },
  },
  {
    name: 'does not run a failed add after a later one, even if it was stored',
    async run(t) {
      const { task, seen } = spy();
      const { queue: failing, faults } = t.faultyQueue({ addTimeout: 300 });
      faults.plan('add', 'drop reply');
      await assert.rejects(failing.add(task, 'failed', { once }), { stored: 'unknown' });
      const queue = t.queue({ tasks: [task] });
      await queue.add(task, 'later', { once });
      await queue.consumer.processAll({ delayed: true });
      assert.deepEqual(seen(), ['later']);
    },
  },
  {
    name: 'gives CANCELLED for a replaced message, before any worker has seen it',
    async run(t) {
      const queue = t.queue();
      const added = await Promise.all(
        range(3).map((n) => queue.add('work', n, { once, keepResult: true })),
      );
      const results = await Promise.all(added.map(({ id }) => answerOf(queue.result(id))));
      assert.deepEqual(results, ['CANCELLED', 'CANCELLED', undefined]);
    },
  },
  {
    name: 'lets a later add stand when an earlier one is sent again after a lost reply',
    async run(t) {
      const { task, seen } = spy();
      const { queue: slow, faults } = t.faultyQueue();
      const queue = t.queue({ tasks: [task] });
      faults.plan('add', 'drop reply', 1);
      const adding = slow.add(task, 'earlier', { once });
      await eventually(() => assert.ok(faults.calls('add') > 0));
      faults.plan('add', 'refuse');
      await eventually(() => assert.ok(faults.calls('add') > 1));
      await queue.add(task, 'later', { once });
      faults.clear();
      await adding;
      await queue.consumer.processAll({ delayed: true });
      assert.deepEqual(seen(), ['later']);
    },
  },
];

/** A backend that takes claims, and does not report what they replace, keeps the core from all this. */
export const debounceCases: Case[] = cases.map((each) => ({
  ...each,
  when: ({ claims, reportsReplaced }) => !claims || reportsReplaced,
}));
