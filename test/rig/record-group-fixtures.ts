// Usage: npx tsx test/rig/record-group-fixtures.ts <folder>
// Brings groups, priorities and a parked line into each stored state, and saves what Redis holds.
import { writeFileSync } from 'node:fs';
import { defineTask, openFactory, type Factory } from 'taskq';
import { eventually } from '../../packages/conformance/src/record.ts';
import { RedisServer } from './redis-server.ts';
import { takeSnapshot } from './snapshot.ts';

const [folder] = process.argv.slice(2);
if (!folder) throw new Error('Name the folder to write to');

async function fillOrdered(factory: Factory): Promise<void> {
  const queue = factory.registerQueue({
    name: 'ledger',
    groups: { ordered: true, onDead: 'block' },
    priorities: ['high'],
    reservationTimeout: 100,
  });
  const add = (...ids: string[]): Promise<unknown> =>
    queue.addMany<string>('job', ids, (id) => ({
      id: id.replace('\n', ''),
      group: id.slice(0, -2),
    }));
  await add('blocked 1', 'blocked 2', 'held 1', 'held 2', 'cancelled 1', 'cancelled 2');
  await queue.add('job', 'dead', { id: 'dead', priority: 'high' });
  for (const message of await queue.reserve(9)) {
    if (['dead', 'blocked 1'].includes(message.id)) await message.reject(new Error('It failed'));
  }
  await queue.cancel('cancelled 1');
  await queue.add('job', 'late 1', { id: 'late 1', group: 'late', runAt: new Date('2100-01-01') });
  await add('late 2', 'paused 1', 'grüß\n 1');
  await queue.add('job', 'urgent', { id: 'urgent', priority: 'high' });
  await queue.groups.pause('paused');
}

async function fillParked(factory: Factory): Promise<void> {
  const job = defineTask<number>({
    name: 'job',
    limit: { key: () => 'hot', rate: { limit: 1, per: '1s' } },
    handler: () => undefined,
  });
  const queue = factory.registerQueue({ name: 'hot', tasks: [job], minWorkers: 4 });
  await queue.groups.setLimits('limited', { rate: { limit: 1, per: '1s' } });
  await queue.addMany('job', [-1, -2], { group: 'limited' });
  await queue.addMany(
    job,
    Array.from({ length: 60 }, (_, n) => n),
  );
  await queue.consumer.start();
  await eventually(async () => {
    if ((await queue.counts()).delayed !== 10) throw new Error('They are not parked yet');
  });
  await queue.consumer.stop();
}

// A stack would name the files of this machine.
Error.stackTraceLimit = 0;
const redis = await RedisServer.start();
const factory = await openFactory(redis.url, {
  logger: { warn: () => undefined, error: () => undefined },
});
await fillOrdered(factory);
await fillParked(factory);
const snapshot = await takeSnapshot(redis.url);
await factory.close({ timeout: 0 });
await redis.stop();
// The tokens of a task are no part of this, and would be restored for an hour.
const kept = Object.entries(snapshot).filter(([key]) => !key.includes('{task.limits}'));
writeFileSync(`${folder}/redis.json`, `${JSON.stringify(Object.fromEntries(kept), null, 2)}\n`, {
  flag: 'wx',
});
