// Usage: npx tsx test/rig/record-group-fixtures.ts <folder>
// Brings groups, priorities, a parked line and a workflow into each stored state, and saves what Redis holds.
import { writeFileSync } from 'node:fs';
import { openFactory } from 'taskq';
import { fillOrdered, fillParked, fillWorkflow, logger } from './fixture-states.ts';
import { RedisServer } from './redis-server.ts';
import { takeSnapshot } from './snapshot.ts';

const [folder] = process.argv.slice(2);
if (!folder) throw new Error('Name the folder to write to');

const redis = await RedisServer.start();
const factory = await openFactory(redis.url, { logger });
await fillOrdered(factory);
await fillParked(factory);
await fillWorkflow(factory);
const snapshot = await takeSnapshot(redis.url);
await factory.close({ timeout: 0 });
await redis.stop();
// The tokens of a task are no part of this, and would be restored for an hour.
const kept = Object.entries(snapshot).filter(([key]) => !key.includes('{task.limits}'));
writeFileSync(`${folder}/redis.json`, `${JSON.stringify(Object.fromEntries(kept), null, 2)}\n`, {
  flag: 'wx',
});
