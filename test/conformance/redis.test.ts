import { conformanceCases } from 'taskq/conformance';
import { redisBackend } from 'taskq/redisq';
import { afterAll, describe, it } from 'vitest';
import { RedisServer } from '../rig/redis-server.ts';

const redis = await RedisServer.start();
afterAll(() => redis.stop());

describe.concurrent('Redis', () => {
  for (const { name, run } of conformanceCases({ backend: redisBackend(redis.url) })) it(name, run);
});
