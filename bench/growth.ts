// Usage: npm run bench:growth -- [postgres]
// The cost per operation and the worker's memory, with 100,000 and with 1,000,000 messages in each state.
import { defineTask, openFactory, type Queue } from 'taskq';
import { PostgresServer } from '../test/rig/postgres-server.ts';
import { RedisServer } from '../test/rig/redis-server.ts';
import { figure, median, table } from './statistics.ts';
import { payload, payloads } from './workloads.ts';

const SAMPLE = 10_000;
const job = defineTask({ name: 'job', handler: () => undefined });

/** Copies one message under many ids, inside Redis, which is quicker than letting a million fail. */
async function fillRedis(redis: RedisServer, queue: Queue, count: number): Promise<void> {
  const { id } = await queue.add(job, payload(0));
  const keys = ['bodies', 'deadBodies', 'ready', 'delayed', 'dead'].map(
    (key) => `taskq:{bench}:${key}`,
  );
  const lua = `local body = redis.call('HGET', KEYS[1], ARGV[1])
    for i = ARGV[2] + 1, ARGV[2] + 20000 do
      redis.call('HSET', KEYS[1], 'r' .. i, body, 'w' .. i, body)
      redis.call('HSET', KEYS[2], 'd' .. i, body)
      redis.call('RPUSH', KEYS[3], 'r' .. i)
      redis.call('ZADD', KEYS[4], ARGV[3] + 1e8 + i, 'w' .. i)
      redis.call('ZADD', KEYS[5], ARGV[3] - i, 'd' .. i)
    end`;
  for (let from = 0; from < count; from += 20_000)
    await redis.call('EVAL', lua, 5, ...keys, id, from, Date.now());
}

async function fillPostgres(postgres: PostgresServer, queue: Queue, count: number): Promise<void> {
  await queue.add(job, payload(0));
  await postgres.query(`
    INSERT INTO taskq.messages (position, due_at, state, level, is_debounced, queue, id, body)
    SELECT nextval('taskq.positions'), now() + due_in::interval, kind::taskq.state, level, false, queue, letter || n, body
    FROM (VALUES ('r', 'waiting', '0'), ('w', 'waiting', '1 day'), ('d', 'dead', '0')) kinds (letter, kind, due_in),
      generate_series(1, ${count}) n, taskq.messages
    ORDER BY letter, n`);
  // The server would otherwise do this during the measures.
  await postgres.query('VACUUM ANALYZE');
  await postgres.query('CHECKPOINT');
}

async function microseconds(
  times: number,
  act: (round: number) => Promise<unknown>,
  rounds = 5,
): Promise<number> {
  const samples: number[] = [];
  for (let round = 0; round < rounds; round++) {
    const start = performance.now();
    await act(round);
    samples.push(((performance.now() - start) * 1000) / times);
  }
  return median(samples);
}

async function measure(count: number): Promise<Record<string, number>> {
  const server = await (process.argv[2] === 'postgres'
    ? PostgresServer.start({})
    : RedisServer.start());
  const factory = await openFactory(server.url);
  const deadLetters = { maxCount: false } as const;
  const queue = factory.registerQueue({
    name: 'bench',
    tasks: [job],
    minWorkers: 100,
    maxWorkers: 100,
    deadLetters,
  });
  await (server instanceof RedisServer
    ? fillRedis(server, queue, count)
    : fillPostgres(server, queue, count));
  const heaps: number[] = [];
  const runSample = (): Promise<unknown> =>
    new Promise((resolve) => {
      let done = 0;
      const onDone = (): void => {
        if (++done === SAMPLE) resolve(queue.consumer.off('completed', onDone).stop());
      };
      void queue.consumer.on('completed', onDone).start();
    });
  const figures = {
    'Add, µs': await microseconds(SAMPLE, () => queue.addMany(job, payloads(SAMPLE))),
    'Add with a delay, µs': await microseconds(SAMPLE, () =>
      queue.addMany(job, payloads(SAMPLE), { delay: '1h' }),
    ),
    'Process, µs': await microseconds(SAMPLE, runSample),
    'Retry a dead letter, µs': await microseconds(1000, () => queue.dead.retry({ limit: 1000 })),
    'Cancel, µs': await microseconds(1, (round) => queue.cancel(`r${count - round}`), 201),
    'Counts, µs': await microseconds(1, () => queue.counts(), 21),
    'List 100 dead letters, µs': await microseconds(1, () => queue.dead.list(), 51),
  };
  queue.consumer.on('completed', () => {
    if (queue.consumer.stats().processed % 5000 > 0) return;
    gc?.();
    heaps.push(process.memoryUsage().heapUsed / 2 ** 20);
  });
  await runSample();
  await factory.close();
  await server.stop();
  return { ...figures, "Worker's heap, MiB": Math.max(...heaps) };
}

// The first round warms the code up.
await measure(100_000);
const [small, large] = [await measure(100_000), await measure(1_000_000)];
const rows = Object.entries(small).map(([name, value]) => {
  const grown = large[name] ?? NaN;
  return [name, figure(value), figure(grown), `${(grown / value).toFixed(2)}×`];
});
console.log(table([['Measure', '100,000', '1,000,000', 'Ratio'], ...rows]));
