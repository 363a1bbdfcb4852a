import { describe, expect, it } from 'vitest';
import { connect, range, SERVERS } from '../rig/fixtures.ts';
import { Program } from '../rig/program.ts';

async function worker({ openFactory, defineTask, data, emit, sleep }) {
  const { url, ms = 0, poison, ...options } = data;
  const handler = async (n) => {
    if (n === poison) process.kill(process.pid, 'SIGKILL');
    if (ms) await sleep(ms);
    emit(n);
  };
  const tasks = [defineTask({ name: 'work', handler, retryLimit: 1 })];
  (await openFactory(url)).registerQueue({
    name: 'main',
    tasks,
    autoStart: true,
    reservationTimeout: '1s',
    ...options,
  });
}

async function setUp(startServer) {
  const { url } = await startServer();
  const queue = (await connect(url)).registerQueue({ name: 'main' });
  const workers = [];
  return {
    url,
    queue,
    start: (options) => workers[workers.push(Program.run(worker, { url, ...options })) - 1],
    done: () => new Set(workers.flatMap(({ events }) => events)),
    emptied: (dead = 0) =>
      expect
        .poll(() => queue.counts(), { timeout: 40_000 })
        .toMatchObject({ ready: 0, delayed: 0, running: 0, dead }),
  };
}

describe.each(SERVERS)('on %s', (_, startServer) => {
  it('10,000 jobs all complete over ten kills, with no cleaner', async () => {
    const { queue, start, done, emptied } = await setUp(startServer);
    await queue.addMany('work', range(10_000));
    for (let kills = 0; kills < 10; kills++) {
      const victim = start({ ms: 2, minWorkers: 20, crashLimit: 10 });
      await victim.until((events) => events.length >= 500);
      await victim.kill();
    }
    start();
    await emptied();
    await expect.poll(() => done().size).toBe(10_000);
  });

  it('a handler that kills its process goes dead alone, among 100 healthy messages', async () => {
    const { queue, start, done, emptied } = await setUp(startServer);
    await queue.addMany('work', range(101));
    let crashes = 0;
    const respawn = async () => {
      while (
        (await start({ ms: 20, poison: 50, minWorkers: 30 }).exited) === 'SIGKILL' &&
        ++crashes < 5
      );
      start({ ms: 20, poison: 50 });
    };
    await respawn();
    await emptied(1);
    expect((await queue.dead.list()).items).toMatchObject([
      { args: 50, attempts: 0, error: { code: 'CRASHED' } },
    ]);
    await expect.poll(() => done().size).toBe(100);
  });

  it('an item that kills its process is found by splitting its batch, and goes dead alone', async () => {
    const { url, queue, emptied } = await setUp(startServer);
    const batcher = async ({ openFactory, defineBatchTask, data, emit }) => {
      const handler = (items) => {
        const numbers = items.map(({ args }) => args);
        if (numbers.includes(37)) process.kill(process.pid, 'SIGKILL');
        emit(numbers);
      };
      const tasks = [defineBatchTask({ name: 'work', size: 64, wait: 200, handler })];
      const options = { name: 'main', tasks, reservationTimeout: '1s', autoStart: true };
      (await openFactory(data)).registerQueue(options).consumer.on('failed', () => emit('failed'));
    };
    await queue.addMany('work', range(64));
    const workers = [];
    for (let found = false; !found && workers.length < 12;) {
      const next = workers[workers.push(Program.run(batcher, url)) - 1];
      found = await next
        .until((events) => events.includes('failed'))
        .then(
          () => true,
          () => false,
        );
    }
    await emptied(1);
    expect((await queue.dead.list()).items).toMatchObject([
      { args: 37, error: { code: 'CRASHED' } },
    ]);
    const batches = () => workers.flatMap(({ events }) => events).filter(Array.isArray);
    await expect.poll(() => new Set(batches().flat()).size).toBe(63);
    expect(batches().length).toBeLessThan(20);
  });

  it('a kill during the promotion of 100,000 messages due at one instant loses none', async () => {
    const { url, queue, start, done, emptied } = await setUp(startServer);
    await queue.addMany('work', range(100_000), { runAt: new Date(Date.now() + 5000) });
    const victim = start();
    await victim.until((events) => events.length >= 1000);
    await victim.kill();
    expect((await queue.counts()).ready).toBeGreaterThan(50_000);
    start({ url });
    await emptied();
    await expect.poll(() => done().size).toBe(100_000);
  });

  it('a worker that was frozen past its lease is aborted, and its late outcome changes nothing', async () => {
    const { url, queue } = await setUp(startServer);
    const holder = async ({ openFactory, data, emit, go }) => {
      const unknownTask = async (_, { signal }) => {
        emit('started');
        await Promise.race([
          new Promise((resolve) => signal.addEventListener('abort', resolve)),
          go(),
        ]);
        emit(signal.reason?.code ?? 'finished');
        signal.throwIfAborted();
      };
      const options = {
        name: 'main',
        unknownTask,
        reservationTimeout: '1s',
        maxWorkers: 1,
        autoStart: true,
      };
      (await openFactory(data)).registerQueue(options);
    };
    const { id } = await queue.add('work', 1, { retryLimit: 1, keepResult: true });
    const first = Program.run(holder, url);
    await first.until((events) => events.length === 1);
    first.child.kill('SIGSTOP');
    const second = Program.run(holder, url);
    await second.until((events) => events.length === 1);
    first.child.kill('SIGCONT');
    await first.until((events) => events.length === 2);
    expect([first.events[1], await queue.get(id)]).toMatchObject([
      'LEASE_LOST',
      { state: 'running', attempts: 0 },
    ]);
    second.go();
    await expect.poll(() => queue.get(id)).toMatchObject({ state: 'done' });
  });

  it('five scheduling processes give one message per tick, also after one is killed', async () => {
    const { url, queue } = await setUp(startServer);
    const schedulers = range(5).map(() =>
      Program.run(async ({ openFactory, data }) => {
        (await openFactory(data))
          .registerQueue({ name: 'main' })
          .schedule('work', null, { every: 500 });
      }, url),
    );
    const ticks = async () =>
      (await queue.list('ready')).items.map(({ headers }) => Date.parse(headers['taskq-tick']));
    await expect.poll(async () => (await ticks()).length, { timeout: 20_000 }).toBeGreaterThan(3);
    await schedulers[0].kill();
    await expect.poll(async () => (await ticks()).length, { timeout: 20_000 }).toBeGreaterThan(8);
    const all = (await ticks()).slice(1);
    expect(all).toEqual(all.map((_, n) => all[0] + n * 500));
  });

  describe('a close settles by its deadline, and the process exits by itself', () => {
    async function closing({
      openFactory,
      defineTask,
      data: { url, options, adds = 0 },
      emit,
      go,
    }) {
      const factory = await openFactory(url, { logger: { warn() {}, error() {} } });
      const task = defineTask({
        name: 'work',
        handler: () => Promise.reject(new Error('It broke')),
      });
      const queue = factory.registerQueue({
        name: 'main',
        tasks: [task],
        autoStart: true,
        ...options,
      });
      queue.schedule(task, 0, { every: '1h' });
      queue.request('other', 0, { wait: '1h' }).catch(() => undefined);
      if (adds > 0) await queue.addMany(task, Array(adds).fill(0));
      for (const name of ['retried', 'paused', 'error']) queue.consumer.on(name, () => emit(name));
      emit('ready');
      await go();
      const start = Date.now();
      await factory.close({ timeout: '1s' });
      emit(Date.now() - start);
    }

    it.each([
      ['when it never connected', { down: 'before' }, 'error'],
      ['in an outage', { down: 'after', adds: 1 }, 'retried'],
      [
        'while auto-paused',
        { adds: 5, options: { pauseErrorsThreshold: 2, maxWorkers: 1 } },
        'paused',
      ],
      [
        'while rate-limited',
        { adds: 5, options: { rateLimit: { limit: 2, per: '1h' }, workerLimit: 2 } },
        'retried',
      ],
      ['in a long poll', { options: { waitTimeout: '1h' } }, 'ready'],
    ])('%s', async (_, { down, ...data }, cue) => {
      const server = await startServer();
      if (down === 'before') await server.kill();
      const program = Program.run(closing, { url: server.url, ...data });
      await program.until((events) => events.includes(cue));
      if (down === 'after') await server.kill();
      program.go();
      await program.until((events) => events.some(Number.isFinite));
      const closedAt = Date.now();
      expect([await program.exited, program.stderr]).toEqual([0, '']);
      expect(program.events.find(Number.isFinite)).toBeLessThan(1600);
      expect(Date.now() - closedAt).toBeLessThan(2000);
    });
  });
});
