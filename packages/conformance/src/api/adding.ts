import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { AddError, AddManyError, defineTask } from '@taskq/core';
import { DAY } from '@taskq/core/internal';
import { only, range, Recorder, sorted } from '../record.ts';
import { spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

/** A Standard Schema that takes digits and gives a number. */
const digits = {
  '~standard': {
    version: 1,
    vendor: 'conformance',
    validate: (input: unknown) =>
      /^\d+$/.test(String(input))
        ? { value: Number(input) }
        : { issues: [{ message: 'not digits' }] },
  },
} as const;

export const addingCases: Case[] = [
  {
    name: 'runs a message in another process, with its id, headers and time',
    async run(t) {
      const { task, runs } = spy();
      const start = Date.now();
      const added = await t.queue().add('work', { to: 'Ada' }, { headers: { trace: 't1' } });
      await t.queue({ tasks: [task] }).consumer.processAll();
      const { args, ctx } = only(runs.items);
      assert.deepEqual(args, { to: 'Ada' });
      assert.deepEqual(added, { id: ctx.id, duplicate: false });
      assert.deepEqual([ctx.task, ctx.queue, ctx.attempt], ['work', t.name, 1]);
      assert.deepEqual(ctx.headers, { trace: 't1' });
      t.assertAfter(start, ctx.addedAt.getTime(), 0);
    },
  },
  {
    name: 'delivers args equal to what was added, compressed or not',
    async run(t) {
      const { task, seen } = spy();
      const queue = t.queue({ tasks: [task] });
      const rich = {
        date: new Date(1),
        big: -(2n ** 80n),
        bytes: Buffer.from('\0\xff'),
        floats: new Float32Array([0.5]),
        map: new Map([[{ a: 1 }, new Set([undefined, NaN, -0])]]),
        text: '💥\ud800\uffff',
      };
      for (const args of [rich, { ...rich, padding: 'x'.repeat(100_000) }, undefined]) {
        await queue.add(task, args);
        await queue.consumer.processOne();
        assert.deepEqual(seen().at(-1), args);
      }
      assert.equal(seen().length, 3);
    },
  },
  {
    name: 'refuses args that would not arrive equal, and names the path',
    async run(t) {
      const queue = t.queue();
      await assert.rejects(queue.add('work', { links: [new URL('http://localhost')] }), {
        code: 'INVALID_ARGS',
        stored: 'no',
        message: /args\.links\[0\] is an instance of URL/,
      });
      await t.assertCounts(queue, {});
    },
  },
  {
    name: 'refuses an oversized message alone, with its size and the limit',
    async run(t) {
      const queue = t.queue();
      const huge = randomBytes(Math.min(t.backend.limits.maxBytes, 16 * 1024 * 1024));
      const error = await queue.addMany('work', [1, huge, 3]).catch((thrown: unknown) => thrown);
      assert.ok(error instanceof AddManyError);
      assert.deepEqual(
        error.results.map((each) => each instanceof AddError),
        [false, true, false],
      );
      assert.match(error.message, /is \d+ bytes, and the limit .*is \d+/);
      await t.assertCounts(queue, { ready: 2 });
    },
  },
  {
    name: 'leaves room for an error beside the largest message that it accepts',
    when: ({ sizeLimit }) => sizeLimit,
    async run(t) {
      const handler = (): never => assert.fail('é'.repeat(50_000));
      const { task } = spy({ handler, retryLimit: 2, minBackoff: 0 });
      const queue = t.queue({ tasks: [task] });
      const args = randomBytes(t.backend.limits.maxBytes - 4096 - 50);
      await queue.add(task, args);
      await queue.consumer.processAll();
      const letter = only((await queue.dead.list({ limit: 1 })).items);
      assert.ok(args.equals(letter.args as Buffer) && letter.error.message.startsWith('ééé'));
    },
  },
  {
    name: 'checks the schema at add, and gives the handler its output',
    async run(t) {
      const outputs = new Recorder<unknown>();
      const task = defineTask({ name: 'parse', schema: digits, handler: outputs.push });
      const queue = t.queue({ tasks: [task] });
      await assert.rejects(queue.add(task, 'x'), { code: 'INVALID_ARGS', message: /not digits/ });
      await queue.add(task, '42');
      await t.queue().add('parse', 'unchecked');
      await queue.consumer.processAll();
      assert.deepEqual(outputs.items, [42]);
      assert.equal(only((await queue.dead.list()).items).error.code, 'INVALID_ARGS');
    },
  },
  {
    name: 'runs each of many messages once, over three processes',
    async run(t) {
      const { task, seen } = spy<number>();
      const results = await t.queue().addMany(task, range(600));
      assert.equal(new Set(results.map(({ id }) => id)).size, 600);
      const queues = range(3).map(() => t.queue({ tasks: [task] }));
      await Promise.all(queues.map(({ consumer }) => consumer.processAll()));
      assert.deepEqual(sorted(seen()), range(600));
    },
  },
  {
    name: 'starts messages in the order of adding, whether or not they are compressed',
    when: ({ byId }) => byId,
    async run(t) {
      const { task, seen } = spy<[number, string]>();
      const queue = t.queue({ tasks: [task], minWorkers: 8 });
      await Promise.all(range(1200).map((n) => queue.add(task, [n, 'x'.repeat(n % 7 ? 0 : 900)])));
      await queue.consumer.processAll();
      assert.deepEqual(
        seen().map(([n]) => n),
        range(1200),
      );
    },
  },
  {
    name: 'sends the adds of one tick as one call',
    async run(t) {
      const { queue, faults } = t.faultyQueue();
      await Promise.all(range(10).map((n) => queue.add('work', n)));
      assert.equal(faults.calls('add'), 1);
    },
  },
  {
    name: "runs `delay: '1s'` at 1 s, and `runAt` at its time",
    async run(t) {
      const { task, runs, seen } = spy();
      const queue = t.queue({ tasks: [task], autoStart: true });
      const start = Date.now();
      await queue.add(task, 'at', { runAt: new Date(start + 3000) });
      await queue.add(task, 'delay', { delay: '1s' });
      await queue.add(task, 'past', { runAt: new Date(0) });
      await runs.reach(3);
      assert.deepEqual(seen(), ['past', 'delay', 'at']);
      t.assertAfter(start, runs.times[1], 1000);
      t.assertAfter(start, runs.times[2], 3000);
    },
  },
  {
    name: 'holds back a delay beyond 2^31 ms, and refuses one that is no duration',
    async run(t) {
      const { task, seen } = spy();
      const queue = t.queue({ tasks: [task] });
      await queue.add(task, 1, { delay: 400 * DAY });
      for (const delay of [NaN, -1, Infinity, 'soon']) {
        await assert.rejects(queue.add(task, 2, { delay }), { code: 'INVALID_OPTION' });
      }
      await queue.consumer.processAll();
      assert.deepEqual(seen(), []);
      await t.assertCounts(queue, { delayed: 1 });
    },
  },
  {
    name: 'reports a second add of an id that it holds as a duplicate',
    when: ({ byId }) => byId,
    async run(t) {
      const queue = t.queue();
      const id = 'order {1}: "ü" *';
      assert.deepEqual(await queue.add('work', 1, { id }), { id, duplicate: false });
      assert.deepEqual(await queue.add('work', 2, { id }), { id, duplicate: true });
      await t.assertCounts(queue, { ready: 1 });
    },
  },
  {
    name: 'counts, tells the age of the oldest, and purges all but the dead letters',
    async run(t) {
      const queue = t.queue({ unknownTask: 0 });
      await queue.add('unknown');
      await queue.consumer.processAll();
      const start = Date.now();
      await queue.addMany('work', range(3), (n) => ({ delay: n === 0 ? '1m' : 0 }));
      await t.assertCounts(queue, { ready: 2, delayed: 1, dead: 1 });
      const { oldestReadyAt } = await queue.counts();
      if (t.backend.byId) t.assertAfter(start, oldestReadyAt?.getTime(), 0);
      else assert.equal(oldestReadyAt, null);
      await queue.purge();
      await t.assertCounts(queue, { dead: 1 });
    },
  },

  {
    name: 'warns of options that are given as the args of a task that reads none',
    async run(t) {
      const queue = t.queue();
      const reads = defineTask({ name: 'reads', handler: ({ delay }: { delay: number }) => delay });
      const ignores = defineTask({ name: 'ignores', handler: () => undefined });
      await Promise.all([
        queue.add(reads, { delay: 5 }),
        queue.add(ignores, { id: 'a' }),
        queue.add(ignores, { delay: 5 }, {}),
      ]);
      assert.deepEqual(t.logs, []);
      await queue.add(ignores, { delay: '1h' });
      assert.match(only(t.logs), /"ignores" was added with \{ delay \}.*third argument/);
    },
  },
];
