import { NO_LANE, NORMAL } from './helpers.ts';

/** In characters, of up to 4 bytes each. An index entry has at most 2,700 bytes. */
const LONGEST_KEY = 400;

/** The turns of a group that is in no round, indexed by level. */
export const NO_TURNS = "'[0:4]={NULL,NULL,NULL,NULL,NULL}'";

// A group's row says in which rounds it is. Each change loads the row, adjusts its counts, and saves
// it, under the lock of the queue. The messages that have only a priority are the group ''.
export const GROUPS: string = `
-- In SQL_ASCII, each byte counts as a character, so a cut may have split the last one.
CREATE FUNCTION whole_characters(_text text) RETURNS text LANGUAGE sql STABLE AS $$
  SELECT CASE
    WHEN getdatabaseencoding() = 'UTF8' THEN _text
    ELSE regexp_replace(_text, E'[\\\\xc0-\\\\xff][\\\\x80-\\\\xbf]*$', '')
  END
$$;

-- A name may be too long for an index. It is then stored as its beginning and its hash.
CREATE FUNCTION group_key(_name text) RETURNS text LANGUAGE sql STABLE AS $$
  SELECT CASE
    WHEN length(_name) <= ${LONGEST_KEY} THEN _name
    ELSE whole_characters(left(_name, ${LONGEST_KEY})) || encode(sha256(convert_to(_name, 'UTF8')), 'hex')
  END
$$;

CREATE FUNCTION keeps_order(_q queues, _group text) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
  SELECT _q.is_ordered IS TRUE AND _group <> ''
$$;

-- A group has a lane for each level. An ordered group has all its messages in one.
CREATE FUNCTION lane_for(_q queues, _group text, _level smallint) RETURNS smallint
LANGUAGE sql IMMUTABLE AS $$
  SELECT CASE WHEN _group IS NULL THEN ${NO_LANE} WHEN keeps_order(_q, _group) THEN ${NORMAL} ELSE _level END::smallint
$$;

CREATE FUNCTION limits_of(_q queues, _g groups) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
  SELECT CASE WHEN _g.name <> '' THEN coalesce(_g.limits, _q.rules) END
$$;

-- These two give null if there is no limit.
CREATE FUNCTION free_slots(_q queues, _g groups) RETURNS bigint LANGUAGE sql IMMUTABLE AS $$
  SELECT CASE
    WHEN _g.is_paused OR _g.blocked_by IS NOT NULL THEN 0
    WHEN keeps_order(_q, _g.name) THEN 1
    ELSE (limits_of(_q, _g)->'concurrency')::bigint
  END - _g.running - _g.cancelled
$$;

CREATE FUNCTION free_tokens(_q queues, _g groups) RETURNS bigint LANGUAGE sql IMMUTABLE AS $$
  SELECT (limits_of(_q, _g)->'rate'->'limit')::bigint - _g.taken
$$;

CREATE FUNCTION is_open(_q queues, _g groups) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
  SELECT least(free_slots(_q, _g), free_tokens(_q, _g), 1) > 0
$$;

CREATE FUNCTION is_listed(_g groups) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
  SELECT _g.live > 0 OR _g.is_paused OR _g.blocked_by IS NOT NULL OR _g.limits IS NOT NULL
$$;

CREATE FUNCTION load_group(_queue text, _name text) RETURNS groups LANGUAGE plpgsql AS $$
DECLARE
  _g groups;
BEGIN
  SELECT * INTO _g FROM groups WHERE queue = _queue AND name = _name;
  IF NOT FOUND THEN
    SELECT _queue, _name, 0, 0, 0, 0, false, ${NO_TURNS}
    INTO _g.queue, _g.name, _g.live, _g.running, _g.cancelled, _g.taken, _g.is_paused, _g.turns;
  END IF;
  RETURN _g;
END $$;

-- Puts the group into the rounds in which it belongs, and deletes its row if nothing of it is left.
CREATE FUNCTION save_group(_q queues, _g groups, _to_front boolean DEFAULT false) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
  _is_open boolean := is_open(_q, _g);
  _was_throttled boolean := _g.is_throttled;
  _must_wake boolean := false;
  _offered smallint[] := '{}';
BEGIN
  IF NOT is_listed(_g) AND _g.cancelled = 0 AND _g.window_ends_at IS NULL THEN
    DELETE FROM groups WHERE queue = _g.queue AND name = _g.name;
    RETURN;
  END IF;

  IF _g.live > _g.running AND coalesce(free_slots(_q, _g), 1) > 0 THEN
    _offered := ARRAY(
      SELECT head.level
      FROM generate_series(0, 4) AS each_lane, LATERAL (
        SELECT level, state FROM messages
        WHERE queue = _g.queue AND lane = each_lane AND group_name = _g.name AND state <> 'new'
        ORDER BY position LIMIT 1
      ) head
      WHERE head.state = 'ready');
  END IF;
  _g.is_throttled := NOT _is_open AND _offered <> '{}';
  _g.level := NULL;
  FOR _level IN REVERSE 4..0 LOOP
    IF _is_open AND _level = ANY (_offered) THEN
      IF _to_front OR _g.turns[_level] IS NULL THEN
        _g.turns[_level] := nextval('positions') * CASE WHEN _to_front THEN -1 ELSE 1 END;
        _must_wake := true;
      END IF;
      _g.level := _level;
    ELSE
      _g.turns[_level] := NULL;
    END IF;
  END LOOP;
  _g.turn := _g.turns[_g.level];
  -- Consumers sleep only until the earliest end of a window that they have seen.
  IF _must_wake OR (_g.is_throttled AND _was_throttled IS NOT TRUE) THEN
    PERFORM wake('queue', _g.queue);
  END IF;

  UPDATE groups SET
    long_name = _g.long_name,
    live = _g.live, running = _g.running, cancelled = _g.cancelled, is_paused = _g.is_paused,
    limits = _g.limits, blocked_by = _g.blocked_by, taken = _g.taken,
    window_ends_at = _g.window_ends_at, is_throttled = _g.is_throttled,
    turns = _g.turns, level = _g.level, turn = _g.turn
  WHERE queue = _g.queue AND name = _g.name;
  IF NOT FOUND THEN
    INSERT INTO groups SELECT (_g).*;
  END IF;
END $$;

-- A window that began under another rate lasts no longer than one of the present rate would.
CREATE FUNCTION fit_window(_q queues, _g groups, _now timestamptz) RETURNS groups LANGUAGE plpgsql AS $$
DECLARE
  _latest timestamptz := later(_now, (limits_of(_q, _g)->'rate'->'per')::float8);
BEGIN
  IF _g.window_ends_at > _latest THEN
    _g.window_ends_at := _latest;
    PERFORM wake('queue', _g.queue);
  END IF;
  RETURN _g;
END $$;

CREATE FUNCTION change_group(
  _q queues, _name text,
  _live bigint DEFAULT 0, _running bigint DEFAULT 0, _cancelled bigint DEFAULT 0,
  _unblock boolean DEFAULT false, _to_front boolean DEFAULT false
) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  _g groups := load_group(_q.name, _name);
BEGIN
  _g.live := _g.live + _live;
  _g.running := _g.running + _running;
  _g.cancelled := _g.cancelled + _cancelled;
  IF _unblock THEN _g.blocked_by := NULL; END IF;
  PERFORM save_group(_q, _g, _to_front);
END $$;
`;
