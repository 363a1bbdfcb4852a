import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import type { Queue } from '@taskq/core';
import { eventually, Latch, range } from '../record.ts';
import { spy, type Spy } from '../tasks.ts';
import type { Case } from '../trial.ts';
import { given, workers } from './common.ts';

/** A task with one key that is at its limit until the latch opens. It counts how often it is received. */
function hotTask(latch: Latch): Spy<number> & { receipts: () => number } {
  let receipts = 0;
  const key = (): string => {
    receipts++;
    return 'hot';
  };
  const work = spy<number>({ limit: { key, concurrency: 1 }, handler: () => latch.opened });
  return { ...work, receipts: () => receipts };
}

/** Such a task whose runs take so long that the consumer unparks only 50 at a time. */
function pacedTask(latch: Latch): Spy<number> {
  const handler = (): Promise<void> => latch.opened.then(() => delay(20));
  return spy<number>({ limit: { key: () => 'hot', concurrency: 1 }, handler });
}

/** Waits until all of the queue is parked, except what the consumer keeps at hand. */
function untilParked(queue: Queue): Promise<void> {
  return eventually(async () => {
    const { ready, running } = await queue.counts();
    assert.ok(ready === 0 && (running ?? 0) < 100);
  });
}

export const parkingCases: Case[] = given('parking', [
  {
    name: "keeps a hot key's order, and receives each message at most twice",
    async run(t) {
      const latch = new Latch();
      const { task, seen, receipts } = hotTask(latch);
      const queue = t.queue({ tasks: [task], ...workers(4), autoStart: true });
      await queue.addMany(task, range(1500));
      await eventually(async () => {
        const { ready, delayed } = await queue.counts();
        assert.ok(ready === 0 && (delayed ?? 0) > 1000);
      });
      latch.open();
      await queue.addMany(
        task,
        range(100).map((n) => 1500 + n),
      );
      await queue.consumer.processAll();
      assert.deepEqual(seen(), range(1600));
      assert.ok(receipts() <= 2 * 1600);
      await t.assertCounts(queue, {});
    },
  },
  {
    name: 'keeps that order over a restart, and over a pause',
    async run(t) {
      const latch = new Latch();
      const { task, runs, seen } = hotTask(latch);
      const options = { tasks: [task], ...workers(4), autoStart: true };
      const first = t.queue(options);
      await first.addMany(task, range(300));
      await eventually(async () => assert.equal((await first.counts()).ready, 0));
      await first.pause();
      await eventually(async () => assert.equal((await first.counts()).running, 1));
      latch.open();
      await first.consumer.stop();
      await first.add(task, 300);
      await t.queue(options).resume();
      await runs.reach(301);
      assert.deepEqual(seen(), range(301));
    },
  },
  {
    name: 'wakes a line whose worker is gone',
    async run(t) {
      const [never, open] = [new Latch(), new Latch()];
      open.open();
      const [lost, next] = [hotTask(never), hotTask(open)];
      const options = { reservationTimeout: t.lease, ...workers(4) };
      const { queue, faults } = t.faultyQueue({ tasks: [lost.task], ...options, autoStart: true });
      await queue.addMany(lost.task, range(200));
      await eventually(async () => assert.equal((await queue.counts()).delayed, 149));
      faults.plan('*', 'hang');
      t.queue({ tasks: [next.task], ...options, autoStart: true });
      await next.runs.reach(200);
      assert.equal(new Set(next.seen()).size, 200);
      never.open();
    },
  },
  {
    name: 'lets a parked message be cancelled, and its id be used again for a later one',
    async run(t) {
      const latch = new Latch();
      const { task, seen } = hotTask(latch);
      const queue = t.queue({ tasks: [task], ...workers(4), autoStart: true });
      await queue.addMany(task, range(200), (n) => ({ id: String(n) }));
      await eventually(async () => assert.equal((await queue.get('150'))?.state, 'delayed'));
      assert.equal(await queue.cancel('150'), true);
      await queue.add(task, -1, { id: '150', delay: '1h' });
      latch.open();
      await queue.consumer.processAll();
      assert.deepEqual(
        seen(),
        range(200).filter((n) => n !== 150),
      );
      await t.assertCounts(queue, { delayed: 1 });
    },
  },
  {
    name: "gives a new group its turn among another's parked messages",
    when: ({ groups }) => groups,
    async run(t) {
      const latch = new Latch();
      const { task, seen } = hotTask(latch);
      const queue = t.queue({ tasks: [task], ...workers(4), autoStart: true });
      await queue.addMany(task, range(1000), { group: 'large' });
      await eventually(async () => assert.equal((await queue.counts()).ready, 0));
      await queue.add(task, -1, { group: 'small' });
      await eventually(async () => assert.equal((await queue.counts()).ready, 0));
      latch.open();
      await queue.consumer.processAll();
      assert.ok(seen().indexOf(-1) < 150, `It was start ${seen().indexOf(-1)}`);
      assert.deepEqual(
        seen().filter((n) => n >= 0),
        range(1000),
      );
    },
  },
  {
    name: 'lets an ordered group go on when its parked message expires',
    when: ({ groups }) => groups,
    async run(t) {
      const latch = new Latch();
      const [hot, other] = [hotTask(latch), spy<number>({ name: 'other' })];
      const tasks = [hot.task, other.task];
      const queue = t.queue({ tasks, groups: { ordered: true }, ...workers(4), autoStart: true });
      await queue.addMany(hot.task, range(100), (n) => ({ group: String(n) }));
      await queue.add(hot.task, 100, { group: 'in time', deadline: new Date(Date.now() + 60_000) });
      await queue.add(hot.task, -1, { group: 'late', deadline: new Date(Date.now() + 1000) });
      await queue.add(other.task, 0, { group: 'late' });
      await queue.add(hot.task, 101, { group: 'last' });
      await other.runs.reach(1);
      latch.open();
      await queue.consumer.processAll();
      assert.deepEqual(hot.seen(), range(102));
      await t.assertCounts(queue, { dead: 1 });
    },
  },
  {
    name: 'does not count removed messages as turns of their group',
    when: ({ groups }) => groups,
    async run(t) {
      const latch = new Latch();
      const { task, seen } = pacedTask(latch);
      const queue = t.queue({ tasks: [task], ...workers(4), autoStart: true });
      const addAndPark = async (args: number[], group: string): Promise<void> => {
        await queue.addMany(task, args, { group });
        await untilParked(queue);
      };
      await addAndPark(range(800), 'steady');
      await addAndPark(range(800), 'purged');
      await queue.groups.purge('purged');
      const { id } = await queue.add(task, -1, { group: 'purged' });
      await eventually(async () => assert.equal((await queue.get(id))?.state, 'delayed'));
      latch.open();
      await eventually(() => assert.ok(seen().includes(-1)));
      const position = seen().indexOf(-1);
      // Late news of the purge has it handed back once, and it then comes behind what the consumer holds.
      assert.ok(position < 300, `It was start ${position}`);
    },
  },
  {
    name: 'lets paused groups hold up neither the others in their line nor processAll',
    when: ({ groups }) => groups,
    async run(t) {
      const latch = new Latch();
      const { task, seen } = pacedTask(latch);
      const queue = t.queue({ tasks: [task], ...workers(4), autoStart: true });
      await queue.addMany(task, range(3000), (n) => ({ group: String(n % 100) }));
      await untilParked(queue);
      for (const group of range(99)) await queue.groups.pause(String(group + 1));
      latch.open();
      let isDrained = false;
      const draining = queue.consumer.processAll().then(() => (isDrained = true));
      await Promise.all([draining, eventually(() => assert.ok(isDrained))]);
      assert.equal(seen().filter((n) => n % 100 === 0).length, 30);
      await t.assertCounts(queue, { ready: 3000 - seen().length });
    },
  },
  {
    name: 'lets groups at their own limit hold up no others in their line',
    when: ({ groups }) => groups,
    async run(t) {
      const latch = new Latch();
      const { task, seen } = pacedTask(latch);
      const groups = { rate: { limit: 1, per: '1h' } } as const;
      const queue = t.queue({ tasks: [task], ...workers(4), groups, autoStart: true });
      await queue.groups.setLimits('0', { concurrency: 1000 });
      await queue.addMany(task, range(3000), (n) => ({ group: String(n % 200) }));
      await eventually(async () => assert.ok(((await queue.counts()).delayed ?? 0) > 1000));
      latch.open();
      await eventually(() => assert.equal(seen().filter((n) => n % 200 === 0).length, 15));
    },
  },
  {
    name: 'shares a backlog with a worker that comes later',
    async run(t) {
      const limit = { key: () => 'hot', concurrency: 4 };
      const [first, second] = range(2).map(() => spy<number>({ limit, handler: () => delay(20) }));
      assert.ok(first && second);
      const queue = t.queue({ tasks: [first.task], ...workers(8), autoStart: true });
      await queue.addMany(first.task, range(600));
      await eventually(async () => assert.equal((await queue.counts()).ready, 0));
      t.queue({ tasks: [second.task], ...workers(8), autoStart: true });
      await queue.consumer.stop();
      await second.runs.reach(600 - first.runs.items.length);
    },
  },
]);
