import assert from 'node:assert/strict';
import { PermanentError } from '@taskq/core';
import { answerOf, codeOf, only } from '../record.ts';
import { spy } from '../tasks.ts';
import type { Case } from '../trial.ts';
import { double, resultOf, waiting, workflow } from './common.ts';

const waits = workflow((flow) => flow.waitFor('go'));

export const workflowManagementCases: Case[] = [
  {
    name: 'keeps its id and its once key while it waits, and frees both when it ends',
    async run(trial) {
      const queue = trial.queue({ tasks: [waits], autoStart: true });
      const completed = trial.events(queue, 'completed');
      const once = { key: 'k', until: 'done' } as const;
      await queue.add(waits, 1, { id: 'own', once, keepResult: true });
      await waiting(queue, 'own', 'go');
      const duplicate = { id: 'own', duplicate: true };
      assert.deepEqual(await queue.add(waits, 2, { id: 'own', keepResult: true }), duplicate);
      assert.deepEqual(await queue.add(waits, 2, { once }), duplicate);
      await queue.signal('own', 'go', 'first');
      await completed.reach(1);
      assert.equal(await queue.result('own'), 'first');

      assert.equal((await queue.add(waits, 3, { id: 'own', once })).duplicate, false);
      await queue.signal('own', 'go', 'second');
      assert.equal((await completed.reach(2))[1]?.result, 'second');
    },
  },
  {
    name: 'runs one that was added by its name alone',
    async run(trial) {
      const producer = trial.queue();
      const { id } = await producer.add('flow', 1, { keepResult: true });
      assert.equal(await answerOf(producer.signal(id, 'go', 1)), 'NOT_FOUND');
      const queue = trial.queue({ tasks: [waits], autoStart: true });
      await queue.consumer.processAll();
      await waiting(producer, id, 'go');
      await producer.signal(id, 'go', 'by name');
      assert.equal(await resultOf(producer, id), 'by name');
    },
  },
  {
    name: 'dies under its own id, and a retry runs only the step that failed',
    async run(trial) {
      const ran: string[] = [];
      const flow = workflow(async (flow) => {
        await flow.step('first', () => ran.push('first'));
        const doubled = await flow.call(double, 4);
        return flow.step('second', () => {
          if (ran.push('second') === 2) throw new PermanentError('Not yet');
          return doubled;
        });
      });
      const queue = trial.queue({ tasks: [flow, double], autoStart: true });
      const failed = trial.events(queue, 'failed');
      const { id } = await queue.add(flow, 'args', { keepResult: true });
      assert.equal((await failed.first()).id, id);
      const letter = only((await queue.dead.list()).items);
      assert.deepEqual([letter.id, letter.args, letter.error.message], [id, 'args', 'Not yet']);
      const status = await queue.get(id);
      assert.deepEqual([status?.state, status?.steps?.at(-1)?.state], ['dead', 'failed']);
      assert.equal((await queue.dead.retry([id])).count, 1);
      assert.deepEqual([await resultOf(queue, id), ran], [8, ['first', 'second', 'second']]);
    },
  },
  {
    name: 'refuses a retry after a compensation, and restarts instead',
    async run(trial) {
      const keys: string[] = [];
      const flow = workflow(async (flow) => {
        await flow.step('charge', ({ key }) => keys.push(key));
        try {
          return await flow.step('ship', () => {
            if (keys.length === 1) throw new PermanentError('No stock');
            return 'shipped';
          });
        } catch (error) {
          await flow.step('refund', () => undefined);
          throw error;
        }
      });
      const queue = trial.queue({ tasks: [flow], autoStart: true });
      const failed = trial.events(queue, 'failed');
      const { id } = await queue.add(flow, undefined, { keepResult: true });
      await failed.first();
      await assert.rejects(queue.dead.retry('all'), { code: 'INVALID_STATE', message: /restart/ });
      assert.equal(await answerOf(queue.result(id)), 'PERMANENT');
      await queue.workflows.restart(id);
      assert.deepEqual([await resultOf(queue, id), new Set(keys).size], ['shipped', 2]);
      assert.equal(await answerOf(queue.workflows.restart(id)), 'NOT_FOUND');
    },
  },
  {
    name: 'dies at its deadline while it waits, and outlives the wait of its request',
    async run(trial) {
      const queue = trial.queue({ tasks: [waits], autoStart: true });
      const [failed, completed] = [trial.events(queue, 'failed'), trial.events(queue, 'completed')];
      await queue.add(waits, 1, { deadline: new Date(Date.now() + 1000) });
      const reply = answerOf(queue.request(waits, 2, { id: 'asked', wait: 4 * trial.tolerance }));
      assert.deepEqual(
        [codeOf((await failed.first()).error), await reply],
        ['DEADLINE', 'TIMEOUT'],
      );
      await queue.signal('asked', 'go', 'late');
      assert.equal((await completed.first()).result, 'late');
    },
  },
  {
    name: 'is not waited for by processAll, and ends with a purge',
    async run(trial) {
      const queue = trial.queue({ tasks: [waits] });
      const { id } = await queue.add(waits, 1, { once: { key: 'k', until: 'done' } });
      await queue.consumer.processAll({ delayed: true });
      assert.equal((await queue.get(id))?.runAt, undefined);
      await waiting(queue, id, 'go');
      await queue.purge();
      assert.deepEqual((await queue.workflows.list()).items, []);
      assert.equal(await answerOf(queue.signal(id, 'go', 1)), 'NOT_FOUND');
      assert.equal(await queue.get(id), undefined);
    },
  },
  {
    name: 'holds up its ordered group while it waits, and refuses a child in that group',
    when: ({ groups }) => groups,
    async run(trial) {
      const { task, runs, seen } = spy<string>();
      const flow = workflow(async (flow) => {
        await flow.waitFor('go');
        return flow.call(task, 'child', { group: 'g' }).catch(codeOf);
      });
      const queue = trial.queue({ tasks: [flow, task], groups: { ordered: true } });
      const { id } = await queue.add(flow, undefined, { group: 'g', keepResult: true });
      await queue.add(task, 'behind', { group: 'g' });
      await queue.add(task, 'beside', { group: 'h' });
      await queue.consumer.processAll();
      assert.deepEqual(seen(), ['beside']);
      await queue.signal(id, 'go', true);
      await queue.consumer.start();
      await runs.reach(2);
      assert.deepEqual([await queue.result(id), seen()], ['INVALID_OPTION', ['beside', 'behind']]);
    },
  },
  {
    name: 'is refused by a FIFO queue',
    when: ({ groups, ordered }) => ordered && !groups,
    async run(trial) {
      const queue = trial.queue({ groups: { ordered: true } });
      await assert.rejects(queue.add(waits), { code: 'UNSUPPORTED', message: /FIFO/ });
    },
  },
];

export const workflowRefusalCases: Case[] = [
  {
    name: 'says what is missing',
    async run(trial) {
      const refusal = { code: 'UNSUPPORTED', message: /coordinator/ };
      assert.throws(() => trial.queue({ tasks: [waits] }), refusal);
      const queue = trial.queue();
      await assert.rejects(queue.add(waits), refusal);
      await assert.rejects(queue.signal('id', 'go', 1), refusal);
      await assert.rejects(queue.workflows.list(), refusal);
    },
  },
];
