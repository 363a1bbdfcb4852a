import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { aborted, codeOf, Latch, range, Recorder } from '../record.ts';
import { spy } from '../tasks.ts';
import type { Case } from '../trial.ts';
import { addGrouped, given, Overlap, workers } from './common.ts';
import { ODD_NAMES } from './groups.ts';

export const groupManagementCases: Case[] = given('groups', [
  {
    name: 'lists the groups that have messages or settings, and forgets the others',
    async run(t) {
      const queue = t.queue();
      await addGrouped(queue, 'b1', 'b2', 'd1');
      await queue.add('work', 0, { group: 'b', delay: '1h' });
      await queue.add('work', 0, { priority: 'low' });
      const [, done] = await queue.reserve(2);
      await done?.delete();
      await queue.groups.pause('a');
      await queue.groups.setLimits('c', { concurrency: 1 });
      assert.deepEqual(await queue.groups.list(), {
        items: [
          { group: 'a', waiting: 0, running: 0, paused: true },
          { group: 'b', waiting: 2, running: 1, paused: false },
          { group: 'c', waiting: 0, running: 0, paused: false },
        ],
        cursor: null,
      });
      await Promise.all([
        queue.groups.resume('a'),
        queue.groups.setLimits('c', null),
        queue.groups.purge('b'),
      ]);
      assert.deepEqual((await queue.groups.list()).items, []);
    },
  },
  {
    name: 'lists any names in pages, in the order of their bytes',
    async run(t) {
      const queue = t.queue();
      await queue.addMany<string>('work', ODD_NAMES.slice(3), (group) => ({ group }));
      for (const group of ODD_NAMES.slice(0, 6)) await queue.groups.pause(group);
      const names: string[] = [];
      for (let page = await queue.groups.list({ limit: 2 }); ;) {
        names.push(...page.items.map(({ group }) => group));
        if (page.cursor === null) break;
        page = await queue.groups.list({ limit: 2, cursor: page.cursor });
      }
      assert.deepEqual(
        names,
        ODD_NAMES.toSorted((a, b) => Buffer.from(a).compare(Buffer.from(b))),
      );
    },
  },
  {
    name: 'runs the other groups while one is paused, and `processAll` does not wait for it',
    async run(t) {
      const { task, runs, seen } = spy<string>();
      const queue = t.queue({ tasks: [task] });
      await queue.groups.pause('a');
      await addGrouped(queue, 'a1', 'a2', 'b1');
      await queue.consumer.processAll();
      assert.equal(await queue.consumer.processOne(), false);
      assert.deepEqual(seen(), ['b1']);
      await t.assertCounts(queue, { ready: 2 });
      assert.equal((await queue.counts()).oldestReadyAt, null);
      await addGrouped(queue, 'c1');
      assert.deepEqual((await queue.counts()).oldestReadyAt, (await queue.get('c1'))?.addedAt);
      await queue.cancel('c1');

      await queue.consumer.start();
      const start = Date.now();
      await t.queue().groups.resume('a');
      await runs.reach(3);
      t.assertAfter(start, runs.times[1], 0);
    },
  },
  {
    name: 'takes back what a worker has fetched ahead of a pause',
    when: ({ coordinator }) => coordinator,
    async run(t) {
      const latch = new Latch();
      const { task, runs, seen } = spy<string>({
        limit: { concurrency: 1 },
        handler: () => latch.opened,
      });
      const queue = t.queue({ tasks: [task], ...workers(4) });
      await addGrouped(queue, 'a1', 'a2', 'a3');
      await queue.consumer.start();
      await runs.first();
      await t.queue().groups.pause('a');
      await t.assertCounts(queue, { ready: 2, running: 1 }, 'soon');
      latch.open();
      await queue.consumer.processAll();
      assert.deepEqual(seen(), ['a1']);
    },
  },
  {
    name: 'keeps a pause over a purge of the queue',
    async run(t) {
      const queue = t.queue();
      await queue.groups.pause('a');
      await queue.purge();
      await addGrouped(queue, 'a1');
      assert.deepEqual(await queue.reserve(1), []);
    },
  },
  {
    name: 'purges one group in every state, and aborts its handlers',
    when: ({ coordinator }) => coordinator,
    async run(t) {
      const reasons = new Recorder<unknown>();
      const { task, runs } = spy<number>({
        handler: (_, { signal }) => aborted(signal).then(reasons.push),
      });
      const queue = t.queue({ tasks: [task], groups: { concurrency: 1 }, autoStart: true });
      await queue.addMany(task, range(1200), (n) => ({
        group: 'a',
        priority: n % 2 ? 'low' : 'normal',
      }));
      await queue.add(task, 0, { group: 'a', delay: '1h', once: { key: 'k', until: 'done' } });
      await queue.add(task, 0, { group: 'ab', delay: '1h' });
      await runs.first();
      await queue.groups.pause('a');
      await t.queue().groups.purge('a');
      assert.equal(codeOf(await reasons.first()), 'CANCELLED');
      await t.assertCounts(queue, { delayed: 1 });
      assert.equal(
        (await queue.add(task, 0, { once: { key: 'k', until: 'done' } })).duplicate,
        false,
      );
    },
  },
  {
    name: "gives one group limits of its own, and then the queue's again",
    async run(t) {
      let overlap = new Overlap();
      const { task } = spy({ handler: (_, { group = '' }) => overlap.during(group, delay(40)) });
      const queue = t.queue({ tasks: [task], groups: { concurrency: 1 }, ...workers(10) });
      const mostAtOnce = async (): Promise<unknown> => {
        overlap = new Overlap();
        for (const group of ['a', 'b']) await queue.addMany(task, range(6), { group });
        await queue.consumer.processAll();
        return overlap.most;
      };
      await t.queue().groups.setLimits('a', { concurrency: 3 });
      assert.deepEqual(await mostAtOnce(), { a: 3, b: 1 });
      await queue.groups.setLimits('a', null);
      assert.deepEqual(await mostAtOnce(), { a: 1, b: 1 });
    },
  },
]);
