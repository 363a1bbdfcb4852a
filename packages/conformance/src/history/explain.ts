import assert from 'node:assert/strict';
import { defineBatchTask, PermanentError, type Queue, type ReasonCode } from '@taskq/core';
import { aborted, eventually, range } from '../record.ts';
import { fail, spy, type Spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

/** Waits until these are all the reasons, and checks the words of the first. */
function assertReasons(queue: Queue, codes: ReasonCode[], words = /^/): Promise<void> {
  return eventually(async () => {
    const { reasons } = await queue.explain();
    assert.deepEqual(
      reasons.map(({ code }) => code),
      codes,
    );
    assert.match(reasons[0]?.message ?? '', words);
  });
}

const endless = (options: Parameters<typeof spy>[0] = {}): Spy<unknown> =>
  spy({ handler: (_, ctx) => aborted(ctx.signal), ...options });

// Each asks from a process other than the worker's.
export const explainCases: Case[] = [
  {
    name: 'names a pause and a lack of workers, and nothing once the queue flows',
    async run(t) {
      const { task, runs } = spy();
      const control = t.queue();
      await assertReasons(control, []);
      await control.pause();
      await control.add(task);
      await assertReasons(control, ['PAUSED', 'NO_WORKERS'], /Resume/);
      t.queue({ tasks: [task], autoStart: true });
      await assertReasons(control, ['PAUSED']);
      await control.resume();
      await runs.first();
      await assertReasons(control, []);
    },
  },
  {
    name: 'names a task that is auto-paused, and one that is unknown',
    async run(t) {
      const { task } = spy({ handler: fail, minBackoff: '10m' });
      const control = t.queue();
      await control.addMany(task, range(30));
      await control.add('newer');
      const tasks = [task, spy({ name: 'other' }).task];
      t.queue({ tasks, pauseErrorsThreshold: 3, maxWorkers: 1, autoStart: true });
      await assertReasons(
        control,
        ['AUTO_PAUSED', 'UNKNOWN_TASK'],
        /"work" failed 3 times.*the only consumer/,
      );
      assert.deepEqual(
        (await control.explain()).reasons.map(({ task }) => task),
        ['work', 'newer'],
      );
    },
  },
  ...(
    [
      [
        'RATE_LIMITED',
        /queue.*2 starts per 1 h/,
        { rateLimit: { limit: 2, per: '1h' } },
        undefined,
      ],
      ['WORKER_LIMIT', /queue.*2 running/, { workerLimit: 2 }, undefined],
      ['RATE_LIMITED', /Task "work".*2 starts per 1 h/, {}, { rate: { limit: 2, per: '1h' } }],
      ['WORKER_LIMIT', /Task "work".*2 running/, {}, { concurrency: 2 }],
      ['WORKERS_BUSY', /2 running.*maxWorkers/, { minWorkers: 2, maxWorkers: 2 }, undefined],
    ] as const
  ).map(([code, words, options, limit]): Case => ({
    name: `says ${code}${limit ? ' of a task' : ''} only while messages wait for it`,
    async run(t) {
      const { task, runs } = endless({ limit });
      const worker = t.queue({
        tasks: [task],
        minWorkers: limit ? 2 : 5,
        ...options,
        autoStart: true,
      });
      const control = t.queue();
      await control.addMany(task, range(2));
      await runs.reach(2);
      await assertReasons(worker, []);
      await control.addMany(task, range(3));
      await assertReasons(control, [code], words);
    },
  })),
  {
    name: 'does not blame busy workers while another consumer has a free one',
    async run(t) {
      const { task, runs } = endless();
      const busy = t.queue({ tasks: [task], maxWorkers: 1, autoStart: true });
      await busy.addMany(task, range(2));
      await assertReasons(busy, ['WORKERS_BUSY']);
      t.queue({ tasks: [task], minWorkers: 5, autoStart: true });
      await runs.reach(2);
      await assertReasons(busy, []);
    },
  },
  {
    name: 'gives the error of a consumer that cannot fetch',
    async run(t) {
      const { queue, faults } = t.faultyQueue({ tasks: [spy().task] });
      faults.plan('reserve', 'refuse');
      await queue.add('work');
      await queue.consumer.start();
      await assertReasons(queue, ['FETCH_FAILING'], /Planned outage/);
    },
  },
  {
    name: 'says that a batch is filling',
    async run(t) {
      const task = defineBatchTask({
        name: 'batch',
        size: 9,
        wait: '1h',
        handler: () => undefined,
      });
      const queue = t.queue({ tasks: [task], autoStart: true });
      await queue.add(task, 1);
      await assertReasons(queue, ['BATCH_FILLING']);
    },
  },
  {
    name: 'names the groups that are blocked, paused or at their limit',
    when: ({ groups }) => groups,
    async run(t) {
      const { task } = spy({
        handler: (args, ctx) =>
          args ? Promise.reject(new PermanentError('No')) : aborted(ctx.signal),
      });
      const queue = t.queue({
        tasks: [task],
        minWorkers: 5,
        groups: { ordered: true, onDead: 'block' },
        autoStart: true,
      });
      await queue.groups.pause('resting');
      await queue.add(task, false, { group: 'resting' });
      await queue.add(task, false, { group: 'later', delay: '1h' });
      await assertReasons(queue, ['GROUP_PAUSED']);
      await queue.add(task, true, { group: 'stuck', id: 'letter' });
      for (const group of ['stuck', 'resting', 'slow', 'slow'])
        await queue.add(task, false, { group });
      await assertReasons(
        queue,
        ['GROUP_BLOCKED', 'GROUP_PAUSED', 'GROUP_LIMIT'],
        /"stuck" \(letter "letter"\)/,
      );
    },
  },
];
