import assert from 'node:assert/strict';
import type { Queue } from '@taskq/core';
import { encodeEnvelope, NO_META, packValue } from '@taskq/core/internal';
import { eventually, only, range, sorted } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case, Trial } from '../trial.ts';

async function withDeadLetters(t: Trial, count: number): Promise<{ queue: Queue; ids: string[] }> {
  const { task } = spy({ handler: fail, retryLimit: 1 });
  const queue = t.queue({ tasks: [task] });
  const results = await queue.addMany(task, range(count));
  await queue.consumer.processAll();
  return { queue, ids: results.map(({ id }) => id) };
}

export const deadLetterCases: Case[] = [
  {
    name: 'lists a letter with its args, error, attempts and time, as often as asked',
    async run(t) {
      const start = Date.now();
      const { queue, ids } = await withDeadLetters(t, 1);
      const letter = only((await queue.dead.list()).items);
      const { id, task, args, attempts, error, failedAt } = letter;
      assert.deepEqual([id, task, args, attempts], [ids[0], 'work', 0, 1]);
      assert.deepEqual(
        [error.name, error.message, error.code],
        ['RangeError', 'It broke', 'E_BROKE'],
      );
      assert.match(error.stack ?? '', /\n +at /);
      assert.ok(start <= failedAt.getTime() && failedAt.getTime() <= Date.now());
      assert.deepEqual(await queue.dead.list(), { items: [letter], cursor: null });
    },
  },
  {
    name: 'pages through the letters, oldest first',
    when: ({ byId }) => byId,
    async run(t) {
      const { queue } = await withDeadLetters(t, 5);
      const first = await queue.dead.list({ limit: 3 });
      const second = await queue.dead.list({ limit: 3, cursor: first.cursor });
      assert.deepEqual(
        [...first.items, ...second.items].map(({ args }) => args),
        range(5),
      );
      assert.equal(second.cursor, null);
    },
  },
  {
    name: 'honours a limit, and refuses a cursor that it cannot have',
    when: ({ byId }) => !byId,
    async run(t) {
      const { queue } = await withDeadLetters(t, 15);
      assert.equal((await queue.dead.list({ limit: 12 })).items.length, 12);
      await assert.rejects(queue.dead.list({ cursor: 'x' }), { code: 'UNSUPPORTED' });
    },
  },
  {
    name: 'retries by id, by number or all, with fresh attempts',
    async run(t) {
      const { queue, ids } = await withDeadLetters(t, 25);
      const chosen = [...ids.slice(23), 'missing'];
      assert.deepEqual(await queue.dead.retry(chosen), { count: 2, notFound: ['missing'] });
      assert.equal((await queue.dead.retry({ limit: 3 })).count, 3);
      await t.assertCounts(queue, { ready: 5, dead: 20 });
      assert.equal((await queue.dead.retry('all')).count, 20);

      const { task, runs } = spy();
      await t.queue({ tasks: [task] }).consumer.processAll();
      assert.deepEqual(sorted(runs.items.map(({ ctx }) => ctx.id)), sorted(ids));
      assert.ok(runs.items.every(({ ctx }) => ctx.attempt === 1));
    },
  },
  {
    name: 'deletes by id, by number or all',
    async run(t) {
      const { queue, ids } = await withDeadLetters(t, 5);
      const chosen = ids.slice(4);
      assert.deepEqual(await queue.dead.delete(chosen), { count: 1, notFound: [] });
      assert.deepEqual(await queue.dead.delete(chosen), { count: 0, notFound: chosen });
      assert.equal((await queue.dead.delete({ limit: 1 })).count, 1);
      assert.equal((await queue.dead.delete('all')).count, 3);
      await t.assertCounts(queue, {});
    },
  },
  {
    name: 'drops the oldest beyond the count or the age, with a warning',
    when: ({ byId }) => byId,
    async run(t) {
      const { task } = spy({ handler: fail, retryLimit: 1 });
      const queue = t.queue({ tasks: [task], deadLetters: { maxCount: 2, maxAge: '2s' } });
      await queue.addMany(task, range(5));
      await queue.consumer.processAll();
      assert.deepEqual(
        (await queue.dead.list()).items.map(({ args }) => args),
        [3, 4],
      );
      assert.ok(t.logs.some((line) => /dropped \d of the oldest dead letters/.test(line)));
      await queue.consumer.start();
      await eventually(() => t.assertCounts(queue, {}));
    },
  },
  {
    name: 'keeps what cannot be decoded with its bytes, and runs the rest',
    async run(t) {
      const { task, seen } = spy();
      const queue = t.queue({ tasks: [task] });
      const failed = t.events(queue, 'failed');
      const envelope = {
        id: 'x',
        task: 'work',
        args: packValue(1, 'args'),
        addedAt: 0,
        meta: NO_META,
      };
      const damaged = [
        Buffer.from('plain text'),
        encodeEnvelope(envelope).subarray(0, -3),
        encodeEnvelope({ ...envelope, id: 'c', meta: { zstd: 100 } }),
      ];
      await queue.add(task, 'before');
      await t.store(...damaged.map((body, index) => ({ id: 'abc'.charAt(index), body })));
      await queue.add(task, 'after');
      await queue.consumer.processAll();

      assert.deepEqual(sorted(seen() as string[]), ['after', 'before']);
      assert.equal(failed.items.length, 3);
      const { items } = await queue.dead.list();
      assert.deepEqual(
        items.map(({ error }) => error.code),
        damaged.map(() => 'UNDECODABLE'),
      );
      assert.ok(items.every(({ raw }) => raw));
      for (const body of damaged.slice(0, 2)) assert.ok(items.some(({ raw }) => raw?.equals(body)));
    },
  },
  {
    name: 'leaves a newer format for a newer worker',
    async run(t) {
      await t.store({ id: 'a', body: packValue([99, 'a', 'work', 'whatever'], 'body') });
      const queue = t.queue({ tasks: [spy().task] });
      await queue.consumer.processAll();
      await t.assertCounts(queue, { delayed: 1 });
      assert.match(only(t.logs), /version 99 are left for a newer worker/);
    },
  },
];
