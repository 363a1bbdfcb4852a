import { AGAIN, NORMAL, REPLY_BYTES } from './helpers.ts';

/** The columns of the type `listed`, apart from its cursor. */
const LISTED = 'id, length(body)';

const DAY_IN_MICROS = 86_400_000_000;
/** The times of Postgres lie between these, in microseconds since 2000. */
const START_OF_TIME = -211_813_488_000_000_000n;
const END_OF_TIME = 9_223_371_331_200_000_000n;

/** The first messages of a state that come after a bookmark. */
const firstIn = (state: string, after: string): string => `(
      SELECT id, body, due_at, position FROM messages
      WHERE queue = _queue AND state = '${state}' AND (due_at, position) > (${after}.due_at, ${after}.position)
      ORDER BY due_at, position LIMIT _count)`;

const countOf = (state: string, condition = 'true'): string => `(
          SELECT count(*) FROM (
            SELECT FROM messages WHERE queue = _queue AND state = '${state}' AND ${condition}
            ORDER BY due_at LIMIT _enough) found)`;

/** The operations that only look at a queue. */
export const LOOK: string = `
-- Where a page has ended. The ready messages come in sections: the lanes 0 and 1, the plain messages,
-- and then the other lanes.
CREATE TYPE bookmark AS (section integer, group_name text, due_at timestamptz, position bigint);
CREATE TYPE listed AS (id text, size integer, next bookmark);

-- A cursor has its time as Postgres stores it: in microseconds since 2000, with the two infinities at
-- the ends. Unlike a date, any such number can be read back.
CREATE FUNCTION cursor_of(_b bookmark) RETURNS jsonb LANGUAGE sql STABLE AS $$
  SELECT to_jsonb(_b) - 'due_at' || jsonb_build_object(
    'micros', ('x' || encode(timestamptz_send(_b.due_at), 'hex'))::bit(64)::bigint::text)
$$;

CREATE FUNCTION bookmark_of(_cursor jsonb) RETURNS bookmark LANGUAGE plpgsql STABLE AS $$
DECLARE
  _b bookmark := jsonb_populate_record(first_bookmark(), coalesce(_cursor, '{}'));
  _micros numeric := _cursor->>'micros';
BEGIN
  -- An interval is multiplied by a float, which is exact for whole days.
  _b.due_at := CASE
    WHEN _micros >= ${END_OF_TIME} THEN 'infinity'
    WHEN _micros >= ${START_OF_TIME} THEN timestamptz '2000-01-01 00:00Z'
      + div(_micros, ${DAY_IN_MICROS}) * interval '24 hours' + mod(_micros, ${DAY_IN_MICROS}) * interval '1 microsecond'
    ELSE '-infinity'
  END;
  RETURN _b;
END $$;

-- Reads the messages of a page, and leaves out those that are no longer in the state, if one is named.
-- A page ends early if its bodies are large. It has a cursor if there is more.
CREATE FUNCTION page_of(_queue text, _found listed[], _limit integer, _state text, _now timestamptz)
RETURNS reply LANGUAGE plpgsql AS $$
DECLARE
  _length integer;
  _reply reply;
BEGIN
  SELECT count(*) INTO _length FROM (
    SELECT sum(size) OVER (ROWS UNBOUNDED PRECEDING) - size AS before FROM unnest(_found) LIMIT _limit
  ) counted WHERE before < ${REPLY_BYTES};
  SELECT
    json_build_object(
      'items', json_agg(json_build_object(
        'id', page.id, 'size', length(body), 'state', shown,
        'time', CASE WHEN shown IN ('delayed', 'dead') THEN floor(epoch_ms(due_at)) END)),
      'next', CASE WHEN _length < cardinality(_found) THEN cursor_of((_found[_length]).next) END),
    string_agg(body, '')
  INTO _reply
  FROM unnest(_found[:_length]) AS page, LATERAL (
    SELECT body, due_at, state_at(state, due_at, _now) AS shown FROM messages
    WHERE id = page.id AND queue = _queue LIMIT 1
  ) message
  WHERE shown = coalesce(_state, shown);
  RETURN _reply;
END $$;

-- The position of the cursor is the number of ids that have been looked up.
CREATE FUNCTION find_messages(_queue text, _ids jsonb) RETURNS reply LANGUAGE plpgsql AS $$
BEGIN
  PERFORM catch_up(_queue);
  RETURN page_of(
    _queue,
    ARRAY(
      SELECT message FROM jsonb_array_elements_text(_ids) WITH ORDINALITY AS wanted (wanted_id, index),
      LATERAL (
        SELECT ROW(${LISTED}, ROW(0, '', NULL, index))::listed AS message FROM messages
        WHERE id = wanted_id AND queue = _queue LIMIT 1
      ) found),
    NULL, NULL, clock());
END $$;

CREATE FUNCTION list_ready(_queue text, _after bookmark, _count integer, _now timestamptz)
RETURNS listed[] LANGUAGE plpgsql AS $$
DECLARE
  _found listed[] := '{}';
  _lane smallint;
BEGIN
  FOR _section IN _after.section..5 LOOP
    _lane := _section - (_section > ${NORMAL})::integer;
    IF _section = ${NORMAL} THEN
      _found := _found || ARRAY(
        SELECT ROW(${LISTED}, ROW(_section, '', due_at, position))::listed FROM messages
        WHERE queue = _queue AND state = 'waiting' AND due_at <= _now
          AND (due_at, position) > (_after.due_at, _after.position)
        ORDER BY due_at, position LIMIT _count - cardinality(_found));
    ELSE
      _found := _found || ARRAY(
        SELECT ROW(${LISTED}, ROW(_section, group_name, due_at, position))::listed FROM messages
        WHERE queue = _queue AND lane = _lane AND group_name IS NOT NULL AND state = 'ready'
          AND (group_name, position) > (_after.group_name, _after.position)
        ORDER BY group_name, position LIMIT _count - cardinality(_found));
    END IF;
    _after := first_bookmark();
  END LOOP;
  RETURN _found;
END $$;

CREATE FUNCTION first_bookmark() RETURNS bookmark LANGUAGE sql STABLE AS $$
  SELECT ROW(0, '', '-infinity', -9223372036854775807)::bookmark
$$;

CREATE FUNCTION list_messages(_queue text, _args jsonb) RETURNS reply LANGUAGE plpgsql AS $$
DECLARE
  _after bookmark := bookmark_of(_args->'after');
  _undue bookmark := _after;
  _count integer := (_args->'limit')::integer + 1;
  _now timestamptz;
  _found listed[];
BEGIN
  IF catch_up(_queue) THEN RETURN ROW('"${AGAIN}"', NULL)::reply; END IF;
  _now := clock();
  IF _after.due_at <= _now THEN _undue := ROW(0, '', _now, 9223372036854775807); END IF;
  CASE _args->>'state'
    WHEN 'ready' THEN _found := list_ready(_queue, _after, _count, _now);
    WHEN 'delayed' THEN _found := ARRAY(
      SELECT ROW(${LISTED}, ROW(0, '', due_at, position))::listed
      FROM (${firstIn('waiting', '_undue')} UNION ALL ${firstIn('delayed', '_undue')}
        UNION ALL ${firstIn('parked', '_after')}) delayed
      ORDER BY due_at, position LIMIT _count);
    WHEN 'dead' THEN _found := ARRAY(
      SELECT ROW(${LISTED}, ROW(0, '', due_at, position))::listed FROM messages
      WHERE queue = _queue AND state = 'dead' AND (due_at, position) > (_after.due_at, _after.position)
      ORDER BY due_at, position LIMIT _count);
    -- A renewal changes due_at, so the running messages are listed by position.
    WHEN 'running' THEN _found := ARRAY(
      WITH running AS MATERIALIZED (
        SELECT id, body, due_at, position FROM messages
        WHERE queue = _queue AND state = 'running' AND position > _after.position ORDER BY due_at
      )
      SELECT ROW(${LISTED}, ROW(0, '', due_at, position))::listed FROM running
      ORDER BY position LIMIT _count);
  END CASE;
  RETURN page_of(_queue, _found, _count - 1, _args->>'state', _now);
END $$;

CREATE FUNCTION first_plain(_queue text, _now timestamptz) RETURNS bytea LANGUAGE plpgsql AS $$
BEGIN
  RETURN (
    SELECT body FROM messages WHERE queue = _queue AND state = 'waiting' AND due_at <= _now
    ORDER BY due_at, position LIMIT 1);
END $$;

-- The body of the message that a reserve would give next.
CREATE FUNCTION peek(_queue text) RETURNS bytea LANGUAGE plpgsql AS $$
DECLARE
  _plain bytea;
  _q queues;
  _g groups;
  _lane smallint;
BEGIN
  PERFORM catch_up(_queue);
  _plain := first_plain(_queue, clock());
  SELECT * INTO _q FROM queues WHERE name = _queue;
  SELECT * INTO _g FROM groups WHERE queue = _queue AND level IS NOT NULL ORDER BY level, turn LIMIT 1;
  IF NOT FOUND OR (_plain IS NOT NULL AND (${NORMAL}, _q.plain_turn) < (_g.level, _g.turn)) THEN
    RETURN _plain;
  END IF;
  _lane := best_lane(_q, _g);
  RETURN (
    SELECT body FROM messages
    WHERE queue = _queue AND lane = _lane AND group_name = _g.name AND state <> 'new'
    ORDER BY position LIMIT 1);
END $$;

-- It reads an index entry for each message that it counts.
CREATE FUNCTION count_messages(_queue text, _enough bigint) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _is_behind boolean := catch_up(_queue);
  _now timestamptz := clock();
BEGIN
  -- It is one statement, so that a message which changes its state meanwhile is counted once.
  RETURN (
    WITH counted AS MATERIALIZED (
      SELECT
        ${['waiting', 'delayed', 'running'].map((state) => countOf(state, 'due_at <= _now')).join(' + ')} AS due,
        ${countOf('ready')} AS in_lanes,
        ${countOf('waiting', 'due_at > _now')} + ${countOf('delayed', 'due_at > _now')}
          + ${countOf('parked')} AS delayed,
        ${countOf('running', 'due_at > _now')} AS running,
        ${countOf('dead')} AS dead,
        count(*) FILTER (WHERE due_at <= _now) AS new_due,
        count(*) FILTER (WHERE due_at > _now) AS new_delayed
      FROM (SELECT due_at FROM messages WHERE queue = _queue AND state = 'new' ORDER BY position) unadmitted
    )
    SELECT json_build_object(
      'ready', due + in_lanes + new_due, 'delayed', delayed + new_delayed, 'running', running, 'dead', dead,
      'mayGoOn', _is_behind OR due + new_due > 0
        OR (SELECT true FROM groups WHERE queue = _queue AND level IS NOT NULL ORDER BY level, turn LIMIT 1)
        OR (SELECT true FROM groups WHERE queue = _queue AND window_ends_at IS NOT NULL AND is_throttled
            ORDER BY window_ends_at LIMIT 1)
        OR EXISTS (SELECT FROM cancelled WHERE queue = _queue))
    FROM counted);
END $$;

-- A queue to which only transactions have added has no row in "queues".
CREATE FUNCTION list_queues() RETURNS json LANGUAGE plpgsql AS $$
BEGIN
  RETURN to_json(ARRAY(
    WITH RECURSIVE used (name) AS (
      SELECT '' COLLATE "C"
      UNION ALL
      SELECT least(
        (SELECT queue FROM messages WHERE queue > used.name AND state <> 'new' ORDER BY queue LIMIT 1),
        (SELECT queue FROM messages WHERE queue > used.name AND state = 'new' ORDER BY queue LIMIT 1))
      FROM used WHERE name IS NOT NULL
    )
    SELECT name FROM used WHERE name <> '' UNION SELECT name FROM queues));
END $$;
`;
