// Usage: npm run bench:soak -- [--minutes 30] [postgres]
// One worker with all features on. It fails if its heap, its handles or the server's data keep growing.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { defineBatchTask, defineTask, defineWorkflow, openFactory } from 'taskq';
import { PostgresServer } from '../test/rig/postgres-server.ts';
import { RedisServer } from '../test/rig/redis-server.ts';
import { figure, median, table } from './statistics.ts';
import { largePayload, payload } from './workloads.ts';

const { values, positionals } = parseArgs({
  options: { minutes: { type: 'string', default: '30' } },
  allowPositionals: true,
});
const SAMPLES = 60;
const ROUNDS_PER_SECOND = 10;
/** How much the last fifth of the samples may lie above the second fifth. */
const MOST_GROWTH = 1.1;

const server = await (positionals.includes('postgres')
  ? PostgresServer.start()
  : RedisServer.start());
const problems: string[] = [];
const factory = await openFactory(server.url, {
  logger: {
    warn: () => undefined,
    error(_, message) {
      if (!message.includes('Planned')) problems.push(message);
    },
  },
});

const plain = defineTask<object>({ name: 'plain', handler: () => 1 });
const chatty = defineTask({
  name: 'chatty',
  limit: { key: (n: number) => n, concurrency: 1, rate: { limit: 5, per: '1s' } },
  handler: (n: number, ctx) => Promise.all([ctx.log(`Job ${n}`), ctx.progress(0.5)]),
});
const failing = defineTask({
  name: 'failing',
  retryLimit: 3,
  minBackoff: 50,
  handler({ failures }: { failures: number }, { attempt }) {
    if (attempt <= failures) throw new Error('Planned');
  },
});
const batched = defineBatchTask<number>({
  name: 'batched',
  size: 20,
  wait: 200,
  handler: () => undefined,
});
const workflow = defineWorkflow({
  name: 'workflow',
  async run(n: number, flow) {
    await flow.step('step', () => n);
    await flow.callMany(plain, [payload(n), payload(n)]);
    await flow.sleep('1s');
    return flow.waitFor('go', { timeout: '10s' });
  },
});

// All that is kept has a short life, so that it reaches its full size in the first minutes.
const queue = factory.registerQueue({
  name: 'soak',
  tasks: [plain, chatty, failing, batched, workflow],
  groups: { ordered: true },
  workerLimit: 50,
  rateLimit: { limit: 5000, per: '1s' },
  keepDone: { maxCount: 1000, maxAge: '1m' },
  deadLetters: { maxCount: 100, maxAge: '1m' },
  pauseErrorsThreshold: 0,
  autoStart: true,
});
queue.schedule(plain, {}, { every: '1s' });

/** Each round uses new keys, groups and ids, so that whatever is kept for one of them shows. */
async function round(n: number): Promise<void> {
  const [group, key] = [`group-${n}`, `key-${n}`];
  const { id } = await queue.add(plain, {}, { delay: '1h' });
  await Promise.all([
    queue.cancel(id),
    queue.addMany(plain, [payload(n), payload(n), largePayload(n)], { group }),
    queue.add(plain, payload(n), { priority: 'high', keepResult: '1m', id: key }),
    queue.add(plain, payload(n), { delay: 500, once: { key, for: '1m' } }),
    ...[1, 2].map((version) =>
      queue.add(plain, { version }, { once: { key: group, debounce: 200 } }),
    ),
    queue.addMany(chatty, [n, n]),
    queue.add(failing, { failures: n % 10 === 0 ? 3 : 2 }),
    queue.addMany(batched, [n, n, n, n, n]),
    queue.request(plain, payload(n)),
    // An ended workflow leaves a record for an hour, which a later one with its id replaces.
    queue
      .add(workflow, n, { id: `workflow-${n % 600}`, keepResult: '1m' })
      .then((added) => queue.signal(added.id, 'go', n)),
  ]);
}

async function serverSize(): Promise<{ entries: number; bytes: number }> {
  if (server instanceof RedisServer)
    return {
      entries: Number(await server.call('DBSIZE')),
      bytes: Number(await server.info('used_memory')),
    };
  const [{ entries = 0, bytes = 0 } = {}] = await server.query<{
    entries?: number;
    bytes?: number;
  }>(`
    SELECT sum(n_live_tup)::float8 AS entries, sum(pg_total_relation_size(relid))::float8 AS bytes
    FROM pg_stat_user_tables`);
  return { entries, bytes };
}

async function sample(): Promise<Record<string, number>> {
  const { entries, bytes } = await serverSize();
  globalThis.gc?.();
  const { heapUsed, external } = process.memoryUsage();
  return {
    'Heap and buffers, MiB': (heapUsed + external) / 2 ** 20,
    'Handles and timers': process.getActiveResourcesInfo().length,
    'Keys or rows at the server': entries,
    'Size at the server, MiB': bytes / 2 ** 20,
  };
}

void (async () => {
  for await (const event of queue.events())
    if (event.type === 'missed') problems.push('Events were missed');
})();

const samples: Record<string, number>[] = [];
const sampleEvery = (Number(values.minutes) * 60_000) / SAMPLES;
const startedAt = performance.now();
for (let n = 1; samples.length < SAMPLES; n++) {
  // It makes up for no lost time, since a burst would swell all that is kept for a minute.
  await Promise.all([round(n), sleep(1000 / ROUNDS_PER_SECOND)]);
  if (performance.now() - startedAt >= (samples.length + 1) * sampleEvery)
    samples.push(await sample());
}
const { processed } = queue.consumer.stats();
await factory.close();
await server.stop();

const fifths = [0, 1, 2, 3, 4].map((fifth) =>
  samples.slice((fifth * SAMPLES) / 5, ((fifth + 1) * SAMPLES) / 5),
);
const rows = Object.keys(samples[0] ?? {}).map((name) => {
  const medians = fifths.map((some) => median(some.map((each) => each[name] ?? NaN)));
  if (!((medians[4] ?? NaN) <= MOST_GROWTH * (medians[1] ?? NaN)))
    problems.push(`Growing: ${name}`);
  return [name, ...medians.map(figure)];
});
console.log(`${processed} jobs in ${values.minutes} minutes`);
console.log(table([['Median in each fifth of the run', '1', '2', '3', '4', '5'], ...rows]));
for (const problem of new Set(problems)) console.log(problem);
if (problems.length > 0) process.exitCode = 1;
