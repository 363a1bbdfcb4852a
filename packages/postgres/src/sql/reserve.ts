import { NO_LANE, NORMAL, REPLY_BYTES } from './helpers.ts';

/** A reserve learns of what is due within this many ms. Polling finds the rest in time. */
export const HORIZON = 2000;

/** The columns of the type `delivery` that come from a message that has just been taken. */
const DELIVERY = `id, body, lapses, chosen.was_parked, group_name IS NOT NULL OR is_debounced`;

/** Leaves out what comes after `_bytes` bytes of the locked rows. */
const WITHIN_BYTES = `
  SELECT *, nextval('positions') AS place
  FROM (SELECT *, sum(size) OVER (ROWS UNBOUNDED PRECEDING) - size AS before FROM locked) counted
  WHERE before < _bytes`;

export const RESERVE: string = `
-- One reserve call. skip_to is where the last call has left off. See take_plain.
CREATE TYPE fetching AS (queue text, lease text, now timestamptz, until timestamptz, skip_to timestamptz);

-- needs_lock says that it takes the lock of the queue to settle the message.
CREATE TYPE delivery AS (
  id text, body bytea, lapses integer, was_parked boolean, needs_lock boolean,
  holds_slot boolean, window_left float8, window_end float8, was_due_at timestamptz
);

CREATE FUNCTION take_waiting(_f fetching, _count integer, _bytes bigint, _from timestamptz, _to timestamptz)
RETURNS delivery[] LANGUAGE plpgsql AS $$
DECLARE
  _taken delivery[];
BEGIN
  WITH locked AS MATERIALIZED (
    SELECT ctid AS address, due_at, was_parked, length(body) AS size FROM messages
    WHERE queue = _f.queue AND state = 'waiting' AND due_at BETWEEN _from AND _to
    ORDER BY due_at, position LIMIT _count FOR UPDATE SKIP LOCKED
  ), taken AS (
    UPDATE messages SET
      state = 'running', due_at = _f.until, lease = _f.lease, position = chosen.place, was_parked = false
    FROM (${WITHIN_BYTES}) chosen WHERE messages.ctid = chosen.address
    RETURNING position, ROW(${DELIVERY}, false, NULL, NULL, chosen.due_at)::delivery AS delivery
  )
  SELECT coalesce(array_agg(delivery ORDER BY position), '{}') INTO _taken FROM taken;
  RETURN _taken;
END $$;

CREATE FUNCTION bytes_of(_deliveries delivery[]) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
  IF _deliveries = '{}' THEN RETURN 0; END IF;
  RETURN (SELECT sum(length(body)) FROM unnest(_deliveries));
END $$;

-- The index begins with the entries of all messages that have run since the last vacuum, and skip_to
-- jumps over them. Behind it there are only messages that were put in front, or committed late.
CREATE FUNCTION take_plain(_f fetching, _count integer, _bytes bigint) RETURNS delivery[]
LANGUAGE plpgsql AS $$
DECLARE
  _taken delivery[] := '{}';
BEGIN
  IF _f.skip_to IS NOT NULL THEN
    _taken := take_waiting(_f, _count, _bytes, '-infinity', '-infinity');
    _taken := _taken
      || take_waiting(_f, _count - cardinality(_taken), _bytes - bytes_of(_taken), _f.skip_to, _f.now);
    IF cardinality(_taken) = _count THEN RETURN _taken; END IF;
  END IF;
  RETURN _taken
    || take_waiting(_f, _count - cardinality(_taken), _bytes - bytes_of(_taken), '-infinity', _f.now);
END $$;

-- The lane whose first message has the group's best level.
CREATE FUNCTION best_lane(_q queues, _g groups) RETURNS smallint LANGUAGE plpgsql AS $$
BEGIN
  IF _g.level = ${NORMAL} OR NOT keeps_order(_q, _g.name) THEN RETURN _g.level; END IF;
  -- The other lanes of an ordered group have what was added before the queue became ordered.
  PERFORM FROM messages
  WHERE queue = _g.queue AND lane = _g.level AND group_name = _g.name AND state <> 'new'
  ORDER BY position LIMIT 1;
  RETURN CASE WHEN FOUND THEN _g.level ELSE ${NORMAL} END;
END $$;

-- Takes up to _count messages as far as the group's limits allow, and moves it to the end of the round.
CREATE FUNCTION take_from_group(_f fetching, _q queues, _g groups, _count integer, _bytes bigint)
RETURNS delivery[] LANGUAGE plpgsql AS $$
DECLARE
  -- The rules may have changed since the group entered the round.
  _allowed integer := greatest(0, least(_count, free_slots(_q, _g), free_tokens(_q, _g)));
  _lane smallint := best_lane(_q, _g);
  _per float8 := limits_of(_q, _g)->'rate'->'per';
  _has_slots boolean := limits_of(_q, _g)->'concurrency' IS NOT NULL AND NOT keeps_order(_q, _g.name);
  _window_ends_at timestamptz;
  _taken delivery[];
BEGIN
  IF _per IS NOT NULL THEN _window_ends_at := coalesce(_g.window_ends_at, later(_f.now, _per)); END IF;
  WITH locked AS MATERIALIZED (
    SELECT ctid AS address, was_parked, length(body) AS size FROM messages
    WHERE queue = _f.queue AND lane = _lane AND group_name = _g.name AND state <> 'new'
    ORDER BY position LIMIT _allowed
  ), taken AS (
    UPDATE messages SET
      state = 'running', due_at = _f.until, lease = _f.lease, lane = ${NO_LANE}, was_parked = false
    FROM (${WITHIN_BYTES}) chosen WHERE messages.ctid = chosen.address
    RETURNING position,
      ROW(${DELIVERY}, _has_slots, epoch_ms(_window_ends_at) - epoch_ms(_f.now),
        ceil(epoch_ms(_window_ends_at)), NULL)::delivery AS delivery
  )
  SELECT coalesce(array_agg(delivery ORDER BY position), '{}') INTO _taken FROM taken;

  _g.running := _g.running + cardinality(_taken);
  IF _per IS NOT NULL AND cardinality(_taken) > 0 THEN
    _g.taken := _g.taken + cardinality(_taken);
    _g.window_ends_at := _window_ends_at;
  END IF;
  _g.turns[_g.level] := nextval('positions');
  PERFORM save_group(_q, _g);
  RETURN _taken;
END $$;

-- Goes round the best level again and again. If there are few members, each gives its share of several
-- rounds at once. The messages are in the order of taking one at a time once they are sorted by round.
CREATE FUNCTION take_in_turns(_f fetching, _q queues, _count integer, _above integer)
RETURNS TABLE (round bigint, delivery delivery) LANGUAGE plpgsql AS $$
DECLARE
  _bytes bigint := ${REPLY_BYTES};
  _has_plain boolean := ${NORMAL} < _above;
  _plain_turn bigint := _q.plain_turn;
  _rounds bigint := 0;
  _level smallint;
  _members groups[];
  _share integer;
  _g groups;
  _taken delivery[];
BEGIN
  WHILE _count > 0 AND _bytes > 0 LOOP
    _level := least(CASE WHEN _has_plain THEN ${NORMAL} END, (
      SELECT level FROM groups WHERE queue = _f.queue AND level < _above ORDER BY level, turn LIMIT 1));
    EXIT WHEN _level IS NULL;
    _members := ARRAY(
      SELECT g FROM groups g WHERE queue = _f.queue AND level = _level ORDER BY turn LIMIT _count);
    IF _has_plain AND _level = ${NORMAL} THEN
      -- A member without a name stands for the plain messages.
      _plain_turn := coalesce(_plain_turn, nextval('positions'));
      _g := NULL;
      _g.turn := _plain_turn;
      _members := ARRAY(SELECT g FROM unnest(_members || _g) g ORDER BY turn LIMIT _count);
    END IF;
    _share := _count / cardinality(_members);

    FOREACH _g IN ARRAY _members LOOP
      IF _g.name IS NOT NULL THEN
        _taken := take_from_group(_f, _q, _g, _share, _bytes);
      ELSE
        _taken := take_plain(_f, _share, _bytes);
        _has_plain := cardinality(_taken) = _share;
        _plain_turn := CASE WHEN _has_plain THEN nextval('positions') END;
      END IF;
      round := _rounds;
      FOREACH delivery IN ARRAY _taken LOOP
        round := round + 1;
        _count := _count - 1;
        _bytes := _bytes - length(delivery.body);
        RETURN NEXT;
      END LOOP;
      EXIT WHEN _bytes <= 0;
    END LOOP;
    _rounds := _rounds + _share;
  END LOOP;
  IF _plain_turn IS DISTINCT FROM _q.plain_turn THEN
    UPDATE queues SET plain_turn = _plain_turn WHERE name = _f.queue;
  END IF;
END $$;

-- In how many ms a reserve may next find a message above the level, given the queue's next event.
-- Null if that is beyond the horizon.
CREATE FUNCTION quiet_for(_queue text, _above integer, _event timestamptz) RETURNS float8
LANGUAGE plpgsql AS $$
DECLARE
  _now timestamptz := clock();
  _until timestamptz := later(_now, ${HORIZON});
  _next timestamptz := least(
    _event,
    (SELECT due_at FROM messages
     WHERE queue = _queue AND state = 'waiting' AND due_at <= _until AND ${NORMAL} < _above
     ORDER BY due_at LIMIT 1),
    (SELECT _now FROM groups WHERE queue = _queue AND level < _above ORDER BY level, turn LIMIT 1));
BEGIN
  RETURN CASE WHEN _next <= _until THEN date_part('epoch', greatest(_next, _now) - _now) * 1000 END;
END $$;

CREATE FUNCTION reserve_messages(_queue text, _args jsonb) RETURNS reply LANGUAGE plpgsql AS $$
DECLARE
  _count integer := _args->'max';
  _above integer := _args->'above';
  _started_at timestamptz := clock();
  _horizon timestamptz := later(_started_at, ${HORIZON});
  _skips_events boolean := _args ? 'skipsEvents';
  _event timestamptz := CASE WHEN NOT _skips_events THEN next_event(_queue, _horizon, true) END;
  _events_took interval := clock() - _started_at;
  _has_more boolean := false;
  _has_groups boolean;
  _q queues;
  _f fetching;
  _taken delivery[] := '{}';
  _reply reply;
BEGIN
  PERFORM enlist(_queue);
  IF _args ? 'isOrdered' THEN PERFORM restore_order(_queue); END IF;
  IF _args ? 'rules' THEN PERFORM set_rules(_queue, _args->'rules'); END IF;
  IF _event <= clock() THEN
    _has_more := true = ANY (ARRAY[catch_up(_queue), wake_lines(_queue)]);
    _event := next_event(_queue, _horizon, true);
  END IF;
  PERFORM FROM groups WHERE queue = _queue ORDER BY name LIMIT 1;
  _has_groups := FOUND;
  IF _has_groups THEN _q := lock_queue(_queue); END IF;

  _f := ROW(_queue, _args->>'token', clock(), NULL, _args->>'skipTo');
  _f.until := later(_f.now, (_args->'lease')::float8);
  IF _has_groups THEN
    _taken := ARRAY(
      SELECT delivery FROM take_in_turns(_f, _q, _count, _above) WITH ORDINALITY
      ORDER BY round, ordinality);
  ELSIF ${NORMAL} < _above THEN
    -- The reply need not wait for the disk. If the server crashes before it has written the leases,
    -- the messages are ready again, as they are when a lease runs out.
    SET LOCAL synchronous_commit = off;
    _taken := take_plain(_f, _count, ${REPLY_BYTES});
    IF _taken <> '{}' THEN _event := least(_event, _f.until); END IF;
  END IF;
  IF cardinality(_taken) < _count AND (_has_groups OR _skips_events) THEN
    _event := next_event(_queue, _horizon, true);
  END IF;

  SELECT
    json_build_object(
      'ids', array_agg(id), 'sizes', array_agg(length(body)), 'lapses', array_agg(lapses),
      'wereParked', array_agg(was_parked), 'needLock', array_agg(needs_lock),
      'holdSlots', array_agg(holds_slot), 'windowsLeft', array_agg(window_left), 'windows', array_agg(window_end),
      'lastDueAt', nullif(max(was_due_at), '-infinity'),
      'hasMore', _has_more OR (_skips_events AND _event <= _f.now),
      'eventsTook', date_part('epoch', _events_took) * 1000,
      'quietFor', CASE WHEN count(*) < _count THEN quiet_for(_queue, _above, _event) ELSE 0 END),
    string_agg(body, '')
  INTO _reply FROM unnest(_taken);
  RETURN _reply;
END $$;

-- Gives back what fetches have taken whose replies never arrived.
CREATE FUNCTION undo_reserves(_queue text, _tokens jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  _q queues := lock_queue(_queue);
  _m messages;
BEGIN
  FOR _m IN
    WITH held AS MATERIALIZED (
      SELECT * FROM messages WHERE queue = _queue AND state = 'running' AND _tokens ? lease
      ORDER BY due_at FOR UPDATE
    )
    SELECT * FROM held ORDER BY position DESC
  LOOP
    PERFORM put_in_front(_q, _m);
  END LOOP;
END $$;

-- The positions, from 1, of the waiting reserves that should look again.
CREATE FUNCTION find_due(_reserves jsonb) RETURNS json LANGUAGE plpgsql AS $$
BEGIN
  RETURN to_json(ARRAY(
    SELECT ordinality
    FROM ROWS FROM (jsonb_to_recordset(_reserves) AS (queue text, above integer)) WITH ORDINALITY
    WHERE quiet_for(queue, above, next_event(queue, later(clock(), ${HORIZON}), true)) IS NOT NULL));
END $$;
`;
