// Tells a wait for a user's open transaction from any other wait. `add.ts` has the rules.
export const BLOCKED: string = `
-- Nobody ever waits for this lock. It only shows that a user's open transaction has made 'adds' to the
-- queue, or 'takeovers' of its expired keys.
CREATE FUNCTION note_open(_what text, _queue text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_advisory_xact_lock_shared(lock_key('open ' || _what, _queue));
END $$;

CREATE FUNCTION has_open(_what text, _queue text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  RETURN EXISTS (
    SELECT FROM pg_locks WHERE locktype = 'advisory'
      AND (classid::bigint << 32) | objid::bigint = lock_key('open ' || _what, _queue));
END $$;

-- The uncommitted rows of another add look like those of an open transaction. So a try that must tell
-- them apart waits for the other adds to end, and keeps new ones out.
CREATE FUNCTION lock_adding(_queue text, _must_be_alone boolean) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  IF _must_be_alone THEN
    PERFORM lock('adding', _queue);
  ELSE
    PERFORM pg_advisory_xact_lock_shared(lock_key('adding', _queue));
  END IF;
END $$;

-- A key that a sweep is deleting looks like one that a transaction has taken over.
CREATE FUNCTION hold_off_sweeps() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_advisory_xact_lock_shared(lock_key('sweep', ''));
END $$;

-- A transaction holds an id only by inserting its row, which nobody else sees before the commit.
CREATE FUNCTION transaction_may_hold_id(_queue text, _id text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  RETURN NOT EXISTS (SELECT FROM messages WHERE id = _id AND queue = _queue);
END $$;

-- It holds a key in the same way, or by deleting the row of an expired one.
CREATE FUNCTION transaction_may_hold_key(_queue text, _key text, _now timestamptz) RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
  _expires_at timestamptz := (SELECT expires_at FROM claims WHERE key = _key AND queue = _queue);
BEGIN
  IF _expires_at IS NULL THEN RETURN true; END IF;
  IF _expires_at > _now THEN RETURN false; END IF;
  RETURN has_open('takeovers', _queue);
END $$;

-- Reads the context of a lock timeout, and gives 'key', 'id', or null if the wait was not for a row.
-- For a row, it begins like: while inserting index tuple (0,7) in relation "claims". Of that, only the
-- two numbers and the name are the same in each language of the server.
CREATE FUNCTION waited_for(_context text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
  SELECT CASE WHEN first_line !~ '[0-9], ?[0-9]' THEN NULL WHEN first_line ~ 'claims' THEN 'key' ELSE 'id' END
  FROM split_part(_context, chr(10), 1) AS first_line
$$;

-- Stores the message, or reports it as blocked. A timeout that is no transaction's fails the whole try.
CREATE FUNCTION store_unless_blocked(
  _q queues, m new_message, _bodies bytea, _now timestamptz, _any_lock_blocks boolean
) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  -- These come first, since a row that a worker is deleting may be gone after the wait.
  _id_may_block boolean := transaction_may_hold_id(_q.name, m.id);
  _key_may_block boolean := transaction_may_hold_key(_q.name, m.claim, _now);
  _context text;
BEGIN
  RETURN store_one(_q, m, _bodies, _now, true);
EXCEPTION WHEN lock_not_available THEN
  GET STACKED DIAGNOSTICS _context = PG_EXCEPTION_CONTEXT;
  IF _any_lock_blocks
    OR (waited_for(_context) = 'id' AND _id_may_block)
    OR (waited_for(_context) = 'key' AND _key_may_block)
  THEN
    RETURN '{"isBlocked": true}';
  END IF;
  RAISE;
END $$;
`;
