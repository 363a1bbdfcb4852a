import { checkOptions } from '@taskq/core/internal';
import type { PostgresPool } from './connection/server.ts';
import { Statements } from './connection/statements.ts';
import { configFrom, DEFAULT_SCHEMA, schemaName, type PostgresOptions } from './options.ts';
import { prepareSchema } from './schema.ts';
import { migrationScript, SCHEMA_VERSION } from './sql/migrations.ts';

export interface MigrationResult {
  schema: string;
  /** The version that the schema had, or 0 if it was created. */
  from: number;
  to: number;
}

/** Creates taskq's schema or brings it up to date, as `taskq migrate` does. */
export async function migrate(
  postgres: string | PostgresPool,
  options?: Pick<PostgresOptions, 'schema'>,
): Promise<MigrationResult> {
  const { server, schema } = configFrom('migrate', postgres, options);
  const statements = new Statements(server);
  try {
    const { foundVersion } = await prepareSchema(statements, schema, true);
    return { schema, from: foundVersion, to: SCHEMA_VERSION };
  } finally {
    await statements.close();
  }
}

/** The SQL that `migrate` runs. It is right for a schema of any earlier version, and for none. */
export function migrationSql(options?: Pick<PostgresOptions, 'schema'>): string {
  const { schema = DEFAULT_SCHEMA } = checkOptions('migrationSql', options, { schema: schemaName });
  return migrationScript(schema);
}
