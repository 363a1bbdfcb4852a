import pg from 'pg';
import { memoryBackend } from 'taskq/memqueue';
import { migrate, postgresBackend } from 'taskq/postgres';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { systemClock } from '../../packages/core/src/ports/clock.ts';
import { BackendTwins } from '../rig/backend-twins.ts';
import { range } from '../rig/fixtures.ts';
import { PostgresServer } from '../rig/postgres-server.ts';

/** For a longer search, give more seeds. */
const SEEDS = Number(process.env.TASKQ_TWIN_SEEDS ?? 12);
const TABLES = ['messages', 'groups', 'cancelled', 'lines', 'parked', 'claims'];
const CALL = { signal: new AbortController().signal };

let postgres, pool;
beforeAll(async () => {
  postgres = await PostgresServer.start();
  pool = new pg.Pool({ connectionString: postgres.url });
  await migrate(pool);
  // Nobody can set the server's clock. So the functions read the time from a table here, and note
  // their wake-ups in it, where the test sees them without waiting.
  await pool.query(`
    CREATE TABLE taskq.rig AS SELECT now() AS time, false AS woken;
    CREATE OR REPLACE FUNCTION taskq.clock() RETURNS timestamptz LANGUAGE sql
      AS 'SELECT time FROM taskq.rig';
    CREATE OR REPLACE FUNCTION taskq.wake(_kind text, _name text) RETURNS void LANGUAGE sql
      AS 'UPDATE taskq.rig SET woken = true'`);
});
afterAll(async () => {
  await pool.end();
  await postgres.stop();
});

const emptyTables = () => pool.query(`TRUNCATE ${TABLES.map((table) => `taskq.${table}`).join()}`);

it.each(range(SEEDS))('answers random calls as the memory backend does, seed %i', async (seed) => {
  await pool.query('TRUNCATE taskq.queues, taskq.records');
  const twins = new BackendTwins(seed, memoryBackend(), {
    adapter: postgresBackend(pool),
    setTime: (time) => pool.query('UPDATE taskq.rig SET time = $1', [new Date(time)]),
    hasWoken: async () =>
      (await pool.query('UPDATE taskq.rig SET woken = false WHERE woken')).rowCount === 1,
  });
  try {
    await twins.run(120);
    for (const table of TABLES)
      expect([table, (await pool.query(`TABLE taskq.${table}`)).rows]).toEqual([table, []]);
  } finally {
    await emptyTables();
  }
});

function open(queue) {
  const backend = postgresBackend(pool).open({ clock: systemClock, logger: console });
  onTestFinished(() => backend.close().then(emptyTables));
  const request = { max: 10, lease: 4000, wait: 0, interrupt: CALL.signal };
  const message = (id) => ({ id, body: Buffer.from(id), delay: 0, group: 'z' });
  return {
    backend,
    add: (...ids) => backend.add(queue, ids.map(message), CALL),
    reserve: (rules) => backend.reserve(queue, { ...request, rules }, CALL),
    advance: (ms) => pool.query('UPDATE taskq.rig SET time = taskq.later(time, $1)', [ms]),
  };
}

it('brings new rules to a group that comes after thousands of others', async () => {
  const { add, reserve, advance } = open('many');
  const rate = (per) => ({ rate: { limit: 1, per }, blockOnDead: false });
  await add('first', 'second');
  await reserve(rate(3_600_000));
  await advance(1000);
  await reserve();
  await pool.query(`
    INSERT INTO taskq.groups (queue, name, live, running, cancelled, is_paused, taken, is_throttled, turns)
    SELECT 'many', n, 0, 0, 0, true, 0, false, '{}' FROM generate_series(1, 2500) n`);
  expect(await reserve(rate(500))).toEqual([]);
  await advance(1000);
  expect(await reserve()).toEqual([]);
  await advance(500);
  expect(await reserve()).toMatchObject([{ id: 'second' }]);
});

it('counts a removed message for its group as long as its lease is renewed', async () => {
  const { backend, add, reserve, advance } = open('renewed');
  await add('first', 'second');
  const held = await reserve({ concurrency: 1, blockOnDead: false });
  await backend.byId.remove('renewed', 'live', ['first'], CALL);
  await advance(3000);
  expect(await backend.extend('renewed', held, 4000, CALL)).toEqual(['lost']);
  await advance(3000);
  expect(await reserve()).toEqual([]);
  await advance(1000);
  expect(await reserve()).toMatchObject([{ id: 'second' }]);
});

it('gets past the places of many removed messages in a parked line, a step at a time', async () => {
  const { backend, add, reserve } = open('removed');
  const countPlaces = async () => (await pool.query('TABLE taskq.parked')).rowCount;
  await pool.query(`
    INSERT INTO taskq.parked (queue, line, group_name, position, id, turn)
    SELECT 'removed', 'line', 'z', n - 5000, n, CASE n WHEN 1 THEN 1 END FROM generate_series(1, 5000) n`);
  await add('last');
  const [delivery] = await reserve();
  await backend.release('removed', [{ delivery, delay: 60_000, line: 'line' }], CALL);
  const request = { line: 'line', count: 1, wakeIn: 60_000 };
  expect(await backend.parking.unpark('removed', [request], CALL)).toEqual([true]);
  expect(await countPlaces()).toBeGreaterThan(1000);
  expect([...(await reserve()), ...(await reserve())]).toMatchObject([{ id: 'last' }]);
  expect(await countPlaces()).toBe(0);
});

it.each(['wake-up', 'unpark'])('shares one step among all the lines of one %s', async (cause) => {
  const { backend, add, reserve, advance } = open(`shared-${cause}`);
  const countPlaces = async () => (await pool.query('TABLE taskq.parked')).rowCount;
  await pool.query(
    `INSERT INTO taskq.parked (queue, line, group_name, position, id, turn)
     SELECT $1, line, 'z', n - 5000, n, CASE n WHEN 1 THEN 1 END
     FROM generate_series(1, 1500) n, generate_series(0, 8) line`,
    [`shared-${cause}`],
  );
  const lines = range(10).map(String);
  await add(...lines);
  const parks = (await reserve()).map((delivery) => ({ delivery, delay: 1000, line: delivery.id }));
  await backend.release(`shared-${cause}`, parks, CALL);
  const before = await countPlaces();
  const requests = lines.map((line) => ({ line, count: 1, wakeIn: 60_000 }));
  const taken = [];
  if (cause === 'unpark') await backend.parking.unpark(`shared-${cause}`, requests, CALL);
  else taken.push(...(await advance(1000).then(() => reserve())));
  expect(before - (await countPlaces())).toBeLessThan(4100);
  taken.push(...(await reserve()));
  // This line has no removed messages, and does not wait for the others.
  expect(taken.map(({ id }) => id)).toContain('9');
  for (let calls = 0; calls < 10; calls++) taken.push(...(await reserve()));
  expect(taken).toHaveLength(10);
});
