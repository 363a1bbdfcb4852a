import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { HOUR } from '@taskq/core/internal';
import { SettableClock } from '../settable-clock.ts';
import { spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

export const clockCases: Case[] = [-HOUR, HOUR].flatMap((step): Case[] => {
  const when = `when the date is set ${step < 0 ? 'back' : 'ahead'}`;
  return [
    {
      name: `keeps the lease of a running job, and its timeout, ${when}`,
      async run(t) {
        const clock = new SettableClock();
        const { task, runs } = spy({
          timeout: '10m',
          handler: (_, { signal }) => delay(2.5 * t.lease, undefined, { signal }),
        });
        const options = { tasks: [task], reservationTimeout: t.lease, autoStart: true };
        const queue = t.queue(options, t.factory(undefined, clock));
        const done = t.events(queue, 'completed');
        await queue.add(task, 1);
        await runs.reach(1);
        t.queue(options);
        clock.offset = step;
        await done.reach(1);
        assert.equal(runs.items.length, 1);
      },
    },
    {
      name: `runs a delayed job on time ${when}`,
      async run(t) {
        const clock = new SettableClock();
        const { task, runs } = spy();
        const queue = t.queue({ tasks: [task], autoStart: true }, t.factory(undefined, clock));
        const addedAt = Date.now();
        await queue.add(task, 1, { delay: '1s' });
        const addTook = Date.now() - addedAt;
        clock.offset = step;
        await runs.reach(1);
        t.assertAfter(addedAt, runs.times[0], 999, addTook);
      },
    },
    {
      name: `retries a job that is an hour old on time ${when}`,
      async run(t) {
        const clock = new SettableClock();
        const { task, runs } = spy({
          backoff: () => '1s',
          handler(_, { attempt }) {
            if (attempt > 1) return;
            clock.offset = HOUR;
            throw new Error('The first run fails');
          },
        });
        const queue = t.queue({ tasks: [task], autoStart: true }, t.factory(undefined, clock));
        const retried = t.events(queue, 'retried');
        await queue.add(task, 1);
        await retried.reach(1);
        const retryTook = Date.now() - (runs.times[0] ?? 0);
        clock.offset += step;
        await runs.reach(2);
        t.assertAfter(runs.times[0] ?? 0, runs.times[1], 999, retryTook);
      },
    },
  ];
});
