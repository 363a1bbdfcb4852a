import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import type { AddOptions, Queue } from '@taskq/core';
import { eventually, Latch, only, range, sorted } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

const UNTIL_DONE: AddOptions = { once: { key: 'k', until: 'done' } };

async function isDuplicate(queue: Queue, options: AddOptions, args?: unknown): Promise<boolean> {
  return (await queue.add('work', args, options)).duplicate;
}

export const onceCases: Case[] = [
  {
    name: 'gives one run for 100 concurrent adds from each of three factories',
    async run(t) {
      const { task, runs } = spy();
      const queues = range(3).map(() => t.queue({ tasks: [task] }));
      const results = await Promise.all(
        queues.flatMap((queue) => range(100).map((n) => queue.add(task, n, { once: 'k' }))),
      );
      const { id } = only(results.filter(({ duplicate }) => !duplicate));
      assert.ok(results.every((result) => result.id === id));
      await queues[0]?.consumer.processAll();
      assert.equal(only(runs.items).ctx.id, id);
      assert.equal(await isDuplicate(t.queue(), { once: { key: 'k' } }), true);
    },
  },
  {
    name: 'lets one of two adds through that share an id as well as a key',
    async run(t) {
      const results = await Promise.all(
        [t.queue(), t.queue()].map((queue) => isDuplicate(queue, { id: 'z', once: 'z' })),
      );
      assert.deepEqual(results.sort(), [false, true]);
    },
  },
  {
    name: 'keeps the last of a debounce when the reply to its batch is lost',
    when: ({ claims }) => claims,
    async run(t) {
      const { queue, faults } = t.faultyQueue();
      faults.plan('add', 'drop reply', 1);
      await queue.addMany('work', ['old', 'new'], () => ({ once: { key: 'k', debounce: '1m' } }));
      assert.equal(only((await queue.list('delayed')).items).args, 'new');
    },
  },
  {
    name: 'scopes a key by queue and task',
    async run(t) {
      const queue = t.queue();
      await queue.add('other', 1, { once: 'k' });
      await t.queue({ name: 'other' }).add('work', 1, { once: 'k' });
      assert.equal(await isDuplicate(queue, { once: 'k' }), false);
    },
  },
  {
    name: 'goes by the args, whatever the order of their keys, for as long as `for` says',
    async run(t) {
      const queue = t.queue();
      const once = { for: 1500 };
      const start = Date.now();
      await queue.add('work', { a: 1, b: { c: 2, d: new Set([3, 4]) } }, { once });
      const same = { b: { d: new Set([4, 3]), c: 2 }, a: 1 };
      assert.equal(await isDuplicate(queue, { once }, { ...same, a: '1' }), false);
      await eventually(async () => assert.equal(await isDuplicate(queue, { once }, same), false));
      t.assertAfter(start, Date.now(), 1500);
    },
  },
  {
    name: 'lets one add through in each slot of `per`, and delays it by a period',
    async run(t) {
      const { task, runs } = spy<number>();
      const queue = t.queue({ tasks: [task], autoStart: true });
      const slots = new Set<number>();
      while (slots.size < 3) {
        const now = Date.now();
        await queue.add(task, now, { once: { key: 'k', per: '1s' } });
        slots.add(Math.floor(now / 1000));
        await delay(100);
      }
      await queue.consumer.processAll({ delayed: true });
      const added = runs.items.map(({ ctx }) => ctx.addedAt.getTime());
      assert.deepEqual(sorted(added.map((time) => Math.floor(time / 1000))), [...slots]);
      t.assertAfter(added[0], runs.times[0], 1000);
    },
  },
  {
    name: 'holds `until: done` over a retry, and frees it after success and death',
    async run(t) {
      const { task } = spy({
        handler: (ok, ctx) => (ok && ctx.attempt > 1) || fail(),
        retryLimit: 2,
        minBackoff: 0,
      });
      const queue = t.queue({ tasks: [task] });
      for (const ok of [true, false]) {
        assert.equal(await isDuplicate(queue, UNTIL_DONE, ok), false);
        await queue.consumer.processOne();
        assert.equal(await isDuplicate(queue, UNTIL_DONE), true);
        await queue.consumer.processOne();
      }
      assert.equal(await isDuplicate(queue, UNTIL_DONE), false);
    },
  },
  {
    name: 'frees `until: done` after a cancel, a purge and a crash',
    async run(t) {
      const { task, runs } = spy();
      const queue = t.queue({ tasks: [task] });
      await queue.cancel((await queue.add(task, 0, UNTIL_DONE)).id);
      assert.equal(await isDuplicate(queue, UNTIL_DONE), false);
      await queue.purge();
      assert.equal(await isDuplicate(queue, UNTIL_DONE), false);

      await t.reserveOne(t.lease);
      assert.equal(await isDuplicate(queue, UNTIL_DONE), true);
      await queue.consumer.start();
      await t.events(queue, 'completed').first();
      assert.deepEqual([runs.items.length, await isDuplicate(queue, UNTIL_DONE)], [1, false]);
    },
  },
  {
    name: 'keeps a newer claim when an old dead letter is deleted or retried',
    async run(t) {
      const { task } = spy({ handler: (ok) => ok || fail(), retryLimit: 1 });
      const queue = t.queue({ tasks: [task] });
      for (let i = 0; i < 2; i++) {
        await queue.add(task, false, UNTIL_DONE);
        await queue.consumer.processOne();
      }
      await queue.add(task, true, { ...UNTIL_DONE, delay: '1m' });
      await queue.dead.delete({ limit: 1 });
      await queue.dead.retry('all');
      await queue.consumer.processAll();
      assert.equal(await isDuplicate(queue, UNTIL_DONE), true);
    },
  },
  {
    name: 'runs the last args of a debounce after the quiet, and spares a running one',
    async run(t) {
      const latch = new Latch();
      const { task, runs, seen } = spy({ handler: () => latch.opened });
      const queue = t.queue({ tasks: [task], autoStart: true, minWorkers: 4 });
      const options = { once: { key: 'k', debounce: '2s' } };
      const results = await Promise.all(range(5).map((n) => queue.add(task, n, options)));
      assert.ok(results.every(({ duplicate }) => !duplicate));
      const start = Date.now();
      await t.queue().add(task, 'last', options);
      const { ctx } = await runs.first();
      t.assertAfter(start, runs.times[0], 2000);

      await queue.add(task, 'later', options);
      await runs.reach(2);
      latch.open();
      await queue.consumer.processAll();
      assert.deepEqual([seen(), ctx.signal.aborted], [['last', 'later'], false]);
    },
  },
  {
    name: 'frees the key of a failed add, and lets a waiting add of that key through',
    async run(t) {
      const { queue, faults } = t.faultyQueue({ addTimeout: 700 });
      faults.plan('add', 'refuse');
      const failing = assert.rejects(queue.add('work', 1, { once: 'k' }), { stored: 'no' });
      await eventually(() => assert.ok(faults.calls('add') > 0));
      assert.equal(await isDuplicate(t.queue(), { once: 'k' }), false);
      await failing;
      await t.assertCounts(t.queue(), { ready: 1 });
    },
  },
  {
    name: 'frees the key of an add whose process died',
    when: ({ claims }) => !claims,
    async run(t) {
      // The add must have the time to take its key first, also on a busy machine.
      const { queue, faults } = t.faultyQueue({ addTimeout: '2s' });
      faults.plan('add', 'hang');
      const dying = assert.rejects(queue.add('work', 1, { once: 'k' }));
      await eventually(() => assert.ok(faults.calls('add') > 0));
      faults.plan('*', 'hang');
      await dying;
      assert.equal(await isDuplicate(t.queue(), { once: 'k' }), false);
    },
  },
  {
    name: 'fails, and stores nothing, when the key cannot be checked',
    async run(t) {
      const { queue, faults } = t.faultyQueue({ addTimeout: 300 });
      faults.plan(t.backend.claims ? 'add' : 'records.exchange', 'refuse');
      for (const once of ['k', { debounce: 1 }]) {
        await assert.rejects(queue.add('work', 1, { once }), { code: 'BACKEND', stored: 'no' });
      }
      await t.assertCounts(queue, {});
      assert.equal(await isDuplicate(t.queue(), { once: 'k' }), false);
    },
  },
  {
    name: 'is no duplicate of itself when a reply is lost',
    async run(t) {
      const { queue, faults } = t.faultyQueue();
      faults.plan(t.backend.claims ? 'add' : 'records.exchange', 'drop reply', 1);
      assert.equal(await isDuplicate(queue, { once: 'k' }), false);
      await t.assertCounts(queue, { ready: 1 });
    },
  },
  {
    name: 'refuses one key for all items of addMany, and takes one for each',
    async run(t) {
      const queue = t.queue();
      await assert.rejects(queue.addMany('work', [1, 2], { once: 'k' }), {
        code: 'INVALID_OPTION',
      });
      const results = await queue.addMany('work', [1, 2, 1], { once: { for: '1m' } });
      assert.deepEqual(
        results.map(({ duplicate }) => duplicate),
        [false, false, true],
      );
    },
  },
];
