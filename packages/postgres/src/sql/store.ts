import { NORMAL } from './helpers.ts';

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

// How messages get into the tables. `_is_own` is false in a user's transaction. There an add only
// inserts, and takes no lock that a worker needs. An outcome is null for a stored message, and
// otherwise an object.
export const STORE: string = `
CREATE TYPE new_message AS (
  id text, start integer, size integer, delay float8, run_at float8, group_name text, level smallint,
  claim text, ttl float8, replaces boolean, token text, token_ttl float8, serial text
);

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

CREATE FUNCTION store_one(_q queues, m new_message, _bodies bytea, _now timestamptz, _is_own boolean)
RETURNS jsonb LANGUAGE sql AS $$
  SELECT CASE
    WHEN m.replaces AND _is_own THEN add_debounced(_q, m, _bodies, _now)
    ELSE add_one(_q.name, m, _bodies, _now, _is_own)
  END
$$;

CREATE FUNCTION messages_in(_args jsonb) RETURNS SETOF new_message LANGUAGE sql STABLE AS $$
  SELECT * FROM jsonb_populate_recordset(NULL::new_message, _args->'messages')
$$;

-- For messages that have new ids and no keys, and so can be neither duplicates nor blocked.
CREATE FUNCTION store_unique(_queue text, _args jsonb, _bodies bytea, _is_own boolean) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
  _now timestamptz := clock();
BEGIN
  ${INSERT}
  FROM messages_in(_args) AS m;
END $$;
`;
