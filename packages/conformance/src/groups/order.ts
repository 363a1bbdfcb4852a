import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { defineBatchTask, defineTask, PermanentError, type QueueOptions } from '@taskq/core';
import { aborted, answerOf, Latch, only, range, Recorder } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';
import { addGrouped, given, inGroup, ONE_WORKER, Overlap, workers } from './common.ts';

const ORDERED: Partial<QueueOptions> = { groups: { ordered: true }, ...workers(6) };

const namesOf = (group: string, count: number): string[] =>
  range(count).map((n) => group + String(n));

/** A handler whose run of `a1` lasts until a while after it is aborted. */
function slowToAbort(events: Recorder<string>) {
  return async (name: string, { signal }: { signal: AbortSignal }): Promise<void> => {
    events.push(`${name} starts`);
    if (name === 'a1') await aborted(signal).then(() => delay(150));
    events.push(`${name} ends`);
  };
}

export const orderCases: Case[] = given('ordered', [
  {
    name: 'runs each group one at a time and in order, across processes and retries',
    async run(t) {
      const overlap = new Overlap();
      const done = new Recorder<string>();
      const { task } = spy<string>({
        minBackoff: 0,
        async handler(name, { attempt, group = '' }) {
          await overlap.during(group, delay(2));
          if (attempt === 1 && name.endsWith('3')) fail();
          done.push(name);
        },
      });
      const queues = range(2).map(() => t.queue({ tasks: [task], ...ORDERED, autoStart: true }));
      const groups = ['a', 'b', 'c'];
      await addGrouped(queues[0] ?? t.queue(), ...groups.flatMap((group) => namesOf(group, 15)));
      const all = await done.reach(45);
      for (const group of groups) assert.deepEqual(inGroup(all, group), namesOf(group, 15));
      assert.deepEqual(overlap.most, { a: 1, b: 1, c: 1 });
    },
  },
  {
    name: 'holds up only its own group while a message waits for its retry, and counts its attempts',
    async run(t) {
      const { task, runs } = spy<string>({
        retryLimit: 3,
        backoff: () => '1s',
        handler: (name) => name === 'a1' && fail(),
      });
      const queue = t.queue({ tasks: [task], ...ORDERED });
      await addGrouped(queue, 'a1', 'a2', 'b1', 'b2');
      await queue.consumer.start();
      const all = (await runs.reach(6)).map(({ args, ctx }) => `${args}/${ctx.attempt}`);
      assert.deepEqual(all.slice(3), ['a1/2', 'a1/3', 'a2/1']);
      const letter = only((await queue.dead.list()).items);
      assert.deepEqual([letter.args, letter.attempts, letter.group], ['a1', 3, 'a']);
    },
  },
  {
    name: 'runs messages without a group side by side',
    async run(t) {
      const latch = new Latch();
      const { task, runs } = spy({ handler: () => latch.opened });
      const queue = t.queue({ tasks: [task], ...ORDERED, autoStart: true });
      await queue.addMany(task, range(4));
      await runs.reach(4);
      latch.open();
    },
  },
  {
    name: 'keeps the place of a message whose worker is gone',
    async run(t) {
      const { task, seen } = spy<string>();
      const options = { tasks: [task], ...ORDERED, reservationTimeout: t.lease };
      const queue = t.queue(options);
      await addGrouped(queue, 'a1', 'a2', 'a3');
      assert.equal(only(await t.queue(options).reserve(10)).args, 'a1');
      const completed = t.events(queue, 'completed');
      await queue.consumer.start();
      await completed.reach(3);
      assert.deepEqual(seen(), ['a1', 'a2', 'a3']);
    },
  },
  {
    name: 'takes no hand-back for a crash or an attempt',
    async run(t) {
      const { task, runs } = spy<string>({ retryLimit: 1 });
      const queue = t.queue({ tasks: [task], ...ORDERED, crashLimit: 1 });
      await addGrouped(queue, 'a1', 'a2', 'a3');
      for (let times = 0; times < 6; times++) await only(await queue.reserve(10)).release();
      await queue.consumer.processAll();
      const all = runs.items.map(({ args, ctx }) => `${args}/${ctx.attempt}`);
      assert.deepEqual(all, ['a1/1', 'a2/1', 'a3/1']);
    },
  },
  {
    name: 'hands the rest of a group back at a stop, in order and at once',
    async run(t) {
      const first = spy<string>({ handler: (_, { signal }) => aborted(signal).then(fail) });
      const second = spy<string>();
      const stopped = t.queue({ tasks: [first.task], ...ORDERED });
      await addGrouped(stopped, 'a1', 'a2', 'a3');
      await stopped.consumer.start();
      await first.runs.first();
      await stopped.consumer.stop({ timeout: 1500 });
      await t.queue({ tasks: [second.task], ...ORDERED }).consumer.processAll();
      assert.deepEqual(second.seen(), ['a1', 'a2', 'a3']);
    },
  },
  {
    name: 'is followed by a process that does not say so, and refuses one that says otherwise',
    async run(t) {
      const overlap = new Overlap();
      const { task, seen } = spy<string>({ handler: () => overlap.during('a', delay(10)) });
      await addGrouped(t.queue(ORDERED), 'a1');
      const silent = t.queue({ tasks: [task], ...workers(4) });
      await addGrouped(silent, 'a2', 'a3');
      const contrary = t.queue({ groups: { ordered: false } });
      assert.equal(await answerOf(contrary.add(task, 'a4', { group: 'a' })), 'INVALID_OPTION');
      await silent.consumer.processAll();
      assert.deepEqual([seen(), overlap.most.a], [['a1', 'a2', 'a3'], 1]);
      assert.deepEqual(await t.factory().listQueues(), [t.name]);
    },
  },
  {
    name: 'still runs what was added before the queue became ordered',
    async run(t) {
      const { task, seen } = spy<string>();
      await t.queue().add(task, 'plain');
      await addGrouped(t.queue(), 'a1');
      const queue = t.queue({ tasks: [task], ...ORDERED });
      await addGrouped(queue, 'b1');
      await queue.consumer.processAll();
      assert.deepEqual(seen().toSorted(), ['a1', 'b1', 'plain']);
    },
  },
  {
    name: 'keeps the order of adds that are not awaited, whatever each has to wait for',
    async run(t) {
      const done: number[] = [];
      const validate = async (value: unknown): Promise<{ value: { n: number } }> => {
        await delay(((value as { n: number }).n * 7) % 5);
        return { value: value as { n: number } };
      };
      const task = defineTask({
        name: 'work',
        schema: { '~standard': { version: 1, vendor: 'test', validate } },
        group: () => 'a',
        handler: (args) => done.push((args as { n: number }).n),
      });
      const { queue, faults } = t.faultyQueue({ tasks: [task], ...ORDERED });
      faults.plan('add', 'refuse', 1);
      const adds = range(20).map((n) =>
        queue.add(
          task,
          { n, text: 'x'.repeat(n % 3 ? 0 : 2000) },
          n % 4 ? {} : { once: String(n) },
        ),
      );
      await Promise.all(adds);
      await queue.consumer.processAll();
      assert.deepEqual(done, range(20));
    },
  },
  {
    name: 'stores an add once whose reply was lost',
    async run(t) {
      const { task, seen } = spy<string>();
      const { queue, faults } = t.faultyQueue({ tasks: [task], ...ORDERED });
      faults.plan('add', 'drop reply', 1);
      await addGrouped(queue, 'a1', 'a2');
      await queue.consumer.processAll();
      assert.deepEqual(seen(), ['a1', 'a2']);
    },
  },
  {
    name: 'goes on behind a dead letter, and puts that at the back when it is retried',
    async run(t) {
      const { task, seen } = spy<string>({
        handler: (name): unknown => seen().length === 1 && Promise.reject(new PermanentError(name)),
      });
      const queue = t.queue({ tasks: [task], ...ORDERED });
      await addGrouped(queue, 'a1', 'a2');
      await queue.consumer.processAll();
      await addGrouped(queue, 'a3');
      assert.equal((await t.queue().dead.retry('all')).count, 1);
      await queue.consumer.processAll();
      assert.deepEqual(seen(), ['a1', 'a2', 'a3', 'a1']);
    },
  },
  {
    name: 'starts the next message only when the handler of a cancelled one has ended',
    when: ({ coordinator }) => coordinator,
    async run(t) {
      const events = new Recorder<string>();
      const { task, runs } = spy<string>({
        handler: slowToAbort(events),
      });
      const queue = t.queue({ tasks: [task], ...ORDERED, autoStart: true });
      await addGrouped(queue, 'a1', 'a2');
      await runs.first();
      await t.queue().cancel('a1');
      assert.deepEqual(await events.reach(4), ['a1 starts', 'a1 ends', 'a2 starts', 'a2 ends']);
      t.assertAfter(events.times[1], events.times[2], 0);
    },
  },
  {
    name: 'starts the next message only when a handler that timed out has ended',
    async run(t) {
      const events = new Recorder<string>();
      const { task } = spy<string>({
        timeout: 50,
        retryLimit: 1,
        handler: slowToAbort(events),
      });
      const queue = t.queue({ tasks: [task], ...ORDERED, autoStart: true });
      await addGrouped(queue, 'a1', 'a2');
      assert.deepEqual(await events.reach(4), ['a1 starts', 'a1 ends', 'a2 starts', 'a2 ends']);
    },
  },
  {
    name: 'goes on as soon as a run has ended whose id a debounced add has taken',
    when: ({ groups, reportsReplaced, coordinator }) => groups && reportsReplaced && coordinator,
    async run(t) {
      const latch = new Latch();
      const { task, runs, seen } = spy<string>({ handler: () => latch.opened });
      const options = { tasks: [task], ...ORDERED, reservationTimeout: '1h', autoStart: true };
      const queue = t.queue(options);
      const same = { group: 'a', id: 'a', once: { key: 'a', debounce: 1 } };
      await queue.add(task, 'old', same);
      await runs.first();
      await queue.add(task, 'new', same);
      latch.open();
      await runs.reach(2);
      assert.deepEqual(seen(), ['old', 'new']);
    },
  },
  {
    name: 'skips a cancelled message, and keeps the order of the rest',
    when: ({ coordinator }) => coordinator,
    async run(t) {
      const { task, seen } = spy<string>();
      const queue = t.queue({ tasks: [task], ...ORDERED });
      await addGrouped(queue, 'a1', 'a2', 'a3', 'a4');
      await Promise.all([queue.cancel('a1'), queue.cancel('a3')]);
      await queue.consumer.processAll();
      assert.deepEqual(seen(), ['a2', 'a4']);
    },
  },
  {
    name: 'gives a batch one message of each group',
    async run(t) {
      const batches: string[][] = [];
      const task = defineBatchTask<string>({
        name: 'work',
        size: 10,
        wait: 100,
        handler: (items) => batches.push(items.map(({ args }) => args)),
      });
      const queue = t.queue({ tasks: [task], ...ORDERED });
      await addGrouped(queue, 'a1', 'a2', 'b1', 'b2');
      await queue.consumer.processAll();
      assert.deepEqual(inGroup(batches.flat(), 'a'), ['a1', 'a2']);
      assert.ok(batches.every((batch) => inGroup(batch, 'a').length <= 1));
    },
  },
  {
    name: 'keeps the place of a message that is forwarded to its own queue',
    async run(t) {
      const { task, seen } = spy<string>({
        handler: (_, ctx): unknown => seen().length === 1 && ctx.forward(t.name),
      });
      const queue = t.queue({ tasks: [task], ...ORDERED });
      await addGrouped(queue, 'a1', 'a2');
      const completed = t.events(queue, 'completed');
      await queue.consumer.start();
      await completed.reach(3);
      assert.deepEqual(seen(), ['a1', 'a1', 'a2']);
    },
  },
  {
    name: 'keeps the place of a delayed message, also when it is run early',
    when: ({ groups }) => groups,
    async run(t) {
      const { task, seen } = spy<string>();
      const queue = t.queue({ tasks: [task], ...ORDERED });
      await queue.add(task, 'a1', { group: 'a', id: 'a1', delay: '1h' });
      await queue.add(task, 'a2', { group: 'a', id: 'a2', delay: '1h' });
      await addGrouped(queue, 'a3', 'b1');
      await queue.runNow('a2');
      await queue.consumer.processAll();
      assert.deepEqual(seen(), ['b1']);
      await queue.runNow('a1');
      await queue.consumer.processAll();
      assert.deepEqual(seen(), ['b1', 'a1', 'a2', 'a3']);
    },
  },
  {
    name: 'competes at the level of its first message',
    when: ({ groups }) => groups,
    async run(t) {
      const { task, seen } = spy<string>();
      const queue = t.queue({ tasks: [task], groups: { ordered: true }, ...ONE_WORKER });
      await queue.add(task, 'a1', { group: 'a', priority: 'low' });
      await queue.add(task, 'a2', { group: 'a', priority: 'highest' });
      await queue.add(task, 'b1', { group: 'b' });
      await queue.add(task, 'c1', { group: 'c', priority: 'high' });
      await queue.consumer.processAll();
      assert.deepEqual(seen(), ['c1', 'b1', 'a1', 'a2']);
    },
  },
  {
    name: "with `onDead: 'block'`, waits until its dead letter is retried or deleted, however old",
    when: ({ groups }) => groups,
    async run(t) {
      const broken = new Set(['a1', 'b1']);
      const { task, seen } = spy<string>({
        handler: (name) => broken.has(name) && Promise.reject(new PermanentError('No')),
      });
      const groups = { ordered: true, onDead: 'block' } as const;
      const queue = t.queue({ tasks: [task], groups, deadLetters: { maxCount: 1, maxAge: 1 } });
      await addGrouped(queue, 'a1', 'a2', 'b1', 'b2', 'c1');
      await queue.consumer.processAll();
      await queue.consumer.processAll();
      assert.deepEqual(seen(), ['a1', 'b1', 'c1']);
      const { items } = await queue.groups.list();
      assert.deepEqual(
        items.map(({ blockedBy }) => blockedBy),
        ['a1', 'b1'],
      );

      broken.clear();
      await t.queue().dead.retry(['a1']);
      await t.queue().dead.delete(['b1']);
      await queue.consumer.processAll();
      assert.deepEqual(
        [inGroup(seen(), 'a'), inGroup(seen(), 'b')],
        [
          ['a1', 'a1', 'a2'],
          ['b1', 'b2'],
        ],
      );
      assert.deepEqual((await queue.groups.list()).items, []);
    },
  },
  {
    name: 'is refused for a queue that was declared unordered, while that has groups',
    when: ({ groups }) => groups,
    async run(t) {
      const { task } = spy<string>();
      const unordered = t.queue({ tasks: [task], groups: { concurrency: 2 } });
      await addGrouped(unordered, 'a1');
      const ordered = t.queue(ORDERED);
      assert.equal(await answerOf(ordered.add(task, 'a2')), 'INVALID_OPTION');
      await unordered.consumer.processAll();
      await addGrouped(ordered, 'a2');
    },
  },
]);
