/** The columns of the type `removed`, for the RETURNING of a DELETE. */
export const REMOVED = 'ROW(id, state, due_at, lease, group_name, claim, is_blocking)::removed';

/** The changes of a message that several operations share. */
export const MOVES: string = `
CREATE TYPE removed AS (
  id text, state state, due_at timestamptz, lease text, group_name text, claim text, is_blocking boolean
);

CREATE FUNCTION free_claim(_queue text, _key text, _id text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM claims WHERE key = _key AND queue = _queue AND id = _id;
END $$;

-- Frees the keys of deleted messages, and takes them out of their groups' counts. If it was not their
-- holder who deleted them, their handlers may still be running.
CREATE FUNCTION account_for(_q queues, _gone removed[], _is_by_holder boolean) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  PERFORM free_claim(_q.name, claim, id) FROM unnest(_gone) WHERE claim IS NOT NULL;
  IF NOT _is_by_holder THEN
    INSERT INTO cancelled (queue, lease, id, group_name, due_at)
    SELECT _q.name, lease, id, group_name, due_at FROM unnest(_gone)
    WHERE state = 'running' AND group_name <> '';
  END IF;
  PERFORM change_group(_q, group_name,
    _live => -count(*) FILTER (WHERE state <> 'dead'),
    _running => -count(*) FILTER (WHERE state = 'running'),
    _cancelled => count(*) FILTER (WHERE state = 'running' AND group_name <> '' AND NOT _is_by_holder),
    _unblock => bool_or(is_blocking))
  FROM unnest(_gone)
  WHERE group_name IS NOT NULL AND state <> 'new' AND (state <> 'dead' OR is_blocking)
  GROUP BY group_name;
END $$;

-- Deletes the live messages among these, or the dead ones, for someone other than their holder.
CREATE FUNCTION cancel_messages(_q queues, _ids text[], _are_dead boolean) RETURNS removed[]
LANGUAGE plpgsql AS $$
DECLARE
  _gone removed[];
BEGIN
  WITH gone AS (
    DELETE FROM messages WHERE id = ANY (_ids) AND queue = _q.name AND (state = 'dead') = _are_dead
    RETURNING ${REMOVED} AS message
  )
  SELECT coalesce(array_agg(message), '{}') INTO _gone FROM gone;
  PERFORM account_for(_q, _gone, false);
  RETURN _gone;
END $$;

-- The holder of messages that are gone has let go of them.
CREATE FUNCTION free_cancelled(_q queues, _lease text, _ids text[]) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
  _group text;
BEGIN
  FOR _group IN
    DELETE FROM cancelled WHERE queue = _q.name AND lease = _lease AND id = ANY (_ids)
    RETURNING group_name
  LOOP
    PERFORM change_group(_q, _group, _cancelled => -1);
  END LOOP;
END $$;

-- Makes a running or parked message ready. A plain one comes before all others. Any other keeps its
-- age, and its group goes to the front of the round. _m is the locked row, with any changes to it.
CREATE FUNCTION put_in_front(_q queues, _m messages) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  _is_plain boolean := _m.group_name IS NULL;
BEGIN
  UPDATE messages SET
    state = CASE WHEN _is_plain THEN 'waiting'::state ELSE 'ready' END,
    due_at = '-infinity',
    position = CASE WHEN _is_plain THEN -nextval('positions') ELSE position END,
    lane = own_lane,
    lease = NULL, parked_as = NULL, lapses = _m.lapses, was_parked = _m.was_parked
  WHERE id = _m.id AND queue = _m.queue;
  IF _is_plain THEN
    PERFORM wake('queue', _m.queue);
  ELSE
    PERFORM change_group(_q, _m.group_name,
      _running => -(_m.state = 'running')::integer, _to_front => true);
  END IF;
END $$;

-- Gives a debounce key to a message, and deletes the one that had it, unless that one is running.
-- Returns that one's row. It must not be reported as blocked, or a later add would overtake this one.
CREATE FUNCTION pass_key(_q queues, _key text, _id text) RETURNS messages LANGUAGE plpgsql
SET lock_timeout = 0 AS $$
DECLARE
  _holder text := (SELECT id FROM claims WHERE key = _key AND queue = _q.name);
  _old messages;
BEGIN
  IF _holder = _id THEN RETURN NULL; END IF;
  SELECT * INTO _old FROM messages WHERE id = _holder AND queue = _q.name AND claim = _key FOR UPDATE;
  IF _old.state <> 'running' THEN
    PERFORM cancel_messages(_q, ARRAY[_holder], false);
  END IF;
  INSERT INTO claims (key, queue, id, expires_at) VALUES (_key, _q.name, _id, 'infinity')
  ON CONFLICT (key, queue) DO UPDATE SET id = _id, expires_at = 'infinity';
  RETURN _old;
END $$;
`;
