// Usage: npm run bench:workflows
// The time for each item of a large workflow on one worker, as a ratio to that of a small one.
import { defineTask, defineWorkflow, openFactory, type Flow } from 'taskq';
import { PostgresServer } from '../test/rig/postgres-server.ts';
import { RedisServer } from '../test/rig/redis-server.ts';
import { figure, median, table } from './statistics.ts';

const ROUNDS = 3;
const echo = defineTask({ name: 'echo', handler: (n: number) => n });
const range = (count: number): number[] => Array.from({ length: count }, (_, n) => n);

const SHAPES: [string, number, (count: number, flow: Flow) => Promise<unknown>][] = [
  ['Fan-out', 10_000, (count, flow) => flow.callMany(echo, range(count))],
  [
    'Step, call and sleep',
    1000,
    async (count, flow) => {
      for (const n of range(count)) {
        await flow.call(echo, await flow.step('n', () => n));
        await flow.sleep(1);
      }
    },
  ],
];

const [redis, postgres] = await Promise.all([RedisServer.start(), PostgresServer.start({})]);
const rows = [['Shape', 'Backend', 'µs per item at a tenth', 'At full size', 'Ratio']];
try {
  for (const [backend, url] of [
    ['memory', 'memory:'],
    ['Redis', redis.url],
    ['Postgres', postgres.url],
  ] as const) {
    for (const [index, [shape, count, run]] of SHAPES.entries()) {
      const factory = await openFactory(url);
      const workflow = defineWorkflow({ name: 'workflow', run });
      const options = { tasks: [workflow, echo], maxWorkers: 1, autoStart: true };
      const queue = factory.registerQueue({ name: `shape-${index}`, ...options });
      const perItem = async (items: number): Promise<number> => {
        const start = performance.now();
        await queue.request(workflow, items, { wait: '10m' });
        return ((performance.now() - start) * 1000) / items;
      };
      await perItem(count / 5);
      const [small, large]: [number[], number[]] = [[], []];
      for (let round = 0; round < ROUNDS; round++) {
        small.push(await perItem(count / 10));
        large.push(await perItem(count));
      }
      const [tenth, full] = [median(small), median(large)];
      rows.push([shape, backend, figure(tenth), figure(full), `${(full / tenth).toFixed(2)}×`]);
      await factory.close();
    }
  }
  console.log(table(rows));
} finally {
  await Promise.all([redis.stop(), postgres.stop()]);
}
