import { conformanceCases } from 'taskq/conformance';
import { redisCoordinator } from 'taskq/redisq';
import { sqsBackend } from 'taskq/sqs';
import { afterAll, describe, expect, it } from 'vitest';
import { RedisServer } from '../rig/redis-server.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';

// TASKQ_LIVE_SQS_URL points the suite at an account. It leaves queues named conformance-… there.
const live = process.env.TASKQ_LIVE_SQS_URL;
const [redis, emulator] = await Promise.all([
  RedisServer.start(),
  live ? undefined : SqsEmulator.start(),
]);
afterAll(async () => {
  await Promise.all([redis.stop(), emulator?.stop()]);
  expect(emulator?.violations ?? []).toEqual([]);
});

const target = { backend: sqsBackend(live ?? emulator.url), tolerance: live ? 3000 : 1000 };
const alone = conformanceCases(target);
const coordinated = conformanceCases({ ...target, coordinator: redisCoordinator(redis.url) });

describe.concurrent('SQS', () => {
  for (const { name, run } of alone) it(name, run);
});

describe.concurrent('SQS with Redis', () => {
  for (const { name, run } of coordinated)
    if (!alone.some((basic) => basic.name === name)) it(name, run);
});
