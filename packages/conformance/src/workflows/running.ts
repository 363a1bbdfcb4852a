import assert from 'node:assert/strict';
import { defineTask, PermanentError, type TaskqError } from '@taskq/core';
import { answerOf, codeOf, eventually, Latch, range, Recorder } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';
import { double, resultOf, waiting, workflow } from './common.ts';

export const workflowCases: Case[] = [
  {
    name: 'runs steps, children, a sleep and a signal on one worker, and each step once',
    async run(trial) {
      const steps: string[] = [];
      const flow = workflow(async (flow, n: number) => {
        const first = await flow.step('first', () => ({ n: steps.push('first'), at: new Date(5) }));
        const [one, many] = await Promise.all([
          flow.call(double, n),
          flow.callMany(double, range(12)),
        ]);
        await flow.sleep(50);
        const signal = await flow.waitFor<Set<bigint>>('go');
        await flow.step('last', () => steps.push('last'));
        return { first, one, many, signal };
      });
      const queue = trial.queue({ tasks: [flow, double], maxWorkers: 1, workerLimit: 1 });
      const completed = trial.events(queue, 'completed');
      const { id } = await queue.add(flow, 21, { keepResult: true });
      await queue.consumer.start();
      await waiting(queue, id, 'go');
      assert.deepEqual(
        (await queue.workflows.list()).items.map((item) => [item.id, item.task, item.waitingFor]),
        [[id, 'flow', [{ kind: 'signal', name: 'go' }]]],
      );

      // Another process has to replay it.
      await queue.consumer.stop();
      const other = trial.queue({ tasks: [flow, double], autoStart: true });
      const done = trial.events(other, 'completed');
      await queue.signal(id, 'go', new Set([1n]));
      const result = {
        first: { n: 1, at: new Date(5) },
        one: 42,
        many: range(12).map((n) => 2 * n),
        signal: new Set([1n]),
      };
      assert.deepEqual([(await done.first()).id, await queue.result(id)], [id, result]);
      assert.deepEqual([steps, completed.items.length], [['first', 'last'], 13]);
      assert.deepEqual(
        (await queue.get(id))?.steps?.map(({ kind, name, state }) => `${kind} ${name} ${state}`),
        ['step first', 'call double', 'call double', 'sleep sleep', 'signal go', 'step last'].map(
          (step) => `${step} done`,
        ),
      );
      assert.deepEqual((await queue.workflows.list()).items, []);
      assert.equal(await answerOf(queue.signal(id, 'go', 1)), 'NOT_FOUND');
      assert.deepEqual(trial.logs, []);
    },
  },
  {
    name: 'retries a step under one key, and then throws its error for the code to catch',
    async run(trial) {
      const attempts: [number, string][] = [];
      const flow = workflow(async (flow) => {
        const failing = ({ attempt, key }: { attempt: number; key: string }): never => {
          attempts.push([attempt, key]);
          fail();
        };
        try {
          return await flow.step('charge', failing, { retryLimit: 2 });
        } catch (error) {
          const key = await flow.step('refund', (step) => step.key);
          return [(error as Error).name, codeOf(error), key === attempts[0]?.[1]];
        }
      });
      const queue = trial.queue({ tasks: [flow], autoStart: true });
      const retried = trial.events(queue, 'retried');
      assert.deepEqual(await queue.request(flow), ['RangeError', 'E_BROKE', false]);
      const key = attempts[0]?.[1];
      assert.deepEqual(attempts, [
        [1, key],
        [2, key],
      ]);
      assert.equal(retried.items.length, 1);
    },
  },
  {
    name: 'keeps early signals in order, drops a repeated key, and times a wait out',
    async run(trial) {
      const flow = workflow(async (flow) => [
        await flow.waitFor('vote'),
        await flow.waitFor('vote', { timeout: 0 }),
        await flow.waitFor('vote', { timeout: 20 }),
      ]);
      const queue = trial.queue({ tasks: [flow] });
      const { id } = await queue.add(flow, undefined, { keepResult: true });
      await Promise.all([
        queue.signal(id, 'vote', 'a', { key: 'k' }),
        queue.signal(id, 'vote', 'again', { key: 'k' }),
        queue.signal(id, 'other', 'x'),
        queue.signal(id, 'vote', null),
      ]);
      assert.equal(await answerOf(queue.signal(id, 'vote', undefined)), 'INVALID_ARGS');
      await queue.consumer.start();
      assert.deepEqual(await resultOf(queue, id), ['a', null, undefined]);
    },
  },
  {
    name: 'gives the outcomes of children in another queue, also of a child workflow',
    async run(trial) {
      const picky = defineTask({
        name: 'picky',
        handler(n: number) {
          if (n === 1) throw new PermanentError('Not 1');
          return n;
        },
      });
      const inner = workflow((flow, n: number) => flow.call(double, n), { name: 'inner' });
      const flow = workflow(async (flow) => {
        const outcomes = await flow.callMany(picky, [0, 1, 2], { queue: 'other', settled: true });
        return [
          outcomes.map((each) => ('value' in each ? each.value : (each.reason as Error).message)),
          await flow.callMany(picky, [1, 2], { queue: 'other' }).catch(codeOf),
          await flow.call(inner, 4, { queue: 'other' }),
        ];
      });
      trial.queue({ name: 'other', tasks: [picky, inner, double], autoStart: true });
      const queue = trial.queue({ tasks: [flow], autoStart: true });
      assert.deepEqual(await queue.request(flow), [[0, 'Not 1', 2], 'PERMANENT', 8]);
    },
  },
  {
    name: 'throws when a child is cancelled or purged, and waits for one that is forwarded',
    async run(trial) {
      const moving = defineTask({
        name: 'moving',
        handler: (_: unknown, ctx) => (ctx.queue === 'main' ? ctx.forward('far') : 'arrived'),
      });
      const flow = workflow(async (flow) => [
        await flow.call(double, 1, { queue: 'idle', name: 'purged' }).catch(codeOf),
        await flow.call(double, 2, { queue: 'far', name: 'cancelled' }).catch(codeOf),
        await flow.call(moving),
      ]);
      const queue = trial.queue({ tasks: [flow, moving], autoStart: true });
      const far = trial.queue({ name: 'far', tasks: [moving, double] });
      const { id } = await queue.add(flow, undefined, { keepResult: true });
      await waiting(queue, id, 'purged');
      await trial.queue({ name: 'idle' }).purge();
      await waiting(queue, id, 'cancelled');
      await far.cancel((await queue.get(id))?.steps?.[1]?.children?.items[0]?.id ?? '');
      await far.consumer.start();
      assert.deepEqual(await resultOf(queue, id), ['CANCELLED', 'CANCELLED', 'arrived']);
    },
  },
  {
    name: 'cancels without running catch or finally, and takes along all but detached children',
    async run(trial) {
      const reached: string[] = [];
      const { task: child, runs, seen } = spy<string>({ name: 'child' });
      const inner = workflow((flow) => flow.waitFor('never'), { name: 'inner' });
      const flow = workflow(async (flow) => {
        try {
          await Promise.all([
            flow.call(child, 'attached', { queue: 'other' }),
            flow.call(child, 'detached', { queue: 'other', detach: true }),
            flow.call(inner),
          ]);
        } catch {
          reached.push('catch');
        } finally {
          reached.push('finally');
        }
      });
      const queue = trial.queue({ tasks: [flow, inner], autoStart: true });
      const { id } = await queue.add(flow, undefined, { keepResult: true });
      await eventually(async () => {
        const { items } = await queue.workflows.list();
        assert.equal(items.filter(({ waitingFor }) => waitingFor).length, 2);
      });
      assert.equal(await trial.queue().cancel(id), true);
      assert.equal(await answerOf(queue.result(id)), 'CANCELLED');
      assert.deepEqual((await queue.workflows.list()).items, []);

      const other = trial.queue({ name: 'other', tasks: [child] });
      await other.consumer.start();
      await runs.reach(1);
      await other.consumer.processAll();
      assert.deepEqual([seen(), reached], [['detached'], []]);
    },
  },
  {
    name: 'aborts a running step on a cancel',
    async run(trial) {
      const signals = new Recorder<AbortSignal>();
      const never = new Latch();
      const flow = workflow((flow) =>
        flow.step('long', ({ signal }) => {
          signals.push(signal);
          return never.opened;
        }),
      );
      const queue = trial.queue({ tasks: [flow], autoStart: true });
      const { id } = await queue.add(flow);
      const signal = await signals.first();
      assert.equal((await queue.get(id))?.state, 'running');
      await trial.queue().cancel(id);
      await eventually(() => assert.equal((signal.reason as TaskqError).code, 'CANCELLED'));
    },
  },
  {
    name: 'goes on under its id after continueAsNew, with its unread signals',
    async run(trial) {
      const keys: string[] = [];
      const flow = workflow<number[], number[]>(async (flow, taken) => {
        await flow.step('same name', ({ key }) => keys.push(key));
        const all = [...taken, await flow.waitFor<number>('n')];
        return all.length === 3 ? all : flow.continueAsNew(all);
      });
      const queue = trial.queue({ tasks: [flow] });
      const { id } = await queue.add(flow, [], { keepResult: true });
      for (const n of [1, 2, 3]) await queue.signal(id, 'n', n);
      await queue.consumer.start();
      assert.deepEqual(await resultOf(queue, id), [1, 2, 3]);
      assert.deepEqual([new Set(keys).size, (await queue.get(id))?.steps?.length], [3, 2]);
    },
  },
  {
    name: 'saves a step once, though the replies of the journal are lost',
    async run(trial) {
      let runs = 0;
      const flow = workflow(async (flow) => {
        await flow.step('once', () => {
          faults.plan('journals.change', 'drop reply', 3);
          runs++;
        });
        return flow.call(double, 2);
      });
      const { queue, faults } = trial.faultyQueue({ tasks: [flow, double], autoStart: true });
      assert.deepEqual([await queue.request(flow), runs], [4, 1]);
    },
  },
];
