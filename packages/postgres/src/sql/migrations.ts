import { ADD_JOB } from './add-job.ts';
import { ADD } from './add.ts';
import { BLOCKED } from './blocked.ts';
import { CATCH_UP } from './catch-up.ts';
import { COORDINATION } from './coordination.ts';
import { entryPoint } from './entry.ts';
import { GROUPS } from './groups.ts';
import { HELPERS } from './helpers.ts';
import { HISTORY } from './history.ts';
import { JOURNALS } from './journals.ts';
import { LIMITS } from './limits.ts';
import { LOOK } from './look.ts';
import { MANAGE_GROUPS } from './manage-groups.ts';
import { MANAGE } from './manage.ts';
import { MOVES } from './moves.ts';
import { PARKING } from './parking.ts';
import { quoteIdentifier, quoteLiteral } from './quote.ts';
import { RESERVE } from './reserve.ts';
import { SETTLE } from './settle.ts';
import { STORE } from './store.ts';
import { COORDINATOR_TABLES, MESSAGE_TABLES } from './tables.ts';

/** The first is version 1. One that has been released never changes, and neither do its functions. */
const MIGRATIONS: ((schema: string) => string)[] = [
  (schema) =>
    [
      ...[MESSAGE_TABLES, COORDINATOR_TABLES, HELPERS, GROUPS, MOVES, CATCH_UP],
      ...[STORE, BLOCKED, ADD, ADD_JOB],
      ...[PARKING, RESERVE, SETTLE, LOOK, MANAGE, MANAGE_GROUPS, COORDINATION, LIMITS, JOURNALS],
      HISTORY,
      entryPoint(schema),
    ].join(''),
];

export const SCHEMA_VERSION: number = MIGRATIONS.length;

/**
 * Brings a schema of any earlier version up to date, in one transaction. Any number of processes may
 * run it at once. It needs no right to create the schema if that exists.
 */
export function migrationScript(schema: string): string {
  const [name, identifier] = [quoteLiteral(schema), quoteIdentifier(schema)];
  const prepare = `
BEGIN
  PERFORM pg_advisory_xact_lock(hashtextextended('taskq migration', 0));
  IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = ${name}) THEN
    CREATE SCHEMA ${identifier};
  END IF;
  IF NOT EXISTS (SELECT FROM pg_tables WHERE schemaname = ${name} AND tablename = 'taskq_migrations') THEN
    CREATE TABLE ${identifier}.taskq_migrations (
      version integer PRIMARY KEY,
      applied_at timestamptz NOT NULL DEFAULT now()
    );
  END IF;
END`;
  const steps = MIGRATIONS.map(
    (migration, index) => `
BEGIN
IF EXISTS (SELECT FROM taskq_migrations WHERE version = ${index + 1}) THEN RETURN; END IF;
${migration(schema)}
INSERT INTO taskq_migrations (version) VALUES (${index + 1});
END`,
  );
  return [
    'BEGIN ISOLATION LEVEL READ COMMITTED;',
    `DO ${quoteLiteral(prepare)};`,
    `SET LOCAL search_path = ${identifier}, pg_temp;`,
    ...steps.map((step) => `DO ${quoteLiteral(step)};`),
    'COMMIT;\n',
  ].join('\n\n');
}
