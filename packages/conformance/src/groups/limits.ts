import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { Latch, range } from '../record.ts';
import { spy } from '../tasks.ts';
import type { Case } from '../trial.ts';
import { addGrouped, given, inGroup, Overlap, workers } from './common.ts';

export const groupLimitCases: Case[] = given('groupLimits', [
  {
    name: 'holds each group to its concurrency across processes and tasks, and spares the ungrouped',
    async run(t) {
      const overlap = new Overlap();
      const spies = ['work', 'other'].map((name) =>
        spy({ name, handler: (_, { group = 'none' }) => overlap.during(group, delay(60)) }),
      );
      const options = {
        tasks: spies.map(({ task }) => task),
        groups: { concurrency: 2 },
        ...workers(10),
      };
      const [first, second] = [t.queue(options), t.queue(options)];
      for (const group of ['a', 'b', undefined])
        for (const { task } of spies) await first.addMany(task, range(6), { group });
      await Promise.all([first.consumer.start(), second.consumer.start()]);
      await Promise.all(spies.map(({ runs }) => runs.reach(18)));
      assert.deepEqual([overlap.most.a, overlap.most.b], [2, 2]);
      assert.ok((overlap.most.none ?? 0) > 2);
    },
  },
  {
    name: 'lets another group past one that is at its limit, and has a backlog',
    async run(t) {
      const latch = new Latch();
      const { task, runs, seen } = spy<number>({ handler: () => latch.opened });
      const queue = t.queue({ tasks: [task], groups: { concurrency: 1 }, ...workers(4) });
      await queue.addMany(task, range(120), { group: 'large' });
      await queue.add(task, -1, { group: 'small' });
      await queue.consumer.start();
      await runs.reach(2);
      assert.ok(seen().includes(-1));
      latch.open();
    },
  },
  {
    name: "leaves a limited group's backlog in the backend",
    when: ({ groups }) => groups,
    async run(t) {
      const latch = new Latch();
      const { task, runs } = spy({ handler: () => latch.opened });
      const queue = t.queue({ tasks: [task], groups: { concurrency: 3 }, ...workers(20) });
      await queue.addMany(task, range(200), { group: 'large' });
      await queue.consumer.start();
      await runs.reach(3);
      await t.assertCounts(queue, { ready: 197, running: 3 });
      latch.open();
    },
  },
  {
    name: 'holds each group to its rate',
    async run(t) {
      const { task, runs, seen } = spy<string>();
      const queue = t.queue({ tasks: [task], groups: { rate: { limit: 2, per: '1500ms' } } });
      await addGrouped(queue, 'a1', 'a2', 'a3', 'b1', 'b2');
      const start = Date.now();
      await queue.consumer.processAll();
      assert.deepEqual([seen().length, inGroup(seen().slice(0, 4), 'a').length], [5, 2]);
      t.assertAfter(start, runs.times[4], 1500, 1500);
    },
  },
  {
    name: 'spaces the starts of a group with an even rate',
    async run(t) {
      const { task, runs } = spy();
      const rate = { limit: 4, per: '1s', even: true };
      const queue = t.queue({ tasks: [task], groups: { rate }, ...workers(4) });
      await queue.addMany(task, range(4), { group: 'a' });
      const start = Date.now();
      await queue.consumer.processAll();
      assert.ok((runs.times[3] ?? 0) - start >= 750);
    },
  },
  {
    name: 'gives the token back for a message that is handed back unstarted',
    when: ({ groups, coordinator }) => groups && coordinator,
    async run(t) {
      const latch = new Latch();
      const { task, runs } = spy({ limit: { concurrency: 1 }, handler: () => latch.opened });
      const queue = t.queue({
        tasks: [task],
        groups: { rate: { limit: 3, per: '1h' } },
        ...workers(4),
      });
      await queue.addMany(task, range(5), { group: 'a' });
      await queue.consumer.start();
      await runs.first();
      await queue.pause();
      await t.assertCounts(queue, { ready: 4, running: 1 }, 'soon');
      latch.open();
      await queue.resume();
      await runs.reach(3);
      await t.assertCounts(queue, { ready: 2 }, 'soon');
    },
  },
  {
    name: "spends none of a group's rate on messages that have expired",
    async run(t) {
      const { task, runs } = spy();
      const queue = t.queue({ tasks: [task], groups: { rate: { limit: 2, per: '1h' } } });
      await queue.addMany(task, range(5), { group: 'a', deadline: new Date(Date.now() + 200) });
      await queue.addMany(task, range(3), { group: 'a' });
      await delay(300);
      await queue.consumer.start();
      await runs.reach(2);
      await delay(300);
      assert.equal(runs.times.length, 2);
    },
  },
  {
    name: "counts only what `reserve` gives to its caller against a group's rate",
    when: ({ groups }) => groups,
    async run(t) {
      const queue = t.queue({ groups: { rate: { limit: 2, per: '1h' } } });
      await queue.addMany('work', range(5), { group: 'a', deadline: new Date(Date.now() + 200) });
      await queue.addMany('work', range(3), { group: 'a' });
      await delay(300);
      const messages = await queue.reserve(10);
      assert.equal(messages.length, 2);
      for (const message of messages) await message.release();
      assert.deepEqual(await queue.reserve(10), []);
    },
  },
]);
