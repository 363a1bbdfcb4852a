// Usage: npx tsx test/rig/record-postgres-fixture.ts <folder>
// Brings each table into use through the public API, and saves a dump of the schema.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import pg from 'pg';
import { openFactory } from 'taskq';
import { findPostgresProgram } from '../../scripts/programs.mjs';
import {
  fill,
  fillOrdered,
  fillParked,
  fillWithLeases,
  fillWorkflow,
  job,
  logger,
} from './fixture-states.ts';
import { PostgresServer } from './postgres-server.ts';

const [folder] = process.argv.slice(2);
if (!folder) throw new Error('Name the folder to write to');

const postgres = await PostgresServer.start();
const factory = await openFactory(postgres.url, { logger });
await fill(factory, fillWithLeases);
await fillOrdered(factory);
await fillParked(factory);
await fillWorkflow(factory);

const transaction = new pg.Client(postgres.url);
await transaction.connect();
await transaction.query('BEGIN');
await factory.registerQueue({ name: 'committed' }).add(job, 'typed', { transaction, group: 'a' });
await transaction.query(
  `SELECT taskq.add_job('committed', 'job', '{"from": "SQL"}', group_name => 'a')`,
);
await transaction.query('COMMIT');
// Results and call-once keys must still be there when the dump is read.
await transaction.query(`
  UPDATE taskq.records SET expires_at = '2100-01-01Z' WHERE expires_at < 'infinity';
  UPDATE taskq.claims SET expires_at = '2100-01-01Z' WHERE expires_at < 'infinity'`);
await transaction.end();

const flags = ['--schema=taskq', '--no-owner', '--no-privileges', '--rows-per-insert=1000'];
const dump = execFileSync(findPostgresProgram('pg_dump'), [...flags, postgres.url], {
  encoding: 'utf8',
});
await factory.close({ timeout: 0 });
await postgres.stop();
// Only psql understands the lines that begin with a backslash.
const sql = dump
  .replace(/^(\\(un)?restrict .*|--( (Name|Data for|Dumped|PostgreSQL).*)?)\n/gm, '')
  .replace(/\n{3,}/g, '\n\n');
writeFileSync(`${folder}/postgres.sql`, sql.trimStart(), { flag: 'wx' });
