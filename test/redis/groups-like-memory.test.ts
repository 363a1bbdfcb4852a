import { Redis } from 'ioredis';
import { memoryBackend } from 'taskq/memqueue';
import { redisBackend } from 'taskq/redisq';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { BackendTwins } from '../rig/backend-twins.ts';
import { range } from '../rig/fixtures.ts';
import { RedisServer } from '../rig/redis-server.ts';

// Nobody can set the clock of Redis. So the scripts read the time from a key here, and note their
// wake-ups in another, where the test sees them without waiting.
vi.mock('../../packages/redisq/src/connection/script.ts', async (original) => {
  const { script } = await original();
  const rewrite = (piece) =>
    piece
      .replaceAll("redis.call('TIME')", "{0, redis.call('GET', 'time') * 1000}")
      .replaceAll("redis.pcall('PUBLISH', ARGV[1],", "redis.call('SET', 'woken',");
  return { script: (...pieces) => script(...pieces.map(rewrite)) };
});

/** For a longer search, give more seeds. */
const SEEDS = Number(process.env.TASKQ_TWIN_SEEDS ?? 40);

let redis, client;
beforeAll(async () => {
  redis = await RedisServer.start();
  client = new Redis(redis.port, '127.0.0.1');
});
afterAll(async () => {
  client.disconnect();
  await redis.stop();
});

it.each(range(SEEDS))('answers random calls as the memory backend does, seed %i', async (seed) => {
  await client.flushall();
  const twins = new BackendTwins(seed, memoryBackend(), {
    adapter: redisBackend(redis.url),
    setTime: (time) => client.set('time', time),
    hasWoken: async () => (await client.del('woken')) === 1,
  });
  await twins.run(120);

  const keys = await client.keys('taskq:{q}:*');
  expect(keys.filter((key) => !key.includes(':once:'))).toEqual(['taskq:{q}:v2:settings']);
});
