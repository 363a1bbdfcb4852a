import pg from 'pg';
import { defineTask, Factory } from 'taskq';
import { postgresBackend } from 'taskq/postgres';
import { expect, it, onTestFinished } from 'vitest';
import { range, startPostgres } from '../rig/fixtures.ts';
import { Ledger } from '../rig/race-ledger.ts';
import { Random } from '../rig/random.ts';

// The seed decides what each actor does, and the server decides how they interleave. So the ledger
// checks only what holds in every interleaving.

const PLAY_FOR = 6000;
const MOST_STEPS = 1000;
const SEEDS = range(Number(process.env.MODEL_RUNS ?? 1));

/**
 * Transactions and other producers use ids and keys with different names. Only an add that may meet
 * one of a transaction's may be overtaken.
 */
function drawAdd(random, owner) {
  const name = `${owner} ${random.between(0, 7)}`;
  const kinds = [
    {},
    { id: name },
    { once: { key: name, until: 'done' } },
    { once: { key: `${name} brief`, for: 30 } },
    { id: name, once: { key: name, until: 'done' } },
  ];
  return { group: random.pick([undefined, 'a', 'b', 'c']), ...random.pick(kinds) };
}

/** Each actor has keys of its own, so the order of its calls says which add must win. */
function drawDebounced(random, actor) {
  const key = `${actor} ${random.between(0, 1)}`;
  return { group: random.pick([undefined, 'a']), once: { key, debounce: random.pick([1, 40]) } };
}

async function produce({ actor, random, queue, ledger }) {
  const adds = range(random.between(1, 12)).map(() => {
    if (random.chance(0.15)) return ledger.add(queue, actor, drawDebounced(random, actor));
    const mayBeOvertaken = random.chance(0.1);
    const options = drawAdd(random, mayBeOvertaken ? 'transactions' : 'producers');
    return ledger.add(queue, actor, options, { mayBeOvertaken });
  });
  await Promise.all(adds);
}

async function transact({ actor, random, queue, ledger, client: transaction }) {
  // Two transactions that take keys in opposite orders may deadlock, so only one add has an id or a key.
  const adds = [
    drawAdd(random, 'transactions'),
    ...range(random.between(0, 2)).map(() => ({ group: random.pick([undefined, 'a', 'b']) })),
    ...(random.chance(0.3) ? [drawDebounced(random, actor)] : []),
  ];
  await transaction.query('BEGIN');
  const jobs = [];
  for (const options of adds)
    jobs.push(await ledger.add(queue, actor, { ...options, transaction }));
  await transaction.query('SELECT pg_sleep($1)', [random.pick([0, 0.01, 0.08])]);
  const commits = random.chance(0.7);
  if (commits) ledger.commit(jobs);
  await transaction.query(commits ? 'COMMIT' : 'ROLLBACK');
}

async function cancel({ random, queue, ledger, client }) {
  await Promise.all(range(random.between(1, 3)).map(() => ledger.cancel(queue, random)));
  await client.query('SELECT pg_sleep(0.05)');
}

/** Some sweeps are slow to commit, as large ones are. */
async function sweep({ random, client }) {
  await client.query(`BEGIN; SELECT taskq.dispatch('sweep', '', '{}', NULL);
    SELECT pg_sleep(${random.pick([0, 0.06])}); COMMIT; SELECT pg_sleep(0.02)`);
}

/** A factory that tells the ledger what it logs, and which adds its backend reports as blocked. */
function openWatched(url, ledger) {
  const open = (context) => {
    const backend = postgresBackend(url).open(context);
    const add = async (name, messages, call) => {
      const outcomes = await backend.add(name, messages, call);
      messages.forEach(({ body }, index) => outcomes[index].blocked && ledger.noteBlocked(body));
      return outcomes;
    };
    return { ...backend, add };
  };
  const log = (_fields, message) => ledger.noteProblem(message);
  const factory = new Factory({ backend: { open }, logger: { warn: log, error: log } });
  onTestFinished(() => factory.close({ timeout: 0 }));
  return factory;
}

it.each(SEEDS)(
  'random adds, transactions, cancels and sweeps keep the promises, seed %i',
  async (seed) => {
    const postgres = await startPostgres();
    const ledger = new Ledger();
    const work = defineTask({ name: 'work', handler: (number, ctx) => ledger.run(number, ctx) });
    const settings = { name: 'main', tasks: [work], groups: { ordered: true }, addTimeout: '30s' };
    const factories = range(3).map(() => openWatched(postgres.url, ledger));
    const queues = factories.map((factory) => factory.registerQueue(settings));
    // The first call creates the schema, which the sweeps need.
    await queues[0].counts();
    await Promise.all(queues.map(({ consumer }) => consumer.start()));

    const until = performance.now() + PLAY_FOR;
    const roles = [produce, produce, produce, transact, transact, cancel, sweep];
    const play = async (step, actor) => {
      const client = new pg.Client(postgres.url);
      onTestFinished(() => client.end());
      await client.connect();
      const random = new Random(seed * 1000 + actor * 1_000_003);
      const parts = { actor, random, queue: queues[actor % queues.length], ledger, client };
      for (let n = 0; n < MOST_STEPS && performance.now() < until; n++) await step(parts);
    };
    await Promise.all(roles.map(play));

    const leftOver = `
    SELECT id FROM taskq.messages UNION ALL SELECT name FROM taskq.groups
    UNION ALL SELECT id FROM taskq.cancelled
    UNION ALL SELECT id FROM taskq.claims WHERE expires_at = 'infinity'`;
    await expect.poll(() => postgres.query(leftOver), { timeout: 20_000 }).toEqual([]);
    await Promise.all(queues.map(({ consumer }) => consumer.stop()));

    expect(ledger.breaches()).toEqual([]);
    expect(ledger.runs).toBeGreaterThan(20);
  },
);
