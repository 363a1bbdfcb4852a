import assert from 'node:assert/strict';
import type { Transaction } from '@taskq/core';
import type { Case } from '../trial.ts';

/** No add of these cases gets as far as using it. */
const transaction: Transaction = { query: () => assert.fail('The transaction was used') };

export const transactionCases: Case[] = [
  {
    name: 'are refused by a backend that has none, and nothing is stored',
    when: ({ transactions }) => !transactions,
    async run(t) {
      const queue = t.queue();
      const refusal = { code: 'UNSUPPORTED', stored: 'no', message: /"transaction"/ };
      await assert.rejects(queue.add('work', 1, { transaction }), refusal);
      await assert.rejects(queue.addMany('work', [1, 2], { transaction }), /"transaction"/);
      await t.assertNoneReady();
    },
  },
  {
    name: 'must not be a pool, or be given to a request',
    async run(t) {
      const queue = t.queue();
      const pool = { ...transaction, connect: () => undefined, totalCount: 0 };
      await assert.rejects(queue.add('work', 1, { transaction: pool }), {
        code: 'INVALID_OPTION',
        message: /is a pool/,
      });
      await assert.rejects(queue.add('work', 1, { transaction: {} as never }), /a pg client/);
      await assert.rejects(queue.request('work', 1, { transaction } as never), {
        code: 'INVALID_OPTION',
        message: /A request cannot have "transaction"/,
      });
    },
  },
  {
    name: 'cannot have a debounced add with an id of its own',
    when: ({ transactions }) => transactions,
    async run(t) {
      const options = { transaction, id: 'a', once: { key: 'k', debounce: 100 } };
      await assert.rejects(t.queue().add('work', 1, options), { code: 'UNSUPPORTED' });
    },
  },
];
