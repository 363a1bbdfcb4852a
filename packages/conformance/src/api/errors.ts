import assert from 'node:assert/strict';
import type { StoredError } from '@taskq/core';
import { only } from '../record.ts';
import { spy } from '../tasks.ts';
import type { Case, Trial } from '../trial.ts';

/** The error of the dead letter that a handler leaves. */
async function storedErrorOf(t: Trial, handler: () => unknown): Promise<StoredError> {
  const { task } = spy({ handler, retryLimit: 1 });
  const queue = t.queue({ tasks: [task], autoStart: true });
  const failed = t.events(queue, 'failed');
  await queue.add(task);
  await failed.reach(1);
  return only((await queue.dead.list()).items).error;
}

export const errorCases: Case[] = [
  {
    name: "keeps an error's causes, and the members of an AggregateError",
    async run(t) {
      const error = await storedErrorOf(t, () => {
        const refused = Object.assign(new Error('connect ::1'), { code: 'ECONNREFUSED' });
        const cause = new AggregateError([refused, 'text'], 'no address answers');
        const outer = new TypeError('fetch failed', { cause });
        refused.cause = outer;
        throw outer;
      });
      assert.equal(error.cause?.name, 'AggregateError');
      assert.deepEqual(
        error.cause.errors?.map(({ message, code, cause }) => [message, code, cause]),
        [
          ['connect ::1', 'ECONNREFUSED', undefined],
          ['text', undefined, undefined],
        ],
      );
      assert.match(error.cause.stack ?? '', /\n +at /);
    },
  },
  {
    name: 'keeps frames and causes beside a huge message, and logs a bounded line',
    async run(t) {
      const error = await storedErrorOf(t, function runQuery() {
        throw new Error('x'.repeat(2e6), { cause: new Error('disk quota') });
      });
      assert.match(error.stack ?? '', /runQuery/);
      assert.equal(error.cause?.message, 'disk quota');
      assert.ok(only(t.logs).length <= 2000);
    },
  },
  {
    name: 'makes a dead letter of a thrown value that has no text',
    async run(t) {
      const odd: unknown = { toJSON: () => undefined };
      const error = await storedErrorOf(t, () => {
        throw odd;
      });
      assert.deepEqual([error.message, error.cause], ['a value that cannot be shown', undefined]);
    },
  },
];
