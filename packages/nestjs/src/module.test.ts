import 'reflect-metadata';
import { Scope } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { defineBatchTask, defineTask, Factory } from 'taskq';
import { expect, it, onTestFinished } from 'vitest';
import { getQueueToken, Handles, TaskqModule } from './index.ts';

const work = defineTask({ name: 'work' });

/** A class whose method `run` handles the task. */
function handlerOf(task, run, queue = 'main') {
  class Jobs {
    runs = 0;
    run(...args) {
      return run.apply(this, args);
    }
  }
  Handles(task, { queue })(Jobs.prototype, 'run');
  return Jobs;
}

async function start(providers, imports = [TaskqModule.registerQueue('main')], options = {}) {
  const root = TaskqModule.forRoot({ url: 'memory:', ...options });
  const module = { module: function App() {}, imports: [root, ...imports], providers };
  const app = await NestFactory.createApplicationContext(module, {
    logger: false,
    abortOnError: false,
  });
  onTestFinished(() => app.close());
  return { app, queue: app.get(getQueueToken('main')) };
}

function countRuns() {
  return ++this.runs;
}

it.each([
  ['shares a provider between runs', Scope.DEFAULT, [1, 2]],
  ['makes a request-scoped provider for each run', Scope.REQUEST, [1, 1]],
])('%s', async (_, scope, expected) => {
  const { queue } = await start([{ provide: 'jobs', useClass: handlerOf(work, countRuns), scope }]);
  expect([await queue.request(work), await queue.request(work)]).toEqual(expected);
});

it('finds a handler that a factory provides, also under an alias, and one of a batch task', async () => {
  const batch = defineBatchTask({ name: 'batch', size: 2, wait: '1m' });
  const sizes = [];
  const Jobs = handlerOf(batch, (items) => sizes.push(items.length));
  const { queue } = await start([
    { provide: 'a', useFactory: () => new Jobs() },
    { provide: 'b', useExisting: 'a' },
  ]);
  await Promise.all([queue.request(batch), queue.request(batch)]);
  expect(sizes).toEqual([2]);
});

it('gives two modules one queue, with the options of either', async () => {
  const imports = ['main', { name: 'main', minWorkers: 3 }].map((queue) =>
    TaskqModule.registerQueue(queue),
  );
  const { app, queue } = await start([handlerOf(work, countRuns)], imports);
  expect([app.get(Factory).queues().length, queue.consumer.stats().workers]).toEqual([1, 3]);
});

it('starts no consumer with `consume: false`', async () => {
  const { queue } = await start([handlerOf(work, countRuns)], undefined, { consume: false });
  expect(queue.consumer.stats().workers).toBe(0);
});

it('refuses a handler of an unknown queue, and two handlers of one task', async () => {
  await expect(start([handlerOf(work, countRuns, 'other')])).rejects.toThrow(
    'Jobs.run handles a task of queue "other"',
  );
  await expect(start([handlerOf(work, countRuns), handlerOf(work, countRuns)])).rejects.toThrow(
    'two handlers',
  );
});
