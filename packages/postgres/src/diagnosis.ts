import { BackendError, type Call, type Diagnosis, type Finding } from '@taskq/core';
import { isRetryable, quote } from '@taskq/core/internal';
import type { Database } from './database.ts';
import { SCHEMA_VERSION } from './sql/migrations.ts';
import { quoteIdentifier } from './sql/quote.ts';

/** Each of these is wrong if it is off. */
const SETTINGS: Record<string, Omit<Finding, 'message'> & { harm: string }> = {
  fsync: { check: 'persistence', status: 'problem', harm: 'a power cut can corrupt the database' },
  synchronous_commit: {
    check: 'persistence',
    status: 'warning',
    harm: 'a crash can lose the latest adds',
  },
  autovacuum: {
    check: 'vacuum',
    status: 'problem',
    harm: "taskq's tables grow and slow down without end",
  },
};

export function postgresDiagnosis(database: Database): Diagnosis {
  return {
    server: async (call) => [
      ...(await checkSettings(database, call)),
      await checkMigrations(database, call),
    ],
    queue: (name, _repair, call) => checkStrays(database, name, call),
    async now(call) {
      const [row] = await database.query(
        'SELECT (extract(epoch FROM clock_timestamp()) * 1000)::text AS now',
        [],
        call,
      );
      return Number(row?.now);
    },
  };
}

async function checkSettings(database: Database, call: Call): Promise<Finding[]> {
  const columns = Object.keys(SETTINGS).map((name) => `current_setting('${name}') AS ${name}`);
  const [row = {}] = await database.query(
    `SELECT ${columns.join(', ')}, pg_is_in_recovery()::text AS is_standby`,
    [],
    call,
  );
  const findings = Object.entries(SETTINGS).map(([name, { check, status, harm }]): Finding =>
    row[name] === 'off'
      ? { check, status, message: `Postgres has ${name} off, so ${harm}. Set it to on` }
      : { check, status: 'ok', message: `Postgres has ${name} on` },
  );
  const message =
    'This Postgres is a standby, which takes no writes. Use the address of its primary';
  return row.is_standby === 'true'
    ? [...findings, { check: 'connection', status: 'problem', message }]
    : findings;
}

async function checkMigrations(database: Database, call: Call): Promise<Finding> {
  const check = 'migrations';
  try {
    const { foundVersion } = await database.prepare(call);
    const message = `The schema ${quote(database.schema)} has version ${SCHEMA_VERSION} of taskq's tables`;
    return { check, status: foundVersion === SCHEMA_VERSION ? 'ok' : 'repaired', message };
  } catch (error) {
    if (!(error instanceof BackendError) || isRetryable(error)) throw error;
    return {
      check,
      status: 'problem',
      message: error.message.replace(', and "migrate" is off', ''),
    };
  }
}

/** A worker finds a plain message by its own row. One that is parked or has a group needs a second row. */
async function checkStrays(database: Database, name: string, call: Call): Promise<Finding[]> {
  const schema = quoteIdentifier(database.schema);
  const [row] = await database.query(
    `SELECT count(*)::text AS count, min(id) AS id FROM ${schema}.messages m
     WHERE queue = $1 AND state <> 'new' AND (
       (state = 'parked' AND parked_as NOT IN (SELECT position FROM ${schema}.parked WHERE queue = $1))
       OR (state IN ('ready', 'delayed') AND NOT EXISTS (
         SELECT FROM ${schema}.groups g WHERE g.queue = $1 AND g.name = m.group_name)))`,
    [database.prefix + name],
    call,
  );
  const check = 'stray messages';
  if (!row?.id) return [{ check, status: 'ok', message: 'Every stored message can be reached' }];
  const message = `Queue ${quote(name)} has ${row.count ?? ''} message(s) whose group or parked line is missing, such as ${quote(row.id)}. They will never run. Read each with "taskq show", cancel it, and add it again`;
  return [{ check, status: 'problem', message }];
}
