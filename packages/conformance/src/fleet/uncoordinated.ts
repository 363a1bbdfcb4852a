import assert from 'node:assert/strict';
import { defineTask } from '@taskq/core';
import { encodeEnvelope, packValue } from '@taskq/core/internal';
import { spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

const REFUSAL = { code: 'UNSUPPORTED', message: /needs a coordinator.*Pass "redis"/ };

export const uncoordinatedCases: Case[] = [
  {
    name: 'refuses every fleet-wide feature, and says to pass `redis`',
    async run(t) {
      const limited = defineTask({ name: 'limited', limit: { concurrency: 1 } });
      for (const options of [
        { workerLimit: 1 },
        { keepDone: true },
        { rateLimit: { limit: 1, per: 1 } },
        { tasks: [limited] },
      ]) {
        assert.throws(() => t.queue(options), REFUSAL);
      }
      const factory = t.factory();
      const queue = t.queue({}, factory);
      assert.throws(() => queue.schedule('work', 1, { every: '1s' }), REFUSAL);
      assert.throws(() => queue.events(), REFUSAL);
      const calls = [
        () => queue.add('work', 1, { keepResult: true }),
        () => queue.request('work'),
        () => queue.result('id'),
        () => queue.pause(),
        () => queue.totals(),
        () => queue.explain(),
        () => queue.metrics(),
        () => queue.list('done'),
        () => queue.setLimits(null),
        () => factory.runSchedule(t.name, 'work'),
        () => factory.listWorkers(),
        () => factory.listSchedules(),
        ...(t.backend.claims ? [] : [() => queue.add('work', 1, { once: 'k' })]),
        ...(t.backend.byId ? [] : [() => queue.cancel('id')]),
      ];
      for (const call of calls) await assert.rejects(call, REFUSAL);
      await t.assertCounts(queue, {});
    },
  },
  {
    name: 'reports and postpones a message that needs one',
    async run(t) {
      const { task, runs } = spy();
      const queue = t.queue({ tasks: [task] });
      const errors = t.events(queue, 'error');
      const envelope = { id: 'a', task: 'work', args: packValue(1, 'args'), addedAt: 0 };
      await t.store(
        { id: 'a', body: encodeEnvelope({ ...envelope, meta: { replyTo: 'someone' } }) },
        { id: 'b', body: encodeEnvelope({ ...envelope, meta: { once: 'k', debounce: true } }) },
      );
      await queue.consumer.processAll();
      assert.deepEqual([runs.items.length, errors.items.length], [0, 2]);
      assert.match(errors.items[0]?.message ?? '', REFUSAL.message);
      await t.assertCounts(queue, { delayed: 2 });
    },
  },
];
