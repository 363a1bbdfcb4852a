import { ERROR_ROOM, LONGEST_GROUP, POSTGRES_LIMITS, PRIORITIES } from '@taskq/core/internal';
import { NORMAL, SETTINGS } from './helpers.ts';

const MAX_BYTES = POSTGRES_LIMITS.maxBytes - ERROR_ROOM;
const PRIORITY_NAMES = `ARRAY['${PRIORITIES.join("', '")}']`;

/** The public function by which plain SQL adds a job. It writes the envelope of `docs/format.md`. */
export const ADD_JOB: string = `
CREATE FUNCTION pack_text(_text text) RETURNS bytea LANGUAGE sql STABLE AS $$
  SELECT decode('db', 'hex') || int4send(length(bytes)) || bytes FROM convert_to(_text, 'UTF8') AS bytes
$$;

-- JSON as MessagePack. Each value takes the longest form of its type, which every reader accepts.
CREATE FUNCTION pack(_value jsonb) RETURNS bytea LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
  CASE jsonb_typeof(_value)
    WHEN 'null' THEN RETURN decode('c0', 'hex');
    WHEN 'boolean' THEN RETURN decode(CASE WHEN _value::boolean THEN 'c3' ELSE 'c2' END, 'hex');
    WHEN 'string' THEN RETURN pack_text(_value #>> '{}');
    WHEN 'number' THEN
      IF _value::numeric = trunc(_value::numeric) AND abs(_value::numeric) <= 9223372036854775807 THEN
        RETURN decode('d3', 'hex') || int8send(_value::bigint);
      END IF;
      RETURN decode('cb', 'hex') || float8send(_value::float8);
    WHEN 'array' THEN RETURN (
      SELECT decode('dd', 'hex') || int4send(count(*)::integer)
        || coalesce(string_agg(pack(item), '' ORDER BY index), '')
      FROM jsonb_array_elements(_value) WITH ORDINALITY AS items (item, index));
    WHEN 'object' THEN RETURN (
      SELECT decode('df', 'hex') || int4send(count(*)::integer)
        || coalesce(string_agg(pack_text(key) || pack(value), ''), '')
      FROM jsonb_each(_value));
  END CASE;
END $$;

CREATE FUNCTION demand(_is_met boolean, _complaint text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  IF _is_met IS NOT TRUE THEN
    RAISE invalid_parameter_value USING MESSAGE = 'add_job: ' || _complaint;
  END IF;
END $$;

-- Returns the id of the message, or null if the queue already has a message with that id.
CREATE FUNCTION add_job(
  queue text, task text, args jsonb DEFAULT NULL, id text DEFAULT NULL, run_at timestamptz DEFAULT NULL,
  group_name text DEFAULT NULL, priority text DEFAULT NULL, prefix text DEFAULT NULL
) RETURNS text LANGUAGE plpgsql ${SETTINGS} AS $$
DECLARE
  _queue text := concat(prefix || ':', queue);
  _now timestamptz := clock();
  _args bytea := coalesce(pack(args), decode('d40000', 'hex'));
  _body bytea;
  m new_message;
BEGIN
  m.id := coalesce(id, gen_random_uuid()::text);
  m.level := array_position(${PRIORITY_NAMES}, coalesce(priority, 'normal')) - 1;
  PERFORM demand(queue ~ '^[A-Za-z0-9_-]{1,75}$' AND queue !~ '-dead$',
    'queue must be 1 to 75 letters, digits, "_" and "-", and must not end in "-dead"');
  PERFORM demand(prefix IS NULL OR prefix ~ '^[A-Za-z0-9_:.-]{1,40}$',
    'prefix must be 1 to 40 letters, digits and the signs _ - . :');
  PERFORM demand(task ~ '^[^[:cntrl:]]{1,128}$' AND m.id ~ '^[^[:cntrl:]]{1,128}$',
    'task and id must be 1 to 128 characters, none of them a control character');
  PERFORM demand(group_name IS NULL OR length(group_name) BETWEEN 1 AND ${LONGEST_GROUP},
    'group_name must be 1 to ${LONGEST_GROUP} characters');
  PERFORM demand(m.level IS NOT NULL, 'priority must be one of ${PRIORITIES.join(', ')}');
  PERFORM demand(m.level = ${NORMAL} OR NOT EXISTS (
    SELECT FROM queues WHERE name = _queue AND m.level <> ALL (levels)),
    'the queue does not list that priority in its "priorities"');
  PERFORM demand(run_at IS NULL OR isfinite(run_at), 'run_at must be a finite time');

  m.run_at := epoch_ms(run_at);
  _body := pack_text(m.id) || pack_text(task) || decode('c6', 'hex') || int4send(length(_args)) || _args
    || pack(to_jsonb(floor(epoch_ms(_now))));
  IF group_name IS NULL AND m.level = ${NORMAL} THEN
    _body := decode('9601', 'hex') || _body;
  ELSE
    _body := decode('9802', 'hex') || _body || pack(to_jsonb(m.level))
      || pack(coalesce(to_jsonb(group_name), 'null'));
    m.group_name := replace(coalesce(group_name, ''), chr(1), chr(1) || chr(2));
  END IF;
  _body := _body || pack(jsonb_strip_nulls(jsonb_build_object(
    'dueAt', CASE WHEN run_at > _now THEN ceil(m.run_at) END)));
  m.start := 1;
  m.size := length(_body);
  PERFORM demand(m.size <= ${MAX_BYTES}, 'the message is larger than ${MAX_BYTES} bytes');

  IF add_one(_queue, m, _body, _now, false) IS NOT NULL THEN RETURN NULL; END IF;
  PERFORM pg_notify(channel('queue', _queue), '');
  RETURN m.id;
END $$;
`;
