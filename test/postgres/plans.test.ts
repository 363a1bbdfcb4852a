// Reads the plans of all statements inside taskq's functions, as auto_explain reports them.
import pg from 'pg';
import { postgresBackend } from 'taskq/postgres';
import { expect, it, onTestFinished } from 'vitest';
import { systemClock } from '../../packages/core/src/ports/clock.ts';
import { OPERATIONS } from '../../packages/postgres/src/sql/entry.ts';
import { range, startPostgres } from '../rig/fixtures.ts';

const ROWS = 60_000;
/** A scan of one kind of row reads at least 200 pages. */
const MOST_PAGES = 100;
const CALL = { signal: new AbortController().signal };
const HOUR = 3_600_000;

/** Rows of every kind, all in the queue and scope that the calls use. */
const FILL = `
  SET search_path = taskq;
  INSERT INTO messages (position, due_at, state, level, lane, own_lane, is_debounced, queue, id, group_name, body)
  SELECT nextval('positions'), now() + kind.due_in::interval, kind.state::state, 2, kind.lane, kind.lane,
    false, 'q', concat(kind.state, kind.due_in, kind.lane, ' ', n), kind.group_name, 'body'
  FROM generate_series(1, ${ROWS}) n, LATERAL (VALUES
    ('waiting', '0', -1, NULL), ('waiting', '1 day', -1, NULL), ('dead', '-1 hour', -1, NULL),
    ('running', '1 day', -1, NULL), ('parked', '1 day', -1, NULL),
    ('ready', '0', 2, 'many ' || n), ('delayed', '1 day', -1, 'large')
  ) kind (state, due_in, lane, group_name);
  INSERT INTO messages (position, due_at, state, level, is_debounced, queue, id, body)
  SELECT nextval('positions'), now(), 'waiting', 2, false, 'plain', n, 'body' FROM generate_series(1, ${ROWS}) n;
  INSERT INTO groups (queue, name, live, running, cancelled, is_paused, taken, is_throttled, turns, level, turn, window_ends_at)
  SELECT 'q', 'many ' || n, 1, 0, 0, false, 0, false, '[0:4]={NULL,NULL,1,NULL,NULL}', 2, nextval('positions'),
    now() + '1 day' FROM generate_series(1, ${ROWS}) n;
  -- New rules are applied to all groups, by design. Only the last few are left to do.
  UPDATE queues SET review_at = NULL, review_cursor = 'many 9997' WHERE name = 'q';
  INSERT INTO lines SELECT 'q', 'many ' || n, now() + '1 day' FROM generate_series(1, ${ROWS}) n;
  INSERT INTO parked SELECT 'q', 'line', 'large', n, 'gone', NULL FROM generate_series(1, ${ROWS}) n;
  INSERT INTO parked SELECT 'q', 'line', 'many ' || n, n, 'gone', 1e12 + n FROM generate_series(1, ${ROWS}) n;
  INSERT INTO claims SELECT n, 'q', n, now() + '1 day' FROM generate_series(1, ${ROWS}) n;
  INSERT INTO records SELECT 'q', n, '', now() + '1 day' FROM generate_series(1, ${ROWS}) n;
  INSERT INTO marks SELECT 'q', n, '', now() + '1 day' FROM generate_series(1, ${ROWS}) n;
  INSERT INTO signals SELECT 'q', nextval('positions'), '', now() + '1 day' FROM generate_series(1, ${ROWS});
  INSERT INTO rates SELECT 'q', n, 0, now() + '1 day' FROM generate_series(1, ${ROWS}) n;
  INSERT INTO journals (serial, held_until, due_at, expires_at, scope, id, run, state, holder, note, header)
  SELECT -n, now(), now() + '1 day', now() + '1 day', 'q', concat('many ', n), '', 'suspended', '', '', ''
  FROM generate_series(1, ${ROWS}) n;
  INSERT INTO journal_entries SELECT serial, n - 1, n, '' FROM generate_series(1, ${ROWS}) n, journals WHERE id = 'long';
  UPDATE journals SET size = ${ROWS} WHERE id = 'long';
  DELETE FROM tallies;
  DELETE FROM archive;
  INSERT INTO tallies SELECT 'q', n, '{}', now() + '1 day' FROM generate_series(1, ${ROWS}) n;
  INSERT INTO archive SELECT n, now() + '1 day', 'q', n, '' FROM generate_series(1, ${ROWS}) n;
  INSERT INTO slots SELECT 'q', n, '', 0, 0, 0, now(), now() + '1 day' FROM generate_series(1, ${ROWS}) n`;

/** These read many rows because they are asked to. The docs say what they cost. */
const NOT_HOT = ['purge', 'listMarks', 'undoReserves'];

async function useEverything(backend, pool, round) {
  const { byId, groups, parking, transactions, coordinator } = backend;
  const body = Buffer.from('body');
  const message = (id, more) => ({ id: `${round} ${id}`, body, delay: 0, ...more });
  const raw = (operation, args) =>
    pool.query(`CALL taskq.run('${operation}', '', $1, NULL, NULL, NULL)`, [args]);
  const rules = { concurrency: 50, rate: { limit: 50, per: 1 }, blockOnDead: false };
  const reserve = (lease = HOUR) =>
    backend.reserve('q', { max: 8, lease, wait: 0, interrupt: CALL.signal, rules }, CALL);

  await groups.declare('q', { ordered: false, priorities: ['high'] }, CALL);
  await backend.add(
    'q',
    range(4).map((n) => message(n, { unique: true })),
    CALL,
  );
  const high = { group: 'a', priority: 'high' };
  await backend.add(
    'q',
    range(6).map((n) =>
      message(`high ${n}`, {
        ...high,
        delay: n % 2,
        claim: { key: `${round} ${n}`, ttl: n ? Infinity : 1 },
      }),
    ),
    CALL,
  );
  for (const token of ['a', 'b']) {
    const claim = {
      key: 'debounce',
      ttl: Infinity,
      replace: true,
      replacement: { token: round + token, ttl: HOUR, onReplaced() {} },
    };
    await backend.add('q', [message('debounced', { claim })], CALL);
  }
  const client = await pool.connect();
  await client.query('BEGIN');
  await transactions.add(
    'q',
    [message('inside', { ...high, claim: { key: 'debounce', ttl: Infinity, replace: true } })],
    client,
    CALL,
  );
  await client.query('COMMIT');
  client.release();

  await backend.add(
    'plain',
    range(4).map((n) => message(n)),
    CALL,
  );
  // The second fetch goes on from where the first has left off.
  for (const max of [2, 2])
    await backend.reserve('plain', { max, lease: HOUR, wait: 0, interrupt: CALL.signal }, CALL);
  await reserve(1);
  const held = [...(await reserve()), ...(await reserve())];
  await backend.extend('q', held, HOUR, CALL);
  const releases = [
    { delay: 0, line: 'line' },
    { delay: HOUR, body },
    { delay: HOUR, line: 'line' },
    { delay: 1, line: 'due' },
  ];
  await backend.release(
    'q',
    releases.map((release) => ({ delivery: held.shift(), ...release })),
    CALL,
  );
  await parking.unpark('q', [{ line: 'line', count: 0, wakeIn: HOUR }], CALL);
  const [dead, cancelled] = held.splice(0, 2);
  await byId.bury('q', [{ delivery: dead, body }], CALL);
  await byId.requeue('q', 'dead', [dead], CALL);
  await byId.remove('q', 'live', [cancelled.id], CALL);
  await backend.delete('q', [...held, cancelled, ...(await reserve())], CALL);
  await byId.find('q', [dead.id], CALL);
  for (const state of ['ready', 'delayed', 'dead']) {
    const { cursor } = await byId.list('q', state, { limit: 2 }, CALL);
    await byId.list('q', state, { limit: 2, cursor }, CALL);
  }
  await byId.trimDead('q', { maxCount: Infinity, maxAge: 2 * HOUR }, CALL);
  await backend.counts('q', CALL, 1);
  await groups.peek('q', CALL);
  await groups.list('q', { limit: 2 }, CALL);
  await groups.setPaused('q', 'a', false, CALL);
  await groups.returnTokens('q', [{ group: 'a', window: 0 }], CALL);
  await groups.purge('q', 'a', CALL);
  await backend.listQueues(CALL);

  const { records, marks, signals, rates, slots, counters, journals, tallies, archives } =
    coordinator;
  await records.exchange(
    'q',
    [{ key: 'k', value: body }, { key: 'k' }, { key: 'k', value: null }],
    CALL,
  );
  await marks.set(
    'q',
    [1, 0].map((ttl) => ({ name: 'k', value: '', ttl })),
    CALL,
  );
  await marks.get('q', ['k'], CALL);
  await signals.publish('q', [body], CALL);
  const rate = {
    key: 'k',
    count: 1,
    limit: 9,
    per: HOUR,
    interval: HOUR,
    horizon: 9 * HOUR,
    gap: 0,
    returnable: true,
  };
  await rates.returnTokens('q', rate, (await rates.take('q', rate, CALL)).receipt, CALL);
  await rates.returnBookings('q', rate, (await rates.book('q', rate, CALL)).receipt, CALL);
  await slots.sync(
    'q',
    [{ key: 'k', holder: 'a', limit: 1, busy: 0, wanted: 1, lease: 1, patience: 1 }],
    CALL,
  );
  await counters.add('q', { done: 1 }, CALL);
  await tallies.add('q', [{ key: '7', amounts: { n: 1 }, ttl: HOUR }], CALL);
  await tallies.read('q', ['7', 'absent'], CALL);
  await archives.put('q', [{ id: round, value: body }], { maxCount: ROWS, maxAge: HOUR }, CALL);
  await archives.get('q', [round, 'absent'], CALL);
  await archives.list('q', { limit: 2, cursor: String(ROWS / 2) }, CALL);
  const entry = (key, wakes) => ({ key: `${round} ${key}`, value: body, wakes });
  const change = async (id, rest) => (await journals.change('q', [{ id, ...rest }], CALL))[0];
  await change('long', { create: true });
  const { size } = await change('long', { lookFor: ['9', 'absent'], readHeader: true });
  await change(round, { create: true, set: { dueIn: 0 } });
  for (const [id, readFrom] of [[round, 0], ...(size > 0 ? [['long', size]] : [])]) {
    await change(id, { when: { holder: '' }, readFrom, append: [entry('plain')] });
    await change(id, { readFrom, append: [entry('child', { name: 'q', size: 2 })] });
  }
  await journals.takeDue('q', { limit: 5, retryIn: HOUR }, CALL);
  await journals.list('q', { limit: 2, cursor: 'many 5' }, CALL);
  await change(round, { clear: true, set: { state: 'ended', expiresIn: 0 } });
  await raw('findDue', '[{"queue": "q", "above": 5}, {"queue": "q", "above": 0}]');
  await raw('readSignals', '[{"scope": "q"}, {"scope": "q", "after": 1e15}]');
  await raw('sweep', '{}');
  await raw('ping', '{"listener": ""}');
}

const nodesOf = (plan) => [plan, ...(plan.Plans ?? []).flatMap(nodesOf)];

it.each([
  ['plans that were made before any statistics', {}],
  ['plans that were made for tables known to be empty', { before: 'VACUUM ANALYZE' }],
  ['fresh statistics', { after: 'ANALYZE' }],
])('no hot statement scans a table or an index, with %s', async (_, { before, after }) => {
  const postgres = await startPostgres({
    autovacuum: 'off',
    session_preload_libraries: 'auto_explain',
    'auto_explain.log_nested_statements': 'on',
    'auto_explain.log_analyze': 'on',
    'auto_explain.log_buffers': 'on',
    'auto_explain.log_format': 'json',
    'auto_explain.log_level': 'notice',
  });
  // With one connection, the second round uses the plans of the first.
  const pool = new pg.Pool({ connectionString: postgres.url, max: 1 }).on('error', () => undefined);
  const backend = postgresBackend(pool).open({ clock: systemClock });
  onTestFinished(() => backend.close().then(() => pool.end()));
  await backend.listQueues(CALL);
  if (before) await postgres.query(before);
  await useEverything(backend, pool, 'first');
  await postgres.query(FILL);
  if (after) await postgres.query(after);

  const [plans, operations] = [[], new Set()];
  const client = await pool.connect();
  const { query } = client;
  client.query = (request, ...rest) => {
    operations.add(/run\('(\w+)'/.exec(request.text ?? request)?.[1]);
    return query.call(client, request, ...rest);
  };
  client.on('notice', ({ message }) => {
    // The server also sends a notice when it shuts down.
    if (message.includes('plan:')) plans.push(JSON.parse(message.slice(message.indexOf('{'))));
  });
  await client.query('SET auto_explain.log_min_duration = 0');
  client.release();
  await useEverything(backend, pool, 'second');

  const scans = plans.flatMap((plan) =>
    nodesOf(plan.Plan)
      .filter(
        (node) =>
          node['Relation Name'] && node['Node Type'].endsWith('Scan') && node['Actual Loops'] > 0,
      )
      .map((node) => ({
        query: plan['Query Text'],
        how: `${node['Node Type']} ${node['Index Name'] ?? node['Relation Name']}`,
        pages: (node['Shared Hit Blocks'] + node['Shared Read Blocks']) / node['Actual Loops'],
      })),
  );
  expect(
    Object.keys(OPERATIONS)
      .filter((name) => !operations.has(name))
      .sort(),
  ).toEqual(NOT_HOT.toSorted());
  expect(scans.length).toBeGreaterThan(300);
  expect(scans.filter(({ how, pages }) => how.startsWith('Seq') || pages > MOST_PAGES)).toEqual([]);
});
