import assert from 'node:assert/strict';
import { HOUR, noop } from '@taskq/core/internal';
import { aborted, answerOf, codeOf, eventually, Recorder } from '../record.ts';
import { SettableClock } from '../settable-clock.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

const ID = 'reminder';

export const reusedIdCases: Case[] = [
  {
    name: 'runs only the last of three adds with cancels between, whatever the clocks say',
    async run(t) {
      const { task, seen } = spy();
      const ahead = Object.assign(new SettableClock(), { offset: HOUR });
      const [early, late] = [t.queue(), t.queue({}, t.factory(undefined, ahead))];
      await late.add(task, 'v1', { id: ID });
      await early.cancel(ID);
      await early.add(task, 'v2', { id: ID, delay: '1s' });
      await late.cancel(ID);
      await early.add(task, 'v3', { id: ID, delay: '2s' });
      await t.queue({ tasks: [task] }).consumer.processAll({ delayed: true });
      assert.deepEqual(seen(), ['v3']);
    },
  },
  {
    name: 'gives the result of the latest add, and none while that waits',
    async run(t) {
      const { task } = spy({ handler: (args) => args });
      const queue = t.queue({ tasks: [task] });
      const result = (): Promise<unknown> => answerOf(queue.result(ID));
      await queue.add(task, 'v1', { id: ID, keepResult: true, delay: '2s' });
      await queue.cancel(ID);
      assert.equal(await result(), 'CANCELLED');
      for (const version of ['v2', 'v3']) {
        await queue.add(task, version, { id: ID, keepResult: true });
        assert.equal(await result(), undefined);
        await queue.consumer.processAll({ delayed: true });
        await queue.cancel(ID);
        assert.deepEqual(await queue.get(ID), {
          id: ID,
          task: 'work',
          state: 'done',
          result: version,
        });
      }
    },
  },
  {
    name: 'shows no progress of a cancelled run on the next add of its id',
    async run(t) {
      const reported = new Recorder<unknown>();
      const { task } = spy({
        async handler(isOld, ctx) {
          if (isOld) await ctx.progress('old');
          reported.push(isOld);
          await aborted(ctx.signal);
        },
      });
      const queue = t.queue({ tasks: [task], autoStart: true, minWorkers: 2 });
      await queue.add(task, true, { id: ID });
      await reported.reach(1);
      await t.queue().cancel(ID);
      await queue.add(task, false, { id: ID });
      await reported.reach(2);
      assert.equal((await queue.get(ID).catch(noop))?.progress, undefined);
    },
  },
  {
    name: 'keeps the call-once key of a new add when the cancelled one is dropped',
    async run(t) {
      const { task } = spy();
      const queue = t.queue({ tasks: [task] });
      const once = { key: 'k', until: 'done' } as const;
      await queue.add(task, 'v1', { id: ID, once });
      await queue.cancel(ID);
      await queue.add(task, 'v2', { id: ID, once, delay: '1m' });
      await queue.consumer.processAll();
      assert.deepEqual(await queue.add(task, 'v3', { once }), { id: ID, duplicate: true });
    },
  },
  {
    name: 'runs a dead letter that is retried after a cancel of its id',
    async run(t) {
      const { task, runs } = spy({
        handler: (): unknown => runs.items.length > 2 || fail(),
        retryLimit: 1,
      });
      const queue = t.queue({ tasks: [task] });
      const added = [await queue.add(task, 1), await queue.add(task, 2, { id: ID })];
      await queue.consumer.processAll();
      for (const { id } of added) await queue.cancel(id);
      assert.equal((await queue.dead.retry('all')).count, 2);
      await queue.consumer.processAll();
      assert.equal(runs.items.length, 4);
    },
  },
  {
    name: 'lists and retries each dead add of an id',
    when: ({ byId }) => !byId,
    async run(t) {
      const { task } = spy({ handler: fail, retryLimit: 1 });
      const queue = t.queue({ tasks: [task] });
      for (const version of [1, 2]) await queue.add(task, version, { id: ID });
      await queue.consumer.processAll();
      assert.equal((await queue.dead.list()).items.length, 2);
      assert.equal((await queue.dead.retry('all')).count, 2);
    },
  },
  {
    name: 'answers a request that is cancelled in a paused queue',
    async run(t) {
      const queue = t.queue();
      await queue.pause();
      const answer = answerOf(queue.request('work', 1, { id: ID, wait: '30s' }));
      await eventually(async () => assert.equal((await queue.counts()).ready, 1));
      await t.queue().cancel(ID);
      assert.equal(await answer, 'CANCELLED');
    },
  },
  {
    name: 'answers a request with its own reply, right after an abort of one with its id',
    async run(t) {
      const { task, runs } = spy({
        handler: (args, ctx) => (args === 'old' ? aborted(ctx.signal) : args),
      });
      const queue = t.queue({ tasks: [task], autoStart: true, minWorkers: 2 });
      const controller = new AbortController();
      const old = queue.request(task, 'old', { id: ID, signal: controller.signal });
      await runs.reach(1);
      controller.abort();
      await assert.rejects(old, { name: 'AbortError' });
      assert.equal(await queue.request(task, 'new', { id: ID }), 'new');
    },
  },
  ...(['while it is forwarded', 'while it waits there', 'while it runs there'] as const).map(
    (moment): Case => ({
      name: `cancels a request that is aborted ${moment}, in the queue that it was forwarded to`,
      async run(t) {
        const controller = new AbortController();
        const first = spy({
          handler(_, ctx) {
            ctx.forward('next');
            if (moment === 'while it is forwarded') controller.abort();
          },
        });
        const second = spy({ handler: (_, ctx) => aborted(ctx.signal) });
        const source = t.queue({ tasks: [first.task], autoStart: true });
        const target = t.queue({ name: 'next', tasks: [second.task] });
        const forwarded = t.events(source, 'completed');
        const asking = t.factory();
        const request = t.queue({}, asking).request('work', 1, { signal: controller.signal });
        const rejected = assert.rejects(request, { name: 'AbortError' });
        if (moment !== 'while it is forwarded') await forwarded.reach(1);

        if (moment === 'while it runs there') {
          await target.consumer.start();
          const { ctx } = await second.runs.first();
          controller.abort();
          assert.equal(codeOf(await aborted(ctx.signal)), 'CANCELLED');
          return rejected;
        }
        controller.abort();
        await rejected;
        await asking.close();
        await source.consumer.processAll();
        await target.consumer.processAll();
        assert.deepEqual(second.seen(), []);
      },
    }),
  ),

  {
    name: "spares another add of a forwarded request's id, when the request is aborted",
    async run(t) {
      const { task, seen } = spy({
        handler: (args, ctx) => args === 'request' && ctx.forward('next'),
      });
      const queue = t.queue({ tasks: [task] });
      const [asking, controller] = [t.factory(), new AbortController()];
      const request = t
        .queue({}, asking)
        .request(task, 'request', { id: ID, signal: controller.signal });
      await eventually(async () => assert.ok(await queue.consumer.processOne()));
      await queue.add(task, 'other', { id: ID });
      controller.abort();
      await assert.rejects(request, { name: 'AbortError' });
      await asking.close();
      await queue.consumer.processAll();
      assert.deepEqual(seen(), ['request', 'other']);
    },
  },
  {
    name: 'keeps the result of an id through a failed add and a request of that id',
    async run(t) {
      const { task } = spy({ handler: (args) => args });
      const queue = t.queue({ tasks: [task], autoStart: true });
      const completed = t.events(queue, 'completed');
      await queue.add(task, 'kept', { id: ID, keepResult: true });
      await completed.reach(1);
      const { queue: failing, faults } = t.faultyQueue({ addTimeout: 300 });
      faults.plan('add', 'refuse');
      await assert.rejects(failing.add(task, 'refused', { id: ID, keepResult: true }));
      await queue.request(task, 'asked', { id: ID });
      await eventually(async () => assert.equal(await queue.result(ID), 'kept'));
    },
  },
];
