import { NO_TURNS } from './groups.ts';
import { AGAIN, NO_LANE } from './helpers.ts';

/** The operations by which someone other than a holder changes a queue. */
export const MANAGE: string = `
CREATE FUNCTION requeue_messages(_queue text, _args jsonb, _bodies bytea) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
  _q queues := lock_queue(_queue);
  _now timestamptz;
  _s record;
  _m messages;
  _moved boolean[] := '{}';
BEGIN
  IF catch_up(_queue) THEN RETURN '"${AGAIN}"'; END IF;
  _now := clock();
  FOR _s IN
    SELECT * FROM jsonb_to_recordset(_args->'messages') AS (id text, start integer, size integer, old_digest text)
  LOOP
    SELECT * INTO _m FROM messages
    WHERE id = _s.id AND queue = _queue AND state_at(state, due_at, _now) = _args->>'from'
      AND (_s.old_digest IS NULL OR sha256(body) = decode(_s.old_digest, 'hex'))
    FOR UPDATE;
    -- One that has been committed just now is not in its group yet.
    _moved := _moved || (FOUND AND _m.state <> 'new');
    CONTINUE WHEN NOT FOUND OR _m.state = 'new';
    UPDATE messages SET
      state = CASE WHEN group_name IS NULL THEN 'waiting'::state ELSE 'ready' END,
      due_at = _now,
      -- A dead letter that holds up its group is first. A delayed message has a place if it is in a lane.
      position = CASE
        WHEN is_blocking THEN -nextval('positions')
        WHEN lane <> ${NO_LANE} THEN position
        ELSE nextval('positions')
      END,
      lane = lane_for(_q, group_name, level),
      own_lane = lane_for(_q, group_name, level),
      lapses = 0, is_blocking = false, parked_as = NULL,
      body = substring(_bodies FROM _s.start FOR _s.size)
    WHERE id = _s.id AND queue = _queue;
    IF _m.group_name IS NOT NULL THEN
      PERFORM change_group(_q, _m.group_name,
        _live => (_m.state = 'dead')::integer, _unblock => _m.is_blocking);
    END IF;
  END LOOP;
  PERFORM wake('queue', _queue);
  RETURN to_json(_moved);
END $$;

-- Returns the state that each removed message was in, by id.
CREATE FUNCTION remove_messages(_queue text, _args jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _q queues := lock_queue(_queue);
  _ids text[] := ARRAY(SELECT jsonb_array_elements_text(_args->'ids'));
BEGIN
  PERFORM catch_up(_queue);
  RETURN to_json(ARRAY(
    SELECT json_build_array(id, state_at(state, due_at, clock()))
    FROM unnest(cancel_messages(_q, _ids, _args->>'from' = 'dead'))));
END $$;

-- The dead letters that hold up their groups are kept, and do not count.
CREATE FUNCTION trim_dead(_queue text, _args jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _most integer := _args->'most';
  _max_count bigint := _args->>'maxCount';
  _now timestamptz := clock();
  _dropped integer;
BEGIN
  -- In one statement, two trims at once choose the same rows. One may have been retried since it was
  -- chosen. It then has another address, but older servers do not look at the address again.
  -- As text, the state cannot lead the planner to an index.
  DELETE FROM messages WHERE state::text = 'dead' AND NOT is_blocking AND ctid = ANY (ARRAY(
    SELECT address FROM (
      SELECT ctid AS address, due_at, row_number() OVER (ORDER BY due_at, position) FROM messages
      WHERE queue = _queue AND state = 'dead' AND NOT is_blocking
      ORDER BY due_at, position LIMIT _most) oldest
    WHERE later(due_at, (_args->>'maxAge')::float8) <= _now OR row_number <= (
      SELECT count(*) FROM (
        SELECT FROM messages
        WHERE queue = _queue AND state = 'dead' AND NOT is_blocking AND _max_count IS NOT NULL
        ORDER BY due_at DESC OFFSET _max_count LIMIT _most) surplus)));
  GET DIAGNOSTICS _dropped = ROW_COUNT;
  RETURN to_json(_dropped);
END $$;

CREATE FUNCTION purge_queue(_queue text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  _gone record;
BEGIN
  PERFORM lock_queue(_queue);
  PERFORM lock('purge', _queue);
  FOR _gone IN
    WITH gone AS (DELETE FROM messages WHERE queue = _queue AND state <> 'dead' RETURNING id, claim)
    SELECT * FROM gone WHERE claim IS NOT NULL
  LOOP
    PERFORM free_claim(_queue, _gone.claim, _gone.id);
  END LOOP;
  DELETE FROM cancelled WHERE queue = _queue;
  DELETE FROM parked WHERE queue = _queue;
  DELETE FROM lines WHERE queue = _queue;
  DELETE FROM groups WHERE queue = _queue AND NOT is_paused AND blocked_by IS NULL AND limits IS NULL;
  UPDATE groups SET
    live = 0, running = 0, cancelled = 0, taken = 0, window_ends_at = NULL, is_throttled = false,
    turns = ${NO_TURNS}, level = NULL, turn = NULL
  WHERE queue = _queue;
END $$;
`;
