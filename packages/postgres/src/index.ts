export { postgresBackend } from './backend.ts';
export type { PostgresPool } from './connection/server.ts';
export { postgresCoordinator } from './coordinator.ts';
export { migrate, migrationSql, type MigrationResult } from './migrate.ts';
export type { PostgresOptions } from './options.ts';
export { fromDrizzle, fromKnex, fromKysely } from './query-builders.ts';
