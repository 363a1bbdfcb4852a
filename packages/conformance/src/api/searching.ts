import assert from 'node:assert/strict';
import { PermanentError, type ListOptions, type Queue } from '@taskq/core';
import { only, range, sorted } from '../record.ts';
import { spy, type Spy } from '../tasks.ts';
import type { Case, Trial } from '../trial.ts';

interface Order {
  error?: string;
  to?: unknown;
}

/** Five of `a` and two of `b` have "Timeout", and one of `a` has "Timeout of the bank". */
async function withDeadLetters(t: Trial): Promise<{ queue: Queue; a: Spy<Order> }> {
  const handler = ({ error }: Order): unknown => error && Promise.reject(new PermanentError(error));
  const [a, b] = [spy({ name: 'a', handler }), spy({ name: 'b', handler })];
  const queue = t.queue({ tasks: [a.task, b.task] });
  await queue.addMany(
    a.task,
    range(5).map((n) => ({ error: 'Timeout', to: `User-${n}` })),
  );
  await queue.addMany(
    b.task,
    range(2).map(() => ({ error: 'Timeout' })),
  );
  await queue.add(
    a.task,
    { error: 'Timeout of the bank' },
    { id: 'bank', headers: { kept: 'yes' } },
  );
  await queue.consumer.processAll();
  return { queue, a };
}

export const searchCases: Case[] = [
  {
    name: 'finds messages by task, and by text in args of any kind or size, page by page',
    when: ({ byId }) => byId,
    async run(t) {
      const queue = t.queue();
      await queue.addMany(
        'a',
        range(1200).map((n) => ({ n, tag: n % 100 === 7 ? 'Say "hi" 50%_*' : '' })),
      );
      await queue.add(
        'b',
        {
          text: `${'long '.repeat(999)}needle`,
          big: 2n ** 70n,
          map: new Map([['Ünï', new Date(0)]]),
        },
        { id: 'the-id' },
      );
      const find = async (options: ListOptions): Promise<unknown[]> => {
        const found: unknown[] = [];
        for (let cursor: string | null | undefined; cursor !== null;) {
          const page = await queue.list('ready', { ...options, limit: 5, cursor });
          assert.ok(page.items.length <= 5);
          found.push(...page.items.map(({ id, args }) => (args as { n?: number }).n ?? id));
          ({ cursor } = page);
        }
        return found;
      };
      assert.deepEqual(
        await find({ search: 'say "HI" 50%_*' }),
        range(12).map((n) => 100 * n + 7),
      );
      assert.deepEqual(await find({ task: 'a', search: '"n":1199' }), [1199]);
      assert.deepEqual(await find({ task: 'a', search: 'needle' }), []);
      for (const search of [
        undefined,
        'needle',
        '1180591620717411303424',
        'üNÏ',
        '1970-01-01',
        'the-i',
      ])
        assert.deepEqual(await find({ task: 'b', search }), ['the-id']);
    },
  },
  {
    name: 'counts dead letters by task and error, and retries or deletes just one group',
    async run(t) {
      const { queue } = await withDeadLetters(t);
      const summary = async (): Promise<string[]> =>
        (await queue.dead.summary()).map(({ count, task, error }) => `${count} ${task} ${error}`);
      assert.deepEqual(await summary(), ['5 a Timeout', '2 b Timeout', '1 a Timeout of the bank']);
      assert.equal(only((await queue.dead.list({ search: 'user-3' })).items).task, 'a');
      assert.equal((await queue.dead.retry({ task: 'a', error: 'Timeout', limit: 2 })).count, 2);
      assert.equal((await queue.dead.delete({ search: 'THE BANK' })).count, 1);
      assert.equal((await queue.dead.delete({ task: 'b' })).count, 2);
      for (const nothing of [{}, { task: undefined }, { search: '' }])
        await assert.rejects(queue.dead.delete(nothing), { code: 'INVALID_OPTION' });
      assert.deepEqual(await summary(), ['3 a Timeout']);
      await t.assertCounts(queue, { ready: 2, dead: 3 });
    },
  },
  {
    name: 'retries a dead letter with other args, and keeps it if those are refused',
    async run(t) {
      const { queue, a } = await withDeadLetters(t);
      await assert.rejects(queue.dead.retry('all', { args: 1 }), { code: 'INVALID_OPTION' });
      await assert.rejects(queue.dead.retry(['bank'], { args: [() => 1] }), {
        code: 'INVALID_ARGS',
      });
      const args = { to: [new Date(1), 2n, 'compressed '.repeat(99)] };
      assert.deepEqual(await queue.dead.retry(['bank'], { args }), { count: 1, notFound: [] });
      await queue.consumer.processAll();
      const { args: given, ctx } = a.runs.items.at(-1) ?? assert.fail();
      assert.deepEqual([given, ctx.id, ctx.headers], [args, 'bank', { kept: 'yes' }]);
      assert.deepEqual(sorted((await queue.dead.summary()).map(({ count }) => count)), [2, 5]);
    },
  },
];
