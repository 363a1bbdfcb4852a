import { AGAIN, LOCK_TIMEOUT, SETTINGS } from './helpers.ts';

/** How often an add tries while it runs into locks that no user's transaction seems to hold. */
const MOST_TRIES = 50;

// The two calls that add. These are the locking rules of the one that is in no transaction of the user's:
//
// 1. It takes its locks in this order: the sender's, 'sweep', 'adding', and the queue's.
// 2. A user's transaction may hold an id or a key for any time, so a message that needs one is reported
//    as blocked. The rest of its batch goes on, and the core sends the message again by itself.
// 3. A blocked message loses its place, so no other lock may count as a transaction's. Workers, sweeps,
//    purges and other adds hold rows too, and a table is locked while it grows. `blocked.ts` keeps
//    sweeps and other adds away with the locks 'sweep' and 'adding', and recognises the rest.
// 4. For any such lock it waits only briefly, and then undoes its try and begins another. That lets go
//    of all that the try has locked, which the other side may be waiting for.
// 5. If the tries run out, an add to an ordered group fails, and the core repeats the call. Any other
//    is reported as blocked after all.
export const ADD: string = `
-- What a try does when a message meets a lock:
--   'fail'    It fails. This is the cheapest, since it needs no subtransaction for each message.
--   'judge'   The message is blocked if a transaction holds the lock. Otherwise the try fails.
--   'block'   The message is blocked.
CREATE TYPE on_lock AS ENUM ('fail', 'judge', 'block');

-- Returns an outcome for each message. One whose serial is known has been stored by an earlier call.
CREATE FUNCTION store_each(
  _q queues, _args jsonb, _bodies bytea, _is_own boolean, _known_serials jsonb, _on_lock on_lock
) RETURNS jsonb[] LANGUAGE plpgsql AS $$
DECLARE
  _now timestamptz := clock();
  _outcomes jsonb[] := '{}';
  m new_message;
BEGIN
  FOR m IN SELECT * FROM messages_in(_args) LOOP
    IF _known_serials ? m.serial THEN
      _outcomes := _outcomes || NULL::jsonb;
    ELSIF _on_lock = 'fail' THEN
      _outcomes := _outcomes || store_one(_q, m, _bodies, _now, _is_own);
    ELSE
      _outcomes := _outcomes || store_unless_blocked(_q, m, _bodies, _now, _on_lock = 'block');
    END IF;
  END LOOP;
  RETURN _outcomes;
END $$;

-- Returns the outcomes. With null, it has stored nothing, because more is left to admit first.
CREATE FUNCTION store_in_tries(_queue text, _args jsonb, _bodies bytea, _known_serials jsonb)
RETURNS jsonb[] LANGUAGE plpgsql AS $$
DECLARE
  _must_keep_place boolean := _args ? 'receipt' AND NOT _args ? 'wereBlocked';
  _on_lock on_lock := 'fail';
  _is_storing boolean;
  _outcomes jsonb[];
  _q queues;
BEGIN
  _q.name := _queue;
  FOR _try IN 1..${MOST_TRIES} LOOP
    BEGIN
      _is_storing := false;
      IF _on_lock <> 'fail' THEN PERFORM hold_off_sweeps(); END IF;
      PERFORM lock_adding(_queue, _must_be_alone => _must_keep_place AND _on_lock <> 'fail');
      IF _args ? 'hasDebounced' THEN
        -- A debounced add that a transaction has committed is older, and so must get its key first.
        _q := lock_queue(_queue);
        IF admit(_q, clock()) THEN RETURN NULL; END IF;
      END IF;
      _is_storing := true;
      PERFORM set_config('lock_timeout', CASE WHEN _on_lock = 'fail' THEN '20ms' ELSE '1ms' END, true);
      _outcomes := store_each(_q, _args, _bodies, true, _known_serials, _on_lock);
      SET LOCAL lock_timeout = '${LOCK_TIMEOUT}';
      RETURN _outcomes;
    EXCEPTION WHEN lock_not_available THEN
      IF NOT _is_storing OR _try = ${MOST_TRIES} THEN RAISE; END IF;
    END;
    _on_lock := CASE
      WHEN _try = ${MOST_TRIES - 1} AND NOT _must_keep_place THEN 'block'
      WHEN _on_lock = 'fail' AND has_open('adds', _queue) THEN 'judge'
      ELSE 'fail'
    END;
  END LOOP;
END $$;

-- Only an add to an ordered group has a sender. The record has the serials that its last call has stored.
CREATE FUNCTION known_serials(_queue text, _sender text) RETURNS jsonb LANGUAGE plpgsql AS $$
BEGIN
  IF _sender IS NULL THEN RETURN NULL; END IF;
  RETURN (SELECT convert_from(value, 'UTF8')::jsonb FROM records WHERE scope = _queue AND key = _sender);
END $$;

CREATE FUNCTION keep_serials(_queue text, _sender text, _args jsonb, _outcomes jsonb[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  PERFORM put_record(
    _queue, _sender, convert_to(jsonb_object_agg(message->>'serial', true)::text, 'UTF8'),
    later(clock(), (_args->'receipt'->>'ttl')::float8))
  FROM jsonb_array_elements(_args->'messages') WITH ORDINALITY AS sent (message, place)
  WHERE message ? 'serial' AND _outcomes[place] IS NULL HAVING count(*) > 0;
END $$;

-- Returns the outcomes, or null if all messages are stored.
CREATE FUNCTION add_messages(_queue text, _args jsonb, _bodies bytea) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
  _sender text := 'sent:' || (_args->'receipt'->>'sender');
  _outcomes jsonb[];
  _q queues;
BEGIN
  -- A call whose connection was cut may still be running, and its serials are not known before it ends.
  IF _sender IS NOT NULL THEN PERFORM lock('sender', _sender); END IF;
  PERFORM enlist(_queue);
  IF _args ? 'areUnique' THEN
    PERFORM store_unique(_queue, _args, _bodies, true);
  ELSE
    _outcomes := store_in_tries(_queue, _args, _bodies, known_serials(_queue, _sender));
    IF _outcomes IS NULL THEN RETURN '"${AGAIN}"'; END IF;
  END IF;

  IF _args ? 'hasPlaced' THEN
    IF _args ? 'isOrdered' THEN PERFORM restore_order(_queue); END IF;
    _q := lock_queue(_queue);
    PERFORM promote(_q, clock());
    PERFORM admit(_q, clock());
  END IF;
  IF _sender IS NOT NULL THEN PERFORM keep_serials(_queue, _sender, _args, _outcomes); END IF;
  PERFORM wake('queue', _queue);
  RETURN to_json(_outcomes);
END $$;

-- Returns null, and stores nothing, unless it is called in the transaction that is named.
CREATE FUNCTION add_in_transaction(_transaction text, _queue text, _args text, _bodies bytea)
RETURNS text LANGUAGE plpgsql ${SETTINGS} AS $$
DECLARE
  _parsed jsonb := _args::jsonb;
  _q queues;
BEGIN
  IF pg_current_xact_id_if_assigned()::text IS DISTINCT FROM _transaction THEN RETURN NULL; END IF;
  PERFORM pg_notify(channel('queue', _queue), '');
  IF _parsed ? 'areUnique' THEN
    PERFORM store_unique(_queue, _parsed, _bodies, false);
    RETURN 'null';
  END IF;
  _q.name := _queue;
  RETURN to_json(store_each(_q, _parsed, _bodies, false, NULL, 'fail'));
END $$;
`;
