// Usage: npm run bench:operating
// What metrics, logs, kept jobs and events cost a drain, and how long an operator waits for an answer.
import { defineTask, openFactory, PermanentError, type Queue, type QueueOptions } from 'taskq';
import { createDashboard } from 'taskq/dashboard';
import { PostgresServer } from '../test/rig/postgres-server.ts';
import { RedisServer } from '../test/rig/redis-server.ts';
import { figure, median, ratio, table } from './statistics.ts';

const ROUNDS = 9;
const silent = { warn: (): void => undefined, error: (): void => undefined };
const range = (count: number): number[] => Array.from({ length: count }, (_, n) => n);
const quiet = defineTask<number>({ name: 'work', handler: () => undefined });
const logging = quiet.withHandler((_, { log }) => void log('A line'));

const SETUPS: Record<string, Partial<QueueOptions> & { listens?: true }> = {
  default: {},
  'metrics: false': { metrics: false },
  keepDone: { keepDone: true },
  'a log line': { tasks: [logging] },
  'a listener': { listens: true },
};

async function timeOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function fill(queue: Queue, count: number): Promise<void> {
  for (let added = 0; added < count; added += 10_000)
    await queue.addMany('work', range(Math.min(10_000, count - added)));
}

async function drainTime(
  url: string,
  name: string,
  count: number,
  setup: (typeof SETUPS)[string],
): Promise<number> {
  const { listens, ...options } = setup;
  const [worker, other] = [await openFactory(url), await openFactory(url)];
  const queue = worker.registerQueue({
    name,
    tasks: [quiet],
    minWorkers: 100,
    maxWorkers: 100,
    ...options,
  });
  await fill(queue, count);
  const events = listens && other.registerQueue({ name }).events();
  await events?.ready;
  const time = await timeOf(() => queue.consumer.processAll());
  await Promise.all([worker.close(), other.close()]);
  return time;
}

/** Each as a ratio to a drain with the default options in the same round. */
async function drainRatios(url: string, count: number): Promise<string[]> {
  const setups = Object.values(SETUPS);
  const rounds: number[][] = [];
  for (const round of range(ROUNDS + 1)) {
    const times: number[] = [];
    // Each round begins with another one, so that none always follows the same.
    for (const index of range(setups.length).map((n) => (n + round) % setups.length))
      times[index] = await drainTime(url, `drain-${round}-${index}`, count, setups[index] ?? {});
    if (round > 0) rounds.push(times);
  }
  const speeds = (index: number): number[] => rounds.map((times) => count / (times[index] ?? NaN));
  return range(setups.length - 1).map((index) => ratio(speeds(index + 1), speeds(0)));
}

async function answerTimes(url: string): Promise<string[]> {
  const app = await openFactory(url, { prefix: 'large', logger: silent });
  await Promise.all(range(999).map((n) => app.registerQueue({ name: `tenant-${n}` }).add('work')));
  const tasks = [quiet.withHandler((n) => Promise.reject(new PermanentError(`Error ${n % 10}`)))];
  const queue = app.registerQueue({ name: 'big', tasks, minWorkers: 100 });
  await fill(queue, 100_000);
  await queue.consumer.processAll();
  await fill(queue, 1_000_000);
  const ask = (path: string) => (): Promise<unknown> =>
    createDashboard(app).fetch(new Request(`http://localhost/taskq-api/${path}`));
  const questions = [
    ask('overview'),
    ask('overview?queue=big'),
    ask('history?queue=big&range=day'),
    () => queue.list('ready', { search: 'absent' }),
    () => queue.dead.summary(),
  ];
  const times: string[] = [];
  for (const question of questions)
    times.push(
      figure(median([await timeOf(question), await timeOf(question), await timeOf(question)])),
    );
  await app.close();
  return times;
}

/** For a queue with one task. */
async function tallyBytes(server: RedisServer): Promise<string> {
  const keys = (await server.call('KEYS', 'taskq:{drain-*-0}:tally:minute:*')) as string[];
  const sizes = await Promise.all(keys.map((key) => server.call('MEMORY', 'USAGE', key)));
  return figure(median(sizes.map(Number)));
}

const [redis, postgres] = await Promise.all([RedisServer.start(), PostgresServer.start({})]);
try {
  console.log(
    table([
      ['Drain', ...Object.keys(SETUPS).slice(1)],
      ['Redis', ...(await drainRatios(redis.url, 50_000))],
      ['Postgres', ...(await drainRatios(postgres.url, 10_000))],
    ]),
  );
  console.log(
    table([
      [
        'ms',
        'All queues',
        'The large queue',
        'A day of history',
        'A step of a search',
        'A summary',
      ],
      ['Redis', ...(await answerTimes(redis.url))],
      ['Postgres', ...(await answerTimes(postgres.url))],
    ]),
  );
  console.log(`Redis bytes for a minute of metrics: ${await tallyBytes(redis)}`);
} finally {
  await Promise.all([redis.stop(), postgres.stop()]);
}
