import { AGAIN, LOCK_TIMEOUT, NORMAL, SETTINGS } from './helpers.ts';

/** Stores the `new_message` called `m`. A debounced add in a transaction gets its key when it is admitted. */
const INSERT = `
  INSERT INTO messages (
    position, due_at, state, level, is_debounced, queue, id, group_name, long_group_name, claim, body)
  SELECT
    nextval('positions'),
    greatest(_now, later('epoch', greatest(m.run_at, 0)), later(_now, coalesce(m.delay, 0))),
    CASE
      WHEN m.group_name IS NULL AND (_is_own OR m.replaces IS NULL) THEN 'waiting'::state
      ELSE 'new'
    END,
    coalesce(m.level, ${NORMAL}), m.replaces IS TRUE, _queue, m.id,
    group_key(m.group_name), nullif(m.group_name, group_key(m.group_name)),
    CASE WHEN m.ttl IS NULL THEN m.claim END,
    substring(_bodies FROM m.start FOR m.size)`;

/** A repeated add need not report a larger message that it replaced while that was waiting. */
const LARGEST_KEPT = 1024;

/** How often an add tries while it runs into locks that no user's transaction seems to hold. */
const MOST_TRIES = 50;

// `_is_own` is false in a user's transaction. There an add only inserts, and takes no lock that a
// worker needs. An outcome is null for a stored message, and otherwise an object.
export const ADD: string = `
CREATE TYPE new_message AS (
  id text, start integer, size integer, delay float8, run_at float8, group_name text, level smallint,
  claim text, ttl float8, replaces boolean, token text, token_ttl float8, serial text
);

-- Nobody ever waits for this lock. It only shows that a user's open transaction has made 'adds' to the
-- queue, or 'takeovers' of its expired keys. Without a queue, it shows that 'sweeps' are under way.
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

-- Returns the id of the message that holds the key, or null once this one has it. The insert comes
-- first, because an old snapshot may show a holder that is gone by now.
CREATE FUNCTION take_claim(_queue text, m new_message, _now timestamptz, _is_own boolean) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
  _held claims;
BEGIN
  LOOP
    INSERT INTO claims (key, queue, id, expires_at) VALUES (m.claim, _queue, m.id, later(_now, m.ttl))
    ON CONFLICT DO NOTHING;
    IF FOUND THEN RETURN NULL; END IF;
    SELECT * INTO _held FROM claims WHERE key = m.claim AND queue = _queue;
    IF _held.expires_at > _now THEN RETURN _held.id; END IF;
    IF NOT _is_own THEN PERFORM note_open('takeovers', _queue); END IF;
    DELETE FROM claims WHERE key = m.claim AND queue = _queue AND expires_at <= _now;
  END LOOP;
END $$;

CREATE FUNCTION add_one(_queue text, m new_message, _bodies bytea, _now timestamptz, _is_own boolean)
RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  _takes_claim boolean := m.claim IS NOT NULL AND m.replaces IS NULL;
  _holder text;
BEGIN
  IF NOT _is_own THEN PERFORM note_open('adds', _queue); END IF;
  IF _takes_claim THEN
    _holder := take_claim(_queue, m, _now, _is_own);
    IF _holder IS NOT NULL THEN
      PERFORM FROM messages WHERE id = m.id AND queue = _queue;
      RETURN jsonb_build_object('duplicateOf', CASE WHEN FOUND THEN m.id ELSE _holder END);
    END IF;
  END IF;
  ${INSERT}
  ON CONFLICT DO NOTHING;
  IF FOUND THEN RETURN NULL; END IF;
  IF _takes_claim THEN PERFORM free_claim(_queue, m.claim, m.id); END IF;
  RETURN jsonb_build_object('duplicateOf', m.id);
END $$;

-- Deletes and returns the message that has both the id and the key. It waits as pass_key does.
CREATE FUNCTION cancel_namesake(_q queues, m new_message) RETURNS messages LANGUAGE plpgsql
SET lock_timeout = 0 AS $$
DECLARE
  _namesake messages;
BEGIN
  SELECT * INTO _namesake FROM messages WHERE id = m.id AND queue = _q.name AND claim = m.claim FOR UPDATE;
  IF FOUND THEN PERFORM cancel_messages(_q, ARRAY[m.id], false); END IF;
  RETURN _namesake;
END $$;

-- With a token, it also replaces a message with its own id, and remembers what it has replaced.
CREATE FUNCTION add_debounced(_q queues, m new_message, _bodies bytea, _now timestamptz)
RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  _memo text := 'replacement:' || m.token;
  _namesake messages;
  _holder messages;
  _outcome jsonb;
  _kept jsonb;
BEGIN
  IF m.token IS NOT NULL THEN
    SELECT convert_from(value, 'UTF8') INTO _outcome FROM records
    WHERE scope = _q.name AND key = _memo AND expires_at > _now;
    IF FOUND THEN RETURN _outcome; END IF;
    _namesake := cancel_namesake(_q, m);
  END IF;
  _outcome := add_one(_q.name, m, _bodies, _now, true);
  IF _outcome IS NOT NULL THEN RETURN _outcome; END IF;
  _holder := pass_key(_q, m.claim, m.id);
  IF m.token IS NULL THEN RETURN NULL; END IF;

  SELECT
    jsonb_build_object('replaced', jsonb_agg(described)),
    jsonb_build_object('replaced', jsonb_agg(described) FILTER (
      WHERE state = 'running' OR length(body) <= ${LARGEST_KEPT}))
  INTO _outcome, _kept
  FROM unnest(ARRAY[_namesake, _holder]), jsonb_build_object(
    'id', id, 'state', state_at(state, due_at, _now), 'body', encode(body, 'hex')) AS described
  WHERE id IS NOT NULL;
  PERFORM put_record(_q.name, _memo, convert_to(_kept::text, 'UTF8'), later(_now, m.token_ttl));
  RETURN _outcome;
END $$;

-- Returns the outcomes, or null if all messages are stored. With _may_block, a message whose id or
-- key another transaction holds is reported as blocked.
CREATE FUNCTION store(_q queues, _args jsonb, _bodies bytea, _is_own boolean, _may_block boolean)
RETURNS jsonb[] LANGUAGE plpgsql AS $$
DECLARE
  _queue text := _q.name;
  _now timestamptz := clock();
  _outcomes jsonb[] := '{}';
  _next new_message;
BEGIN
  IF _args ? 'areUnique' THEN
    ${INSERT}
    FROM jsonb_populate_recordset(NULL::new_message, _args->'messages') AS m;
    RETURN NULL;
  END IF;
  FOR _next IN SELECT * FROM jsonb_populate_recordset(NULL::new_message, _args->'messages') LOOP
    IF _args->'oldSerials' ? _next.serial THEN
      _outcomes := _outcomes || NULL::jsonb;
    ELSIF _may_block THEN
      _outcomes := _outcomes || store_unless_blocked(_q, _next, _bodies, _now, _args ? 'isLastTry');
    ELSE
      _outcomes := _outcomes || store_one(_q, _next, _bodies, _now, _is_own);
    END IF;
  END LOOP;
  RETURN _outcomes;
END $$;

CREATE FUNCTION store_one(_q queues, m new_message, _bodies bytea, _now timestamptz, _is_own boolean)
RETURNS jsonb LANGUAGE sql AS $$
  SELECT CASE
    WHEN m.replaces AND _is_own THEN add_debounced(_q, m, _bodies, _now)
    ELSE add_one(_q.name, m, _bodies, _now, _is_own)
  END
$$;

-- A blocked message loses its place, so a lock timeout alone is not enough. It may come from a worker or
-- a sweep, whose rows are committed, or from a table that is being extended. What an open transaction
-- holds is a row that is not committed yet, or an expired key that it has taken over.
CREATE FUNCTION store_unless_blocked(
  _q queues, m new_message, _bodies bytea, _now timestamptz, _is_last_try boolean
) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  _has_committed_id boolean := EXISTS (SELECT FROM messages WHERE id = m.id AND queue = _q.name);
  _has_committed_key boolean := EXISTS (
    SELECT FROM claims WHERE key = m.claim AND queue = _q.name
      AND CASE
        WHEN expires_at > _now THEN true
        ELSE NOT has_open('takeovers', _q.name) OR has_open('sweeps', '')
      END);
  _context text;
BEGIN
  RETURN store_one(_q, m, _bodies, _now, true);
EXCEPTION WHEN lock_not_available THEN
  GET STACKED DIAGNOSTICS _context = PG_EXCEPTION_CONTEXT;
  -- In any language, the context of a wait for a row begins with a line that has the row's address.
  _context := split_part(_context, chr(10), 1);
  IF _is_last_try OR (_context ~ '[0-9], ?[0-9]'
    AND NOT CASE WHEN _context ~ 'claims' THEN _has_committed_key ELSE _has_committed_id END)
  THEN
    RETURN '{"isBlocked": true}';
  END IF;
  RAISE;
END $$;

CREATE FUNCTION add_messages(_queue text, _args jsonb, _bodies bytea) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
  _q queues;
  _outcomes jsonb[];
  _may_block boolean := false;
  _is_storing boolean;
  _sender text := 'sent:' || (_args->'receipt'->>'sender');
BEGIN
  -- A call whose connection was cut may still be running, and its serials are not known before it ends.
  IF _sender IS NOT NULL THEN PERFORM lock('sender', _sender); END IF;
  PERFORM enlist(_queue);
  _q.name := _queue;
  IF _args ? 'areUnique' THEN
    PERFORM store(_q, _args, _bodies, true, false);
  ELSE
    IF _sender IS NOT NULL THEN
      _args := _args || jsonb_build_object('oldSerials', (
        SELECT convert_from(value, 'UTF8')::jsonb FROM records WHERE scope = _queue AND key = _sender));
    END IF;
    -- A try that fails lets go of all that it has locked, since the other side may be waiting for that.
    FOR _try IN 1..${MOST_TRIES} LOOP
      BEGIN
        _is_storing := false;
        -- The rows of another add look like those of an open transaction. So an ordered add that may
        -- lose its place first waits for the others.
        IF _may_block AND _sender IS NOT NULL AND NOT _args ? 'wereBlocked' THEN
          PERFORM lock('adding', _queue);
        ELSE
          PERFORM pg_advisory_xact_lock_shared(lock_key('adding', _queue));
        END IF;
        IF _args ? 'hasDebounced' THEN
          -- A debounced add that a transaction has committed is older, and so must get its key first.
          _q := lock_queue(_queue);
          IF admit(_q, clock()) THEN RETURN '"${AGAIN}"'; END IF;
        END IF;
        _is_storing := true;
        PERFORM set_config('lock_timeout', CASE WHEN _may_block THEN '1ms' ELSE '20ms' END, true);
        _outcomes := store(_q, _args, _bodies, true, _may_block);
        EXIT;
      EXCEPTION WHEN lock_not_available THEN
        IF NOT _is_storing OR _try = ${MOST_TRIES} THEN RAISE; END IF;
      END;
      -- Finding out which id or key an open transaction holds takes a subtransaction for each message.
      -- So the whole batch is tried first, and again after any other lock.
      IF _try = ${MOST_TRIES - 1} AND (_sender IS NULL OR _args ? 'wereBlocked') THEN
        _args := _args || '{"isLastTry": true}';
      END IF;
      _may_block := _args ? 'isLastTry' OR (NOT _may_block AND has_open('adds', _queue));
    END LOOP;
    SET LOCAL lock_timeout = '${LOCK_TIMEOUT}';
  END IF;

  IF _args ? 'hasPlaced' THEN
    _q := lock_queue(_queue);
    PERFORM promote(_q, clock());
    PERFORM admit(_q, clock());
  END IF;
  IF _sender IS NOT NULL THEN
    PERFORM put_record(
      _queue, _sender, convert_to(jsonb_object_agg(message->>'serial', true)::text, 'UTF8'),
      later(clock(), (_args->'receipt'->>'ttl')::float8))
    FROM jsonb_array_elements(_args->'messages') WITH ORDINALITY AS sent (message, place)
    WHERE message ? 'serial' AND _outcomes[place] IS NULL HAVING count(*) > 0;
  END IF;
  PERFORM wake('queue', _queue);
  RETURN to_json(_outcomes);
END $$;

-- Returns null, and stores nothing, unless it is called in the transaction that is named.
CREATE FUNCTION add_in_transaction(_transaction text, _queue text, _args text, _bodies bytea)
RETURNS text LANGUAGE plpgsql ${SETTINGS} AS $$
DECLARE
  _q queues;
BEGIN
  IF pg_current_xact_id_if_assigned()::text IS DISTINCT FROM _transaction THEN RETURN NULL; END IF;
  _q.name := _queue;
  PERFORM pg_notify(channel('queue', _queue), '');
  RETURN coalesce(to_json(store(_q, _args::jsonb, _bodies, false, false)), 'null');
END $$;
`;
