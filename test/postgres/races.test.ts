import pg from 'pg';
import { Factory } from 'taskq';
import { postgresBackend } from 'taskq/postgres';
import { describe, expect, it, onTestFinished } from 'vitest';
import { systemClock } from '../../packages/core/src/ports/clock.ts';
import { connect, startPostgres } from '../rig/fixtures.ts';

const CALL = { signal: new AbortController().signal };
const FETCH = { max: 1, lease: 60_000, wait: 0, interrupt: CALL.signal };

const messageOf = (id, rest = {}) => ({ id, body: Buffer.from('body'), delay: 0, ...rest });
const keyOf = (key) => ({ key, ttl: 60_000, replace: false });

async function setUp(settings = {}) {
  const postgres = await startPostgres(settings);
  const backend = postgresBackend(postgres.url).open({ clock: systemClock });
  onTestFinished(() => backend.close());
  await backend.counts('q', CALL);
  return {
    postgres,
    backend,
    async begin(statement) {
      const client = new pg.Client(postgres.url);
      onTestFinished(() => client.end());
      await client.connect();
      await client.query(`BEGIN; ${statement}`);
      return client;
    },
    expectWaiting: (count) =>
      expect
        .poll(() => postgres.query('SELECT FROM pg_locks WHERE NOT granted'), { timeout: 10_000 })
        .toHaveLength(count),
  };
}

// Only a server from before late 2025, such as 16.9, lacks the check that makes this pass by itself.
it('a trim spares a dead letter that is being retried', async () => {
  const { postgres, backend, begin, expectWaiting } = await setUp();
  await backend.add('q', [messageOf('a')], CALL);
  await postgres.query(`UPDATE taskq.messages SET state = 'dead'`);

  // The lock lines the two up.
  const other = await begin('SELECT FROM taskq.messages FOR UPDATE');
  const retrying = backend.byId.requeue('q', 'dead', [messageOf('a')], CALL);
  await expectWaiting(1);
  const trimming = backend.byId.trimDead('q', { maxCount: 0, maxAge: Infinity }, CALL);
  await expectWaiting(2);
  await other.query('COMMIT');

  expect([await retrying, await trimming]).toEqual([[true], 0]);
  expect(await backend.counts('q', CALL)).toMatchObject({ ready: 1 });
});

const SWEEP = `SELECT taskq.dispatch('sweep', '', '{}', NULL)`;
const OPEN_ADD = `SELECT taskq.add_job('q', 'work', id => 'held')`;
const TAKEOVER = `${OPEN_ADD}; SET LOCAL search_path = taskq; SELECT note_open('takeovers', 'q')`;
const DEBOUNCED = messageOf('last', { claim: { key: 'last', ttl: Infinity, replace: true } });

it.each([
  ['a sweep holds its expired key', SWEEP, '', messageOf('last')],
  ['a sweep holds its expired key, beside a debounced add', SWEEP, '', DEBOUNCED],
  ['a sweep holds its expired key, beside an open transaction', SWEEP, OPEN_ADD, messageOf('last')],
  ['a sweep holds its expired key, and a transaction another', SWEEP, TAKEOVER, messageOf('last')],
  // It stands for the lock under which a table grows, which no statement can hold.
  [
    'a lock that is not on a row stops it',
    'SELECT pg_advisory_xact_lock(7)',
    OPEN_ADD,
    messageOf('held'),
  ],
])('an add keeps its place while %s', async (_, lock, open, last) => {
  const { postgres, backend, begin } = await setUp();
  const first = messageOf('a', { group: 'g', claim: lock === SWEEP ? keyOf('a') : undefined });
  await backend.add('q', [messageOf('old')], CALL);
  await postgres.query(`INSERT INTO taskq.claims VALUES ('a', 'q', 'gone', '2000-01-01')`);
  await postgres.query(`
    CREATE FUNCTION wait() RETURNS trigger LANGUAGE plpgsql
      AS 'BEGIN PERFORM pg_advisory_xact_lock(7); RETURN NEW; END';
    CREATE TRIGGER wait BEFORE INSERT ON taskq.messages FOR EACH ROW WHEN (NEW.id = 'a') EXECUTE FUNCTION wait()`);
  await begin(open);

  const other = await begin(lock);
  const adding = backend.add('q', [first, last], CALL);
  // For longer than an add waits for the key of an open transaction.
  await other.query('SELECT pg_sleep(0.15); COMMIT');

  expect(await adding).toMatchObject(['stored', last.id === 'held' ? { blocked: true } : 'stored']);
});

it('an add keeps its place though a sweep begins just after it has looked at its expired key', async () => {
  const { postgres, backend, begin, expectWaiting } = await setUp();
  // It stops the try that judges each message, which is the one with this timeout.
  await postgres.query(`
    INSERT INTO taskq.claims VALUES ('a', 'q', 'gone', '2000-01-01');
    CREATE FUNCTION wait() RETURNS trigger LANGUAGE plpgsql SET lock_timeout = 0
      AS 'BEGIN PERFORM pg_advisory_xact_lock(7); RETURN NEW; END';
    CREATE TRIGGER wait BEFORE INSERT ON taskq.claims FOR EACH ROW
      WHEN (current_setting('lock_timeout') = '1ms') EXECUTE FUNCTION wait()`);
  await begin(TAKEOVER);
  const other = await begin('SELECT pg_advisory_xact_lock(7)');
  const adding = backend.add('q', [messageOf('a', { claim: keyOf('a') }), messageOf('held')], CALL);
  await expectWaiting(1);

  const sweep = await begin(SWEEP);
  await other.query('COMMIT');
  await sweep.query('SELECT pg_sleep(0.15); COMMIT');

  expect(await adding).toMatchObject(['stored', { blocked: true }]);
});

it('a debounced add that waits for a key lets go of its queue', async () => {
  const { backend, begin } = await setUp();
  const claim = keyOf('key');
  await backend.add('q', [messageOf('old')], CALL);
  // It does what the add of a grouped message does: it takes the key first, and then the queue.
  const other = await begin(`INSERT INTO taskq.claims VALUES ('key', 'q', 'other', 'infinity')`);
  const adding = backend.add('q', [DEBOUNCED, messageOf('a', { claim })], CALL);
  await other.query(
    `SELECT pg_sleep(0.1); SET LOCAL search_path = taskq; SELECT lock_queue('q'); COMMIT`,
  );
  expect(await adding).toEqual(['stored', { duplicateOf: 'other' }]);
});

it("an add is set aside in the end, if a transaction that is not taskq's holds its key", async () => {
  const { backend, begin } = await setUp();
  await begin(`INSERT INTO taskq.claims VALUES ('key', 'q', 'other', 'infinity')`);
  const messages = [messageOf('a', { claim: keyOf('key') }), messageOf('b')];
  expect(await backend.add('q', messages, CALL)).toMatchObject([{ blocked: true }, 'stored']);
  expect(await backend.counts('q', CALL)).toMatchObject({ ready: 1 });
});

it("a transaction that edits taskq's tables holds up the adds behind an ordered one", async () => {
  const { postgres, begin } = await setUp();
  const factory = await connect(postgres.url);
  const queue = factory.registerQueue({ name: 'q', addTimeout: '30s', groups: { ordered: true } });
  await queue.add('work', 'old', { group: 'g', id: 'own' });

  const other = await begin('DELETE FROM taskq.messages');
  const first = queue.add('work', 'first', { group: 'g', id: 'own' });
  const second = queue.add('work', 'second', { group: 'h' });
  // For longer than all tries of one call take.
  const waiting = other.query('SELECT pg_sleep(2)').then(() => 'waiting');
  expect(await Promise.race([first, second, waiting])).toBe('waiting');
  await other.query('ROLLBACK');

  expect(await Promise.all([first, second])).toMatchObject([
    { duplicate: true },
    { duplicate: false },
  ]);
});

it('an add does not wait for an open transaction that has taken over an expired key', async () => {
  const { postgres, backend, begin } = await setUp();
  const message = (id) => messageOf(id, { claim: keyOf('key') });
  await postgres.query(`
    INSERT INTO taskq.claims VALUES ('key', 'q', 'gone', '2000-01-01');
    CREATE SEQUENCE tries;
    CREATE FUNCTION count_try() RETURNS trigger LANGUAGE plpgsql
      AS $$ BEGIN PERFORM nextval('public.tries'); RETURN NEW; END $$;
    CREATE TRIGGER try BEFORE INSERT ON taskq.claims FOR EACH ROW EXECUTE FUNCTION count_try()`);
  await backend.transactions.add('q', [message('inside')], await begin(''), CALL);
  await postgres.query(`SELECT setval('tries', 1, false)`);

  expect(await backend.add('q', [message('outside')], CALL)).toMatchObject([{ blocked: true }]);
  // One is for the whole batch, and one for the message.
  expect(await postgres.query('SELECT last_value::int FROM tries')).toEqual([{ last_value: 2 }]);
});

it("an ordered add keeps its place behind another producer's add of the same id", async () => {
  const { postgres, backend, begin, expectWaiting } = await setUp();
  const twin = postgresBackend(postgres.url).open({ clock: systemClock });
  onTestFinished(() => twin.close());
  const ordered = (id, serial) =>
    messageOf(id, { group: 'g', receipt: { sender: 'twin', serial, ttl: 60_000 } });
  await backend.groups.declare('q', { ordered: true }, CALL);
  // The first add stops in the middle, as if its batch were large.
  await postgres.query(`
    CREATE FUNCTION wait() RETURNS trigger LANGUAGE plpgsql SET lock_timeout = 0
      AS 'BEGIN PERFORM pg_advisory_xact_lock(7); RETURN NEW; END';
    CREATE TRIGGER wait BEFORE INSERT ON taskq.messages FOR EACH ROW WHEN (NEW.id = 'slow') EXECUTE FUNCTION wait()`);
  await begin(OPEN_ADD);
  const other = await begin('SELECT pg_advisory_xact_lock(7)');
  const first = backend.add('q', [messageOf('a', { group: 'g' }), messageOf('slow')], CALL);
  await expectWaiting(1);

  let isAnswered = false;
  const second = twin.add('q', [ordered('a', 1), ordered('b', 2)], CALL);
  void second.finally(() => (isAnswered = true));
  const waiting = `SELECT FROM pg_locks WHERE locktype = 'advisory' AND NOT granted`;
  await expect
    .poll(async () => isAnswered || (await postgres.query(waiting)).length === 2, {
      timeout: 10_000,
    })
    .toBe(true);
  await other.query('COMMIT');
  await first;

  expect(await second).toEqual([{ duplicateOf: 'a' }, 'stored']);
});

it.each([
  ['id', { id: 'own' }],
  ['key', { once: { key: 'key', until: 'done' } }],
])('an ordered add keeps its place while a long purge holds its %s', async (_, options) => {
  const { postgres, begin, expectWaiting } = await setUp();
  const factory = await connect(postgres.url);
  const queue = factory.registerQueue({ name: 'q', addTimeout: '30s', groups: { ordered: true } });
  await queue.add('work', 'old', { group: 'g', ...options });
  await begin(OPEN_ADD);

  // The purge stops near its end, as if the queue were long.
  const other = await begin('SELECT FROM taskq.groups FOR UPDATE');
  const purging = queue.purge();
  await expectWaiting(1);
  const first = queue.add('work', 'first', { group: 'g', ...options });
  const second = queue.add('work', 'second', { group: 'g' });
  // For longer than all tries of one call take.
  await other.query('SELECT pg_sleep(2); COMMIT');
  await Promise.all([purging, first, second]);

  expect((await queue.list('ready')).items.map(({ args }) => args)).toEqual(['first', 'second']);
});

it('an ordered add whose id is taken is set aside if an open transaction holds its key', async () => {
  const { backend, begin } = await setUp();
  const claim = keyOf('key');
  const receipt = { sender: 'sender', serial: 1, ttl: 60_000 };
  await backend.add('q', [messageOf('own')], CALL);
  await backend.transactions.add('q', [messageOf('inside', { claim })], await begin(''), CALL);

  const message = messageOf('own', { claim, group: 'g', receipt });
  expect(await backend.add('q', [message], CALL)).toMatchObject([{ blocked: true }]);
});

it('the last debounced add wins, though a worker has held the row of their id', async () => {
  const { postgres, begin } = await setUp();
  const queue = (await connect(postgres.url)).registerQueue({ name: 'q', addTimeout: '30s' });
  const add = (n) => queue.add('work', n, { id: 'own', once: { key: 'key', debounce: '1h' } });
  await add(1);

  // As a renewal does whose commit has stalled.
  const worker = await begin('SELECT FROM taskq.messages FOR UPDATE');
  const second = add(2);
  await worker.query('SELECT pg_sleep(2); COMMIT');
  await Promise.all([second, add(3)]);

  expect(await queue.get('own')).toMatchObject({ args: 3 });
});

it('the last debounced add wins, though the connection of the one before it is ended', async () => {
  const { postgres, begin, expectWaiting } = await setUp();
  const queue = (await connect(postgres.url)).registerQueue({ name: 'q', addTimeout: '30s' });
  const add = (n) => queue.add('work', n, { once: { key: 'key', debounce: '1h' } });
  await add(1);

  // The lock keeps the second add under way until the third has been made.
  const other = await begin(`SET LOCAL search_path = taskq; SELECT lock_queue('q')`);
  const second = add(2);
  await expectWaiting(1);
  const third = add(3);
  await postgres.query('SELECT pg_terminate_backend(pid) FROM pg_locks WHERE NOT granted');
  await other.query('COMMIT');
  await Promise.all([second, third]);

  expect((await queue.list('delayed')).items.map(({ args }) => args)).toEqual([3]);
});

describe('an ordered add that is sent again', () => {
  const ordered = (id, serial) =>
    messageOf(id, { group: 'g', receipt: { sender: 'sender', serial, ttl: 60_000 } });
  const runFirst = async (backend) =>
    backend.delete('q', await backend.reserve('q', FETCH, CALL), CALL);

  it('is recognised while the server is still working on its first call', async () => {
    const { backend, begin, expectWaiting } = await setUp();
    const messages = [ordered('a', 1), ordered('b', 2)];
    await backend.groups.declare('q', { ordered: true }, CALL);
    const other = await begin(`SET LOCAL search_path = taskq; SELECT lock_queue('q')`);
    const cut = new AbortController();
    const first = backend.add('q', messages.slice(0, 1), cut);
    await expectWaiting(1);
    cut.abort();
    await expect(first).rejects.toMatchObject({ applied: 'unknown' });

    const second = backend.add('q', messages, CALL);
    await expectWaiting(2);
    await other.query('COMMIT');
    await second;
    await runFirst(backend);
    await backend.add('q', messages, CALL);
    expect(await backend.counts('q', CALL)).toMatchObject({ ready: 1 });
  });

  it('is recognised though an add that was blocked has been stored meanwhile', async () => {
    const { backend, begin } = await setUp();
    const [blocked, resent] = [[ordered('held', 1)], [ordered('b', 2)]];
    const other = await begin(OPEN_ADD);
    expect(await backend.add('q', blocked, CALL)).toMatchObject([{ blocked: true }]);
    await other.query('ROLLBACK');

    await backend.add('q', resent, CALL);
    await runFirst(backend);
    await backend.add('q', blocked, CALL);
    await backend.add('q', resent, CALL);
    expect(await backend.counts('q', CALL)).toMatchObject({ ready: 1 });
  });
});

it('a purge does not deadlock with a worker', async () => {
  const { backend, begin, expectWaiting } = await setUp({ deadlock_timeout: '1h' });
  const held = [];
  for (const id of ['a', 'b', 'c']) {
    await backend.add('q', [messageOf(id)], CALL);
    held.push(...(await backend.reserve('q', FETCH, CALL)));
  }

  // The purge stops in the middle, as if the queue were long.
  const other = await begin(`SELECT FROM taskq.messages WHERE id = 'b' FOR UPDATE`);
  const purging = backend.purge('q', CALL);
  await expectWaiting(1);
  const deleting = backend.delete('q', [held[2], held[0]], CALL);
  const extending = backend.extend('q', [held[2], held[0]], 60_000, CALL);
  await expectWaiting(3);
  await other.query('COMMIT');

  const lost = ['lost', 'lost'];
  expect(await Promise.all([purging, deleting, extending])).toEqual([undefined, lost, lost]);
});

it("a session's `lock_timeout` does not fail a call that has committed", async () => {
  const { postgres, backend, begin, expectWaiting } = await setUp({
    lock_timeout: 20,
    synchronous_standby_names: 'absent',
    synchronous_commit: 'local',
  });
  // While it waits for the standby, this commit has the lock that all notifications need.
  const other = await begin('CREATE TABLE slow (); NOTIFY slow; SET LOCAL synchronous_commit = on');
  const committing = other.query('COMMIT');
  const waiting = `FROM pg_stat_activity WHERE wait_event = 'SyncRep'`;
  await expect.poll(() => postgres.query(`SELECT ${waiting}`), { timeout: 10_000 }).toHaveLength(1);

  const adding = backend.add('q', [messageOf('a')], CALL).catch((error) => error);
  await Promise.race([adding, expectWaiting(1)]);
  await postgres.query(`SELECT pg_sleep(0.1), pg_cancel_backend(pid) ${waiting}`);
  await committing;
  expect(await adding).toEqual(['stored']);
});

it('survives the error of a connection that a pool has just handed out', async () => {
  const pool = new pg.Pool({ connectionString: (await startPostgres()).url });
  const factory = new Factory({ backend: postgresBackend(pool) });
  const thrown = [];
  // As when one packet has both the server's "ready" and the end of its session.
  pool.once('acquire', (client) =>
    queueMicrotask(() => {
      try {
        client.emit('error', new Error('terminating connection'));
      } catch (error) {
        thrown.push(error);
      }
    }),
  );
  await factory.registerQueue({ name: 'main' }).add('work', 1);
  await factory.close();
  await pool.end();
  expect(thrown).toEqual([]);
});
