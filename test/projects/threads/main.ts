import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { defineBatchTask, defineTask, openFactory, PermanentError, RetryAfterError } from 'taskq';
import { runTask } from 'taskq/testing';
import { inThread } from 'taskq/threads';

const handler = inThread(new URL('./handler.js', import.meta.url), { threads: 2, maxMemoryMb: 96 });
const task = defineTask({ name: 'work', handler });
const run = (...args: unknown[]) => runTask(task, args);

const value = {
  bytes: Buffer.from('ab'),
  big: 2n ** 70n,
  at: new Date(5),
  map: new Map([[1, undefined]]),
};
assert.deepEqual(await run('echo', value), { state: 'done', result: value });
assert.deepEqual(await run('forward'), { state: 'forwarded', queue: 'next' });
const [permanent, later] = [await run('permanent'), await run('later')];
assert.ok(permanent.state === 'dead' && permanent.error instanceof PermanentError);
assert.equal((permanent.error.cause as Error).message, 'Why');
assert.ok(
  later.state === 'retry' && later.error instanceof RetryAfterError && !later.error.countAttempt,
);
assert.equal(later.delay, 7000);

const batch = defineBatchTask({
  name: 'batch',
  size: 2,
  wait: '1m',
  handler: inThread(new URL('batch.mjs', import.meta.url)),
});
const factory = await openFactory('memory:', { logger: { warn() {}, error() {} } });
const queue = factory.registerQueue({
  name: 'main',
  tasks: [task, batch],
  minWorkers: 4,
  reservationTimeout: '1s',
  autoStart: true,
});
const problems: Error[] = [];
queue.consumer.on('error', (error) => problems.push(error));
const ask = (args: unknown, timeout = 20_000) =>
  queue.request(task, args, { timeout }).catch((error) => error.code);

// Each of these fails alone, while the other thread goes on, and no lease is lost.
for (const [action, code] of [
  ['spin', 'TIMEOUT'],
  ['hoard', 'CRASHED'],
  ['exit', 'CRASHED'],
])
  assert.deepEqual(
    await Promise.all([ask([action], action === 'spin' ? 2500 : 20_000), ask(['echo', 1])]),
    [code, 1],
  );
assert.deepEqual(await Promise.all([ask(['render']), ask(['render'])]), ['p', 'p']);
const items = await Promise.allSettled([true, false].map((ok) => queue.request(batch, ok)));
assert.deepEqual(
  items.map(({ status }) => status),
  ['fulfilled', 'rejected'],
);

const { id } = await queue.add(task, ['heed']);
while ((await queue.get(id))?.progress !== 'waiting') await sleep(10);
while ((await queue.get(id))?.logs?.[0] !== 'é\n') await sleep(10);
await queue.cancel(id);
await factory.close();
assert.deepEqual(problems, []);
