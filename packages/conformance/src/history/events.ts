import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import type { QueueEvent, QueueEvents } from '@taskq/core';
import { Faults } from '../faults.ts';
import { eventually, Latch, Recorder } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

function inWords(event: QueueEvent): unknown[] {
  if (event.type === 'progress') return [event.type, event.attempt, event.progress];
  if (event.type === 'completed') return [event.type, event.attempt, event.result];
  return 'error' in event ? [event.type, event.attempt, event.error.message] : [event.type];
}

/** Reads a stream in the background. */
function listen(events: QueueEvents): { heard: Recorder<unknown[]>; all: Promise<unknown[][]> } {
  const heard = new Recorder<unknown[]>();
  const read = async (): Promise<unknown[][]> => {
    for await (const event of events) heard.push(inWords(event));
    return heard.items;
  };
  return { heard, all: read() };
}

export const eventCases: Case[] = [
  {
    name: 'gives the events of one job from another process, in order, and ends with it',
    async run(t) {
      const { task } = spy({
        minBackoff: 0,
        handler(_, { attempt, progress }) {
          for (const step of [1n, 2n]) void progress({ step });
          return attempt === 1 ? fail() : new Date(5);
        },
      });
      const control = t.queue();
      const events = control.events({ id: 'mine' });
      await events.ready;
      await control.add(task, 1, { id: 'other' });
      await control.add(task, 1, { id: 'mine' });
      t.queue({ tasks: [task], autoStart: true });
      const steps = (attempt: number): unknown[] =>
        [1n, 2n].map((step) => ['progress', attempt, { step }]);
      assert.deepEqual(await listen(events).all, [
        ...steps(1),
        ['retried', 1, 'It broke'],
        ...steps(2),
        ['completed', 2, new Date(5)],
      ]);
    },
  },
  {
    name: 'has workers publish only while someone listens',
    async run(t) {
      const { task } = spy({ handler: (args) => args ?? fail(), retryLimit: 1 });
      const { queue, faults } = t.faultyQueue({ tasks: [task], autoStart: true });
      const completed = t.events(queue, 'completed');
      const publishedFor = async (): Promise<number> => {
        const before = faults.calls('signals.publish');
        await queue.add(task, 'x');
        await completed.reach(completed.items.length + 1);
        // An event leaves at the end of its tick.
        await setImmediate();
        return faults.calls('signals.publish') - before;
      };
      assert.equal(await publishedFor(), 0);
      const stop = new AbortController();
      const { heard, all } = listen(t.queue().events({ signal: stop.signal }));
      await eventually(async () => assert.equal(await publishedFor(), 1));
      await queue.add(task);
      await eventually(() => assert.deepEqual(heard.items.at(-1), ['failed', 1, 'It broke']));
      stop.abort();
      assert.deepEqual((await all)[0], ['completed', 1, 'x']);
      await eventually(async () => assert.equal(await publishedFor(), 0));
    },
  },
  {
    name: 'gives an end that came first, if it is kept, and the progress so far',
    async run(t) {
      const latch = new Latch();
      const { task, runs } = spy<string>({
        retryLimit: 1,
        handler: (how, ctx) =>
          how === 'slow'
            ? ctx.progress(40).then(() => latch.opened)
            : how === 'dead'
              ? fail()
              : how,
      });
      const queue = t.queue({ tasks: [task] });
      for (const id of ['done', 'dead', 'cancelled'])
        await queue.add(task, id, { id, keepResult: true });
      await queue.cancel('cancelled');
      await queue.consumer.processAll();
      const control = t.queue();
      const ends = await Promise.all(
        ['done', 'dead', 'cancelled'].map((id) => listen(control.events({ id })).all),
      );
      assert.deepEqual(ends, [
        [['completed', 1, 'done']],
        [['failed', 1, 'It broke']],
        [['cancelled']],
      ]);

      await queue.add(task, 'slow', { id: 'slow', keepResult: true });
      await queue.consumer.start();
      await runs.reach(3);
      await eventually(async () => assert.equal((await control.get('slow'))?.progress, 40));
      const { heard, all } = listen(control.events({ id: 'slow' }));
      await heard.first();
      latch.open();
      assert.deepEqual(await all, [
        ['progress', 1, 40],
        ['completed', 1, undefined],
      ]);
    },
  },
  {
    name: 'says so, and ends, if a job leaves without a word',
    when: ({ byId }) => byId,
    async run(t) {
      const queue = t.queue();
      const { id } = await queue.add('work');
      const events = queue.events({ id });
      await Promise.all([events.ready, queue.get(id)]);
      await queue.purge();
      assert.deepEqual(await listen(events).all, [['missed']]);
    },
  },
  {
    name: 'tells of a cancel, and goes on through a forward to the same queue',
    async run(t) {
      const { task } = spy({ handler: (_, ctx) => ctx.forward(ctx.queue, { delay: '10m' }) });
      const events = t.queue().events({ id: 'mine' });
      const { heard, all } = listen(events);
      await events.ready;
      await t.queue({ tasks: [task], autoStart: true }).add(task, 1, { id: 'mine' });
      await heard.first();
      await t.queue().cancel('mine');
      assert.deepEqual(await all, [['completed', 1, undefined], ['cancelled']]);
    },
  },
  {
    name: 'tells of the cancel of an aborted request',
    async run(t) {
      const events = t.queue().events({ id: 'mine' });
      const { all } = listen(events);
      await events.ready;
      const abort = new AbortController();
      const asking = t.queue().request('work', 1, { id: 'mine', signal: abort.signal });
      abort.abort();
      await assert.rejects(asking, { name: 'AbortError' });
      assert.deepEqual(await all, [['cancelled']]);
    },
  },
  {
    name: 'gives an event once if it was sent twice, and ends when its factory closes',
    async run(t) {
      const { task } = spy({ handler: (args) => args });
      const factory = t.factory();
      const events = t.queue({}, factory).events();
      const { heard, all } = listen(events);
      await events.ready;
      const faults = new Faults();
      faults.plan('signals.publish', 'drop reply', 1);
      const worker = t.queue({ tasks: [task], autoStart: true }, t.factory(faults));
      for (const n of [1, 2]) {
        await worker.add(task, n);
        await heard.reach(n);
      }
      await factory.close();
      assert.deepEqual(await all, [
        ['completed', 1, 1],
        ['completed', 1, 2],
      ]);
    },
  },
];
