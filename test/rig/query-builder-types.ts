// Only `tsc` reads this file. It checks that the real libraries' types fit taskq's.
import { sql } from 'drizzle-orm';
import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
import type { Knex } from 'knex';
import type { Kysely } from 'kysely';
import type { Client, Pool } from 'pg';
import type { Queue } from 'taskq';
import { fromDrizzle, fromKnex, fromKysely, postgresBackend } from 'taskq/postgres';

interface Libraries {
  readonly client: Client;
  readonly pool: Pool;
  readonly drizzle: NodePgDatabase;
  readonly kysely: Kysely<{ orders: { id: number } }>;
  readonly knex: Knex;
}

export async function addThroughEach(queue: Queue, libraries: Libraries): Promise<void> {
  const { client, pool, drizzle, kysely, knex } = libraries;
  postgresBackend(pool);
  await queue.add('work', 1, { transaction: client });
  await queue.add('work', 1, { transaction: await pool.connect() });
  await drizzle.transaction((tx) => queue.add('work', 1, { transaction: fromDrizzle(tx, sql) }));
  await kysely
    .transaction()
    .execute((trx) => queue.add('work', 1, { transaction: fromKysely(trx) }));
  await knex.transaction((trx) => queue.add('work', 1, { transaction: fromKnex(trx) }));
}
