import assert from 'node:assert/strict';
import { AddError } from '@taskq/core';
import { Faults } from '../faults.ts';
import { aborted, codeOf, eventually, Latch, only, range, sorted } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

export const recoveryCases: Case[] = [
  {
    name: 'runs the messages of a crashed worker, with no attempt used',
    async run(t) {
      const { task, runs } = spy({ retryLimit: 1 });
      const queue = t.queue({ tasks: [task] });
      await queue.addMany(task, range(3));
      await t.reserve(3, t.lease);
      await queue.consumer.start();
      assert.deepEqual(
        (await runs.reach(3)).map(({ ctx }) => ctx.attempt),
        [1, 1, 1],
      );
    },
  },
  {
    name: 'makes a message that keeps crashing its process dead, and spares its neighbours',
    async run(t) {
      const done = new Set<number>();
      const producer = t.queue();
      await producer.addMany('work', range(12));
      const bootProcess = (): void => {
        const faults = new Faults();
        let crashed = false;
        const { task } = spy<number>({
          handler: (n) => {
            if (n === 5 && !crashed) {
              crashed = true;
              faults.plan('*', 'hang');
              void queue.consumer.stop({ timeout: 0 }).then(bootProcess);
            }
            return crashed ? new Latch().opened : done.add(n);
          },
        });
        const options = { minWorkers: 12, reservationTimeout: t.lease, crashLimit: 2 };
        const queue = t.queue({ ...options, tasks: [task], autoStart: true }, t.factory(faults));
      };
      bootProcess();
      await eventually(() => t.assertCounts(producer, { dead: 1 }));
      const letter = only((await producer.dead.list()).items);
      assert.deepEqual([letter.args, letter.error.code, letter.attempts], [5, 'CRASHED', 0]);
      assert.equal(done.size, 11);
    },
  },
  {
    name: 'aborts a holder that cannot renew, and ignores its late outcome',
    async run(t) {
      const first = spy({ handler: (_, ctx) => aborted(ctx.signal).then(fail), retryLimit: 1 });
      const options = { reservationTimeout: t.lease, maxWorkers: 1, autoStart: true };
      const { queue, faults } = t.faultyQueue({ ...options, tasks: [first.task] });
      faults.plan('extend', 'refuse');
      await queue.add(first.task);
      const { ctx } = await first.runs.first();
      faults.plan('reserve', 'refuse');

      const second = t.queue({ ...options, tasks: [spy().task] });
      await t.events(second, 'completed').first();
      assert.equal(codeOf(await aborted(ctx.signal)), 'LEASE_LOST');
      await queue.consumer.stop();
      await t.assertCounts(second, {});
    },
  },
  {
    name: 'rejects an add in bounded time in an outage, and does not send it later',
    async run(t) {
      const { queue, faults } = t.faultyQueue({ addTimeout: 500 });
      for (const [fault, stored] of [
        ['refuse', 'no'],
        ['hang', 'unknown'],
      ] as const) {
        faults.plan('add', fault);
        const start = Date.now();
        await assert.rejects(queue.add('work', 1, { id: fault }), {
          code: 'BACKEND',
          id: fault,
          stored,
        });
        t.assertAfter(start, Date.now(), 490);
      }
      faults.clear();
      await t.queue().add('work');
      await t.assertCounts(queue, { ready: 1 });
    },
  },
  {
    name: 'stores one message when the reply to an add is lost',
    when: ({ byId }) => byId,
    async run(t) {
      const { queue, faults } = t.faultyQueue({ addTimeout: 1000 });
      // Connecting must not use up the time of the add.
      await queue.counts();
      faults.plan('add', 'drop reply', 1);
      assert.equal((await queue.add('work')).duplicate, false);

      faults.plan('add', 'drop reply');
      const error = await queue.add('work').catch((thrown: unknown) => thrown);
      assert.ok(error instanceof AddError && error.stored === 'unknown');
      faults.clear();
      await queue.add('work', undefined, { id: error.id });
      await t.assertCounts(queue, { ready: 2 });
    },
  },
  {
    name: "tells its own message from another's with the id when the reply to an add is lost",
    when: ({ byId }) => byId,
    async run(t) {
      const { queue, faults } = t.faultyQueue();
      await queue.add('work', 'first', { id: 'taken' });
      faults.plan('add', 'drop reply', 1);
      faults.plan('byId.find', 'refuse', 1);
      const adds = ['taken', 'free'].map((id) => queue.add('work', 'second', { id }));
      assert.deepEqual(await Promise.all(adds), [
        { id: 'taken', duplicate: true },
        { id: 'free', duplicate: false },
      ]);
      await t.assertCounts(queue, { ready: 2 });
    },
  },
  {
    name: 'settles each message once when the replies to its outcomes are lost',
    when: ({ byId }) => byId,
    async run(t) {
      const { task, seen } = spy({
        handler: (ok) => ok || fail(),
        retryLimit: 2,
        minBackoff: '1s',
      });
      const { queue, faults } = t.faultyQueue({ tasks: [task] });
      for (const method of ['release', 'delete', 'byId.bury']) faults.plan(method, 'drop reply', 1);
      await queue.addMany(task, [true, false]);
      await queue.consumer.processAll({ delayed: true });
      assert.deepEqual(seen(), [true, false, false]);
      const { processed, retries, fails } = queue.consumer.stats();
      assert.deepEqual([processed, retries, fails], [1, 1, 1]);
    },
  },
  {
    name: 'reports an outage, and goes on after it',
    async run(t) {
      const { task, runs, seen } = spy<number>();
      const { queue, faults } = t.faultyQueue({ tasks: [task] });
      const errors = t.events(queue, 'error');
      await queue.addMany(task, range(5));
      faults.plan('*', 'refuse');
      await queue.consumer.start();
      await errors.reach(3);
      faults.clear();
      faults.plan('delete', 'refuse', 2);
      await runs.reach(5);
      await queue.consumer.stop();
      assert.deepEqual(sorted(seen()), range(5));
      await t.assertCounts(queue, {});
    },
  },
  {
    name: 'closes by its deadline with the backend silent',
    async run(t) {
      const faults = new Faults();
      const factory = t.factory(faults);
      const { task, runs } = spy({ handler: () => faults.plan('*', 'hang') });
      await t.queue({ tasks: [task], autoStart: true }, factory).add(task);
      await runs.reach(1);
      const start = Date.now();
      await factory.close({ timeout: '1s' });
      t.assertAfter(start, Date.now(), 900, 250);
    },
  },
];
