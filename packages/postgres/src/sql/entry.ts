import { LOCK_TIMEOUT, SETTINGS } from './helpers.ts';
import { quoteIdentifier, quoteLiteral } from './quote.ts';

/** What each operation does with the name of a queue or scope, its JSON and its bytes. */
export const OPERATIONS = {
  // An add takes a short wait for a lock to mean that a transaction holds its key, and lets later adds
  // go past. So it must first wait for the tables, which a vacuum locks in order to shrink them.
  add: `LOCK messages, claims, records IN ROW EXCLUSIVE MODE; _reply.data := add_messages(_name, _args, _bytes)`,
  reserve: '_reply := reserve_messages(_name, _args)',
  undoReserves: 'PERFORM undo_reserves(_name, _args)',
  findDue: '_reply.data := find_due(_args)',
  extend: '_reply.data := extend_leases(_name, _args)',
  release: '_reply.data := release_messages(_name, _args, _bytes)',
  delete: '_reply.data := delete_messages(_name, _args)',
  bury: '_reply.data := bury_messages(_name, _args, _bytes)',
  unpark: '_reply.data := unpark_lines(_name, _args)',
  find: '_reply := find_messages(_name, _args)',
  list: '_reply := list_messages(_name, _args)',
  peek: '_reply.bytes := peek(_name)',
  counts: "_reply.data := count_messages(_name, (_args->>'enough')::bigint)",
  listQueues: '_reply.data := list_queues()',
  requeue: '_reply.data := requeue_messages(_name, _args, _bytes)',
  remove: '_reply.data := remove_messages(_name, _args)',
  trimDead: '_reply.data := trim_dead(_name, _args)',
  purge: 'PERFORM purge_queue(_name)',
  declare: '_reply.data := declare_layout(_name, _args)',
  listGroups: '_reply.data := list_groups(_name, _args)',
  setGroup: 'PERFORM set_group(_name, _args)',
  returnGroupTokens: 'PERFORM return_group_tokens(_name, _args)',
  purgeGroup: "_reply.data := purge_group(_name, group_key(_args->>'group'))",
  exchange: '_reply := exchange_records(_name, _args, _bytes)',
  setMarks: 'PERFORM set_marks(_name, _args)',
  getMarks: '_reply.data := get_marks(_name, _args)',
  listMarks: "_reply.data := list_marks(_name, _args->>'from')",
  publish: 'PERFORM publish_signals(_name, _args, _bytes)',
  readSignals: '_reply := read_signals(_args)',
  takeTokens: '_reply.data := take_tokens(_name, _args)',
  returnTokens: 'PERFORM return_tokens(_name, _args)',
  book: '_reply.data := book_starts(_name, _args)',
  returnBookings: 'PERFORM return_bookings(_name, _args)',
  syncSlots: '_reply.data := sync_slots(_name, _args)',
  addCounters: '_reply.data := add_counters(_name, _args)',
  changeJournals: '_reply := change_journals(_name, _args, _bytes)',
  takeDueJournals:
    "_reply.data := take_due_journals(_name, (_args->>'limit')::integer, (_args->>'retryIn')::float8)",
  listJournals: "_reply.data := list_journals(_name, _args->>'after', (_args->>'count')::integer)",
  addTallies: 'PERFORM add_tallies(_name, _args)',
  readTallies: '_reply.data := read_tallies(_name, _args)',
  putInArchive: 'PERFORM put_in_archive(_name, _args, _bytes)',
  getFromArchive: '_reply := get_from_archive(_name, _args)',
  listArchive:
    "_reply := list_archive(_name, (_args->>'from')::bigint, (_args->>'limit')::integer)",
  sweep: '_reply.data := sweep()',
  ping: "PERFORM wake('ping', _args->>'listener')",
} as const;

export type Operation = keyof typeof OPERATIONS;

const CASES: string = Object.entries(OPERATIONS)
  .map(([name, statement]) => `WHEN '${name}' THEN ${statement};`)
  .join('\n    ');

/**
 * Every call of taskq is one `CALL run(…)`, which needs nothing of a session and so works through
 * PgBouncer. As a procedure it can commit before it replies. So a client that stops reading holds no
 * lock, and the global lock of NOTIFY is not held while the commit is written to disk.
 */
export function entryPoint(schema: string): string {
  const run = `
DECLARE
  _channel text;
BEGIN
  -- After it has waited for a lock, a statement must see what the last holder has committed.
  IF current_setting('transaction_isolation') <> 'read committed' THEN
    COMMIT;
    SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
  END IF;
  SET LOCAL lock_timeout = '${LOCK_TIMEOUT}';
  SELECT * INTO data, bytes FROM ${quoteIdentifier(schema)}.dispatch(_operation, _name, _args::jsonb, _bytes);
  _channel := current_setting('taskq.channel', true);
  COMMIT;
  IF _channel <> '' THEN
    -- The client takes a lock timeout to mean that nothing was done.
    SET LOCAL lock_timeout = 0;
    PERFORM pg_notify(_channel, '');
  END IF;
END`;
  return `
-- The reply is text, which no type parser and no setting of the client changes.
CREATE FUNCTION dispatch(_operation text, _name text, _args jsonb, _bytes bytea, OUT data text, OUT bytes text)
LANGUAGE plpgsql ${SETTINGS} AS $$
DECLARE
  _reply reply;
BEGIN
  CASE _operation
    ${CASES}
  END CASE;
  data := _reply.data;
  bytes := encode(_reply.bytes, 'hex');
END $$;

CREATE PROCEDURE run(_operation text, _name text, _args text, _bytes bytea, INOUT data text, INOUT bytes text)
LANGUAGE plpgsql AS ${quoteLiteral(run)};
`;
}
