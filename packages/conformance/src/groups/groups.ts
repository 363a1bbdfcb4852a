import assert from 'node:assert/strict';
import { defineBatchTask, PermanentError } from '@taskq/core';
import { Latch, only, range, Recorder, sorted } from '../record.ts';
import { spy } from '../tasks.ts';
import type { Case } from '../trial.ts';
import { addGrouped, given, ONE_WORKER, workers } from './common.ts';

/** Each would break a key, a script, a URL or a rule of SQS if it were not kept as text. */
export const ODD_NAMES: readonly string[] = [
  ...['a', 'a:b', 'a b', '{x}', '*', '__proto__', '2', 'taskq:a', 'ÿ', '💥'],
  ...['\n', '\0', '"\\', 'x'.repeat(128), 'x'.repeat(5000)],
];

export const groupCases: Case[] = given('acceptsGroups', [
  {
    name: 'keeps any name as text, through a retry and the dead letters',
    async run(t) {
      const { task, runs } = spy<string>({
        minBackoff: 0,
        handler(_, { attempt }) {
          throw attempt === 1 ? new Error('Once') : new PermanentError('For good');
        },
      });
      const queue = t.queue({ tasks: [task] });
      const failed = t.events(queue, 'failed');
      await queue.addMany(task, ODD_NAMES, (group) => ({ group }));
      await queue.consumer.start();
      await failed.reach(ODD_NAMES.length);
      assert.ok(runs.items.every(({ args, ctx }) => ctx.group === args));
      const { items } = await queue.dead.list();
      assert.deepEqual(sorted(items.map(({ group }) => group ?? '')), sorted(ODD_NAMES));
    },
  },
  {
    name: "takes the add's group, and otherwise the task's",
    async run(t) {
      const { task, runs } = spy<number>({ group: (n) => (n > 0 ? n : undefined) });
      const queue = t.queue({ tasks: [task] });
      await queue.add(task, 0);
      await queue.add(task.name, 1);
      await queue.add(task, 2, { group: 'own' });
      await queue.consumer.processAll();
      const groups = Object.fromEntries(runs.items.map(({ args, ctx }) => [args, ctx.group]));
      assert.deepEqual(groups, { 0: undefined, 1: '1', 2: 'own' });
    },
  },
  {
    name: 'gives groups their turns, with the ungrouped messages as one more',
    when: ({ groups }) => groups,
    async run(t) {
      const { task, seen } = spy<string>();
      const queue = t.queue({ tasks: [task] });
      await addGrouped(queue, 'a1', 'a2', 'a3', 'a4', 'b1', 'b2', 'c1');
      await queue.addMany(task, ['-1', '-2', '-3']);
      await queue.consumer.processAll();
      assert.equal(seen().join(' '), 'a1 b1 c1 -1 a2 b2 -2 a3 -3 a4');
    },
  },
  {
    name: 'gives the same turns to one large fetch',
    when: ({ groups }) => groups,
    async run(t) {
      const queue = t.queue();
      await addGrouped(queue, 'a1', 'a2', 'a3', 'a4', 'b1', 'b2', 'c1');
      await queue.addMany('work', ['-1', '-2', '-3']);
      const messages = await queue.reserve(20);
      assert.equal(messages.map(({ args }) => args).join(' '), 'a1 b1 c1 -1 a2 b2 -2 a3 -3 a4');
      assert.deepEqual([messages[0]?.group, messages[3]?.group], ['a', undefined]);
    },
  },
  {
    name: "starts a new group's message within a round, behind another's backlog",
    when: ({ groups }) => groups,
    async run(t) {
      const latch = new Latch();
      const { task, runs, seen } = spy<number>({ handler: () => latch.opened });
      const queue = t.queue({ tasks: [task], ...ONE_WORKER });
      await queue.addMany(task, range(2000), { group: 'large' });
      await queue.consumer.start();
      await runs.first();
      await queue.add(task, -1, { group: 'small' });
      latch.open();
      await runs.reach(3);
      assert.deepEqual(seen().slice(0, 3), [0, 1, -1]);
    },
  },
  {
    name: 'lets a group that is alone use every worker',
    async run(t) {
      const latch = new Latch();
      const { task, runs } = spy({ handler: () => latch.opened });
      const queue = t.queue({ tasks: [task], ...workers(8), autoStart: true });
      await queue.addMany(task, range(8), { group: 'alone' });
      await runs.reach(8);
      latch.open();
    },
  },
  {
    name: 'shows a batch the group of each item, and leaves `ctx.group` to `groupBy`',
    async run(t) {
      const batches = new Recorder<unknown[]>();
      const task = defineBatchTask<string>({
        name: 'work',
        size: 2,
        wait: '1m',
        groupBy: () => 'together',
        handler: (items, ctx) =>
          batches.push([ctx.group, sorted(items.map((item) => item.group ?? ''))]),
      });
      const queue = t.queue({ tasks: [task], autoStart: true });
      await addGrouped(queue, 'a1', 'b1');
      assert.deepEqual(await batches.first(), ['together', ['a', 'b']]);
    },
  },
  {
    name: 'keeps the group over a forward, unless that names another or none',
    async run(t) {
      const factory = t.factory();
      const second = spy<number>();
      const first = spy<number>({
        handler: (n, ctx) => ctx.forward('next', { group: [undefined, 'other', null][n] }),
      });
      t.queue({ name: 'next', tasks: [second.task], autoStart: true }, factory);
      const queue = t.queue({ tasks: [first.task], autoStart: true }, factory);
      await queue.addMany(first.task, range(3), { group: 'a' });
      const groups = (await second.runs.reach(3)).map(({ args, ctx }) => [args, ctx.group]);
      assert.deepEqual(Object.fromEntries(groups), { 0: 'a', 1: 'other', 2: undefined });
    },
  },
  {
    name: 'refuses a forward that would change the group within the queue',
    async run(t) {
      const { task } = spy({
        retryLimit: 1,
        handler: (_, ctx) => ctx.forward(t.name, { group: 'b' }),
      });
      const queue = t.queue({ tasks: [task], autoStart: true });
      const failed = t.events(queue, 'failed');
      await addGrouped(queue, 'a1');
      assert.match((await failed.first()).error.message, /cannot change its "group"/);
    },
  },
  {
    name: 'works with requests and schedules',
    when: ({ coordinator }) => coordinator,
    async run(t) {
      const { task, runs } = spy({ handler: (_, { group }) => group });
      const queue = t.queue({ tasks: [task], autoStart: true });
      assert.equal(await queue.request(task, 0, { group: 'asked' }), 'asked');
      queue.schedule(task, 0, { every: 200, group: 'ticking' });
      assert.equal((await runs.reach(2))[1]?.ctx.group, 'ticking');
    },
  },
  {
    name: 'lets `once`, ids and a debounce reach across groups',
    when: ({ groups, claims }) => groups && claims,
    async run(t) {
      const { task, seen } = spy<string>();
      const queue = t.queue({ tasks: [task] });
      const debounce = { key: 'd', debounce: 1 };
      const adds = [
        await queue.add(task, 'id', { id: 'x', group: 'a' }),
        await queue.add(task, 'id again', { id: 'x' }),
        await queue.add(task, 'id again', { id: 'x', delay: 1 }),
        await queue.add(task, 'plain id', { id: 'y' }),
        await queue.add(task, 'plain id again', { id: 'y', group: 'b' }),
        await queue.add(task, 'once', { once: 'k', group: 'a' }),
        await queue.add(task, 'once again', { once: 'k', group: 'b' }),
      ];
      assert.deepEqual(
        adds.map(({ duplicate }) => Number(duplicate)),
        [0, 1, 1, 0, 1, 0, 1],
      );
      for (const group of ['a', undefined, 'b', 'c'])
        await queue.add(task, `debounced ${group ?? ''}`, { once: debounce, group });
      await queue.consumer.processAll({ delayed: true });
      assert.deepEqual(sorted(seen()), ['debounced c', 'id', 'once', 'plain id']);
      assert.deepEqual((await queue.groups.list()).items, []);
    },
  },
  {
    name: 'counts, lists, finds, hastens, cancels and purges grouped messages',
    when: ({ groups }) => groups,
    async run(t) {
      const queue = t.queue();
      const idsIn = async (state: 'ready' | 'delayed' | 'running' | 'dead'): Promise<string[]> => {
        const ids: string[] = [];
        let cursor: string | null = null;
        do {
          const page: Awaited<ReturnType<typeof queue.list>> = await queue.list(state, {
            limit: 2,
            cursor,
          });
          ids.push(...page.items.map(({ id }) => id));
          cursor = page.cursor;
        } while (cursor !== null);
        return ids;
      };
      await addGrouped(queue, 'a1', 'a2', 'a3', 'a4', 'a5');
      await queue.addMany<string>('work', ['-1', '-2', '-3'], (id) => ({ id }));
      for (const [n, group] of ['b', undefined, 'b'].entries())
        await queue.add('work', 0, { id: `late${n}`, group, delay: 60_000 * (n + 1) });
      const [a1, plain] = await queue.reserve(4);
      await a1?.reject(new Error('First'));
      await plain?.reject(new Error('Second'));

      await t.assertCounts(queue, { ready: 4, delayed: 3, running: 2, dead: 2 });
      assert.deepEqual(await idsIn('ready'), ['-3', 'a3', 'a4', 'a5']);
      assert.deepEqual(await idsIn('delayed'), ['late0', 'late1', 'late2']);
      assert.deepEqual(sorted(await idsIn('running')), ['-2', 'a2']);
      assert.deepEqual(sorted(await idsIn('dead')), ['-1', 'a1']);
      assert.equal((await queue.get('a3'))?.group, 'a');

      const changes = [
        await queue.runNow('late2'),
        await queue.cancel('a3'),
        await queue.cancel('late0'),
      ];
      assert.deepEqual(changes, [true, true, true]);
      assert.deepEqual(await idsIn('ready'), ['-3', 'a4', 'a5', 'late2']);
      await queue.purge();
      await t.assertCounts(queue, { dead: 2 });
      assert.equal((await queue.dead.retry(['a1'])).count, 1);
      assert.equal(only(await queue.reserve(9)).group, 'a');
    },
  },
  {
    name: 'trims grouped and plain dead letters as one, oldest first',
    when: ({ groups }) => groups,
    async run(t) {
      const { task } = spy({ handler: () => Promise.reject(new PermanentError('No')) });
      const queue = t.queue({ tasks: [task], deadLetters: { maxCount: 2 } });
      for (const [n, group] of ['a', undefined, 'b', undefined].entries()) {
        await queue.add(task, n, { group });
        await queue.consumer.processAll();
        // Letters of the same millisecond have no order.
        await t.poll(1, 5);
      }
      assert.deepEqual(
        (await queue.dead.list()).items.map(({ args }) => args),
        [2, 3],
      );
    },
  },
]);
