// The time that a new process takes to import a library, connect to Redis and add one job, as in Lambda.
import { execFileSync } from 'node:child_process';
import { RedisServer } from '../test/rig/redis-server.ts';
import { figure, median, ratio, table } from './statistics.ts';

const ROUNDS = 21;

const redis = await RedisServer.start();
const { url, port } = redis;
const PROGRAMS = {
  taskq: `const { openFactory } = await import('taskq');
    await (await openFactory('${url}')).registerQueue({ name: 'bench' }).add('job', { n: 1 });`,
  BullMQ: `const { Queue } = await import('bullmq');
    await new Queue('bench', { connection: { host: '127.0.0.1', port: ${port} } }).add('job', { n: 1 });`,
  'bee-queue': `const { default: Queue } = await import('bee-queue');
    await new Queue('bench', { redis: { url: '${url}' }, isWorker: false, getEvents: false }).createJob({ n: 1 }).save();`,
};

/** It runs in plain Node, since a loader for TypeScript would slow every import. */
function millisecondsOf(program: string): number {
  const timed = `const start = performance.now(); ${program}
    process.stdout.write(String(performance.now() - start), () => process.exit());`;
  const options = { cwd: import.meta.dirname, encoding: 'utf8' } as const;
  return Number(execFileSync(process.execPath, ['--input-type=module', '--eval', timed], options));
}

const rounds = Array.from({ length: ROUNDS }, () => Object.values(PROGRAMS).map(millisecondsOf));
await redis.stop();

const timesOf = (index: number): number[] => rounds.map((round) => round[index] ?? NaN);
const rows = Object.keys(PROGRAMS).map((name, index) => [
  name,
  figure(median(timesOf(index))),
  index === 0 ? '' : ratio(timesOf(0), timesOf(index)),
]);
console.log(table([['Import and add one job', 'Median, ms', 'taskq ÷ it'], ...rows]));
