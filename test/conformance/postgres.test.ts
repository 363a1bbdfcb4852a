import { conformanceCases } from 'taskq/conformance';
import { postgresBackend } from 'taskq/postgres';
import { afterAll, describe, it } from 'vitest';
import { PostgresServer } from '../rig/postgres-server.ts';

const postgres = await PostgresServer.start();
afterAll(() => postgres.stop());

const target = { backend: postgresBackend(postgres.sharedPool()), tolerance: 1000 };

describe.concurrent('Postgres', () => {
  for (const { name, run } of conformanceCases(target)) it(name, run);
});
