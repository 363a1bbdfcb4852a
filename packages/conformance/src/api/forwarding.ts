import assert from 'node:assert/strict';
import { Faults } from '../faults.ts';
import { eventually, only, range, sorted } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

export const forwardCases: Case[] = [
  {
    name: 'moves a message on success, with its id and fresh attempts',
    async run(t) {
      const first = spy({
        minBackoff: 0,
        handler: (_, { attempt, forward }) => {
          forward('next', { delay: '1s', headers: { via: 'main' } });
          if (attempt === 1) fail();
        },
      });
      const second = spy();
      const queue = t.queue({ tasks: [first.task] });
      t.queue({ name: 'next', tasks: [second.task], autoStart: true });
      const { id } = await queue.add(first.task, 'payload', { headers: { trace: 't' } });
      await queue.consumer.processAll();
      const { args, ctx } = await second.runs.first();
      assert.deepEqual(
        [args, ctx.id, ctx.attempt, ctx.headers],
        ['payload', id, 1, { trace: 't', via: 'main' }],
      );
      t.assertAfter(first.runs.times[1], second.runs.times[0], 1000);
      await t.assertCounts(queue, {});
    },
  },
  {
    name: 'loses nothing on the way there and back, or to the same queue',
    async run(t) {
      const route = ['next', 'main', 'main', 'next', 'main'];
      const { task, runs } = spy({
        handler: (_, { headers, forward }) => {
          const step = Number(headers.step ?? 0);
          const next = route[step];
          if (next) forward(next, { headers: { step: String(step + 1) } });
        },
      });
      const options = { tasks: [task], autoStart: true };
      t.queue({ ...options, name: 'next' });
      await t.queue(options).add(task);
      assert.deepEqual(
        (await runs.reach(6)).map(({ ctx }) => ctx.queue),
        ['main', ...route],
      );
    },
  },
  {
    name: 'makes a message dead that the other queue cannot take',
    when: ({ byId }) => byId,
    async run(t) {
      const { task, runs } = spy({ handler: (_, ctx) => ctx.forward('next') });
      await t.queue({ name: 'next' }).add('other', 1, { id: 'taken' });
      const queue = t.queue({ tasks: [task] });
      await queue.add(task, 1, { id: 'taken' });
      await queue.consumer.processAll();
      assert.match(
        only((await queue.dead.list()).items).error.message,
        /holds another with that id/,
      );
      assert.equal(runs.items.length, 1);
    },
  },
  {
    name: 'keeps the message until the other queue has it',
    async run(t) {
      const { task } = spy({ handler: (_, ctx) => ctx.forward('next') });
      const { queue, faults } = t.faultyQueue({ tasks: [task] });
      await queue.add(task);
      faults.plan('add', 'refuse');
      const done = queue.consumer.processAll();
      await eventually(() => assert.ok(faults.calls('add') > 2));
      await t.assertCounts(queue, { running: 1 });
      faults.plan('add', t.backend.byId ? 'drop reply' : 'refuse', 1);
      await done;
      await t.assertCounts(queue, {});
      await t.assertCounts(t.queue({ name: 'next' }), { ready: 1 });
    },
  },
];

export const reserveCases: Case[] = [
  {
    name: 'lets the caller delete, release and reject',
    async run(t) {
      const queue = t.queue();
      await queue.addMany('work', range(13));
      const messages = (await queue.reserve(20)).sort((a, b) => Number(a.args) - Number(b.args));
      assert.deepEqual(
        messages.map(({ args }) => args),
        range(13),
      );
      const [later, again, bad, ...good] = messages;
      await Promise.all(good.map((message) => message.delete()));
      await Promise.all([
        later?.release({ delay: '1m' }),
        again?.release(),
        bad?.reject(new Error('No')),
      ]);
      await assert.rejects(async () => bad?.delete(), { code: 'INVALID_STATE' });
      await t.assertCounts(queue, { ready: 1, delayed: 1, dead: 1 });
      const { id, attempt } = only(await queue.reserve(5));
      assert.deepEqual([id, attempt], [again?.id, 1]);
      assert.equal(only((await queue.dead.list()).items).error.message, 'No');
    },
  },
  {
    name: 'waits as long as it is told to',
    async run(t) {
      const queue = t.queue();
      const start = Date.now();
      await queue.add('work', 1, { delay: '3s' });
      assert.deepEqual(await queue.reserve(1, { wait: 200 }), []);
      assert.equal(only(await queue.reserve(2, { wait: '20s' })).args, 1);
      t.assertAfter(start, Date.now(), 3000);
    },
  },
  {
    name: 'rejects an extend that did not get through, and ends a wait on close',
    async run(t) {
      const faults = new Faults();
      const factory = t.factory(faults);
      const queue = t.queue({ reservationTimeout: 4 * t.lease }, factory);
      await queue.add('work');
      faults.plan('extend', 'refuse');
      await assert.rejects(only(await queue.reserve(1)).extend(), { code: 'BACKEND' });
      const waiting = assert.rejects(
        t.queue({ name: 'empty' }, factory).reserve(1, { wait: '1h' }),
        { code: 'CLOSED' },
      );
      await factory.close();
      await waiting;
    },
  },
  {
    name: 'delivers again what is neither settled nor extended',
    async run(t) {
      const queue = t.queue({ reservationTimeout: t.lease });
      await queue.addMany('work', range(2));
      const [kept, dropped] = await queue.reserve(2);
      const extending = setInterval(() => void kept?.extend(), t.lease / 4);
      const again = await queue
        .reserve(2, { wait: 3 * t.lease + 2000 })
        .finally(() => clearInterval(extending));
      assert.deepEqual(sorted(again.map(({ id }) => id)), [dropped?.id]);
      await kept?.delete();
      if (t.backend.byId)
        await assert.rejects(async () => dropped?.delete(), { code: 'LEASE_LOST' });
    },
  },
];
