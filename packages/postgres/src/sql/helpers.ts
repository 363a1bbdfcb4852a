import { NORMAL_LEVEL } from '@taskq/core/internal';

export const NORMAL: number = NORMAL_LEVEL;

/** The lane of a message that has no place in its group's order. */
export const NO_LANE = -1;

/** The most rows that one step of housekeeping changes, so that it holds no lock for long. */
export const STEP = 2000;

/** A reply takes no further body once it has this many bytes. */
export const REPLY_BYTES: number = 16 * 1024 * 1024;

/** How long taskq's own statements wait for a lock. A client that has given up leaves them running. */
export const LOCK_TIMEOUT = '5s';

/** The reply of an operation that has done one step of its work, and must be called again. */
export const AGAIN = 'again';

/** For each function that is called from outside. `tables.ts` says why the planner is held so tightly. */
export const SETTINGS = `
  SET search_path FROM CURRENT
  SET plan_cache_mode = force_generic_plan
  SET enable_seqscan = off
  SET enable_bitmapscan = off
  SET enable_sort = off
  SET enable_hashjoin = off
  SET enable_mergejoin = off
  SET max_parallel_workers_per_gather = 0
  SET jit = off`;

export const HELPERS: string = `
-- The bodies of a call or a reply travel as one value, and its JSON says where each of them is.
CREATE TYPE reply AS (data json, bytes bytea);

CREATE FUNCTION clock() RETURNS timestamptz LANGUAGE sql AS $$ SELECT clock_timestamp() $$;

-- Null stands for an infinite span, as it does in JSON.
CREATE FUNCTION later(_time timestamptz, _ms float8) RETURNS timestamptz LANGUAGE sql STABLE AS $$
  SELECT CASE WHEN _ms < 9e15 THEN _time + _ms * interval '1 millisecond' ELSE 'infinity' END
$$;

-- Infinity gives the last time that a JavaScript Date can have.
CREATE FUNCTION epoch_ms(_time timestamptz) RETURNS numeric LANGUAGE sql STABLE AS $$
  SELECT CASE WHEN _time > '275760-09-13 00:00Z' THEN 8.64e15 ELSE extract(epoch FROM _time)::numeric * 1000 END
$$;

-- The state as users see it.
CREATE FUNCTION state_at(_state state, _due_at timestamptz, _now timestamptz) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
  SELECT CASE
    WHEN _state = 'dead' THEN 'dead'
    WHEN _state = 'parked' THEN 'delayed'
    WHEN _state = 'ready' OR _due_at <= _now THEN 'ready'
    WHEN _state = 'running' THEN 'running'
    ELSE 'delayed'
  END
$$;

CREATE FUNCTION lock_key(_kind text, _name text) RETURNS bigint LANGUAGE sql STABLE AS $$
  SELECT hashtextextended(concat_ws(' ', current_schema(), _kind, _name), 0)
$$;

CREATE FUNCTION lock(_kind text, _name text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_advisory_xact_lock(lock_key(_kind, _name));
END $$;

-- Whoever changes a queue's groups, parked lines or debounce keys takes this lock, before any row's.
-- Plain messages do without it, and a user's transaction never takes it.
CREATE FUNCTION lock_queue(_queue text) RETURNS queues LANGUAGE plpgsql AS $$
DECLARE
  _q queues;
BEGIN
  PERFORM lock('queue', _queue);
  SELECT * INTO _q FROM queues WHERE name = _queue;
  _q.name := _queue;
  RETURN _q;
END $$;

-- Whoever changes several live messages without the lock of the queue calls this first. It would
-- otherwise hold a row that a purge has yet to reach, while it waits for one that the purge has deleted.
CREATE FUNCTION hold_off_purge(_queue text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_advisory_xact_lock_shared(lock_key('purge', _queue));
END $$;

-- Call it before lock_queue.
CREATE FUNCTION enlist(_queue text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM FROM queues WHERE name = _queue;
  IF NOT FOUND THEN
    INSERT INTO queues (name) VALUES (_queue) ON CONFLICT DO NOTHING;
  END IF;
END $$;

CREATE FUNCTION channel(_kind text, _name text) RETURNS text LANGUAGE sql STABLE AS $$
  SELECT 'taskq_' || left(encode(sha256(
    convert_to(concat_ws(' ', current_schema(), _kind, _name), 'UTF8')), 'hex'), 32)
$$;

-- Has the procedure "run" send a notification, once the work is committed.
CREATE FUNCTION wake(_kind text, _name text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM set_config('taskq.channel', channel(_kind, _name), true);
END $$;
`;
