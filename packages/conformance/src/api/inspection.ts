import assert from 'node:assert/strict';
import { eventually, Latch, only, range, sorted } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

export const inspectionCases: Case[] = [
  {
    name: 'inspects a queue that exists, and names the nearest to one that does not',
    async run(t) {
      await t.queue({ unknownTask: 0 }).add('work');
      await t.queue({ unknownTask: 0 }).consumer.processAll();
      const factory = t.factory();
      await eventually(async () => assert.deepEqual(await factory.listQueues(), [t.name]));
      assert.equal((await (await factory.inspect(t.name)).dead.list()).items.length, 1);
      await assert.rejects(factory.inspect('mian'), {
        code: 'NOT_FOUND',
        message: /Did you mean "main"/,
      });
      assert.deepEqual(await factory.listQueues(), [t.name]);
    },
  },
  {
    name: 'lists and gets messages in each state, and runs a delayed one now',
    when: ({ byId }) => byId,
    async run(t) {
      const { task, seen } = spy({ handler: fail, minBackoff: '1h', maxBackoff: '1h' });
      const queue = t.queue({ tasks: [task] });
      const { id } = await queue.add(task, 'retried');
      await queue.consumer.processOne();
      await queue.addMany(task, range(3));
      const first = await queue.list('ready', { limit: 2 });
      const second = await queue.list('ready', { limit: 2, cursor: first.cursor });
      assert.deepEqual(
        [...first.items, ...second.items].map(({ args }) => args),
        range(3),
      );

      const waiting = only((await queue.list('delayed')).items);
      assert.deepEqual(await queue.get(id), waiting);
      assert.deepEqual(
        [waiting.state, waiting.attempts, waiting.error?.message],
        ['delayed', 1, 'It broke'],
      );
      t.assertAfter(Date.now(), waiting.runAt?.getTime(), 3_590_000, 370_000);
      assert.equal(await queue.get('missing'), undefined);

      assert.deepEqual([await queue.runNow(id), await queue.runNow(id)], [true, false]);
      await queue.consumer.processAll();
      assert.deepEqual(seen(), ['retried', 0, 1, 2, 'retried']);
    },
  },
  {
    name: 'says that it cannot list or look up',
    when: ({ byId }) => !byId,
    async run(t) {
      const queue = t.queue();
      for (const call of [
        () => queue.list('ready'),
        () => queue.get('a'),
        () => queue.runNow('a'),
      ]) {
        await assert.rejects(call, { code: 'UNSUPPORTED', message: /cannot (list or )?look up/ });
      }
      assert.deepEqual(await queue.list('dead'), { items: [], cursor: null });
    },
  },
  {
    name: 'runs what another system sent, through `decode`',
    async run(t) {
      const { task, runs, seen } = spy<number>({
        handler: (n, ctx) => n === 1 && ctx.attempt === 1 && fail(),
        minBackoff: 0,
      });
      const decode = (bytes: Buffer): { task: string; args: unknown } => ({
        task: 'work',
        args: (JSON.parse(bytes.toString()) as { n: number }).n,
      });
      const queue = t.queue({ tasks: [task], decode });
      await t.store('{"n":1}', '{"n":2}', 'not JSON');
      await queue.consumer.processAll();
      assert.deepEqual(sorted(seen()), [1, 1, 2]);
      assert.equal(new Set(runs.items.map(({ ctx }) => ctx.id)).size, 2);
      assert.equal(String(only((await queue.dead.list()).items).raw), 'not JSON');
    },
  },
  {
    name: 'adds up the totals of the fleet',
    when: ({ coordinator }) => coordinator,
    async run(t) {
      const { task } = spy({ handler: (ok) => ok || fail(), retryLimit: 2, minBackoff: 0 });
      for (let i = 0; i < 2; i++) {
        const queue = t.queue({ tasks: [task] });
        await queue.addMany(task, [true, true, false]);
        await queue.consumer.processAll();
      }
      assert.deepEqual(await t.queue().totals(), { done: 4, retried: 2, failed: 2 });
    },
  },
  {
    name: 'lists the workers of the fleet while they run',
    when: ({ coordinator }) => coordinator,
    async run(t) {
      const latch = new Latch();
      const { task } = spy({ handler: () => latch.opened });
      const queue = t.queue({ tasks: [task], minWorkers: 3, maxWorkers: 3, autoStart: true });
      await queue.addMany(task, range(2));
      const observer = t.factory();
      await eventually(async () => {
        const { pid, queues, workers, inFlight, host, lastSeen } = only(
          await observer.listWorkers(),
        );
        assert.deepEqual([pid, queues, workers, inFlight], [process.pid, [t.name], 3, 2]);
        assert.ok(host !== '' && Date.now() - lastSeen.getTime() < 5000);
      });
      latch.open();
      await queue.consumer.stop();
      assert.deepEqual(await observer.listWorkers(), []);
    },
  },
];
