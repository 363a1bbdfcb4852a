// Usage: npm run bench:groups -- [--size 100000]
// What groups cost on Redis with `size` jobs and with ten times as many, and how soon a latecomer starts.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { defineTask, openFactory, type AddOptions, type Queue, type QueueOptions } from 'taskq';
import { RedisServer } from '../test/rig/redis-server.ts';
import type { Payload } from './contenders/contender.ts';
import { figure, table } from './statistics.ts';
import { payload, payloads, type Figures } from './workloads.ts';

const { values } = parseArgs({ options: { size: { type: 'string', default: '100000' } } });
const size = Number(values.size);
if (!Number.isInteger(size) || size < 1000) throw new Error('--size must be 1000 or more');

/** One ordered group takes a round trip for each job, so only this many of it are drained. */
const SAMPLE = Math.min(5000, Math.floor(size / 2));
const ADDS_PER_CALL = 10_000;
const job = defineTask<Payload>({ name: 'job' });

interface Shape {
  readonly title: string;
  readonly isOneGroup: boolean;
  readonly ordered: boolean;
}

const SHAPES: Shape[] = [
  { title: 'Groups of one job', isOneGroup: false, ordered: false },
  { title: 'Ordered groups of one job', isOneGroup: false, ordered: true },
  { title: 'One group', isOneGroup: true, ordered: false },
  { title: 'One ordered group', isOneGroup: true, ordered: true },
];

async function withQueue<T>(
  options: Partial<QueueOptions>,
  use: (queue: Queue, redis: RedisServer) => Promise<T>,
): Promise<T> {
  // A script that takes under 20 µs is not logged, and shows as 0.
  const redis = await RedisServer.start(['slowlog-log-slower-than 20', 'slowlog-max-len 1000000']);
  const factory = await openFactory(redis.url);
  try {
    const pool = { minWorkers: 100, maxWorkers: 100 };
    return await use(factory.registerQueue({ name: 'bench', ...pool, ...options }), redis);
  } finally {
    await factory.close();
    await redis.stop();
  }
}

async function fill(queue: Queue, count: number, place: (n: number) => AddOptions): Promise<void> {
  for (let from = 0; from < count; from += ADDS_PER_CALL) {
    const jobs = payloads(Math.min(ADDS_PER_CALL, count - from), (n) => payload(from + n));
    await queue.addMany(job, jobs, ({ n }) => place(n));
  }
}

/** Returns the number of jobs done, which the stop can take beyond `count`. */
async function drain(queue: Queue, count: number): Promise<number> {
  let done = 0;
  await new Promise((resolve, reject) => {
    queue.consumer.on('completed', () => ++done === count && resolve(queue.consumer.stop()));
    queue.consumer.start().catch(reject);
  });
  return done;
}

/** Gives the wall time, the time in scripts, and the longest command, all in µs. */
async function watch(
  redis: RedisServer,
  act: () => Promise<unknown>,
): Promise<{ wall: number; cpu: number; longest: number }> {
  await redis.call('SLOWLOG', 'RESET');
  await redis.call('CONFIG', 'RESETSTAT');
  const start = performance.now();
  await act();
  const wall = (performance.now() - start) * 1000;
  // The time of a script includes that of the commands which it calls.
  let cpu = 0;
  for (const command of ['eval', 'evalsha'])
    cpu += Number(/usec=(\d+)/.exec(await redis.info(`cmdstat_${command}`))?.[1] ?? 0);
  const log = (await redis.call('SLOWLOG', 'GET', 1_000_000)) as [
    number,
    number,
    number,
    string[],
  ][];
  const longest = log.reduce(
    (most, [, , time, [command = '']]) => (/^eval/i.test(command) ? Math.max(most, time) : most),
    0,
  );
  return { wall, cpu, longest };
}

interface Findings {
  readonly figures: Figures;
  /** The names of the queue's keys, after each step that has emptied it. */
  readonly keys: Record<string, string>;
}

function measure({ isOneGroup, ordered }: Shape, count: number): Promise<Findings> {
  const place = (n: number): AddOptions => ({ group: `tenant-${isOneGroup ? 0 : n}` });
  const options = { tasks: [job.withHandler(() => undefined)], groups: { ordered } };
  return withQueue(options, async (queue, redis) => {
    const { figures, keys }: Findings = { figures: {}, keys: {} };
    const step = async (
      name: string,
      act: () => Promise<unknown>,
      jobs?: () => number,
    ): Promise<void> => {
      const { wall, cpu, longest } = await watch(redis, act);
      if (jobs) {
        figures[`${name}, µs per job`] = wall / jobs();
        figures[`${name}, Redis µs per job`] = cpu / jobs();
      }
      figures[`${name}, longest script in ms`] = longest / 1000;
    };
    const noteKeys = async (name: string): Promise<void> => {
      const left = (await redis.call('KEYS', '*{bench}*')) as string[];
      const names = left.map((key) => key.replace('taskq:{bench}:', '')).sort();
      keys[`Keys left after ${name}`] = names.join(', ') || 'none';
    };

    await queue.counts();
    await step(
      'Add',
      () => fill(queue, count, place),
      () => count,
    );
    await step('counts', () => queue.counts());
    await step('list', () => queue.list('ready'));
    await step('groups.list', () => queue.groups.list());
    const toDrain = isOneGroup && ordered ? SAMPLE : count;
    let drained = 0;
    await step(
      'Drain',
      async () => (drained = await drain(queue, toDrain)),
      () => drained,
    );
    if (drained === count) await noteKeys('the drain');

    await fill(queue, drained, place);
    await step('groups.purge', () => queue.groups.purge('tenant-0'));
    if (isOneGroup) await noteKeys('groups.purge');

    await fill(queue, isOneGroup ? count : 1, place);
    await step('purge', () => queue.purge());
    await noteKeys('purge');
    return { figures, keys };
  });
}

/**
 * Counts the jobs of a backlog that start between the return of a latecomer's add and its start. It is
 * added when `after` jobs have started. Each takes a millisecond, so that the fetch-ahead is full.
 */
function startsAhead(
  backlog: number,
  theirs: AddOptions,
  late: AddOptions,
  after: number,
): Promise<number> {
  let started = 0;
  let onStart: (n: number) => void = () => undefined;
  const task = job.withHandler(({ n }) => {
    onStart(n);
    return sleep(1);
  });
  return withQueue({ tasks: [task] }, async (queue) => {
    await fill(queue, backlog, () => theirs);
    let startedAtAdd = Infinity;
    const addLate = async (): Promise<void> => {
      await queue.add(job, payload(-1), late);
      startedAtAdd = started;
    };
    if (after === 0) await addLate();
    return new Promise((resolve, reject) => {
      onStart = (n) => {
        if (n < 0) resolve(Math.max(0, started - startedAtAdd));
        else if (++started === after) addLate().catch(reject);
      };
      queue.consumer.start().catch(reject);
    });
  });
}

const sizes = [size, 10 * size].map((count) => count.toLocaleString('en'));
for (const shape of SHAPES) {
  // The first round warms the code up.
  await measure(shape, Math.min(size, 20_000));
  const [small, large] = [await measure(shape, size), await measure(shape, 10 * size)];
  const costs = Object.entries(small.figures).map(([name, value]) => {
    const grown = large.figures[name] ?? NaN;
    return [name, figure(value), figure(grown), value ? `${(grown / value).toFixed(2)}×` : ''];
  });
  const keys = Object.entries(small.keys).map(([name, left]) => [
    name,
    left,
    large.keys[name] ?? '',
  ]);
  console.log(`${table([[shape.title, ...sizes, 'Ratio'], ...costs, ...keys])}\n`);
}

const latecomers: [string, number, AddOptions, AddOptions][] = [
  ["A second tenant's job", 2 * size, { group: 'large' }, { group: 'small' }],
  ["A 'high' job", size, {}, { priority: 'high' }],
];
const rows = [
  ['Jobs that start before it', 'Added before the consumer starts', 'Added while it runs'],
];
for (const [title, backlog, theirs, late] of latecomers) {
  const row = [`${title}, behind ${backlog.toLocaleString('en')}`];
  for (const after of [0, Math.floor(backlog / 10)])
    row.push(figure(await startsAhead(backlog, theirs, late, after)));
  rows.push(row);
}
console.log(table(rows));
