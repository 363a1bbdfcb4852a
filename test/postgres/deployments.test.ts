import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import selfsigned from 'selfsigned';
import { defineTask, Factory, openFactory } from 'taskq';
import { conformanceCases } from 'taskq/conformance';
import { migrate, postgresBackend } from 'taskq/postgres';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { systemClock } from '../../packages/core/src/ports/clock.ts';
import { connect, range, startPostgres } from '../rig/fixtures.ts';
import { PostgresServer, startPgBouncer } from '../rig/postgres-server.ts';
import { Program } from '../rig/program.ts';
import { handOver } from '../rig/server-process.ts';

const echo = defineTask({ name: 'echo', handler: (args) => args });
const logger = { warn() {}, error() {} };

/** Goes through the backend, the coordinator and the notifications. */
async function expectToWork(factory) {
  const options = {
    tasks: [echo],
    autoStart: true,
    workerLimit: 2,
    rateLimit: { limit: 99, per: '1s' },
  };
  const queue = factory.registerQueue({ name: 'main', ...options });
  const args = { bytes: Buffer.from(range(256)), at: new Date(0) };
  expect(await queue.request(echo, args, { group: 'a' })).toEqual(args);
  await queue.add(echo, 1, { runAt: new Date('2100-01-01Z'), id: 'late' });
  expect((await queue.list('delayed')).items).toMatchObject([{ runAt: new Date('2100-01-01Z') }]);
  expect(await queue.cancel('late')).toBe(true);
  await queue.consumer.stop();
  return queue;
}

function onPool(config, options) {
  const pool = new pg.Pool(config);
  const factory = new Factory({ backend: postgresBackend(pool, options), logger });
  onTestFinished(async () => {
    await factory.close({ timeout: 0 });
    await pool.on('error', () => undefined).end();
  });
  return { pool, factory };
}

const clientsOf = async (postgres) =>
  postgres.query(`SELECT query FROM pg_stat_activity
    WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()`);

describe('behind PgBouncer in transaction mode', async () => {
  const postgres = await PostgresServer.start();
  const bouncer = await startPgBouncer(postgres);
  afterAll(async () => {
    await bouncer.stop();
    await postgres.stop();
  });

  describe.concurrent('the conformance suite', () => {
    const target = { backend: postgresBackend(bouncer.url), tolerance: 1500 };
    for (const { name, run } of conformanceCases(target)) it(name, run);
  });

  it('a pause and a cancel reach another process within a second', async () => {
    let aborted;
    const task = defineTask({
      name: 'work',
      handler: (_, { signal }) =>
        new Promise((done) => signal.addEventListener('abort', () => done((aborted = true)))),
    });
    const open = async () =>
      (await connect(bouncer.url)).registerQueue({ name: 'signals', tasks: [task] });
    const [queue, { consumer }] = [await open(), await open()];
    const { id } = await queue.add(task);
    await consumer.start();
    await expect.poll(() => consumer.stats().inFlight, { timeout: 10_000 }).toBe(1);
    await queue.cancel(id);
    await expect.poll(() => aborted, { timeout: 1000 }).toBe(true);
    await queue.pause();
    await expect.poll(() => consumer.stats().paused, { timeout: 1000 }).toBe(true);
  });

  it('an add in a transaction works, and listenUrl brings the notifications back', async () => {
    const url = `${bouncer.url}?schema=notified&listenUrl=${encodeURIComponent(postgres.url)}`;
    const queue = (await connect(url)).registerQueue({ name: 'main' });
    await queue.counts();
    await postgres.blindPolling('notified');
    const transaction = new pg.Client(bouncer.url);
    onTestFinished(() => transaction.end());
    await transaction.connect();
    for (const n of range(5)) {
      const reserving = queue.reserve(1, { wait: '20s' });
      await transaction.query('BEGIN');
      await queue.add('work', n, { transaction });
      await transaction.query('COMMIT');
      expect(await reserving).toMatchObject([{ args: n }]);
    }
  });
});

describe('the schema', () => {
  it('is used by a role that may not run DDL, with the grants of the docs', async () => {
    const postgres = await startPostgres();
    await postgres.query('CREATE ROLE app LOGIN');
    const url = postgres.url.replace('postgres@', 'app@');
    const counts = async (query) =>
      (await connect(url + query)).registerQueue({ name: 'q' }).counts();
    await expect(counts('')).rejects.toThrow(/permission denied.*Run "taskq migrate" as a role/);
    await expect(counts('?migrate=false')).rejects.toThrow('"migrate" is off. Run: taskq migrate');

    await migrate(postgres.url);
    await expect(counts('')).rejects.toThrow('permission denied for schema taskq');
    const [grants] = /^GRANT.*?(?=```)/ms.exec(readFileSync('docs/postgres.md', 'utf8'));
    await postgres.query(grants);
    for (const query of ['', '?migrate=false']) await expectToWork(await connect(url + query));
  });

  it('is filled by a role that owns it, and may create no schema', async () => {
    const postgres = await startPostgres();
    await postgres.query('CREATE ROLE app LOGIN; CREATE SCHEMA taskq AUTHORIZATION app');
    await expectToWork(await connect(postgres.url.replace('postgres@', 'app@')));
  });

  it('is created once by ten processes that start together', async () => {
    const postgres = await startPostgres({ default_transaction_isolation: 'serializable' });
    const program = async ({ openFactory, data, emit, go }) => {
      const factory = await openFactory(data);
      emit('waiting');
      await go();
      await factory.registerQueue({ name: 'main' }).add('work');
      await factory.close();
    };
    const programs = range(10).map(() => Program.run(program, postgres.url));
    await Promise.all(programs.map((each) => each.until((events) => events.length > 0)));
    for (const each of programs) each.go();
    const ends = await Promise.all(programs.map(async (each) => [await each.exited, each.stderr]));
    expect(ends).toEqual(range(10).map(() => [0, '']));
    expect(await postgres.query('SELECT version FROM taskq.taskq_migrations')).toEqual([
      { version: 1 },
    ]);
    expect(await postgres.query('SELECT FROM taskq.messages')).toHaveLength(10);
    expect(postgres.log).not.toContain('ERROR');
  });

  it('is refused if it is newer than the code, or has a table of the same name', async () => {
    const postgres = await startPostgres();
    await migrate(postgres.url);
    await postgres.query(
      'INSERT INTO taskq.taskq_migrations VALUES (99); CREATE TABLE messages ()',
    );
    const add = async (query) =>
      (await connect(postgres.url + query)).registerQueue({ name: 'q' }).add('work');
    const newer = /version 99 .* newer than this code's 1\. Update taskq/;
    await expect(add('')).rejects.toMatchObject({
      stored: 'no',
      message: expect.stringMatching(newer),
    });
    await expect(migrate(postgres.url)).rejects.toThrow(newer);
    await expect(add('?schema=public')).rejects.toThrow(
      /"messages" already exists. Give taskq a schema of its own/,
    );
  });

  it('is created again if it is dropped under a running worker', async () => {
    const postgres = await startPostgres();
    const queue = await expectToWork(await connect(postgres.url));
    await queue.consumer.start();
    await postgres.query('DROP SCHEMA taskq CASCADE');
    expect(await queue.request(echo, 7)).toBe(7);
  });

  it.each([
    ['producer', undefined],
    ['consumer', undefined],
    ['producer', { concurrency: 2 }],
    ['consumer', { concurrency: 2 }],
  ])(
    'keeps a queue ordered after a drop, if only its %s knows of the order, and the other has groups: %j',
    async (who, groups) => {
      const postgres = await startPostgres();
      const open = async (options = {}) =>
        (await connect(postgres.url)).registerQueue({ name: 'main', ...options });
      const knowing = await open({ groups: { ordered: true } });
      await knowing.add('echo', 0, { group: 'a' });
      await postgres.query('DROP SCHEMA taskq CASCADE');
      const other = await open({ groups });
      // The schema is back before the first process can miss it, with the other's layout.
      await other.add('echo', 0, { group: 'b', delay: '1h' });
      const [producer, consumer] = who === 'producer' ? [knowing, other] : [other, knowing];
      await producer.addMany('echo', [1, 2], { group: 'a' });
      expect((await consumer.reserve(2)).map(({ args }) => args)).toEqual([1]);
    },
  );

  it('finds nothing for text that it cannot hold', async () => {
    const queue = (await connect((await startPostgres()).url)).registerQueue({ name: 'main' });
    const ids = ['a\0', 'a\ud800'];
    expect(await queue.dead.retry(ids)).toEqual({ count: 0, notFound: ids });
    expect(await queue.dead.delete(ids)).toEqual({ count: 0, notFound: ids });
    for (const cursor of ids) expect((await queue.workflows.list({ cursor })).items).toEqual([]);
  });

  it('takes hostile names as text', async () => {
    const postgres = await startPostgres({ standard_conforming_strings: 'off' });
    const hostile = `'; DROP SCHEMA public; -- "$$ $text$ \\ %s ü`;
    const factory = await connect(`${postgres.url}?schema=${encodeURIComponent(hostile)}`);
    const queue = await expectToWork(factory);
    await queue.add(hostile, hostile, { id: hostile, group: `${hostile}\0`, once: hostile });
    expect(await queue.get(hostile)).toMatchObject({
      task: hostile,
      args: hostile,
      group: `${hostile}\0`,
    });
    expect((await queue.list('ready', { cursor: hostile })).items).toHaveLength(1);
    const schemas = await postgres.query('SELECT FROM pg_namespace WHERE nspname IN ($1, $2)', [
      hostile,
      'public',
    ]);
    expect(schemas).toHaveLength(2);
  });

  it('works in SQL_ASCII, and is refused in an encoding that lacks characters', async () => {
    const postgres = await startPostgres();
    const open = async (encoding) => {
      await postgres.query(`CREATE DATABASE ${encoding} ENCODING ${encoding} TEMPLATE template0`);
      return connect(postgres.url.replace(/postgres$/, encoding));
    };
    const queue = await expectToWork(await open('sql_ascii'));
    const groups = ['a', 'ab', 'abc'].map((start) => start + '語'.repeat(500));
    await queue.addMany('work', groups, (group) => ({ group }));
    expect((await queue.groups.list()).items.map(({ group }) => group).sort()).toEqual(
      groups.toSorted(),
    );
    const { cursor } = await queue.list('ready', { limit: 2 });
    expect((await queue.list('ready', { cursor })).items).toHaveLength(1);
    await expect((await open('latin1')).listQueues()).rejects.toThrow('needs a database in UTF8');
  });
});

describe("with the user's pool", () => {
  it('its type parsers and its settings change nothing', async () => {
    const postgres = await startPostgres();
    const types = { getTypeParser: () => () => 'parsed' };
    const options =
      '-c bytea_output=escape -c DateStyle=German -c TimeZone=Asia/Kathmandu -c search_path= -c extra_float_digits=-3';
    await expectToWork(onPool({ connectionString: postgres.url, types, options }).factory);
    await expectToWork(onPool({ connectionString: postgres.url, binary: true }).factory);
  });

  it('one connection is enough, even if the first add is inside its transaction', async () => {
    const postgres = await startPostgres();
    const { pool, factory } = onPool({ connectionString: postgres.url, max: 1 });
    const queue = factory.registerQueue({ name: 'first', groups: { ordered: true } });
    const transaction = await pool.connect();
    await transaction.query('BEGIN');
    await queue.add('work', 1, { transaction, group: 'a' });
    await transaction.query('COMMIT');
    transaction.release();
    expect(await queue.counts()).toMatchObject({ ready: 1 });
    await expectToWork(factory);
    expect((await clientsOf(postgres)).length).toBeLessThanOrEqual(3);

    await factory.close();
    await expect.poll(async () => (await clientsOf(postgres)).length).toBeLessThanOrEqual(1);
    expect((await pool.query('SELECT 1 AS one')).rows).toEqual([{ one: 1 }]);
  });

  it('a handler that holds the only connection keeps its lease', async () => {
    const postgres = await startPostgres();
    const { pool, factory } = onPool({ connectionString: postgres.url, max: 1 });
    const task = defineTask({
      name: 'work',
      handler: () => pool.query('SELECT pg_sleep(3)').then(() => 0),
    });
    const queue = factory.registerQueue({ name: 'main', tasks: [task], reservationTimeout: '1s' });
    const errors = [];
    queue.consumer.on('error', ({ code }) => errors.push(code));
    await queue.add(task);
    await queue.consumer.processAll();
    expect([errors, queue.consumer.stats()]).toMatchObject([[], { processed: 1 }]);
  });
});

it('sslmode means what it means to Postgres', async () => {
  const [plain, secure] = [await startPostgres(), await startPostgres()];
  const extensions = [{ name: 'subjectAltName', altNames: [{ type: 2, value: 'localhost' }] }];
  const pems = selfsigned.generate([{ name: 'commonName', value: 'localhost' }], {
    keySize: 2048,
    algorithm: 'sha256',
    extensions,
  });
  const files = {
    'server.crt': pems.cert,
    'server.key': pems.private,
    'pg_hba.conf': 'hostssl all all 127.0.0.1/32 trust',
  };
  await secure.query('ALTER SYSTEM SET ssl = on');
  await secure.kill();
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(secure.dir, name), content, { mode: 0o600 });
    handOver(join(secure.dir, name));
  }
  await secure.boot();

  const root = `sslrootcert=${join(secure.dir, 'server.crt')}`;
  const byName = secure.url.replace('127.0.0.1', 'localhost');
  const working = [
    ...['require', 'prefer', 'no-verify', `verify-ca&${root}`].map(
      (mode) => `${secure.url}?sslmode=${mode}`,
    ),
    `${byName}?sslmode=verify-full&${root}`,
    ...['disable', 'prefer'].map((mode) => `${plain.url}?sslmode=${mode}`),
  ];
  for (const url of working) await expectToWork(await connect(url));
  for (const [url, reason] of [
    [`${secure.url}?sslmode=disable`, 'no encryption'],
    [`${byName}?sslmode=verify-full`, 'self-signed'],
    [`${byName}?sslmode=verify-full&sslrootcert=missing.pem`, 'ENOENT'],
    [`${byName}?sslmode=verify-ca`, 'requires specifying a CA'],
    [`${plain.url}?sslmode=require`, 'does not support SSL'],
  ]) {
    await expect((await connect(url)).listQueues()).rejects.toMatchObject({
      retryable: false,
      message: expect.stringContaining(reason),
    });
  }
});

it.each([
  ['postgres://user:se#cret@host/db', 'must be percent-encoded'],
  ['postgres://user:secret@a:1,b:2/db', 'one host'],
  ['postgres://user:secret@host/db?migrate=no', '"migrate" must be true or false'],
  ['postgres://user:secret@host/db?maxConnections=0', '"maxConnections" must be'],
  [`postgres://user:secret@host/db?schema=${'x'.repeat(64)}`, '1 to 63 bytes'],
  [
    'postgres://user:secret@host/db?listenUrl=redis://user:secret@host',
    'must start with postgres://',
  ],
])('%s is refused at once, and its password is not shown', async (url, reason) => {
  const error = await openFactory(url).catch((thrown) => thrown);
  expect([error.code, error.message]).toEqual(['INVALID_OPTION', expect.stringContaining(reason)]);
  expect(error.message).not.toContain('cret');
});

it('500 queues use five connections', async () => {
  const postgres = await startPostgres();
  const factory = await connect(postgres.url);
  const queues = range(500).map((n) =>
    factory.registerQueue({ name: `q${n}`, tasks: [echo], autoStart: true }),
  );
  expect(await Promise.all(queues.map((queue, n) => queue.request(echo, n)))).toEqual(range(500));
  expect((await clientsOf(postgres)).length).toBeLessThanOrEqual(5);
  await factory.close();
  await expect.poll(() => clientsOf(postgres)).toEqual([]);
  expect(factory.logs).toEqual([]);
});

describe('conflicts', () => {
  it('there are none on a server whose default is SERIALIZABLE', async () => {
    const postgres = await startPostgres({ default_transaction_isolation: 'serializable' });
    const seen = [];
    const tasks = [defineTask({ name: 'work', handler: (n) => void seen.push(n) })];
    const options = { name: 'main', tasks, groups: { ordered: true }, workerLimit: 8 };
    const queues = await Promise.all(
      range(3).map(async () => (await connect(postgres.url)).registerQueue(options)),
    );
    await queues[0].addMany('work', range(600), (n) => ({ group: `g${n % 10}` }));
    await Promise.all(queues.map(({ consumer }) => consumer.processAll()));
    expect(seen.toSorted((a, b) => (a % 10) - (b % 10))).toEqual(
      range(600).sort((a, b) => (a % 10) - (b % 10)),
    );
    expect(postgres.log).not.toContain('ERROR');
  });

  it.each(['deadlock_detected', 'serialization_failure'])(
    'a %s is retried, also in a purge',
    async (failure) => {
      const postgres = await startPostgres();
      const factory = await connect(postgres.url);
      await factory.listQueues();
      await postgres.query(`
      CREATE SEQUENCE tries;
      CREATE FUNCTION conflict() RETURNS trigger LANGUAGE plpgsql AS
        'BEGIN IF nextval(''public.tries'') % 3 = 1 THEN RAISE ${failure}; END IF; RETURN NULL; END';
      CREATE TRIGGER conflict AFTER INSERT OR DELETE ON taskq.messages
        FOR EACH STATEMENT EXECUTE FUNCTION conflict()`);
      const queue = await expectToWork(factory);
      for (let times = 0; times < 3; times++) await queue.purge();
      expect([factory.logs, postgres.log]).toEqual([[], expect.stringContaining(failure)]);
    },
  );
});

it('large bodies and records come in several replies, and all of them come', async () => {
  const backend = postgresBackend((await startPostgres()).url).open({ clock: systemClock });
  onTestFinished(() => backend.close());
  const call = { signal: new AbortController().signal };
  const all = range(5).map((n) => ({
    id: `${n}`,
    key: `${n}`,
    body: Buffer.alloc(9e6, n),
    delay: 0,
  }));
  const lastBytes = (bodies) => bodies.map((body) => body[9e6 - 1]);
  await backend.add('q', all, call);
  const page = await backend.byId.list('q', 'ready', { limit: 100 }, call);
  expect([page.items.length, page.cursor]).toEqual([2, expect.any(String)]);
  const found = await backend.byId.find(
    'q',
    all.map(({ id }) => id),
    call,
  );
  expect(lastBytes(found.map(({ body }) => body))).toEqual(range(5));
  expect(
    await backend.reserve('q', { max: 5, lease: 9999, wait: 0, interrupt: call.signal }, call),
  ).toHaveLength(2);

  const { records } = backend.coordinator;
  await records.exchange(
    'q',
    all.map(({ key, body }) => ({ key, value: body })),
    call,
  );
  const deletes = all.toReversed().map(({ key }) => ({ key, value: null }));
  expect(lastBytes(await records.exchange('q', deletes, call))).toEqual(range(5).reverse());
});

it('the earliest and the latest date are taken as `runAt`', async () => {
  const queue = (await connect((await startPostgres()).url)).registerQueue({ name: 'main' });
  await queue.addMany('work', [-8.64e15, 8.64e15], (time) => ({ runAt: new Date(time) }));
  expect(await queue.counts()).toMatchObject({ ready: 1, delayed: 1 });
  expect((await queue.list('delayed')).items[0].runAt.getUTCFullYear()).toBe(275_760);
});

it('rows that have expired are deleted while a process is at work', async () => {
  const postgres = await startPostgres();
  const queue = (await connect(postgres.url)).registerQueue({
    name: 'main',
    tasks: [echo],
    autoStart: true,
  });
  await queue.addMany(echo, range(2500), (n) => ({
    once: { key: `${n}`, for: 100 },
    keepResult: 100,
  }));
  await queue.add(echo, 0, { once: 'stays' });
  const left = `SELECT FROM taskq.claims UNION ALL SELECT FROM taskq.records`;
  await expect
    .poll(async () => (await postgres.query(left)).length, { timeout: 30_000, interval: 500 })
    .toBe(1);
});
