import { defineTask } from 'taskq';
import { expect, it } from 'vitest';
import { connect, range, startRedis } from '../rig/fixtures.ts';

const task = defineTask({ name: 'work', handler: (args) => args });
const processed = (queue) => () => queue.consumer.stats().processed;

it('after a flush, a paused worker goes on, and its queue is listed again', async () => {
  const redis = await startRedis();
  const factory = await connect(redis.url);
  const queue = factory.registerQueue({ name: 'main', tasks: [task], autoStart: true });
  await queue.pause();
  await queue.add(task, 'lost');
  await redis.call('FLUSHALL');
  await queue.add(task, 'kept');
  await expect.poll(processed(queue), { timeout: 10_000 }).toBe(1);
  await expect
    .poll(() => factory.listQueues(), { timeout: 55_000, interval: 500 })
    .toEqual(['main']);
}, 70_000);

it('without the key `meta`, ended leases are recovered and cancelled messages stay gone', async () => {
  const redis = await startRedis();
  const queue = (await connect(redis.url)).registerQueue({
    name: 'main',
    tasks: [task],
    reservationTimeout: 200,
  });
  const added = await queue.addMany(task, range(5));
  await queue.reserve(3);
  await queue.cancel(added[3].id);
  await redis.call('DEL', 'taskq:{main}:meta');
  await queue.consumer.start();
  await expect.poll(processed(queue), { timeout: 10_000 }).toBe(4);
  expect(await queue.counts()).toMatchObject({ ready: 0, running: 0, dead: 0 });
});

it('a producer that may not publish says so, and has the workers poll', async () => {
  const redis = await startRedis('user app on >secret ~* resetchannels +@all');
  const worker = (await connect(redis.url)).registerQueue({
    name: 'main',
    tasks: [task],
    autoStart: true,
  });
  await expect.poll(() => redis.call('PUBSUB', 'CHANNELS', '*wake*')).toHaveLength(1);
  const factory = await connect(`redis://app:secret@127.0.0.1:${redis.port}`);
  const queue = factory.registerQueue({ name: 'main' });
  for (const count of [1, 2, 3]) {
    await queue.add(task, count);
    await expect.poll(processed(worker), { timeout: 10_000 }).toBe(count);
  }
  await queue.pause();
  await expect.poll(() => worker.consumer.stats().paused, { timeout: 10_000 }).toBe(true);
  expect(factory.logs).toEqual([expect.stringContaining('Its ACL needs &taskq:*')]);
});
