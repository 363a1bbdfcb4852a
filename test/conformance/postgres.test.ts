import pg from 'pg';
import { conformanceCases } from 'taskq/conformance';
import { postgresBackend } from 'taskq/postgres';
import { afterAll, describe, it } from 'vitest';
import { PostgresServer } from '../rig/postgres-server.ts';

const postgres = await PostgresServer.start();
// A new connection compiles every function that it runs. If each case had its own connections, that
// would keep two cores busy, and the cases that watch the time would run late.
const pool = new pg.Pool({ connectionString: postgres.url, max: 32, idleTimeoutMillis: 0 });
pool.setMaxListeners(0);
afterAll(async () => {
  await pool.end();
  await postgres.stop();
});

const target = { backend: postgresBackend(pool), tolerance: 1000 };

describe.concurrent('Postgres', () => {
  for (const { name, run } of conformanceCases(target)) it(name, run);
});
