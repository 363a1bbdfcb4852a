// `docs/postgres.md` describes the tables for users.
//
// A plan may be made while a table is empty, and be used until it has a million rows. So the indexes
// leave the planner no choice. All but the primary keys are partial, which keeps a look-up by id from
// using them. Every other statement is ordered by the index that it is meant to use.

/** Queues delete nearly all that they write, so the share of dead rows says nothing about them. */
const VACUUM_OFTEN = `
  autovacuum_vacuum_scale_factor = 0,
  autovacuum_vacuum_threshold = 2000,
  autovacuum_vacuum_cost_delay = 0,
  vacuum_index_cleanup = on`;

export const MESSAGE_TABLES: string = `
-- Every place in a line, and every turn in a round, comes from this sequence.
CREATE SEQUENCE positions;

-- A plain message is 'waiting', and is ready as soon as its due_at has come. A message with a group
-- or a priority is 'new' until it is admitted to its group, and is then 'ready' or 'delayed'.
-- A message in a parked line is 'parked', or 'delayed' if it leaves the line by itself at its due_at.
CREATE TYPE state AS ENUM ('new', 'waiting', 'ready', 'delayed', 'parked', 'running', 'dead');

CREATE TABLE messages (
  position bigint NOT NULL,
  -- When it is due, when its lease ends, or when it failed.
  due_at timestamptz NOT NULL,
  state state NOT NULL,
  lapses integer NOT NULL DEFAULT 0,
  -- Its priority, from 0 for the highest to 4.
  level smallint NOT NULL,
  -- The line of its group in which it has a place, or -1. See lane_for.
  lane smallint NOT NULL DEFAULT -1,
  -- The lane to which it goes back.
  own_lane smallint NOT NULL DEFAULT -1,
  is_debounced boolean NOT NULL,
  -- It is a dead letter that holds up its ordered group.
  is_blocking boolean NOT NULL DEFAULT false,
  was_parked boolean NOT NULL DEFAULT false,
  queue text COLLATE "C" NOT NULL,
  id text COLLATE "C" NOT NULL,
  -- Null for a plain message, and empty for one that has only a priority.
  group_name text COLLATE "C",
  -- The whole name, if group_name is shortened. See group_key.
  long_group_name text,
  -- The key to free when it ends.
  claim text COLLATE "C",
  -- Names the fetch that holds it.
  lease text COLLATE "C",
  -- The position of its row in the table "parked".
  parked_as bigint,
  body bytea NOT NULL,
  PRIMARY KEY (id, queue)
) WITH (${VACUUM_OFTEN});
CREATE INDEX messages_by_time ON messages (queue, state, due_at, position) WHERE state <> 'new';
CREATE INDEX messages_to_admit ON messages (queue, position) WHERE state = 'new';
CREATE INDEX messages_by_group ON messages (queue, lane, group_name, position)
  WHERE group_name IS NOT NULL AND state <> 'new';

CREATE TABLE queues (
  name text COLLATE "C" PRIMARY KEY,
  is_ordered boolean,
  levels smallint[],
  rules jsonb NOT NULL DEFAULT '{}',
  -- When new rules are applied to all groups, and the last group that this has reached. See review_groups.
  review_at timestamptz,
  review_cursor text COLLATE "C",
  -- The turn of the plain messages in the round of the normal priority. With null, they are last.
  plain_turn bigint
) WITH (${VACUUM_OFTEN});

CREATE TABLE groups (
  queue text COLLATE "C",
  name text COLLATE "C",
  -- The whole name, if "name" is shortened and the group has settings.
  long_name text,
  live integer NOT NULL,
  running integer NOT NULL,
  cancelled integer NOT NULL,
  is_paused boolean NOT NULL,
  limits jsonb,
  blocked_by text,
  -- The tokens that have been taken in the window of its rate.
  taken bigint NOT NULL,
  window_ends_at timestamptz,
  -- Its messages wait for nothing but the next window.
  is_throttled boolean NOT NULL,
  -- Its turn in the round of each level in which it could give a message.
  turns bigint[] NOT NULL,
  -- The best of those levels, and its turn there.
  level smallint,
  turn bigint,
  PRIMARY KEY (queue, name)
) WITH (${VACUUM_OFTEN});
CREATE INDEX groups_by_turn ON groups (queue, level, turn) WHERE level IS NOT NULL;
CREATE INDEX groups_by_window ON groups (queue, window_ends_at) WHERE window_ends_at IS NOT NULL;

-- Messages that were removed while they were held. They count for their groups until the lease ends.
CREATE TABLE cancelled (
  queue text COLLATE "C",
  lease text COLLATE "C",
  id text COLLATE "C",
  group_name text COLLATE "C" NOT NULL,
  due_at timestamptz NOT NULL,
  PRIMARY KEY (queue, lease, id)
) WITH (${VACUUM_OFTEN});

CREATE TABLE lines (
  queue text COLLATE "C",
  name text COLLATE "C",
  wake_at timestamptz NOT NULL,
  -- The id of the last message that has been made ready.
  last_unparked text,
  PRIMARY KEY (queue, name)
) WITH (${VACUUM_OFTEN});
CREATE INDEX lines_by_wake_up ON lines (queue, wake_at) WHERE wake_at IS NOT NULL;

-- The row of a removed message stays until it is reached.
CREATE TABLE parked (
  queue text COLLATE "C",
  line text COLLATE "C",
  -- Empty for a message without a group.
  group_name text COLLATE "C",
  position bigint,
  id text COLLATE "C" NOT NULL,
  -- Only the first row of each group has one. The group with the lowest is next.
  turn bigint,
  PRIMARY KEY (group_name, queue, line, position)
) WITH (${VACUUM_OFTEN});
CREATE INDEX parked_by_turn ON parked (queue, line, turn, position) WHERE turn IS NOT NULL;

CREATE TABLE claims (
  key text COLLATE "C",
  queue text COLLATE "C",
  id text COLLATE "C" NOT NULL,
  -- Infinity if the key is held until its message ends.
  expires_at timestamptz NOT NULL,
  PRIMARY KEY (key, queue)
) WITH (${VACUUM_OFTEN});
`;

/** The tables whose rows expire. */
export const EXPIRING = [
  'claims',
  'records',
  'marks',
  'signals',
  'rates',
  'slots',
  'tallies',
  'archive',
] as const;

export const COORDINATOR_TABLES: string = `
CREATE TABLE records (
  scope text COLLATE "C",
  key text COLLATE "C",
  value bytea NOT NULL,
  expires_at timestamptz NOT NULL,
  PRIMARY KEY (scope, key)
) WITH (${VACUUM_OFTEN});

CREATE TABLE marks (
  scope text COLLATE "C",
  name text COLLATE "C",
  value text NOT NULL,
  expires_at timestamptz NOT NULL,
  PRIMARY KEY (scope, name)
) WITH (${VACUUM_OFTEN});

CREATE TABLE signals (
  scope text COLLATE "C",
  position bigint,
  message bytea NOT NULL,
  expires_at timestamptz NOT NULL,
  PRIMARY KEY (scope, position)
) WITH (${VACUUM_OFTEN});

-- For a fixed window, expires_at is its end. For an even rate, it is the next free start.
CREATE TABLE rates (
  scope text COLLATE "C",
  key text COLLATE "C",
  taken bigint NOT NULL,
  expires_at timestamptz NOT NULL,
  PRIMARY KEY (scope, key)
) WITH (${VACUUM_OFTEN});

CREATE TABLE slots (
  scope text COLLATE "C",
  key text COLLATE "C",
  holder text COLLATE "C",
  held bigint NOT NULL,
  wanted bigint NOT NULL,
  -- Its place in line for a slot beyond the even share.
  turn bigint NOT NULL,
  wants_until timestamptz NOT NULL,
  expires_at timestamptz NOT NULL,
  PRIMARY KEY (scope, key, holder)
) WITH (${VACUUM_OFTEN});

CREATE TABLE counters (
  scope text COLLATE "C",
  name text COLLATE "C",
  value numeric NOT NULL,
  PRIMARY KEY (scope, name)
) WITH (${VACUUM_OFTEN});

CREATE TABLE tallies (
  scope text COLLATE "C",
  key text COLLATE "C",
  amounts jsonb NOT NULL,
  expires_at timestamptz NOT NULL,
  PRIMARY KEY (scope, key)
) WITH (${VACUUM_OFTEN});

CREATE TABLE archive (
  -- Counts the entries that its scope has been given.
  position bigint NOT NULL,
  expires_at timestamptz NOT NULL,
  scope text COLLATE "C",
  id text COLLATE "C",
  value bytea NOT NULL,
  PRIMARY KEY (id, scope)
) WITH (${VACUUM_OFTEN});
CREATE INDEX archive_by_position ON archive (scope, position) WHERE position > 0;

CREATE TABLE journals (
  -- Names its entries.
  serial bigint NOT NULL,
  held_until timestamptz NOT NULL,
  due_at timestamptz NOT NULL,
  expires_at timestamptz NOT NULL,
  bytes bigint NOT NULL DEFAULT 0,
  size integer NOT NULL DEFAULT 0,
  -- The position after the last entry that wakes.
  quiet_from integer NOT NULL DEFAULT 0,
  scope text COLLATE "C",
  id text COLLATE "C",
  run text COLLATE "C" NOT NULL,
  state text COLLATE "C" NOT NULL,
  holder text COLLATE "C" NOT NULL,
  -- The count of each quorum that has not been reached.
  quorums jsonb NOT NULL DEFAULT '{}',
  note bytea NOT NULL,
  header bytea NOT NULL,
  PRIMARY KEY (id, scope)
) WITH (fillfactor = 70, ${VACUUM_OFTEN});
CREATE INDEX journals_by_due ON journals (scope, due_at) WHERE due_at < 'infinity';
CREATE INDEX journals_unfinished ON journals (scope, id) WHERE state <> 'ended';

CREATE TABLE journal_entries (
  journal bigint,
  position integer,
  key text COLLATE "C" NOT NULL,
  value bytea NOT NULL,
  PRIMARY KEY (journal, position)
) WITH (${VACUUM_OFTEN});
CREATE UNIQUE INDEX journal_entries_by_key ON journal_entries (journal, key) WHERE key <> '';

${[...EXPIRING, 'journals']
  .map(
    (table) =>
      `CREATE INDEX ${table}_by_expiry ON ${table} (expires_at) WHERE expires_at < 'infinity';`,
  )
  .join('\n')}
`;
