import { NEVER } from '@taskq/core/internal';
import { REPLY_BYTES, SETTINGS } from './helpers.ts';

/** The most entries that one change reads. */
const PAGE = 1000;

// A journal is a row of `journals`, and its entries are rows of `journal_entries`. A call changes its
// journals in the order of their ids, so that two calls cannot deadlock.
export const JOURNALS: string = `
CREATE TYPE journal_append AS (
  key text, start integer, size integer, wakes boolean, quorum text, quorum_size integer
);

CREATE TYPE journal_change AS (
  index integer, id text, creates boolean,
  if_run text, if_states text[], if_holder text, if_free_for text[], if_quiet_from integer,
  read_from integer, clears boolean, entries journal_append[], due_in_if_woken float8,
  run text, state text, holder text, hold_for float8,
  header_start integer, header_size integer, note_start integer, note_size integer,
  due_in float8, expires_in float8, look_for text[], reads_header boolean
);

-- Without a span, the time stays what it was.
CREATE FUNCTION time_in(_now timestamptz, _ms float8, _was timestamptz) RETURNS timestamptz
LANGUAGE sql STABLE AS $$
  SELECT CASE WHEN _ms IS NULL THEN _was ELSE later(_now, nullif(_ms, ${NEVER})) END
$$;

CREATE FUNCTION ms_until(_time timestamptz, _now timestamptz) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
  SELECT least(greatest(0, date_part('epoch', _time - _now) * 1000), 2e9)::integer
$$;

CREATE FUNCTION delete_entries(_journal bigint) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM journal_entries WHERE journal = _journal;
END $$;

-- Says whether it has made the journal. It only inserts, and so can be part of a user's transaction.
CREATE FUNCTION create_journal(_scope text, c journal_change, _values bytea, _now timestamptz)
RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO journals (serial, held_until, due_at, expires_at, scope, id, run, state, holder, note, header)
  VALUES (
    nextval('positions'), time_in(_now, c.hold_for, _now), time_in(_now, c.due_in, 'infinity'),
    time_in(_now, c.expires_in, 'infinity'), _scope, c.id, coalesce(c.run, ''),
    coalesce(c.state, 'active'), coalesce(c.holder, ''),
    coalesce(substring(_values FROM c.note_start FOR c.note_size), ''),
    coalesce(substring(_values FROM c.header_start FOR c.header_size), ''))
  ON CONFLICT DO NOTHING;
  RETURN FOUND;
END $$;

-- Returns the journal with the entries counted in. Its row is still to be written.
CREATE FUNCTION append_entries(j journals, c journal_change, _values bytea, _now timestamptz)
RETURNS journals LANGUAGE plpgsql AS $$
DECLARE
  e journal_append;
  _count integer;
BEGIN
  FOREACH e IN ARRAY c.entries LOOP
    INSERT INTO journal_entries (journal, position, key, value)
    VALUES (j.serial, j.size, e.key, substring(_values FROM e.start FOR e.size)) ON CONFLICT DO NOTHING;
    CONTINUE WHEN NOT FOUND;
    j.size := j.size + 1;
    j.bytes := j.bytes + e.size;
    IF e.quorum IS NOT NULL THEN
      _count := coalesce((j.quorums->>e.quorum)::integer, 0) + 1;
      e.wakes := _count = e.quorum_size;
      j.quorums := CASE WHEN e.wakes THEN j.quorums - e.quorum
        ELSE j.quorums || jsonb_build_object(e.quorum, _count) END;
    END IF;
    CONTINUE WHEN e.wakes IS NOT TRUE;
    j.quiet_from := j.size;
    IF j.state = 'suspended' THEN
      j.state := 'active';
      j.holder := e.key;
      j.held_until := _now;
      j.due_at := time_in(_now, c.due_in_if_woken, j.due_at);
    END IF;
  END LOOP;
  RETURN j;
END $$;

-- The reply is one of those that "decodeReplies" reads. It stops reading entries after _room bytes.
CREATE FUNCTION change_journal(_scope text, c journal_change, _values bytea, _now timestamptz, _room bigint)
RETURNS reply LANGUAGE plpgsql AS $$
DECLARE
  _writes boolean := num_nonnulls(c.clears, c.entries, c.run, c.state, c.holder, c.hold_for,
    c.header_start, c.note_start, c.due_in, c.expires_in) > 0;
  _is_new boolean := false;
  _applies boolean;
  _size integer;
  _sizes integer[] := '{}';
  _entries bytea := '';
  _found boolean[] := '{}';
  j journals;
BEGIN
  LOOP
    IF c.creates THEN _is_new := create_journal(_scope, c, _values, _now); END IF;
    IF _writes AND NOT _is_new THEN
      SELECT * INTO j FROM journals WHERE id = c.id AND scope = _scope FOR UPDATE;
    ELSE
      SELECT * INTO j FROM journals WHERE id = c.id AND scope = _scope;
    END IF;
    EXIT WHEN _is_new OR j.expires_at > _now;
    IF c.creates IS NULL THEN RETURN ROW('false'::json, ''::bytea)::reply; END IF;
    PERFORM delete_entries(j.serial);
    DELETE FROM journals WHERE id = c.id AND scope = _scope AND expires_at <= _now;
  END LOOP;

  _applies := _is_new OR (c.creates IS NULL
    AND starts_with(j.run, coalesce(c.if_run, ''))
    AND (c.if_states IS NULL OR j.state = ANY (c.if_states))
    AND j.holder = coalesce(c.if_holder, j.holder)
    AND (c.if_free_for IS NULL OR j.holder = ANY (c.if_free_for) OR (j.state = 'active' AND j.held_until <= _now))
    AND j.quiet_from <= coalesce(c.if_quiet_from, j.quiet_from));

  IF _applies AND c.read_from < j.size AND _room > 0 THEN
    SELECT coalesce(array_agg(length(value)), '{}'), coalesce(string_agg(value, ''), '') INTO _sizes, _entries
    FROM (
      SELECT value, sum(length(value)) OVER (ORDER BY position) - length(value) AS before FROM journal_entries
      WHERE journal = j.serial AND position >= c.read_from AND position < least(j.size, c.read_from + ${PAGE})
      ORDER BY position
    ) page WHERE before < _room;
  END IF;

  IF _applies AND c.clears THEN
    PERFORM delete_entries(j.serial);
    -- A new serial keeps a reader that is under way from mixing the entries of both.
    j.serial := nextval('positions');
    j.size := 0;
    j.bytes := 0;
    j.quiet_from := 0;
    j.quorums := '{}';
  END IF;
  _size := j.size;
  -- A new journal is active while its entries are appended, although its row already has its state.
  IF _is_new THEN j.state := 'active'; END IF;
  IF _applies AND c.entries IS NOT NULL THEN j := append_entries(j, c, _values, _now); END IF;
  IF _applies AND _writes AND (NOT _is_new OR c.entries IS NOT NULL) THEN
    j.run := coalesce(c.run, j.run);
    j.state := coalesce(c.state, j.state);
    j.holder := coalesce(c.holder, j.holder);
    j.held_until := time_in(_now, c.hold_for, j.held_until);
    j.note := coalesce(substring(_values FROM c.note_start FOR c.note_size), j.note);
    j.header := coalesce(substring(_values FROM c.header_start FOR c.header_size), j.header);
    UPDATE journals SET
      serial = j.serial, held_until = j.held_until, due_at = time_in(_now, c.due_in, j.due_at),
      expires_at = time_in(_now, c.expires_in, j.expires_at), bytes = j.bytes, size = j.size,
      quiet_from = j.quiet_from, run = j.run, state = j.state, holder = j.holder, quorums = j.quorums,
      note = j.note, header = CASE WHEN c.header_start IS NULL THEN header ELSE j.header END
    WHERE id = c.id AND scope = _scope;
  END IF;

  IF c.look_for IS NOT NULL THEN
    _found := ARRAY(
      SELECT wanted IS NOT DISTINCT FROM (
        SELECT key FROM journal_entries WHERE journal = j.serial AND key >= wanted AND key <> ''
        ORDER BY key LIMIT 1)
      FROM unnest(c.look_for) AS wanted);
  END IF;
  IF c.reads_header IS NULL THEN
    j.header := '';
    j.note := '';
  END IF;
  RETURN ROW(
    (jsonb_build_array(
      _applies, j.size - _size, j.run, j.state, j.holder,
      ms_until(j.held_until, _now), j.size, j.bytes, _found,
      length(j.header), length(j.note)) || to_jsonb(_sizes))::json,
    j.header || j.note || _entries)::reply;
END $$;

-- The commonest change by far: a holder that has read all entries appends one that does not wake. One
-- statement makes all of those. It leaves out any that would have to wait or do not apply, and gives
-- the index and the reply of each other.
CREATE FUNCTION append_plainly(_scope text, _appends jsonb, _values bytea, _now timestamptz) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
  _replies json;
BEGIN
  WITH locked AS MATERIALIZED (
    SELECT a.*, j.* FROM jsonb_to_recordset(_appends) AS a (
      index integer, id text, run text, holder text, position integer, hold_for float8,
      key text, start integer, size integer
    ), LATERAL (
      SELECT serial, scope FROM journals
      WHERE id = a.id AND scope = _scope AND starts_with(run, a.run) AND holder = a.holder
        AND size = a.position AND greatest(expires_at, _now) > _now
      FOR UPDATE SKIP LOCKED) j
  ), added AS (
    INSERT INTO journal_entries (journal, position, key, value)
    SELECT serial, position, key, substring(_values FROM start FOR size) FROM locked
  ), counted AS (
    UPDATE journals j
    SET size = j.size + 1, bytes = j.bytes + a.size, held_until = time_in(_now, a.hold_for, j.held_until)
    -- With _scope here, the planner would read all journals of the scope while the table is small.
    FROM locked a WHERE j.id = a.id AND j.scope = a.scope
    RETURNING json_build_array(a.index, j.run, j.state, ms_until(j.held_until, _now), j.bytes) AS reply
  )
  SELECT json_agg(reply) INTO _replies FROM counted;
  RETURN _replies;
EXCEPTION WHEN unique_violation THEN
  RETURN NULL;
END $$;

CREATE FUNCTION change_journals(_scope text, _args jsonb, _values bytea) RETURNS reply
LANGUAGE plpgsql AS $$
DECLARE
  _replies reply[] := array_fill(NULL::reply, ARRAY[jsonb_array_length(_args->'changes')]);
  _now timestamptz := clock();
  _room bigint := ${REPLY_BYTES};
  _appended json;
  _reply reply;
  c journal_change;
BEGIN
  FOR c IN
    SELECT * FROM jsonb_populate_recordset(NULL::journal_change, _args->'changes')
    ORDER BY id COLLATE "C", index
  LOOP
    _reply := change_journal(_scope, c, _values, _now, _room);
    _replies[c.index + 1] := _reply;
    _room := _room - length(_reply.bytes);
  END LOOP;
  IF _args->'appends' <> '[]' THEN
    _appended := append_plainly(_scope, _args->'appends', _values, _now);
  END IF;
  RETURN (
    SELECT ROW(json_build_object('replies', json_agg(data), 'appended', _appended), string_agg(bytes, ''))::reply
    FROM unnest(_replies));
END $$;

CREATE FUNCTION create_journals_in_transaction(_transaction text, _scope text, _changes text, _values bytea)
RETURNS void LANGUAGE plpgsql ${SETTINGS} AS $$
BEGIN
  IF pg_current_xact_id_if_assigned()::text IS DISTINCT FROM _transaction THEN RETURN; END IF;
  PERFORM create_journal(_scope, c, _values, clock())
  FROM jsonb_populate_recordset(NULL::journal_change, _changes::jsonb) AS c;
END $$;

CREATE FUNCTION take_due_journals(_scope text, _limit integer, _retry_in float8) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
  _now timestamptz := clock();
  _ids text[];
  _next timestamptz;
BEGIN
  WITH taken AS (
    UPDATE journals SET due_at = later(_now, _retry_in) WHERE ctid = ANY (ARRAY(
      SELECT ctid FROM journals WHERE scope = _scope AND due_at <= _now AND due_at < 'infinity'
      ORDER BY due_at LIMIT _limit FOR UPDATE SKIP LOCKED))
    RETURNING id, expires_at
  )
  SELECT coalesce(array_agg(id) FILTER (WHERE expires_at > _now), '{}') INTO _ids FROM taken;
  SELECT due_at INTO _next FROM journals WHERE scope = _scope AND due_at < 'infinity' ORDER BY due_at LIMIT 1;
  RETURN json_build_object('ids', _ids, 'nextIn', ceil(epoch_ms(_next) - epoch_ms(_now)));
END $$;

CREATE FUNCTION list_journals(_scope text, _after text, _count integer) RETURNS json LANGUAGE plpgsql AS $$
BEGIN
  RETURN to_json(ARRAY(
    SELECT id FROM journals WHERE scope = _scope AND id > _after AND state <> 'ended' ORDER BY id LIMIT _count));
END $$;
`;
