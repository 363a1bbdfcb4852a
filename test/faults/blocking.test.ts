// Handlers that block the event loop, each for under half a lease, must lose no lease together.
import { expect, it } from 'vitest';
import { startRedis } from '../rig/fixtures.ts';
import { Program } from '../rig/program.ts';

async function worker({ openFactory, defineTask, data: { url, before }, emit, sleep }) {
  const runs = [];
  const errors = [];
  let workers;
  const io = defineTask({ name: 'io', handler: () => sleep(50) });
  const render = defineTask({
    name: 'render',
    async handler(n) {
      workers ??= queue.consumer.stats().workers;
      await (before === 'a timer' ? sleep(5) : Promise.resolve());
      if (!runs.includes(n)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
      runs.push(n);
    },
  });
  const factory = await openFactory(url);
  const queue = factory.registerQueue({
    name: 'main',
    tasks: [io, render],
    reservationTimeout: '1s',
  });
  queue.consumer.on('error', ({ code }) => errors.push(code));
  await queue.addMany(io, Array(2000).fill(0));
  await queue.addMany(render, [...Array(24).keys()]);
  await queue.consumer.processAll();
  emit({ runs: runs.length, errors, workers, counts: await queue.counts() });
  await factory.close();
}

it.each(['a promise', 'a timer'])(
  'loses no lease when a large pool of handlers begins to block the event loop after awaiting %s',
  async (before) => {
    const { url } = await startRedis();
    const program = Program.run(worker, { url, before });
    expect(await program.exited).toBe(0);
    const [{ workers, ...outcome }] = program.events;
    // With that many at once, the blocks add up to more than two leases.
    expect(workers).toBeGreaterThan(8);
    expect(outcome).toMatchObject({
      runs: 24,
      errors: [],
      counts: { ready: 0, running: 0, dead: 0 },
    });
  },
);
