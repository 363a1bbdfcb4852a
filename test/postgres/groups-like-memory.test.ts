import pg from 'pg';
import { memoryBackend } from 'taskq/memqueue';
import { migrate, postgresBackend } from 'taskq/postgres';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { BackendTwins } from '../rig/backend-twins.ts';
import { range } from '../rig/fixtures.ts';
import { PostgresServer } from '../rig/postgres-server.ts';

/** For a longer search, give more seeds. */
const SEEDS = Number(process.env.TASKQ_TWIN_SEEDS ?? 12);

let postgres, pool;
beforeAll(async () => {
  postgres = await PostgresServer.start();
  pool = new pg.Pool({ connectionString: postgres.url });
  await migrate(pool);
  // Nobody can set the server's clock. So the functions read the time from a table here, and note
  // their wake-ups in it, where the test sees them without waiting.
  await pool.query(`
    CREATE TABLE taskq.rig AS SELECT now() AS time, false AS woken;
    CREATE OR REPLACE FUNCTION taskq.clock() RETURNS timestamptz LANGUAGE sql
      AS 'SELECT time FROM taskq.rig';
    CREATE OR REPLACE FUNCTION taskq.wake(_kind text, _name text) RETURNS void LANGUAGE sql
      AS 'UPDATE taskq.rig SET woken = true'`);
});
afterAll(async () => {
  await pool.end();
  await postgres.stop();
});

it.each(range(SEEDS))('answers random calls as the memory backend does, seed %i', async (seed) => {
  await pool.query('TRUNCATE taskq.queues, taskq.records');
  const twins = new BackendTwins(seed, memoryBackend(), {
    adapter: postgresBackend(pool),
    setTime: (time) => pool.query('UPDATE taskq.rig SET time = $1', [new Date(time)]),
    hasWoken: async () =>
      (await pool.query('UPDATE taskq.rig SET woken = false WHERE woken')).rowCount === 1,
  });
  const tables = ['messages', 'groups', 'cancelled', 'lines', 'parked', 'claims'];
  try {
    await twins.run(120);
    for (const table of tables)
      expect([table, (await pool.query(`TABLE taskq.${table}`)).rows]).toEqual([table, []]);
  } finally {
    await pool.query(`TRUNCATE ${tables.map((table) => `taskq.${table}`).join()}`);
  }
});
