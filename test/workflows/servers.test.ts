// Workflows on real servers: with processes that are killed, in transactions, and beside the first release.
import { unpack } from 'msgpackr';
import pg from 'pg';
import { defineTask, defineWorkflow, PermanentError } from 'taskq';
import { describe, expect, it, onTestFinished } from 'vitest';
import { FirstRelease } from '../rig/first-release.ts';
import { connect, range, startPostgres, startRedis } from '../rig/fixtures.ts';
import { Program } from '../rig/program.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';

const PATIENTLY = { timeout: 50_000 };

/** Each step's result is new on every run, so a saved step that ran again would show in its later uses. */
async function worker({ openFactory, defineTask, defineWorkflow, data, emit, sleep }) {
  const square = defineTask({ name: 'square', handler: (n) => sleep(2).then(() => n * n) });
  const flow = defineWorkflow({
    name: 'flow',
    async run(_, flow) {
      const step = async (name) => {
        const value = await flow.step(name, async () => {
          emit({ started: `${flow.id} ${name}` });
          await sleep(5);
          return Math.random();
        });
        emit({ saved: `${flow.id} ${name}`, value });
      };
      await step('first');
      const squares = await flow.callMany(square, [1, 2, 3, 4]);
      await step('second');
      await flow.sleep(100);
      const signal = await flow.waitFor('go');
      await step('third');
      return [squares, signal];
    },
  });
  (await openFactory(data.url, data.options)).registerQueue({
    name: 'main',
    tasks: [flow, square],
    autoStart: true,
    maxWorkers: 10,
    minWorkers: 10,
    reservationTimeout: '2s',
    crashLimit: 20,
  });
}

async function startSqs() {
  const [sqs, redis] = await Promise.all([SqsEmulator.start(), startRedis()]);
  onTestFinished(() => sqs.stop());
  return { url: sqs.url, options: { coordinator: redis.url } };
}

it.each([
  ['Redis', () => startRedis()],
  ['Postgres', () => startPostgres()],
  ['the SQS emulator', startSqs],
])(
  'ends 100 workflows over eight SIGKILLs on %s, and repeats no saved step',
  { timeout: 120_000 },
  async (_, start) => {
    const { url, options } = await start();
    const queue = (await connect(url, options)).registerQueue({ name: 'main' });
    const adds = await queue.addMany(defineWorkflow({ name: 'flow' }), range(100), {
      keepResult: true,
    });
    await Promise.all(adds.map(({ id }, n) => queue.signal(id, 'go', n)));

    const workers = [];
    for (const kills of range(9)) {
      const program = Program.run(worker, { url, options });
      workers.push(program);
      if (kills === 8) break;
      await program.until((events) => events.filter(({ started }) => started).length >= 20 + kills);
      await program.kill();
    }
    await expect.poll(async () => (await queue.workflows.list()).items, PATIENTLY).toEqual([]);
    expect(await Promise.all(adds.map(({ id }) => queue.result(id)))).toEqual(
      range(100).map((n) => [[1, 4, 9, 16], n]),
    );

    // The workers have run one after the other, so this is the order in which things happened.
    const saved = new Map();
    const repeats = workers
      .flatMap(({ events }) => events)
      .filter((event) => {
        if (event.started) return saved.has(event.started);
        if (!saved.has(event.saved)) saved.set(event.saved, event.value);
        return saved.get(event.saved) !== event.value;
      });
    expect([repeats, (await queue.counts()).dead]).toEqual([[], 0]);
    await expect.poll(() => queue.counts(), PATIENTLY).toMatchObject({ ready: 0, running: 0 });
  },
);

describe('in a transaction', () => {
  it.each([
    ['COMMIT', 'its own coordinator'],
    ['ROLLBACK', 'its own coordinator'],
    ['COMMIT', 'Redis'],
    ['ROLLBACK', 'Redis'],
  ])('a workflow exists only after a %s, with %s', async (end, coordinator) => {
    const { url } = await startPostgres();
    const options = coordinator === 'Redis' ? { coordinator: (await startRedis()).url } : {};
    const flow = defineWorkflow({ name: 'flow', run: (_, flow) => flow.waitFor('go') });
    const queue = (await connect(url, options)).registerQueue({ name: 'main', tasks: [flow] });
    const transaction = new pg.Client(url);
    await transaction.connect();
    onTestFinished(() => transaction.end());
    const listed = async () => (await queue.workflows.list()).items.map(({ id }) => id);

    await transaction.query('BEGIN');
    const { id } = await queue.add(flow, undefined, { transaction, keepResult: true });
    await expect(queue.signal(id, 'go', 'early')).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await transaction.query(end);
    expect(await listed()).toEqual(end === 'COMMIT' && coordinator !== 'Redis' ? [id] : []);
    const sent = await queue.signal(id, 'go', 'sent').catch(({ code }) => code);
    await queue.consumer.processAll();
    expect(sent ?? (await queue.result(id))).toBe(end === 'COMMIT' ? 'sent' : 'NOT_FOUND');
  });
});

describe('beside the scripts of the first release', () => {
  async function setUp() {
    const redis = await startRedis();
    const old = new FirstRelease(redis.url, 'main');
    onTestFinished(() => old.close());
    const echo = defineTask({ name: 'echo', handler: (value) => value });
    const flow = defineWorkflow({
      name: 'flow',
      async run(_, flow) {
        const value = await flow.call(echo, await flow.waitFor('go'));
        if (value === 'fail') throw new PermanentError('Planned');
        return value;
      },
    });
    const queue = (await connect(redis.url)).registerQueue({ name: 'main', tasks: [flow, echo] });
    await queue.add(flow, undefined, { id: 'w', keepResult: true });
    return { old, queue };
  }

  it('each message that it can reserve has a version that it leaves alone', async () => {
    const { old, queue } = await setUp();
    await queue.signal('w', 'go', 'done');
    const seen = [];
    for (let turns = 0; turns < 3; turns++) {
      // Its lease ends at once, and the message is swept back.
      for (const { body } of await old.reserve(1))
        seen.push(`${unpack(body)[2]} ${unpack(body)[0]}`);
      await expect.poll(() => queue.consumer.processOne(), PATIENTLY).toBe(true);
    }
    expect([seen, await queue.result('w')]).toEqual([['flow 2', 'echo 2', 'flow 2'], 'done']);
  });

  it('its retry of a dead workflow leaves a dead letter', async () => {
    const { old, queue } = await setUp();
    await queue.signal('w', 'go', 'fail');
    await queue.consumer.processAll();
    expect(await old.requeue('dead', ['w'])).toEqual([true]);
    await queue.consumer.processAll();
    expect(await queue.get('w')).toMatchObject({ state: 'dead', error: { message: 'Planned' } });
  });

  it.each([
    ['cancel', (old) => old.remove('live', ['w'])],
    ['purge', (old) => old.purge()],
  ])('its %s ends a waiting workflow, and frees the id', async (_, remove) => {
    const { old, queue } = await setUp();
    await queue.consumer.processAll();
    await remove(old);
    expect([await queue.get('w'), (await queue.workflows.list()).items]).toEqual([undefined, []]);
    await queue.add('flow', undefined, { id: 'w', keepResult: true });
    await queue.signal('w', 'go', 'again');
    await queue.consumer.processAll();
    expect(await queue.result('w')).toBe('again');
  });
});
