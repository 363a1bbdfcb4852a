import { AGAIN, REPLY_BYTES, STEP } from './helpers.ts';
import { EXPIRING } from './tables.ts';

/** For how many ms a signal can be read. */
export const SIGNAL_LIFETIME = 60_000;

/** The most marks or signals of one scope in a reply. */
export const PAGE = 2000;

const JOURNAL_STEP = 100;

const BESIDES_CLAIMS = EXPIRING.filter((table) => table !== 'claims');

const sweepOf = (table: string): string => `
  DELETE FROM ${table} WHERE ctid = ANY (ARRAY(
    SELECT ctid FROM ${table} WHERE expires_at <= _now AND expires_at < 'infinity'
    ORDER BY expires_at LIMIT ${STEP} FOR UPDATE SKIP LOCKED));
  GET DIAGNOSTICS _swept = ROW_COUNT;
  _has_more := _has_more OR _swept = ${STEP};`;

// Records, marks, signals and counters. A call changes its rows in the order of their keys, so that two
// calls cannot deadlock.
export const COORDINATION: string = `
CREATE FUNCTION put_record(_scope text, _key text, _value bytea, _expires_at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO records (scope, key, value, expires_at) VALUES (_scope, _key, _value, _expires_at)
  ON CONFLICT (scope, key) DO UPDATE SET value = _value, expires_at = _expires_at;
END $$;

CREATE TYPE record_change AS (
  index integer, key text, if_absent boolean, if_begins text, deletes boolean,
  start integer, size integer, ttl float8
);

-- Returns the value that the record had before.
CREATE FUNCTION exchange_one(_scope text, _c record_change, _values bytea) RETURNS bytea
LANGUAGE plpgsql AS $$
DECLARE
  _value bytea := substring(_values FROM _c.start FOR _c.size);
  _beginning bytea := decode(_c.if_begins, 'hex');
  _now timestamptz := clock();
  _old records;
BEGIN
  IF _value IS NULL AND _c.deletes IS NULL THEN
    RETURN (SELECT value FROM records WHERE scope = _scope AND key = _c.key AND expires_at > _now);
  END IF;
  LOOP
    SELECT * INTO _old FROM records WHERE scope = _scope AND key = _c.key FOR UPDATE;
    EXIT WHEN FOUND;
    IF _value IS NULL OR _beginning IS NOT NULL THEN RETURN NULL; END IF;
    INSERT INTO records (scope, key, value, expires_at)
    VALUES (_scope, _c.key, _value, later(_now, _c.ttl)) ON CONFLICT DO NOTHING;
    IF FOUND THEN RETURN NULL; END IF;
  END LOOP;

  IF _old.expires_at <= _now THEN _old.value := NULL; END IF;
  IF (_c.if_absent AND _old.value IS NOT NULL)
    OR (_beginning IS NOT NULL AND substring(_old.value FOR length(_beginning)) IS DISTINCT FROM _beginning)
  THEN
    RETURN _old.value;
  END IF;
  IF _c.deletes THEN
    DELETE FROM records WHERE scope = _scope AND key = _c.key;
  ELSE
    PERFORM put_record(_scope, _c.key, _value, later(_now, _c.ttl));
  END IF;
  RETURN _old.value;
END $$;

-- The reply has the size of each earlier value, or null. Once it is full, the other changes are not
-- made, and their indexes are named in it.
CREATE FUNCTION exchange_records(_scope text, _changes jsonb, _values bytea) RETURNS reply
LANGUAGE plpgsql AS $$
DECLARE
  _before bytea[] := array_fill(NULL::bytea, ARRAY[jsonb_array_length(_changes)]);
  _bytes bigint := 0;
  _left integer[] := '{}';
  _c record_change;
BEGIN
  FOR _c IN
    SELECT * FROM jsonb_populate_recordset(NULL::record_change, _changes) ORDER BY key COLLATE "C", index
  LOOP
    IF _bytes < ${REPLY_BYTES} THEN
      _before[_c.index + 1] := exchange_one(_scope, _c, _values);
      _bytes := _bytes + coalesce(length(_before[_c.index + 1]), 0);
    ELSE
      _left := _left || _c.index;
    END IF;
  END LOOP;
  RETURN (
    SELECT ROW(json_build_object('sizes', json_agg(length(value)), 'left', _left), string_agg(value, ''))::reply
    FROM unnest(_before) AS value);
END $$;

CREATE FUNCTION set_marks(_scope text, _marks jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  _now timestamptz := clock();
  _mark record;
BEGIN
  FOR _mark IN
    SELECT * FROM ROWS FROM (jsonb_to_recordset(_marks) AS (name text, value text, ttl float8))
    WITH ORDINALITY ORDER BY name COLLATE "C", ordinality
  LOOP
    IF _mark.ttl = 0 THEN
      DELETE FROM marks WHERE scope = _scope AND name = _mark.name;
    ELSE
      INSERT INTO marks (scope, name, value, expires_at)
      VALUES (_scope, _mark.name, _mark.value, later(_now, _mark.ttl))
      ON CONFLICT (scope, name) DO UPDATE SET value = excluded.value, expires_at = excluded.expires_at;
    END IF;
  END LOOP;
END $$;

CREATE FUNCTION get_marks(_scope text, _names jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _now timestamptz := clock();
BEGIN
  RETURN to_json(ARRAY(
    SELECT (SELECT value FROM marks WHERE scope = _scope AND name = wanted AND expires_at > _now)
    FROM jsonb_array_elements_text(_names) AS wanted));
END $$;

-- A page of names and values. It begins with the name that is given.
CREATE FUNCTION list_marks(_scope text, _from text) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _now timestamptz := clock();
BEGIN
  RETURN to_json(ARRAY(
    SELECT json_build_array(name, value) FROM marks
    WHERE scope = _scope AND name >= _from AND expires_at > _now ORDER BY name LIMIT ${PAGE}));
END $$;

-- The lock makes the signals of a scope commit in the order of their positions, so a reader misses none.
CREATE FUNCTION publish_signals(_scope text, _signals jsonb, _messages bytea) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  PERFORM lock('signals', _scope);
  INSERT INTO signals (scope, position, message, expires_at)
  SELECT _scope, nextval('positions'), substring(_messages FROM start FOR size),
    later(clock(), ${SIGNAL_LIFETIME})
  FROM jsonb_to_recordset(_signals) AS (start integer, size integer);
  PERFORM wake('signals', _scope);
END $$;

-- Gives the signals after each reader's position. A reader without one is only told the last position.
CREATE FUNCTION read_signals(_readers jsonb) RETURNS reply LANGUAGE plpgsql AS $$
BEGIN
  RETURN (
    SELECT ROW(json_agg(json_build_array(scope, position::text, length(message))), string_agg(message, ''))::reply
    FROM (
      SELECT *, sum(length(message)) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS before
      FROM jsonb_to_recordset(_readers) AS reader (scope text, after bigint), LATERAL (
        (SELECT position, message FROM signals
         WHERE scope = reader.scope AND position > reader.after ORDER BY position LIMIT ${PAGE})
        UNION ALL
        SELECT coalesce(
          (SELECT position FROM signals WHERE scope = reader.scope ORDER BY position DESC LIMIT 1), 0), NULL
        WHERE reader.after IS NULL
      ) unread
    ) counted
    WHERE coalesce(before, 0) < ${REPLY_BYTES});
END $$;

CREATE FUNCTION add_counters(_scope text, _amounts jsonb) RETURNS json LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO counters (scope, name, value)
  SELECT _scope, key, value::numeric FROM jsonb_each(_amounts) ORDER BY key COLLATE "C"
  ON CONFLICT (scope, name) DO UPDATE SET value = counters.value + excluded.value;
  RETURN (SELECT coalesce(json_object_agg(name, value), '{}') FROM counters WHERE scope = _scope);
END $$;

CREATE FUNCTION sweep() RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _now timestamptz := clock();
  _swept integer;
  _has_more boolean := false;
BEGIN
  -- The keys are left for the next time if an add is judging who holds one. See hold_off_sweeps.
  IF pg_try_advisory_xact_lock(lock_key('sweep', '')) THEN${sweepOf('claims')}
  END IF;${BESIDES_CLAIMS.map(sweepOf).join('')}
  -- Few at a time, since each may have many entries.
  WITH expired AS (
    DELETE FROM journals WHERE ctid = ANY (ARRAY(
      SELECT ctid FROM journals WHERE expires_at <= _now AND expires_at < 'infinity'
      ORDER BY expires_at LIMIT ${JOURNAL_STEP} FOR UPDATE SKIP LOCKED))
    RETURNING serial
  )
  SELECT count(delete_entries(serial)) INTO _swept FROM expired;
  _has_more := _has_more OR _swept = ${JOURNAL_STEP};
  RETURN CASE WHEN _has_more THEN '"${AGAIN}"'::json END;
END $$;
`;
