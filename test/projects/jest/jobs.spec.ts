import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { defineTask, openFactory } from 'taskq';
import { createTestFactory, runTask } from 'taskq/testing';
import { inThread } from 'taskq/threads';

const count = defineTask({ name: 'count', handler: (text: string) => text.length });

test('runs one task', async () => {
  expect(await runTask(count, 'abc')).toEqual({ state: 'done', result: 3 });
});

test('moves the clock of a test factory, with args that are compressed', async () => {
  const factory = createTestFactory();
  const queue = factory.registerQueue({ name: 'main', tasks: [count] });
  const { id } = await queue.add(count, 'x'.repeat(5000), { delay: '1h', keepResult: true });
  await factory.advance('1h');
  expect(await queue.result(id, count)).toBe(5000);
  await factory.close();
});

test("keeps the code of an error of Node's own", async () => {
  const read = defineTask({ name: 'read', retryLimit: 1, handler: () => readFile('missing') });
  const factory = await openFactory('memory:', { logger: { warn() {}, error() {} } });
  const queue = factory.registerQueue({ name: 'main', tasks: [read] });
  await queue.add(read);
  await queue.consumer.processAll();
  expect((await queue.dead.list()).items).toMatchObject([{ error: { code: 'ENOENT' } }]);
  await factory.close();
});

test('runs a task in a thread', async () => {
  const double = defineTask({
    name: 'double',
    handler: inThread<number, number>(join(__dirname, 'double.ts')),
  });
  expect(await runTask(double, 21)).toEqual({ state: 'done', result: 42 });
});
