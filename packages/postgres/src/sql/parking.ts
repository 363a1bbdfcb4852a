import { STEP } from './helpers.ts';

/** What a line's wake-up unparks, and in how many ms the next one comes. */
const WAKE_UP = { count: 25, wakeIn: 1000 };
/** The most lines that one reserve wakes. */
const MOST_WAKE_UPS = 40;
/** Making a message ready takes about as long as getting past this many that have left. */
const COST_OF_MOVE = 5;

/** Parked lines, by the rules of `docs/adapters.md`. */
export const PARKING: string = `
-- Gives the message a place in the line, and returns its position there.
CREATE FUNCTION park(_m messages, _line text, _wake_at timestamptz) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
  _group text := coalesce(_m.group_name, '');
  _position bigint := nextval('positions');
BEGIN
  -- From the back, since the rows in front may have been deleted and not yet vacuumed.
  PERFORM FROM parked WHERE group_name = _group AND queue = _m.queue AND line = _line
  ORDER BY position DESC LIMIT 1;
  INSERT INTO parked (queue, line, group_name, position, id, turn)
  VALUES (_m.queue, _line, _group, _position, _m.id, CASE WHEN NOT FOUND THEN _position END);
  INSERT INTO lines (queue, name, wake_at) VALUES (_m.queue, _line, _wake_at)
  ON CONFLICT (queue, name) DO UPDATE SET wake_at = _wake_at WHERE _wake_at < lines.wake_at;
  RETURN _position;
END $$;

-- Whether a message has been unparked, and only has to be fetched.
CREATE FUNCTION is_awaited(_q queues, _id text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
  _group text;
BEGIN
  SELECT group_name INTO _group FROM messages WHERE id = _id AND queue = _q.name AND was_parked;
  RETURN FOUND AND (_group IS NULL OR is_open(_q, load_group(_q.name, _group)));
END $$;

-- A message is being handed back, and so is in front of its line. Says whether there is such a line.
CREATE FUNCTION note_returned(_q queues, _line text, _id text) RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
  _last text;
  _is_first_plain boolean;
BEGIN
  SELECT last_unparked INTO _last FROM lines WHERE queue = _q.name AND name = _line;
  IF NOT FOUND THEN RETURN false; END IF;
  -- Only a plain message can be overtaken, since a placed one keeps its age.
  _is_first_plain := (SELECT group_name IS NULL FROM messages WHERE id = _id AND queue = _q.name)
    AND (SELECT group_name IS NOT NULL FROM messages WHERE id = _last AND queue = _q.name);
  IF _is_first_plain OR NOT is_awaited(_q, _last) THEN
    UPDATE lines SET last_unparked = _id WHERE queue = _q.name AND name = _line;
  END IF;
  RETURN true;
END $$;

-- Says whether the line has more, or its last messages have yet to be fetched. _skipped is the
-- cost of the messages that it has got past, and it stops once that has reached _budget.
CREATE FUNCTION unpark(
  _q queues, _name text, _count integer, _wake_in float8, _budget integer,
  OUT _has_more boolean, OUT _skipped integer
) LANGUAGE plpgsql AS $$
DECLARE
  _line lines;
  _next parked;
  _m messages;
  _last_first messages[] := '{}';
  _has_left boolean;
  _g groups;
  -- The groups at their limits that have had a turn since the last open one.
  _passed text[] := '{}';
BEGIN
  _has_more := false;
  _skipped := 0;
  SELECT * INTO _line FROM lines WHERE queue = _q.name AND name = _name;
  IF NOT FOUND THEN RETURN; END IF;
  -- More would get in front of those that have been unparked before.
  IF is_awaited(_q, _line.last_unparked) THEN _count := 0; END IF;
  -- Each search begins behind the last row, or it would pass all that this call has deleted.
  _next.turn := 0;
  _next.position := 0;
  WHILE cardinality(_last_first) < _count AND _skipped < _budget LOOP
    DELETE FROM parked WHERE ctid = (
      SELECT ctid FROM parked
      WHERE queue = _q.name AND line = _name AND turn IS NOT NULL
        AND (turn, position) > (_next.turn, _next.position)
      ORDER BY turn, position LIMIT 1)
    RETURNING * INTO _next;
    EXIT WHEN NOT FOUND;
    SELECT * INTO _m FROM messages WHERE id = _next.id AND queue = _q.name AND parked_as = _next.position;
    _has_left := NOT FOUND;
    -- A message that has left does not use its group's turn up.
    UPDATE parked SET turn = CASE WHEN _has_left THEN _next.turn ELSE nextval('positions') END
    WHERE ctid = (
      SELECT ctid FROM parked
      WHERE group_name = _next.group_name AND queue = _q.name AND line = _name AND position > _next.position
      ORDER BY position LIMIT 1);
    _skipped := _skipped + _has_left::integer;
    CONTINUE WHEN _has_left;
    _m.body := NULL;
    _m.was_parked := true;
    IF _m.group_name IS NOT NULL THEN _g := load_group(_q.name, _m.group_name); END IF;
    IF _m.group_name IS NULL OR is_open(_q, _g) THEN
      _passed := '{}';
    ELSIF _g.name <> ALL (_passed) THEN
      -- One that has to wait for its group does not count, unless a whole round has had no open group.
      IF NOT _g.is_paused THEN _passed := _passed || _g.name; END IF;
      PERFORM put_in_front(_q, _m);
      _skipped := _skipped + ${COST_OF_MOVE};
      CONTINUE;
    END IF;
    _last_first := _m || _last_first;
  END LOOP;
  FOREACH _m IN ARRAY _last_first LOOP
    PERFORM put_in_front(_q, _m);
  END LOOP;
  _line.last_unparked := coalesce(
    (SELECT id FROM unnest(_last_first) WHERE group_name IS NULL LIMIT 1),
    (_last_first[1]).id,
    _line.last_unparked);
  -- It has found only messages that have left or are held up, so the next reserve goes on.
  IF _skipped >= _budget AND cardinality(_last_first) = 0 THEN _wake_in := 0; END IF;

  PERFORM FROM parked WHERE queue = _q.name AND line = _name AND turn IS NOT NULL ORDER BY turn LIMIT 1;
  _has_more := FOUND OR is_awaited(_q, _line.last_unparked);
  IF _has_more THEN
    UPDATE lines SET wake_at = later(clock(), _wake_in), last_unparked = _line.last_unparked
    WHERE queue = _q.name AND name = _name;
  ELSE
    DELETE FROM lines WHERE queue = _q.name AND name = _name;
  END IF;
END $$;

-- The lines share one step, so that the queue is not locked for long. Each is sure of an equal part
-- of one, so that none has to wait for another.
CREATE FUNCTION unpark_each(_q queues, _requests jsonb) RETURNS boolean[] LANGUAGE plpgsql AS $$
DECLARE
  _left integer := ${STEP};
  _request record;
  _result record;
  _answers boolean[] := '{}';
BEGIN
  FOR _request IN
    SELECT * FROM jsonb_to_recordset(_requests) AS (line text, count integer, "wakeIn" float8)
  LOOP
    _result := unpark(_q, _request.line, _request.count, _request."wakeIn",
      greatest(_left, ${STEP} / jsonb_array_length(_requests), 1));
    _left := _left - _result._skipped;
    _answers := _answers || _result._has_more;
  END LOOP;
  RETURN _answers;
END $$;

CREATE FUNCTION unpark_lines(_queue text, _requests jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _q queues := lock_queue(_queue);
BEGIN
  -- A line's wake-up may be sooner now.
  PERFORM wake('queue', _queue);
  RETURN to_json(unpark_each(_q, _requests));
END $$;

-- Says whether more lines are due.
CREATE FUNCTION wake_lines(_queue text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
  _now timestamptz := clock();
  _q queues;
  _due jsonb[];
BEGIN
  PERFORM FROM lines WHERE queue = _queue AND wake_at <= _now ORDER BY wake_at LIMIT 1;
  IF NOT FOUND THEN RETURN false; END IF;
  _q := lock_queue(_queue);
  _due := ARRAY(
    SELECT jsonb_build_object('line', name, 'count', ${WAKE_UP.count}, 'wakeIn', ${WAKE_UP.wakeIn})
    FROM lines WHERE queue = _queue AND wake_at <= _now
    ORDER BY wake_at LIMIT ${MOST_WAKE_UPS});
  PERFORM unpark_each(_q, to_jsonb(_due));
  RETURN cardinality(_due) = ${MOST_WAKE_UPS};
END $$;
`;
