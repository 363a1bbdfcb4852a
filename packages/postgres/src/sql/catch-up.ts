import { NO_LANE, STEP } from './helpers.ts';

// No process looks after the tables. Whoever next uses a queue admits what transactions have
// committed, and acts on the time that has passed. Each step says whether it has more to do.
export const CATCH_UP: string = `
-- A message gets its place when it is admitted, so one that is committed late joins at the end.
CREATE FUNCTION admit(_q queues, _now timestamptz) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
  _rows tid[];
  _debounced text;
  _replaced messages;
  _arrivals record;
BEGIN
  _rows := ARRAY(
    SELECT ctid FROM messages WHERE queue = _q.name AND state = 'new'
    ORDER BY position LIMIT ${STEP});
  FOR _debounced IN
    SELECT id FROM messages WHERE ctid = ANY (_rows) AND is_debounced ORDER BY position
  LOOP
    -- One that was committed late may have replaced this one just now.
    _replaced := (SELECT pass_key(_q, claim, id) FROM messages WHERE id = _debounced AND queue = _q.name);
    -- No add learns of it. If it was a workflow, a worker finds its message gone, and cancels it.
    IF _replaced.state <> 'running' THEN
      UPDATE journals SET due_at = _now WHERE id = _replaced.id AND scope = _q.name AND state <> 'ended';
    END IF;
  END LOOP;

  FOR _arrivals IN
    WITH admitted AS (
      UPDATE messages SET
        state = CASE
          WHEN group_name IS NULL THEN 'waiting'::state
          WHEN due_at > _now THEN 'delayed'
          ELSE 'ready'
        END,
        lane = CASE
          WHEN due_at > _now AND NOT keeps_order(_q, group_name) THEN ${NO_LANE}
          ELSE lane_for(_q, group_name, level)
        END,
        own_lane = lane_for(_q, group_name, level),
        position = CASE WHEN group_name IS NULL THEN position ELSE places.place END
      FROM (SELECT address, nextval('positions') AS place FROM unnest(_rows) AS address) places
      WHERE messages.ctid = places.address
      RETURNING group_name, position
    )
    SELECT group_name, count(*) FROM admitted WHERE group_name IS NOT NULL
    GROUP BY group_name ORDER BY min(position)
  LOOP
    PERFORM change_group(_q, _arrivals.group_name, _live => _arrivals.count);
  END LOOP;
  RETURN cardinality(_rows) = ${STEP};
END $$;

-- A message that was in no lane while it was delayed joins at the end of its group.
CREATE FUNCTION promote(_q queues, _now timestamptz) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
  _total integer := 0;
  _arrivals record;
BEGIN
  FOR _arrivals IN
    WITH due AS MATERIALIZED (
      SELECT ctid AS address, nextval('positions') AS place FROM messages
      WHERE queue = _q.name AND state = 'delayed' AND due_at <= _now
      ORDER BY due_at, position LIMIT ${STEP}
    ), promoted AS (
      UPDATE messages SET
        state = 'ready',
        parked_as = NULL,
        position = CASE WHEN lane = ${NO_LANE} THEN due.place ELSE position END,
        lane = lane_for(_q, group_name, level),
        own_lane = lane_for(_q, group_name, level)
      FROM due WHERE messages.ctid = due.address
      RETURNING group_name, due.place
    )
    SELECT group_name, count(*) FROM promoted GROUP BY group_name ORDER BY min(place)
  LOOP
    PERFORM change_group(_q, _arrivals.group_name);
    _total := _total + _arrivals.count;
  END LOOP;
  RETURN _total = ${STEP};
END $$;

-- A group at a limit is in no round, so new rules reach it only by a review of all groups. If the rules
-- change while one is under way, another follows it.
CREATE FUNCTION review_groups(_q queues, _now timestamptz) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
  _total integer := 0;
  _g groups;
BEGIN
  IF _q.review_cursor IS NULL THEN
    IF (_q.review_at <= _now) IS NOT TRUE THEN RETURN false; END IF;
    _q.review_at := NULL;
    _q.review_cursor := '';
  END IF;
  FOR _g IN
    SELECT * FROM groups WHERE queue = _q.name AND name > _q.review_cursor ORDER BY name LIMIT ${STEP}
  LOOP
    IF _g.live > _g.running OR _g.window_ends_at IS NOT NULL THEN
      PERFORM save_group(_q, fit_window(_q, _g, _now));
    END IF;
    _total := _total + 1;
  END LOOP;
  UPDATE queues SET review_at = _q.review_at, review_cursor = CASE WHEN _total = ${STEP} THEN _g.name END
  WHERE name = _q.name;
  RETURN _total = ${STEP};
END $$;

CREATE FUNCTION end_windows(_q queues, _now timestamptz) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
  _total integer := 0;
  _g groups;
BEGIN
  FOR _g IN
    SELECT * FROM groups WHERE queue = _q.name AND window_ends_at <= _now
    ORDER BY window_ends_at LIMIT ${STEP}
  LOOP
    _g.taken := 0;
    _g.window_ends_at := NULL;
    PERFORM save_group(_q, _g);
    _total := _total + 1;
  END LOOP;
  RETURN _total = ${STEP};
END $$;

CREATE FUNCTION end_leases(_q queues, _now timestamptz) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
  _total integer := 0;
  _m messages;
BEGIN
  PERFORM free_cancelled(_q, lease, array_agg(id)) FROM cancelled
  WHERE queue = _q.name AND due_at <= _now GROUP BY lease;
  FOR _m IN
    WITH lapsed AS MATERIALIZED (
      SELECT * FROM messages WHERE queue = _q.name AND state = 'running' AND due_at <= _now
      ORDER BY due_at LIMIT ${STEP} FOR UPDATE SKIP LOCKED
    )
    SELECT * FROM lapsed ORDER BY position DESC
  LOOP
    _m.lapses := _m.lapses + 1;
    PERFORM put_in_front(_q, _m);
    _total := _total + 1;
  END LOOP;
  RETURN _total = ${STEP};
END $$;

-- When there is next something to catch up on. Null if that is after _until. Only a reserve
-- wakes parked lines.
CREATE FUNCTION next_event(_queue text, _until timestamptz, _with_lines boolean) RETURNS timestamptz
LANGUAGE plpgsql AS $$
BEGIN
  RETURN least(
    (SELECT '-infinity'::timestamptz FROM messages WHERE queue = _queue AND state = 'new'
     ORDER BY position LIMIT 1),
    (SELECT due_at FROM messages WHERE queue = _queue AND state = 'delayed' AND due_at <= _until
     ORDER BY due_at LIMIT 1),
    (SELECT due_at FROM messages WHERE queue = _queue AND state = 'running' AND due_at <= _until
     ORDER BY due_at LIMIT 1),
    (SELECT window_ends_at FROM groups WHERE queue = _queue AND window_ends_at <= _until
     ORDER BY window_ends_at LIMIT 1),
    (SELECT CASE WHEN review_cursor IS NOT NULL THEN '-infinity' WHEN review_at <= _until THEN review_at END
     FROM queues WHERE name = _queue),
    (SELECT wake_at FROM lines WHERE queue = _queue AND wake_at <= _until AND _with_lines
     ORDER BY wake_at LIMIT 1),
    (SELECT min(due_at) FROM cancelled WHERE queue = _queue AND due_at <= _until));
END $$;

CREATE FUNCTION catch_up(_queue text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
  _q queues;
  _now timestamptz;
BEGIN
  IF next_event(_queue, clock(), false) IS NULL THEN RETURN false; END IF;
  _q := lock_queue(_queue);
  _now := clock();
  RETURN true = ANY (ARRAY[
    promote(_q, _now), admit(_q, _now), review_groups(_q, _now), end_windows(_q, _now), end_leases(_q, _now)]);
END $$;
`;
