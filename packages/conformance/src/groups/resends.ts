import assert from 'node:assert/strict';
import type { AddOptions } from '@taskq/core';
import { eventually, Latch } from '../record.ts';
import { spy } from '../tasks.ts';
import type { Case } from '../trial.ts';
import { given } from './common.ts';

const groups = { ordered: true };

const KINDS: Record<string, (n: number) => AddOptions> = {
  'generated ids': () => ({}),
  'own ids': (n) => ({ id: `own-${n}` }),
  'keys that end with their jobs': (n) => ({ once: { key: String(n), until: 'done' } }),
};

export const resendCases: Case[] = given(
  'groups',
  Object.entries(KINDS).map(([kind, optionsOf]) => ({
    name: `does not store a finished job again when its add is resent, with ${kind}`,
    async run(t) {
      const resent = new Latch();
      const { task, runs, seen } = spy({ handler: (n) => (n === 1 ? resent.opened : undefined) });
      const worker = t.queue({ tasks: [task], groups, autoStart: true });
      const { queue, faults } = t.faultyQueue({ groups, addTimeout: '30s' });
      const addAll = (...jobs: number[]): Promise<{ duplicate: boolean }[]> =>
        queue.addMany<number>(task.name, jobs, (n) => ({ group: 'a', ...optionsOf(n) }));
      // The add gets through again only when the first job has run and left.
      faults.choose = (method) => {
        if (method !== 'add' || runs.items.length >= 2) return undefined;
        return faults.calls('add') === 1 ? 'drop reply' : 'refuse';
      };
      const results = await addAll(0, 1);
      resent.open();
      await t.assertCounts(worker, {}, 'soon');
      assert.deepEqual(seen(), [0, 1]);
      assert.ok(results.every(({ duplicate }) => !duplicate));

      // The same job, added anew, is no repeat.
      await addAll(0);
      await eventually(() => assert.deepEqual(seen(), [0, 1, 0]));
    },
  })),
);
