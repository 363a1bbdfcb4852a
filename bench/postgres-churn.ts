// Usage: npm run bench:postgres -- [--jobs 2000000]
// Runs jobs through one Postgres table, with and without an old snapshot that holds vacuum up.
import { EventEmitter, once } from 'node:events';
import { parseArgs } from 'node:util';
import pg from 'pg';
import { defineTask, openFactory } from 'taskq';
import { PostgresServer } from '../test/rig/postgres-server.ts';
import { figure, table } from './statistics.ts';
import { payloads } from './workloads.ts';

const { values } = parseArgs({ options: { jobs: { type: 'string', default: '2000000' } } });
const JOBS = Number(values.jobs);
const PARTS = 4;
/** The producer adds this many whenever no more than that are waiting. */
const STEP = 10_000;
const job = defineTask({ name: 'job', handler: () => undefined });

async function churn(holdsSnapshot: boolean): Promise<string[]> {
  const postgres = await PostgresServer.start({});
  const factory = await openFactory(postgres.url);
  const queue = factory.registerQueue({ name: 'bench', tasks: [job] });
  const mebibytes = async (): Promise<string> => {
    const [row] = await postgres.query("SELECT pg_total_relation_size('taskq.messages') AS size");
    return figure(Number(row?.size) / 2 ** 20);
  };
  const holder = new pg.Client(postgres.url);
  await Promise.all([queue.counts(), holder.connect()]);
  if (holdsSnapshot) await holder.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');

  let [added, done] = [0, 0];
  const progress = new EventEmitter();
  const until = async (count: number): Promise<void> => {
    while (done < count) await once(progress, 'done');
  };
  await queue.consumer.on('completed', () => progress.emit('done', ++done)).start();
  const cells: string[] = [];
  for (let part = 1; part <= PARTS; part++) {
    const start = performance.now();
    for (; added < (JOBS * part) / PARTS; added += STEP) {
      await until(added - STEP);
      await queue.addMany(job, payloads(STEP));
    }
    await until(added);
    cells.push(
      `${figure(((JOBS / PARTS) * 1000) / (performance.now() - start))}/s, ${await mebibytes()} MiB`,
    );
  }

  const start = performance.now();
  for (let n = 0; n < 20; n++) await Promise.all([queue.add(job), until(++added)]);
  cells.push(`${figure((performance.now() - start) / 20)} ms`);
  await Promise.all([holder.end(), factory.close()]);
  await postgres.query('VACUUM taskq.messages');
  cells.push(`${await mebibytes()} MiB`);
  await postgres.stop();
  return cells;
}

const parts = Array.from({ length: PARTS }, (_, n) => `Up to ${figure((JOBS * (n + 1)) / PARTS)}`);
console.log(
  table([
    ['', ...parts, 'Then one job', 'After a vacuum'],
    ['Nothing else running', ...(await churn(false))],
    ['An old snapshot', ...(await churn(true))],
  ]),
);
