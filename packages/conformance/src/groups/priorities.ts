import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import {
  defineBatchTask,
  PermanentError,
  type Priority,
  type QueueOptions,
  type TaskOptions,
} from '@taskq/core';
import { answerOf, eventually, only, range, sorted } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';
import { given, ONE_WORKER, workers } from './common.ts';

const ALL: Priority[] = ['highest', 'high', 'normal', 'low', 'lowest'];
const HIGH: Partial<QueueOptions> = { priorities: ['high'] };

const BINDING: Record<string, [Partial<QueueOptions>, Partial<TaskOptions<number>>]> = {
  'the workers are busy': [workers(1), {}],
  'a worker limit binds': [{ ...workers(30), workerLimit: 1 }, {}],
  'a rate limit binds': [{ ...workers(30), rateLimit: { limit: 10, per: '1s', even: true } }, {}],
  "a task's limit binds": [workers(30), { limit: { concurrency: 1 } }],
  "a key's limit binds": [workers(30), { limit: { concurrency: 1, key: () => 'hot' } }],
};

export const levelCases: Case[] = given('priorities', [
  {
    name: 'runs the levels in order',
    async run(t) {
      const { task, runs, seen } = spy<Priority>();
      const queue = t.queue({ tasks: [task], priorities: ALL, ...ONE_WORKER });
      const added = [...ALL.toReversed(), ...ALL];
      await queue.addMany(task, added, (priority) => ({ priority }));
      await t.assertCounts(queue, { ready: 10 });
      await queue.consumer.processAll();
      assert.deepEqual(
        seen(),
        ALL.flatMap((priority) => [priority, priority]),
      );
      assert.ok(runs.items.every(({ args, ctx }) => (ctx.priority ?? 'normal') === args));
    },
  },
  ...Object.entries(BINDING).map(([when, [options, taskOptions]]): Case => ({
    name: `starts an urgent message among the next few when ${when}`,
    when: ({ coordinator }) => coordinator || when === 'the workers are busy',
    async run(t) {
      const { task, runs, seen } = spy<number>({ ...taskOptions, handler: () => delay(100) });
      const queue = t.queue({ tasks: [task], ...HIGH, ...options });
      await queue.addMany(task, range(100));
      await queue.consumer.start();
      await runs.reach(2);
      await t.queue(HIGH).add(task, -1, { priority: 'high' });
      const before = runs.items.length;
      await eventually(() => assert.ok(seen().includes(-1)));
      assert.ok(
        seen().indexOf(-1) - before <= 2 + t.tolerance / 100,
        `It was start ${seen().indexOf(-1)}`,
      );
    },
  })),
  {
    name: 'keeps the level through a delay, a retry and the dead letters',
    async run(t) {
      const { task, runs } = spy<string>({
        priority: 'high',
        minBackoff: 0,
        handler: (_, { attempt }) =>
          attempt === 1 ? fail() : Promise.reject(new PermanentError('No')),
      });
      const queue = t.queue({ tasks: [task], ...HIGH });
      await queue.add(task, 'urgent', { delay: 100 });
      await queue.consumer.processAll({ delayed: true });
      assert.deepEqual(
        runs.items.map(({ ctx }) => ctx.priority),
        ['high', 'high'],
      );
      assert.equal(only((await queue.dead.list()).items).priority, 'high');

      await queue.add(task, 'plain', { priority: 'normal' });
      await t.queue().dead.retry('all');
      await t.assertCounts(queue, { ready: 2 });
      const first = only(await queue.reserve(1));
      assert.deepEqual([first.args, first.priority], ['urgent', 'high']);
    },
  },
  {
    name: 'chooses by priority, then by turn, then by age',
    when: ({ groups }) => groups,
    async run(t) {
      const queue = t.queue();
      const names = ['a1', 'a2!', 'a3!', 'b1', 'b2!', '-1', '-2!', 'c1?'];
      await queue.addMany<string>('work', names, (name) => ({
        group: name.startsWith('-') ? undefined : name.charAt(0),
        priority: name.endsWith('!') ? 'high' : name.endsWith('?') ? 'low' : 'normal',
      }));
      const listed = (await queue.list('ready')).items.map(({ priority = 'normal' }) => priority);
      assert.deepEqual(listed, [
        ...range(4).map(() => 'high'),
        'normal',
        'normal',
        'normal',
        'low',
      ]);
      const order = (await queue.reserve(10)).map(({ args }) => args);
      assert.equal(order.join(' '), 'a2! b2! -2! a3! a1 b1 -1 c1?');
    },
  },
  {
    name: 'never mixes levels in a batch',
    async run(t) {
      const batches: string[] = [];
      const task = defineBatchTask<Priority>({
        name: 'work',
        size: 2,
        wait: '1m',
        handler: (items, ctx) =>
          batches.push([ctx.priority, ...items.map(({ args }) => args)].join()),
      });
      const queue = t.queue({ tasks: [task], priorities: ['high', 'low'] });
      await queue.addMany(task, ['low', 'high', 'low', 'high'], (priority) => ({ priority }));
      await queue.consumer.processAll();
      assert.deepEqual(sorted(batches), ['high,high,high', 'low,low,low']);
    },
  },
  {
    name: "is followed by a process that lists no levels, which is held to the queue's",
    async run(t) {
      const { task, seen } = spy<string>();
      await t.queue(HIGH).add(task, 'plain');
      const silent = t.queue({ tasks: [task], ...ONE_WORKER });
      await silent.add(task, 'urgent', { priority: 'high' });
      for (const queue of [silent, t.queue(HIGH)])
        assert.equal(await answerOf(queue.add(task, 'x', { priority: 'low' })), 'INVALID_OPTION');
      await silent.consumer.processAll();
      assert.deepEqual(seen(), ['urgent', 'plain']);
      assert.deepEqual(await t.factory().listQueues(), [t.name]);
    },
  },
  {
    name: 'drains, counts and purges a level that is no longer listed',
    async run(t) {
      const { task, seen } = spy<string>();
      const before = t.queue({ priorities: ['high', 'low'] });
      const after = t.queue({ tasks: [task], ...HIGH });
      await before.add(task, 'dropped', { priority: 'low' });
      await after.consumer.processAll();
      assert.deepEqual(seen(), ['dropped']);
      await before.add(task, 'purged', { priority: 'low' });
      await t.assertCounts(after, { ready: 1 });
      await after.purge();
      await t.assertCounts(after, {});
    },
  },
  {
    name: 'keeps the level over a forward, and makes a dead letter of one that the target lacks',
    async run(t) {
      const factory = t.factory();
      const second = spy<string>();
      const first = spy<string>({ handler: (_, ctx) => ctx.forward('next') });
      await t.queue({ name: 'next', ...HIGH }).add(second.task, 'plain');
      const queue = t.queue({ tasks: [first.task], priorities: ['high', 'low'] }, factory);
      await queue.addMany(first.task, ['high', 'low'], (name) => ({ priority: name as Priority }));
      await queue.consumer.processAll();
      assert.match(only((await queue.dead.list()).items).error.message, /has no priority "low"/);
      await t.queue({ name: 'next', tasks: [second.task], ...ONE_WORKER }).consumer.processAll();
      assert.deepEqual(second.seen(), ['high', 'plain']);
    },
  },
]);
