import assert from 'node:assert/strict';
import type { AddOptions, QueueOptions } from '@taskq/core';
import { answerOf } from '../record.ts';
import { spy } from '../tasks.ts';
import type { Case, Trial } from '../trial.ts';

function assertRefused(t: Trial, options: Partial<QueueOptions>, code = 'UNSUPPORTED'): void {
  assert.throws(() => t.queue(options), { code });
}

export const refusalCases: Case[] = [
  {
    name: 'bad names and options, before anything is stored',
    async run(t) {
      const queue = t.queue();
      const bad = [
        { group: '' },
        { group: 7 },
        { group: '\ud800' },
        { priority: 1 },
        { priority: 'top' },
      ];
      for (const options of bad)
        assert.equal(await answerOf(queue.add('work', 0, options as AddOptions)), 'INVALID_OPTION');
      const { task } = spy({ group: () => ({}) as string });
      assert.equal(await answerOf(queue.add(task)), 'CALLBACK_FAILED');
      assertRefused(t, { groups: { onDead: 'block' } }, 'INVALID_OPTION');
      assertRefused(t, { groups: { ordered: true, concurrency: 2 } }, 'INVALID_OPTION');
      await t.assertCounts(queue, {});
    },
  },
  {
    name: 'groups, where the backend has none',
    when: ({ acceptsGroups }) => !acceptsGroups,
    async run(t) {
      assertRefused(t, { groups: {} });
      assert.equal(await answerOf(t.queue().add('work', 0, { group: 'a' })), 'UNSUPPORTED');
    },
  },
  {
    name: 'an order or limits, where those cannot be kept',
    when: ({ ordered, groupLimits }) => !ordered && !groupLimits,
    async run(t) {
      assertRefused(t, { groups: { ordered: true } });
      assertRefused(t, { groups: { concurrency: 1 } });
    },
  },
  {
    name: '`queue.groups`, blocking and unlisted priorities, where the backend does not keep groups',
    when: ({ groups }) => !groups,
    async run(t) {
      const queue = t.queue();
      const { groups } = queue;
      const calls = [
        groups.list(),
        groups.pause('a'),
        groups.resume('a'),
        groups.purge('a'),
        groups.setLimits('a', null),
      ];
      const answers = await Promise.all(
        [...calls, queue.add('work', 0, { priority: 'high' })].map(answerOf),
      );
      assert.deepEqual(new Set(answers), new Set(['UNSUPPORTED']));
      assertRefused(t, { groups: { ordered: true, onDead: 'block' } });
    },
  },
  {
    name: 'delays and priorities, on a FIFO queue',
    when: ({ groups, ordered }) => ordered && !groups,
    async run(t) {
      assertRefused(t, { groups: { ordered: true }, priorities: ['high'] });
      const refused: AddOptions[] = [
        { delay: 1 },
        { runAt: new Date(0) },
        { once: { debounce: '1s' } },
        { once: { key: 'k', per: '1m' } },
        { priority: 'high' },
      ];
      for (const queue of [t.queue({ groups: { ordered: true } }), t.queue()]) {
        for (const options of refused)
          assert.equal(await answerOf(queue.add('work', 0, options)), 'UNSUPPORTED');
      }
    },
  },
  {
    name: "a priority whose queue's name is too long, or is taken",
    when: ({ groups, priorities }) => priorities && !groups,
    async run(t) {
      const name = 'q'.repeat(74 - t.prefix.length);
      assertRefused(t, { name, priorities: ['high'] }, 'INVALID_OPTION');
      await t.queue({ name }).consumer.processAll();

      const factory = t.factory();
      const namesake = t.queue({ name: 'a--priority-high' }, factory);
      assert.throws(
        () => t.queue({ name: 'a', priorities: ['high'] }, factory),
        /Rename one of them/,
      );
      await namesake.add('work');
      assert.deepEqual(await t.queue({ name: 'a' }, factory).reserve(1), []);
      assert.ok((await factory.listQueues()).includes(namesake.name));
    },
  },
];
