/** Rates and slots, as `ports/coordinator.ts` of the core defines them. */
export const LIMITS: string = `
-- The state of a limit is worth nothing after a crash of the server, so the lock need not be held
-- while the commit is written to disk.
CREATE FUNCTION lock_limit(_name text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  SET LOCAL synchronous_commit = off;
  PERFORM lock('limit', _name);
END $$;

CREATE FUNCTION lock_rate(_scope text, _key text) RETURNS rates LANGUAGE plpgsql AS $$
DECLARE
  _rate rates;
BEGIN
  PERFORM lock_limit(_scope || ' ' || _key);
  SELECT * INTO _rate FROM rates WHERE scope = _scope AND key = _key;
  IF NOT FOUND THEN _rate := ROW(_scope, _key, 0, '-infinity'); END IF;
  RETURN _rate;
END $$;

-- Returns the receipt, which is the time at which the row expires.
CREATE FUNCTION save_rate(_rate rates) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO rates SELECT (_rate).*
  ON CONFLICT (scope, key) DO UPDATE SET taken = excluded.taken, expires_at = excluded.expires_at;
  RETURN epoch_ms(_rate.expires_at);
END $$;

CREATE FUNCTION take_tokens(_scope text, _args jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _rate rates := lock_rate(_scope, 'window:' || (_args->>'key'));
  _now timestamptz := clock();
  _granted bigint;
BEGIN
  IF _rate.expires_at <= _now THEN
    _rate.taken := 0;
    _rate.expires_at := later(_now, (_args->'per')::float8);
  END IF;
  _rate.expires_at := least(_rate.expires_at, later(_now, (_args->'per')::float8));
  _granted := greatest(0, least((_args->'count')::bigint, (_args->'limit')::bigint - _rate.taken));
  _rate.taken := _rate.taken + _granted;
  RETURN json_build_object(
    'granted', _granted, 'resetIn', epoch_ms(_rate.expires_at) - epoch_ms(_now), 'receipt', save_rate(_rate));
END $$;

CREATE FUNCTION return_tokens(_scope text, _args jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  _rate rates := lock_rate(_scope, 'window:' || (_args->>'key'));
BEGIN
  IF _rate.expires_at > clock() AND epoch_ms(_rate.expires_at)::text = _args->>'receipt' THEN
    _rate.taken := greatest(0, _rate.taken - (_args->'count')::bigint);
    PERFORM save_rate(_rate);
  END IF;
END $$;

CREATE FUNCTION book_starts(_scope text, _args jsonb) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
  _rate rates := lock_rate(_scope, 'even:' || (_args->>'key'));
  _now timestamptz := clock();
  _interval float8 := _args->'interval';
  _horizon float8 := _args->'horizon';
  _start_in float8 := epoch_ms(greatest(_rate.expires_at, _now)) - epoch_ms(_now);
  _granted bigint;
BEGIN
  IF _start_in > _horizon THEN RETURN json_build_object('granted', 0, 'startIn', _start_in); END IF;
  _granted := least((_args->'count')::float8, floor((_horizon - _start_in) / _interval) + 1);
  _rate.expires_at := later(_now, _start_in + _granted * _interval + (_args->'gap')::float8);
  RETURN json_build_object('granted', _granted, 'startIn', _start_in, 'receipt', save_rate(_rate));
END $$;

CREATE FUNCTION return_bookings(_scope text, _args jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  _rate rates := lock_rate(_scope, 'even:' || (_args->>'key'));
BEGIN
  IF _rate.expires_at > clock() AND epoch_ms(_rate.expires_at)::text = _args->>'receipt' THEN
    _rate.expires_at := later(_rate.expires_at, -(_args->'count')::float8 * (_args->'interval')::float8);
    PERFORM save_rate(_rate);
  END IF;
END $$;

-- The most that everyone can have, and how many slots that leaves.
CREATE FUNCTION even_share(_limit bigint, _demands bigint[], OUT share bigint, OUT spare bigint)
LANGUAGE plpgsql AS $$
DECLARE
  _left bigint := _limit;
  _unserved integer := cardinality(_demands);
  _demand bigint;
BEGIN
  FOR _demand IN SELECT unnest(_demands) ORDER BY 1 LOOP
    IF _demand > _left / _unserved THEN
      share := _left / _unserved;
      spare := _left % _unserved;
      RETURN;
    END IF;
    _left := _left - _demand;
    _unserved := _unserved - 1;
  END LOOP;
  share := _limit;
  spare := 0;
END $$;

CREATE TYPE slot_request AS (
  key text, holder text, "limit" bigint, busy bigint, wanted bigint, lease float8, patience float8
);

CREATE FUNCTION sync_holder(_scope text, _r slot_request, _now timestamptz) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
  _before slots;
  _others slots[];
  _is_contended boolean;
  _even record;
  _turn bigint;
  _allowed bigint := 0;
BEGIN
  DELETE FROM slots WHERE scope = _scope AND key = _r.key AND holder = _r.holder RETURNING * INTO _before;
  -- A holder that has stopped asking wants no more than it holds.
  _others := ARRAY(
    SELECT ROW(scope, key, holder, held, CASE WHEN wants_until > _now THEN wanted ELSE held END,
      turn, wants_until, expires_at)::slots
    FROM slots WHERE scope = _scope AND key = _r.key AND expires_at > _now);
  _is_contended := EXISTS (SELECT FROM unnest(_others) WHERE wanted > held);
  IF _r.wanted > 0 THEN
    _even := even_share(_r.limit, _r.wanted || ARRAY(SELECT wanted FROM unnest(_others)));
    _turn := CASE WHEN _before.held <= _even.share THEN _before.turn ELSE nextval('positions') END;
    SELECT greatest(0, least(
      _r.wanted,
      _even.share + (count(*) FILTER (WHERE wanted > _even.share AND turn < _turn) < _even.spare)::integer,
      _r.limit - coalesce(sum(held), 0)))
    INTO _allowed FROM unnest(_others);
    INSERT INTO slots (scope, key, holder, held, wanted, turn, wants_until, expires_at)
    VALUES (_scope, _r.key, _r.holder, greatest(_r.busy, _allowed), _r.wanted, _turn,
      later(_now, _r.patience), later(_now, _r.lease));
  END IF;
  RETURN json_build_object('allowed', _allowed, 'contended', _is_contended);
END $$;

CREATE FUNCTION sync_slots(_scope text, _requests jsonb) RETURNS json LANGUAGE plpgsql AS $$
BEGIN
  PERFORM lock_limit(_scope);
  RETURN to_json(ARRAY(
    SELECT sync_holder(_scope, request, clock())
    FROM jsonb_populate_recordset(NULL::slot_request, _requests) AS request));
END $$;
`;
