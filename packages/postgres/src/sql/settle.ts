import { NO_LANE, NORMAL } from './helpers.ts';
import { REMOVED } from './moves.ts';

// What the holder of a message does with it. A call changes a row only if that still has the token of
// its fetch. Renewals and deletes come as a list of fetches, each with its token and some ids. They
// return the ids that each of those has lost. The others return true for each message that was held.
export const SETTLE: string = `
CREATE FUNCTION lock_if_needed(_queue text, _args jsonb) RETURNS queues LANGUAGE plpgsql AS $$
DECLARE
  _q queues;
BEGIN
  IF (_args->'needsLock')::boolean THEN RETURN lock_queue(_queue); END IF;
  PERFORM hold_off_purge(_queue);
  _q.name := _queue;
  RETURN _q;
END $$;

CREATE FUNCTION missing_from(_ids text[], _found text[]) RETURNS text[] LANGUAGE plpgsql AS $$
BEGIN
  IF cardinality(_found) = cardinality(_ids) THEN RETURN '{}'; END IF;
  RETURN ARRAY(SELECT unnest(_ids) EXCEPT SELECT unnest(_found));
END $$;

-- A message that was removed while it was held counts for its group as long as its lease is renewed.
-- A renewal lacks the lock of the queue. So that it cannot deadlock here, this comes last and waits for no row.
CREATE FUNCTION extend_cancelled(_queue text, _fetches jsonb, _until timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
  _fetch record;
BEGIN
  FOR _fetch IN SELECT * FROM jsonb_to_recordset(_fetches) AS (token text, ids text[]) LOOP
    UPDATE cancelled SET due_at = _until WHERE ctid = ANY (ARRAY(
      SELECT ctid FROM cancelled WHERE queue = _queue AND lease = _fetch.token AND id = ANY (_fetch.ids)
      FOR UPDATE SKIP LOCKED));
  END LOOP;
END $$;

CREATE FUNCTION extend_leases(_queue text, _args jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _until timestamptz := later(clock(), (_args->'lease')::float8);
  _fetch record;
  _found text[];
  _lost json[] := '{}';
  _has_lost boolean := false;
BEGIN
  PERFORM hold_off_purge(_queue);
  FOR _fetch IN SELECT * FROM jsonb_to_recordset(_args->'fetches') AS (token text, ids text[]) LOOP
    WITH extended AS (
      UPDATE messages SET due_at = _until
      WHERE id = ANY (_fetch.ids) AND queue = _queue AND lease = _fetch.token
      RETURNING id
    )
    SELECT array_agg(id) INTO _found FROM extended;
    _lost := _lost || to_json(missing_from(_fetch.ids, _found));
    _has_lost := _has_lost OR cardinality(_found) IS DISTINCT FROM cardinality(_fetch.ids);
  END LOOP;
  IF _has_lost THEN PERFORM extend_cancelled(_queue, _args->'fetches', _until); END IF;
  RETURN to_json(_lost);
END $$;

CREATE FUNCTION delete_messages(_queue text, _args jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _q queues := lock_if_needed(_queue, _args);
  _fetch record;
  _found text[];
  _missing text[];
  _counted removed[];
  _lost json[] := '{}';
BEGIN
  FOR _fetch IN SELECT * FROM jsonb_to_recordset(_args->'fetches') AS (token text, ids text[]) LOOP
    WITH gone AS (
      DELETE FROM messages WHERE id = ANY (_fetch.ids) AND queue = _queue AND lease = _fetch.token
      RETURNING id, CASE WHEN group_name IS NOT NULL OR claim IS NOT NULL THEN ${REMOVED} END AS counted
    )
    SELECT array_agg(id), array_agg(counted) FILTER (WHERE (counted).id IS NOT NULL)
    INTO _found, _counted FROM gone;
    IF _counted IS NOT NULL THEN PERFORM account_for(_q, _counted, true); END IF;
    _missing := missing_from(_fetch.ids, _found);
    IF _missing <> '{}' THEN PERFORM free_cancelled(_q, _fetch.token, _missing); END IF;
    _lost := _lost || to_json(_missing);
  END LOOP;
  RETURN to_json(_lost);
END $$;

CREATE TYPE settlement AS (
  id text, token text, start integer, size integer, delay float8, line text, leaves_line_in float8,
  returns_token_to float8
);

-- Locks and returns the row, or returns null if the lease has been lost.
CREATE FUNCTION held_by(_q queues, _s settlement) RETURNS messages LANGUAGE plpgsql AS $$
DECLARE
  _m messages;
BEGIN
  SELECT * INTO _m FROM messages WHERE id = _s.id AND queue = _q.name AND lease = _s.token FOR UPDATE;
  IF NOT FOUND THEN PERFORM free_cancelled(_q, _s.token, ARRAY[_s.id]); END IF;
  RETURN _m;
END $$;

CREATE FUNCTION release_one(_q queues, _m messages, _s settlement, _now timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
  _due_at timestamptz := later(_now, _s.delay);
  _keeps_place boolean := keeps_order(_q, _m.group_name) AND _m.own_lane = ${NORMAL};
BEGIN
  IF _s.returns_token_to IS NOT NULL AND _m.group_name IS NOT NULL THEN
    UPDATE groups SET taken = greatest(0, taken - 1)
    WHERE queue = _q.name AND name = _m.group_name AND ceil(epoch_ms(window_ends_at)) = _s.returns_token_to;
  END IF;
  IF _s.delay = 0 THEN
    IF _s.line IS NOT NULL THEN _m.was_parked := note_returned(_q, _s.line, _m.id); END IF;
    PERFORM put_in_front(_q, _m);
    RETURN;
  END IF;
  UPDATE messages SET
    state = CASE
      WHEN _s.line IS NOT NULL AND _s.leaves_line_in IS NULL THEN 'parked'::state
      WHEN group_name IS NULL THEN 'waiting'
      ELSE 'delayed'
    END,
    due_at = later(_now, coalesce(_s.leaves_line_in, _s.delay)),
    position = CASE
      WHEN group_name IS NULL OR (_s.line IS NULL AND NOT _keeps_place) THEN nextval('positions')
      ELSE position
    END,
    lane = CASE WHEN _keeps_place THEN own_lane ELSE ${NO_LANE} END,
    lease = NULL,
    parked_as = CASE WHEN _s.line IS NOT NULL THEN park(_m, _s.line, _due_at) END
  WHERE id = _m.id AND queue = _m.queue;
  IF _m.group_name IS NOT NULL THEN PERFORM change_group(_q, _m.group_name, _running => -1); END IF;
END $$;

CREATE FUNCTION release_messages(_queue text, _args jsonb, _bodies bytea) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
  _q queues := lock_if_needed(_queue, _args);
  _now timestamptz := clock();
  _s settlement;
  _m messages;
  _were_held boolean[] := '{}';
BEGIN
  FOR _s IN SELECT * FROM jsonb_populate_recordset(NULL::settlement, _args->'messages') LOOP
    _m := held_by(_q, _s);
    _were_held := _were_held || (_m.id IS NOT NULL);
    CONTINUE WHEN _m.id IS NULL;
    IF _s.size IS NOT NULL THEN
      UPDATE messages SET body = substring(_bodies FROM _s.start FOR _s.size), lapses = 0
      WHERE id = _s.id AND queue = _queue;
      _m.lapses := 0;
    END IF;
    PERFORM release_one(_q, _m, _s, _now);
  END LOOP;
  PERFORM wake('queue', _queue);
  RETURN to_json(_were_held);
END $$;

CREATE FUNCTION bury_messages(_queue text, _args jsonb, _bodies bytea) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
  _q queues := lock_if_needed(_queue, _args);
  _now timestamptz := clock();
  _s settlement;
  _m messages;
  _g groups;
  _were_held boolean[] := '{}';
BEGIN
  FOR _s IN SELECT * FROM jsonb_populate_recordset(NULL::settlement, _args->'messages') LOOP
    _m := held_by(_q, _s);
    _were_held := _were_held || (_m.id IS NOT NULL);
    CONTINUE WHEN _m.id IS NULL;
    IF _m.group_name IS NOT NULL THEN
      _g := load_group(_queue, _m.group_name);
      _g.live := _g.live - 1;
      _g.running := _g.running - 1;
      _m.is_blocking := _q.rules->'blockOnDead' IS NOT DISTINCT FROM 'true'
        AND keeps_order(_q, _g.name) AND _g.blocked_by IS NULL;
      IF _m.is_blocking THEN _g.blocked_by := _m.id; END IF;
      PERFORM save_group(_q, _g);
    END IF;
    UPDATE messages SET
      state = 'dead', due_at = _now, position = nextval('positions'), is_blocking = _m.is_blocking,
      lease = NULL, claim = NULL, is_debounced = false,
      body = substring(_bodies FROM _s.start FOR _s.size)
    WHERE id = _s.id AND queue = _queue;
    IF _m.claim IS NOT NULL THEN PERFORM free_claim(_queue, _m.claim, _m.id); END IF;
  END LOOP;
  RETURN to_json(_were_held);
END $$;
`;
