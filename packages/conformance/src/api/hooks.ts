import assert from 'node:assert/strict';
import type { Middleware } from '@taskq/core';
import { codeOf, only, range } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

export const hookCases: Case[] = [
  {
    name: "runs middleware around adds and handlers, the factory's outermost",
    async run(t) {
      const steps: string[] = [];
      const tracing = (name: string): Middleware => ({
        add: (message, next) => {
          message.headers.path = `${message.headers.path ?? ''}/${name}`;
          return next();
        },
        handle: async (_, next) => {
          steps.push(`enter ${name}`);
          steps.push(`leave ${name} with ${String(await next())}`);
        },
      });
      const { task, runs } = spy({ handler: () => 42 });
      const factory = t.factory();
      const queue = t.queue({ tasks: [task] }, factory).use(tracing('queue'));
      factory.use(tracing('factory'));
      await queue.add(task);
      await queue.consumer.processAll();
      assert.equal(only(runs.items).ctx.headers.path, '/factory/queue');
      assert.deepEqual(steps, [
        'enter factory',
        'enter queue',
        'leave queue with 42',
        'leave factory with 42',
      ]);
    },
  },
  {
    name: 'lets middleware refuse an add, or fail a run',
    async run(t) {
      const { task, runs } = spy({ retryLimit: 1 });
      const queue = t.queue({ tasks: [task] });
      queue.use({ add: ({ args }, next) => (args ? next() : fail()), handle: fail });
      await assert.rejects(queue.add(task, false), { stored: 'no', message: /It broke/ });
      await queue.add(task, true);
      await queue.consumer.processAll();
      assert.equal(runs.items.length, 0);
      await t.assertCounts(queue, { dead: 1 });
    },
  },
  {
    name: 'survives listeners that throw, and handlers that throw anything',
    async run(t) {
      const thrown: unknown[] = [undefined, 'text', { no: 'message' }, Object.create(null)];
      const { task } = spy<number>({
        retryLimit: 1,
        handler: (n) => {
          throw thrown[n];
        },
      });
      const queue = t.queue({ tasks: [task] });
      const errors = t.events(queue, 'error');
      queue.consumer
        .on('failed', fail)
        .on('failed', async () => fail())
        .on('error', fail);
      await queue.addMany(task, range(4));
      await queue.consumer.processAll();
      await t.assertCounts(queue, { dead: 4 });
      assert.deepEqual(
        errors.items.map(codeOf),
        range(8).map(() => 'CALLBACK_FAILED'),
      );
    },
  },
];
