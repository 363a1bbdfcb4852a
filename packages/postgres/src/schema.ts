import { BackendError } from '@taskq/core';
import { messageOf, quote } from '@taskq/core/internal';
import { within } from './connection/deadline.ts';
import { serverErrorIn } from './connection/errors.ts';
import type { Statements } from './connection/statements.ts';
import { migrationScript, SCHEMA_VERSION } from './sql/migrations.ts';
import { quoteIdentifier } from './sql/quote.ts';

const OLDEST_SERVER = 13;

/** In ms. A migration may have to wait for another process's. */
const TIMEOUT = { look: 4000, migrate: 120_000 };

export interface SchemaState {
  readonly database: string;
  /** The version that was found, or 0 if there was no schema. */
  readonly foundVersion: number;
}

/** Makes sure that the schema is the one that this code is written for. */
export async function prepareSchema(
  statements: Pick<Statements, 'query'>,
  schema: string,
  mayMigrate: boolean,
): Promise<SchemaState> {
  const state = await within(TIMEOUT.look, ({ signal }) => look(statements, schema, signal));
  const found = `The schema ${quote(schema)} has version ${state.foundVersion} of taskq's tables`;
  if (state.foundVersion > SCHEMA_VERSION)
    throw refusal(`${found}, which is newer than this code's ${SCHEMA_VERSION}. Update taskq`);
  if (state.foundVersion === SCHEMA_VERSION) return state;

  const problem = state.foundVersion
    ? `${found}, and this code needs ${SCHEMA_VERSION}`
    : `The schema ${quote(schema)} does not have taskq's tables`;
  if (!mayMigrate) throw refusal(`${problem}, and "migrate" is off. Run: taskq migrate`);
  try {
    await within(TIMEOUT.migrate, ({ signal }) =>
      statements.query(migrationScript(schema), [], signal),
    );
    return state;
  } catch (error) {
    const cause = serverErrorIn(error);
    if (!cause?.code.startsWith('42')) throw error;
    const advice =
      cause.code === '42501'
        ? 'Run "taskq migrate" as a role that may create them'
        : 'Give taskq a schema of its own';
    throw refusal(`${problem}, and creating them failed: ${messageOf(cause)}. ${advice}`, cause);
  }
}

async function look(
  statements: Pick<Statements, 'query'>,
  schema: string,
  signal: AbortSignal,
): Promise<SchemaState> {
  const [facts = {}] = await statements.query(
    `SELECT current_database()::text AS database, current_setting('server_version_num') AS server,
       current_setting('server_encoding') AS encoding,
       (SELECT tablename::text FROM pg_catalog.pg_tables
        WHERE schemaname = $1 AND tablename = 'taskq_migrations') AS versions`,
    [schema],
    signal,
  );
  const server = Math.floor(Number(facts.server) / 10_000);
  if (server < OLDEST_SERVER)
    throw refusal(`taskq needs Postgres ${OLDEST_SERVER} or later, and this is ${server}`);
  if (facts.encoding !== 'UTF8' && facts.encoding !== 'SQL_ASCII')
    throw refusal(`taskq needs a database in UTF8, and this one is in ${facts.encoding ?? ''}`);

  const latest = `SELECT max(version)::text AS version FROM ${quoteIdentifier(schema)}.taskq_migrations`;
  const [row] = facts.versions ? await statements.query(latest, [], signal) : [];
  return { database: facts.database ?? '', foundVersion: Number(row?.version ?? 0) };
}

function refusal(message: string, cause?: unknown): BackendError {
  return new BackendError(message, { cause, retryable: false, applied: 'no' });
}
