import { sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import knex from 'knex';
import { CamelCasePlugin, Kysely, PostgresDialect, sql as kyselySql } from 'kysely';
import pg from 'pg';
import { defineTask, defineWorkflow } from 'taskq';
import { fromDrizzle, fromKnex, fromKysely } from 'taskq/postgres';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { connect, range } from '../rig/fixtures.ts';
import { PostgresServer } from '../rig/postgres-server.ts';
import { Random } from '../rig/random.ts';

const postgres = await PostgresServer.start();
const pool = new pg.Pool({ connectionString: postgres.url, max: 20 });
await pool.query('CREATE TABLE orders (name text)');
const builders = {
  drizzle: drizzle(pool),
  kysely: new Kysely({ dialect: new PostgresDialect({ pool }), plugins: [new CamelCasePlugin()] }),
  knex: knex({ client: 'pg', connection: postgres.url }),
};
afterAll(async () => {
  await Promise.all([builders.knex.destroy(), pool.end()]);
  await postgres.stop();
});

// Each library has to get a parameter's sign in a quoted name right.
const schema = 'odd "$1" ? $$ \' name';
const url = `${postgres.url}?schema=${encodeURIComponent(schema)}`;
let queues = 0;

async function setUp(options = {}, handler = () => undefined) {
  const seen = [];
  const task = defineTask({ name: 'work', handler: (args) => (seen.push(args), handler(args)) });
  const name = `queue-${queues++}`;
  const open = async () => (await connect(url)).registerQueue({ name, tasks: [task], ...options });
  const [queue, { consumer }] = [await open(), await open()];
  return { name, queue, consumer, seen };
}

async function begin(level = 'READ COMMITTED') {
  const client = await pool.connect();
  onTestFinished(() => client.release(true));
  await client.query(`BEGIN ISOLATION LEVEL ${level}`);
  return client;
}

/** Each runs `work(transaction, insert)` in a transaction, which it rolls back if that throws. */
const LIBRARIES = {
  async pg(work) {
    const client = await begin();
    try {
      await work(client, (name) => client.query('INSERT INTO orders VALUES ($1)', [name]));
      await client.query('COMMIT');
    } finally {
      await client.query('ROLLBACK');
    }
  },
  Drizzle: (work) =>
    builders.drizzle.transaction((tx) =>
      work(fromDrizzle(tx, sql), (name) => tx.execute(sql`INSERT INTO orders VALUES (${name})`)),
    ),
  Kysely: (work) =>
    builders.kysely
      .transaction()
      .execute((trx) =>
        work(fromKysely(trx), (name) =>
          kyselySql`INSERT INTO orders VALUES (${name})`.execute(trx),
        ),
      ),
  Knex: (work) =>
    builders.knex.transaction((trx) =>
      work(fromKnex(trx), (name) => trx('orders').insert({ name })),
    ),
};

describe.each(Object.entries(LIBRARIES))('through %s', (_, inTransaction) => {
  const orders = async (name) =>
    (await pool.query('SELECT FROM orders WHERE name = $1', [name])).rowCount;
  const addAll = async (queue, transaction) => {
    await queue.add('work', "it's $1 ?", { transaction, once: 'key', id: 'own' });
    await queue.addMany('work', range(1200), { transaction });
  };

  it('no worker sees a job before the commit, and all of them run after it', async () => {
    const { name, queue, consumer, seen } = await setUp({ maxWorkers: 1 });
    await consumer.start();
    await inTransaction(async (transaction, insert) => {
      await insert(name);
      await addAll(queue, transaction);
      await queue.request('work', 'outside');
      expect(seen.splice(0)).toEqual(['outside']);
    });
    await expect.poll(() => seen.length, { timeout: 20_000 }).toBe(1201);
    expect([seen, await orders(name)]).toEqual([["it's $1 ?", ...range(1200)], 1]);
  });

  it('a rollback leaves no job, no id and no call-once key', async () => {
    const { name, queue } = await setUp();
    const failing = inTransaction(async (transaction, insert) => {
      await insert(name);
      await addAll(queue, transaction);
      throw new Error('Planned');
    });
    await expect(failing).rejects.toThrow('Planned');
    expect([await orders(name), await queue.counts()]).toMatchObject([0, { ready: 0 }]);
    expect(await queue.add('work', 0, { once: 'key', id: 'own' })).toMatchObject({
      duplicate: false,
    });
  });

  it('a duplicate leaves the transaction usable', async () => {
    const { name, queue } = await setUp();
    await queue.add('work', 0, { once: 'key', id: 'first' });
    await inTransaction(async (transaction, insert) => {
      for (const options of [{ once: 'key' }, { id: 'first' }, { id: 'first', once: 'other' }]) {
        const result = await queue.add('work', 1, { transaction, ...options });
        expect(result).toEqual({ id: 'first', duplicate: true });
      }
      await insert(name);
    });
    expect(await orders(name)).toBe(1);
    expect(await queue.add('work', 2, { once: 'other' })).toMatchObject({ duplicate: false });
  });
});

it.each([
  ['a pg client without BEGIN', () => begin()],
  ["Drizzle's database", () => fromDrizzle(builders.drizzle, sql)],
  ["Kysely's database", () => fromKysely(builders.kysely)],
  ["Knex's database", () => fromKnex(builders.knex)],
])('%s is refused, since it would commit by itself', async (_, open) => {
  const { queue } = await setUp();
  const transaction = await open();
  if (transaction instanceof pg.Client) await transaction.query('COMMIT');
  await expect(queue.add('work', 1, { transaction })).rejects.toMatchObject({
    code: 'INVALID_STATE',
    stored: 'no',
  });
  expect(await queue.counts()).toMatchObject({ ready: 0 });
});

it('an add that is overtaken by the ROLLBACK is not stored', async () => {
  const { queue } = await setUp();
  const transaction = await begin();
  const adding = expect(queue.add('work', 1, { transaction })).rejects.toThrow('No transaction');
  await Promise.all([adding, transaction.query('ROLLBACK')]);
  expect(await queue.counts()).toMatchObject({ ready: 0 });
});

it.each([
  ['long lists', 3000, true],
  ['the first adds of a process', 1, false],
])('%s that a ROLLBACK overtakes stay out of the next transaction', async (_, count, isWarm) => {
  const queues = [(await setUp()).queue, (await setUp()).queue];
  if (isWarm) for (const queue of queues) await queue.counts();
  const transaction = await begin();
  const adding = Promise.allSettled(
    queues.map((queue) => queue.addMany('work', range(count), { transaction })),
  );
  // As when something else in a Promise.all has failed, and the pool hands the client on.
  await transaction.query('ROLLBACK');
  await transaction.query('BEGIN');
  await adding;
  await queues[0].add('work', 'next', { transaction });
  await transaction.query('COMMIT');
  const counts = await Promise.all(queues.map((queue) => queue.counts()));
  expect(counts).toMatchObject([{ ready: 1 }, { ready: 0 }]);
});

it('a transaction in another database is refused, and stays usable', async () => {
  const { queue } = await setUp();
  const transaction = new pg.Client(postgres.url.replace(/postgres$/, 'template1'));
  onTestFinished(() => transaction.end());
  await transaction.connect();
  await transaction.query('BEGIN');
  await expect(queue.add('work', 1, { transaction })).rejects.toThrow('the database "template1"');
  expect((await transaction.query('COMMIT')).command).toBe('COMMIT');
});

it('a commit wakes a waiting worker by a notification, and an add changes no setting', async () => {
  const queue = (await connect(`${postgres.url}?schema=notified`)).registerQueue({ name: 'main' });
  const transaction = await begin();
  const settings = async () =>
    (await transaction.query('SHOW ALL')).rows.filter(({ name }) => !name.startsWith('plpgsql'));
  const before = await settings();
  await queue.add('work', 1, { transaction });
  expect(await settings()).toEqual(before);
  await transaction.query('ROLLBACK');

  await postgres.blindPolling('notified');
  for (const n of range(5)) {
    const reserving = queue.reserve(1, { wait: '20s' });
    await transaction.query('BEGIN');
    await queue.add('work', n, { transaction });
    await transaction.query('COMMIT');
    expect(await reserving).toMatchObject([{ args: n }]);
  }
});

it('a rollback to a savepoint takes back only the adds after it', async () => {
  const { queue, consumer, seen } = await setUp({ maxWorkers: 1 });
  const transaction = await begin();
  await queue.add('work', 'before', { transaction });
  await transaction.query('SAVEPOINT s');
  await queue.addMany('work', ['undone', 'too'], (name) => ({ transaction, once: name }));
  await transaction.query('ROLLBACK TO s');
  expect(await queue.add('work', 'after', { transaction, once: 'undone' })).toMatchObject({
    duplicate: false,
  });
  await transaction.query('COMMIT');
  await consumer.processAll();
  expect(seen).toEqual(['before', 'after']);
});

describe.each(['REPEATABLE READ', 'SERIALIZABLE'])('under %s', (level) => {
  it('a job exists only after the commit', async () => {
    const { queue } = await setUp();
    for (const [end, ready] of [
      ['ROLLBACK', 0],
      ['COMMIT', 3],
    ]) {
      const transaction = await begin(level);
      await queue.addMany('work', range(3), (n) => ({ transaction, once: `${n}`, group: 'a' }));
      expect(await queue.counts()).toMatchObject({ ready: 0 });
      await transaction.query(end);
      expect(await queue.counts()).toMatchObject({ ready });
    }
  });

  it('a key that was taken after the snapshot gives the caller a serialisation failure', async () => {
    const { queue } = await setUp();
    const transaction = await begin(level);
    await transaction.query('SELECT 1');
    await queue.add('work', 'first', { once: 'key' });
    await expect(queue.add('work', 'second', { transaction, once: 'key' })).rejects.toMatchObject({
      stored: 'no',
      cause: { cause: { code: '40001' } },
    });
  });

  it('a key that was freed after the snapshot is free', async () => {
    const { queue, consumer } = await setUp();
    const once = { key: 'key', until: 'done' };
    await queue.add('work', 'first', { once });
    const transaction = await begin(level);
    await transaction.query('SELECT 1');
    await consumer.processAll();
    expect(await queue.add('work', 'second', { transaction, once })).toMatchObject({
      duplicate: false,
    });
  });
});

describe('an open transaction', () => {
  it('holds up no worker and no other add of its group', async () => {
    const { queue, consumer, seen } = await setUp({ groups: { ordered: true } });
    const once = { key: 'key', until: 'done' };
    await queue.add('work', 'first', { group: 'a', once });
    const transaction = await begin();
    await queue.add('work', 'duplicate', { transaction, group: 'a', once });
    await queue.add('work', 'late', { transaction, group: 'a' });
    await queue.add('work', 'second', { group: 'a' });
    await consumer.processAll();
    expect([seen, (await queue.groups.list()).items]).toEqual([['first', 'second'], []]);

    // Nothing of the group is left when the commit comes.
    await consumer.start();
    await transaction.query('COMMIT');
    await expect.poll(() => seen, { timeout: 10_000 }).toEqual(['first', 'second', 'late']);
  });

  it('puts its job behind those that were committed first', async () => {
    const { queue, consumer, seen } = await setUp({ groups: { ordered: true } });
    const transaction = await begin();
    await queue.add('work', 'late', { transaction, group: 'a' });
    await queue.add('work', 'first', { group: 'a' });
    await transaction.query('COMMIT');
    await queue.add('work', 'last', { group: 'a' });
    await consumer.processAll();
    expect(seen).toEqual(['first', 'late', 'last']);
  });

  it('has its plain job found behind a backlog that workers have gone past', async () => {
    let committing;
    const { queue, consumer, seen } = await setUp({ maxWorkers: 1, bufferSize: 0 }, (n) =>
      n === 10 ? (committing = transaction.query('COMMIT')) : undefined,
    );
    const transaction = await begin();
    await queue.add('work', 'late', { transaction });
    await queue.addMany('work', range(30));
    await consumer.processAll();
    await committing;
    expect(seen).toContain('late');
  });

  it.each([
    ['COMMIT', { once: 'key' }, true],
    ['ROLLBACK', { once: 'key' }, false],
    ['COMMIT', { id: 'own' }, true],
    ['ROLLBACK', { id: 'own' }, false],
  ])(
    'makes only the add of its own key wait for its %s, with %j',
    async (end, options, duplicate) => {
      const { queue } = await setUp();
      const transaction = await begin();
      await queue.add('work', 'inside', { transaction, ...options });
      const settled = [];
      const blocked = range(20).map(() =>
        queue.add('work', 'blocked', options).finally(() => settled.push(1)),
      );
      await Promise.all(range(5).map((n) => queue.add('work', n, { once: `other ${n}` })));
      await queue.add('work', 'later');
      expect([settled, await queue.counts()]).toMatchObject([[], { ready: 6 }]);
      await transaction.query(end);
      const duplicates = (await Promise.all(blocked)).filter((result) => result.duplicate);
      expect(duplicates).toHaveLength(duplicate ? 20 : 19);
    },
  );

  it('makes such an add give up at its timeout, with the reason', async () => {
    const { queue } = await setUp({ addTimeout: 1500 });
    const transaction = await begin();
    await queue.add('work', 'inside', { transaction, once: 'key' });
    const error = await queue.add('work', 'blocked', { once: 'key' }).catch((thrown) => thrown);
    expect(error.message).toMatch(/open transaction|in time/);
    await transaction.query('ROLLBACK');
    // A slow server may still be working on the last try. The error must then say so.
    const { ready } = await queue.counts();
    expect(ready).toBeLessThanOrEqual(error.stored === 'no' ? 0 : 1);
  });
});

it.each([[undefined], ['a']])(
  'a debounced add replaces the earlier one only if it commits, in the group %s',
  async (group) => {
    const { queue, consumer, seen } = await setUp();
    const options = { group, once: { key: 'key', debounce: 500 } };
    const waiting = async () => (await queue.list('delayed')).items.map(({ args }) => args);
    await queue.add('work', 'outside', { ...options, once: { key: 'key', debounce: '1h' } });
    for (const [end, expected] of [
      ['ROLLBACK', 'outside'],
      ['COMMIT', 'second'],
    ]) {
      const transaction = await begin();
      const inside = { ...options, once: { key: 'key', debounce: '1h' }, transaction };
      await queue.addMany('work', ['first', 'second'], () => inside);
      expect(await waiting()).toEqual(['outside']);
      await transaction.query(end);
      expect(await waiting()).toEqual([expected]);
    }
    const transaction = await begin();
    await queue.add('work', 'third', { ...options, transaction });
    await transaction.query('COMMIT');
    await queue.add('work', 'last', options);
    await consumer.processAll({ delayed: true });
    expect(seen).toEqual(['last']);
  },
);

it('a waiting workflow that a debounced add replaces is cancelled, with its children', async () => {
  const child = defineTask({ name: 'child', handler: () => undefined });
  const workflow = defineWorkflow({
    name: 'flow',
    run: (hasChild, flow) =>
      hasChild ? flow.call(child, 1, { delay: '1h' }) : flow.waitFor('signal'),
  });
  const { name, queue, consumer } = await setUp({ tasks: [workflow, child] });
  const options = (hasChild) => ({ once: { key: `${hasChild}`, debounce: 1 } });
  await queue.addMany(workflow, [true, false], options);
  await consumer.start();
  const unfinished = `SELECT state FROM ${pg.escapeIdentifier(schema)}.journals WHERE scope = $1 AND state <> 'ended'`;
  const expectTwo = (state, counts) =>
    expect
      .poll(async () => [(await pool.query(unfinished, [name])).rows, await queue.counts()], {
        timeout: 10_000,
      })
      .toMatchObject([[{ state }, { state }], counts]);
  await expectTwo('suspended', { delayed: 3 });

  const transaction = await begin();
  const later = (hasChild) => ({ transaction, once: { key: `${hasChild}`, debounce: '1h' } });
  await queue.addMany(workflow, [true, false], later);
  await transaction.query('COMMIT');
  await expectTwo('active', { delayed: 2 });
});

it('one of two debounced adds is left if the commit of one comes in the middle of the other', async () => {
  const queue = (await connect(`${postgres.url}?schema=racing`)).registerQueue({ name: 'main' });
  const options = { group: 'a', once: { key: 'key', debounce: '1h' } };
  await queue.counts();
  // From here on, an insert waits for the transaction that has this lock.
  await pool.query(`
    CREATE FUNCTION racing.wait() RETURNS trigger LANGUAGE plpgsql SET lock_timeout = 0
      AS 'BEGIN PERFORM pg_advisory_xact_lock(7); RETURN NEW; END';
    CREATE TRIGGER wait BEFORE INSERT ON racing.messages FOR EACH ROW EXECUTE FUNCTION racing.wait()`);
  const transaction = await begin();
  await queue.add('work', 'inside', { ...options, transaction });
  const adding = queue.add('work', 'outside', options);
  await expect
    .poll(async () => (await pool.query('SELECT FROM pg_locks WHERE NOT granted')).rowCount)
    .toBe(1);
  await transaction.query('COMMIT');
  await adding;
  expect((await queue.list('delayed')).items).toHaveLength(1);
});

it.each(['messages', 'claims'])(
  'adds keep their order while the table %s is locked for a moment, as by a vacuum',
  async (table) => {
    const factory = await connect(`${postgres.url}?schema=locked`);
    const queue = factory.registerQueue({ name: table, groups: { ordered: true } });
    const options = (n) => ({ group: 'a', once: `${n}` });
    await queue.add('work', -1, options(-1));
    const vacuum = await begin();
    await vacuum.query(`LOCK locked.${table}`);
    const adding = queue.addMany('work', range(400), options);
    await expect
      .poll(async () => (await pool.query('SELECT FROM pg_locks WHERE NOT granted')).rowCount, {
        interval: 1,
      })
      .toBeGreaterThan(0);
    // For longer than an add waits for a key.
    await vacuum.query('SELECT pg_sleep(0.1); COMMIT');
    await adding;
    const { items } = await queue.list('ready', { limit: 500 });
    expect(items.map(({ args }) => args)).toEqual([-1, ...range(400)]);
  },
);

it('a queue to which only a transaction has added is listed, with all its groups', async () => {
  const factory = await connect(url, { prefix: 'listed' });
  const queue = factory.registerQueue({ name: 'main' });
  const transaction = await begin();
  await queue.addMany('work', range(4500), (n) => ({ transaction, group: `g${n % 3}` }));
  await transaction.query('COMMIT');
  expect(await factory.listQueues()).toEqual(['main']);
  expect((await queue.groups.list()).items.map(({ waiting }) => waiting)).toEqual([
    1500, 1500, 1500,
  ]);
});

it.each(range(Number(process.env.MODEL_RUNS ?? 3)))(
  'random transactions beside running workers: exactly the committed jobs run, in order, seed %i',
  async (seed) => {
    const random = new Random(seed);
    const { queue, consumer, seen } = await setUp({ groups: { ordered: true } });
    await consumer.start();
    const committed = [];
    const writer = async (name) => {
      const transaction = await begin();
      for (let round = 0, n = 0; round < 12; round++) {
        let [jobs, kept] = [[], 0];
        await transaction.query('SAVEPOINT s');
        for (let steps = random.between(1, 5); steps > 0; steps--) {
          const job = { name, n: n++, group: random.pick([undefined, 'a', 'b']) };
          const priority = random.pick([undefined, undefined, 'high']);
          const once = random.pick([undefined, `${name} ${random.between(0, 5)}`]);
          const options = {
            transaction,
            group: job.group,
            priority,
            once,
            delay: random.pick([0, 0, 20]),
          };
          if (!(await queue.add('work', job, options)).duplicate) jobs.push(job);
          if (random.chance(0.2))
            await transaction.query('SAVEPOINT s').then(() => (kept = jobs.length));
          if (random.chance(0.2))
            await transaction.query('ROLLBACK TO s').then(() => (jobs = jobs.slice(0, kept)));
        }
        const commits = random.chance(0.7);
        if (commits) committed.push(...jobs);
        await transaction.query(`${commits ? 'COMMIT' : 'ROLLBACK'} AND CHAIN`);
      }
    };
    await Promise.all(['x', 'y', 'z'].map(writer));
    await expect
      .poll(() => seen.length, { timeout: 10_000 })
      .toBeGreaterThanOrEqual(committed.length);
    await consumer.processAll({ delayed: true });

    const byLine = (a, b) => `${a.name}${a.group}`.localeCompare(`${b.name}${b.group}`);
    const inOrder = (jobs) => jobs.toSorted((a, b) => byLine(a, b) || (a.group ? 0 : a.n - b.n));
    expect(committed.length).toBeGreaterThan(10);
    expect(inOrder(seen)).toEqual(inOrder(committed));
  },
);
