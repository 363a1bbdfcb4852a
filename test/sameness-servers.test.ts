import { afterAll, describe, expect, it } from 'vitest';
import { openFactory } from 'taskq';
import { runOnMemory } from './rig/progress/sameness-memory.ts';
import { randomProgram } from './rig/progress/sameness-program.ts';
import { ProgramRun } from './rig/progress/sameness-run.ts';
import { seeds } from './rig/progress/seeds.ts';
import { PostgresServer } from './rig/postgres-server.ts';
import { Random } from './rig/random.ts';
import { RedisServer } from './rig/redis-server.ts';
import { SqsEmulator } from './rig/sqs-emulator.ts';

const [redis, postgres, emulator] = await Promise.all([
  RedisServer.start(),
  PostgresServer.start(),
  SqsEmulator.start(),
]);
afterAll(async () => {
  await Promise.all([redis.stop(), postgres.stop(), emulator.stop()]);
  expect(emulator.violations).toEqual([]);
});

const logger = { warn() {}, error() {} };
const clock = {
  now: () => Date.now(),
  setTimer(delay, callback) {
    const timer = setTimeout(callback, delay);
    return { cancel: () => clearTimeout(timer) };
  },
};

describe.concurrent.each([
  ['Redis', 'redis', redis.url, {}],
  ['Postgres', 'postgres', postgres.url, {}],
  ['SQS with Postgres', 'sqs-pg', emulator.url, { coordinator: postgres.url }],
  ['SQS with Redis', 'sqs', emulator.url, { redis: redis.url }],
])('%s', (_, name, url, options) => {
  it.each(seeds(6))('MODEL_SEED=%i: a random program ends as it does on memory', async (seed) => {
    const program = randomProgram(new Random(seed));
    // A task's limit holds over all queues, so programs that run side by side need a prefix each.
    const open = () => openFactory(url, { ...options, logger, prefix: `${name}-${seed}` });
    const outcomes = await new ProgramRun(program, { clock, queueName: 'main', open }).run();
    expect(outcomes).toEqual(await runOnMemory(program));
  });
});
