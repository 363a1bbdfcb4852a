import { AGAIN, NO_LANE, STEP } from './helpers.ts';

/** During a deploy, the rules may change with each fetch. So the groups are judged anew only this late. */
const REVIEW_AFTER = 1000;

/** A queue's layout and rules, and what `queue.groups` does. */
export const MANAGE_GROUPS: string = `
CREATE FUNCTION set_rules(_queue text, _rules jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  _q queues;
BEGIN
  PERFORM FROM queues WHERE name = _queue AND rules = _rules;
  IF FOUND THEN RETURN; END IF;
  _q := lock_queue(_queue);
  PERFORM FROM groups WHERE queue = _queue ORDER BY name LIMIT 1;
  IF FOUND AND _q.review_at IS NULL AND _q.rules - 'blockOnDead' <> _rules - 'blockOnDead' THEN
    _q.review_at := later(clock(), ${REVIEW_AFTER});
    PERFORM wake('queue', _queue);
  END IF;
  UPDATE queues SET rules = _rules, review_at = _q.review_at WHERE name = _queue;
END $$;

CREATE FUNCTION declare_layout(_queue text, _args jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _is_ordered boolean := _args->'ordered';
  _levels smallint[] := CASE
    WHEN _args ? 'levels' THEN ARRAY(SELECT jsonb_array_elements_text(_args->'levels')::smallint)
  END;
  _q queues;
BEGIN
  SELECT * INTO _q FROM queues WHERE name = _queue;
  IF (_is_ordered IS NOT NULL AND _q.is_ordered IS NOT TRUE AND _is_ordered IS DISTINCT FROM _q.is_ordered)
    OR (_levels IS NOT NULL AND (_levels <@ _q.levels) IS NOT TRUE)
  THEN
    PERFORM enlist(_queue);
    _q := lock_queue(_queue);
    IF _is_ordered AND NOT _q.is_ordered THEN
      IF catch_up(_queue) THEN RETURN '"${AGAIN}"'; END IF;
      _is_ordered := NOT EXISTS (SELECT FROM groups WHERE queue = _queue AND name <> '' AND live > 0);
    END IF;
    UPDATE queues SET
      is_ordered = CASE WHEN is_ordered THEN true ELSE coalesce(_is_ordered, is_ordered) END,
      levels = CASE
        WHEN _levels IS NULL THEN levels
        ELSE ARRAY(SELECT DISTINCT unnest(levels || _levels) ORDER BY 1)
      END
    WHERE name = _queue RETURNING * INTO _q;
  END IF;
  RETURN json_build_object('ordered', _q.is_ordered, 'levels', _q.levels);
END $$;

-- For a caller that knows the queue to be ordered, which a server that has lost its data does not.
-- It overrules a process that has declared otherwise since, as an ordered queue never becomes unordered.
CREATE FUNCTION restore_order(_queue text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM FROM queues WHERE name = _queue AND is_ordered;
  IF FOUND THEN RETURN; END IF;
  PERFORM lock_queue(_queue);
  UPDATE queues SET is_ordered = true WHERE name = _queue;
END $$;

CREATE FUNCTION whole_name(_g groups) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  IF group_key(_g.name) = _g.name THEN RETURN _g.name; END IF;
  RETURN coalesce(_g.long_name, (
    SELECT long_group_name FROM generate_series(${NO_LANE}, 4) AS each_lane, LATERAL (
      SELECT long_group_name FROM messages
      WHERE queue = _g.queue AND lane = each_lane AND group_name = _g.name AND state <> 'new'
      ORDER BY position LIMIT 1
    ) first LIMIT 1));
END $$;

CREATE FUNCTION list_groups(_queue text, _args jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _after text := group_key(_args->>'after');
BEGIN
  IF catch_up(_queue) THEN RETURN '"${AGAIN}"'; END IF;
  RETURN to_json(ARRAY(
    SELECT json_strip_nulls(json_build_object(
      'group', whole_name(g), 'waiting', live - running, 'running', running, 'paused', is_paused,
      'blockedBy', blocked_by))
    FROM groups g WHERE queue = _queue AND name > _after AND is_listed(g)
    ORDER BY name LIMIT (_args->'limit')::integer));
END $$;

CREATE FUNCTION set_group(_queue text, _args jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  _q queues;
  _g groups;
BEGIN
  PERFORM enlist(_queue);
  _q := lock_queue(_queue);
  _g := load_group(_queue, group_key(_args->>'group'));
  _g.long_name := nullif(_args->>'group', _g.name);
  IF _args ? 'paused' THEN _g.is_paused := _args->'paused'; END IF;
  IF _args ? 'limits' THEN
    _g.limits := nullif(_args->'limits', 'null');
    _g := fit_window(_q, _g, clock());
  END IF;
  PERFORM save_group(_q, _g);
END $$;

CREATE FUNCTION return_group_tokens(_queue text, _tokens jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  _q queues := lock_queue(_queue);
  _returned record;
  _g groups;
BEGIN
  FOR _returned IN
    SELECT token->>0 AS name, (token->>1)::float8 AS window_end, count(*)
    FROM jsonb_array_elements(_tokens) WITH ORDINALITY AS listed (token, place)
    GROUP BY token ORDER BY min(place)
  LOOP
    _g := load_group(_queue, group_key(_returned.name));
    CONTINUE WHEN ceil(epoch_ms(_g.window_ends_at)) IS DISTINCT FROM _returned.window_end;
    _g.taken := greatest(0, _g.taken - _returned.count);
    PERFORM save_group(_q, _g);
  END LOOP;
END $$;

-- Each step takes from the end, so that an ordered group does not move on while it is purged.
CREATE FUNCTION purge_group(_queue text, _group text) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _q queues := lock_queue(_queue);
  _ids text[] := '{}';
BEGIN
  IF catch_up(_queue) THEN RETURN '"${AGAIN}"'; END IF;
  FOR _lane IN REVERSE 4..${NO_LANE} LOOP
    _ids := _ids || ARRAY(
      SELECT id FROM messages
      WHERE queue = _queue AND lane = _lane AND group_name = _group AND state <> 'new' AND state <> 'dead'
      ORDER BY position DESC LIMIT ${STEP} - cardinality(_ids));
  END LOOP;
  PERFORM cancel_messages(_q, _ids, false);
  RETURN CASE WHEN cardinality(_ids) = ${STEP} THEN '"${AGAIN}"'::json END;
END $$;
`;
