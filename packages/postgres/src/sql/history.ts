import { REPLY_BYTES, STEP } from './helpers.ts';

// Tallies and archives.
export const HISTORY: string = `
CREATE FUNCTION add_tallies(_scope text, _additions jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  _now timestamptz := clock();
BEGIN
  INSERT INTO tallies (scope, key, amounts, expires_at)
  SELECT _scope, key, amounts, later(_now, ttl)
  FROM jsonb_to_recordset(_additions) AS (key text, amounts jsonb, ttl float8) ORDER BY key COLLATE "C"
  ON CONFLICT (scope, key) DO UPDATE SET
    expires_at = excluded.expires_at,
    amounts = CASE WHEN tallies.expires_at <= _now THEN excluded.amounts ELSE tallies.amounts || (
      SELECT coalesce(jsonb_object_agg(name, amount::numeric + coalesce((tallies.amounts->name)::numeric, 0)), '{}')
      FROM jsonb_each(excluded.amounts) AS added (name, amount)) END;
END $$;

CREATE FUNCTION read_tallies(_scope text, _keys jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _now timestamptz := clock();
BEGIN
  RETURN to_json(ARRAY(
    SELECT coalesce((SELECT amounts FROM tallies WHERE scope = _scope AND key = wanted AND expires_at > _now), '{}')
    FROM jsonb_array_elements_text(_keys) AS wanted));
END $$;

-- The lock keeps the positions of a scope free of gaps, so that they count its entries.
CREATE FUNCTION put_in_archive(_scope text, _args jsonb, _values bytea) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
  _expires_at timestamptz := later(clock(), (_args->>'maxAge')::float8);
  _last bigint;
BEGIN
  PERFORM lock('archive', _scope);
  SELECT position INTO _last FROM archive WHERE scope = _scope AND position > 0 ORDER BY position DESC LIMIT 1;
  _last := coalesce(_last, 0);
  INSERT INTO archive (scope, id, position, value, expires_at)
  SELECT DISTINCT ON (id) _scope, id, _last + ordinality, substring(_values FROM start FOR size), _expires_at
  FROM ROWS FROM (jsonb_to_recordset(_args->'entries') AS (id text, start integer, size integer))
  WITH ORDINALITY ORDER BY id, ordinality DESC
  ON CONFLICT (id, scope) DO UPDATE
  SET position = excluded.position, value = excluded.value, expires_at = excluded.expires_at;

  _last := _last + jsonb_array_length(_args->'entries');
  DELETE FROM archive WHERE ctid = ANY (ARRAY(
    SELECT ctid FROM archive
    WHERE scope = _scope AND position > 0 AND position <= _last - (_args->>'maxCount')::bigint
    ORDER BY position LIMIT ${STEP} FOR UPDATE SKIP LOCKED));
END $$;

CREATE FUNCTION get_from_archive(_scope text, _ids jsonb) RETURNS reply LANGUAGE plpgsql AS $$
DECLARE
  _now timestamptz := clock();
BEGIN
  RETURN (
    SELECT ROW(json_agg(length(value)), string_agg(value, ''))::reply
    FROM unnest(ARRAY(
      SELECT (SELECT value FROM archive WHERE id = wanted AND scope = _scope AND expires_at > _now)
      FROM jsonb_array_elements_text(_ids) AS wanted)) AS value);
END $$;

-- The reply has the sizes of the values, and the position of the next entry if there is one.
CREATE FUNCTION list_archive(_scope text, _from bigint, _limit integer) RETURNS reply
LANGUAGE plpgsql AS $$
DECLARE
  _now timestamptz := clock();
BEGIN
  RETURN (
    SELECT ROW(
      json_build_object(
        'sizes', json_agg(length(value)) FILTER (WHERE fits),
        'next', (max(position) FILTER (WHERE NOT fits))::text),
      string_agg(value, '') FILTER (WHERE fits))::reply
    FROM (
      SELECT position, value,
        count(*) OVER earlier < _limit AND coalesce(sum(length(value)) OVER earlier, 0) < ${REPLY_BYTES} AS fits
      FROM (
        SELECT position, value FROM archive
        WHERE scope = _scope AND position > 0 AND position <= _from AND expires_at > _now
        ORDER BY position DESC LIMIT _limit + 1) page
      WINDOW earlier AS (ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)) counted);
END $$;
`;
