import { expect, it, onTestFinished } from 'vitest';
import { connect, startPostgres, startRedis } from './rig/fixtures.ts';
import { IronmqServer } from './rig/ironmq-server.ts';
import { PostgresServer } from './rig/postgres-server.ts';
import { Program } from './rig/program.ts';
import { RedisServer } from './rig/redis-server.ts';
import { SqsEmulator } from './rig/sqs-emulator.ts';

const example = (file, url, ...args) =>
  new Program(['--import', 'tsx', `examples/${file}`, ...args], { env: { TASKQ_URL: url } });

it.each([
  ['memory', undefined],
  ['Redis', RedisServer],
  ['Postgres', PostgresServer],
  ['the SQS emulator', SqsEmulator],
  ['the IronMQ test server', IronmqServer],
])('the demo has the same outcome on %s', async (_, Server) => {
  const server = await Server?.start();
  onTestFinished(() => server?.stop());
  const demo = example('demo.ts', server?.url ?? 'memory:');
  expect([await demo.exited, demo.stderr]).toEqual([0, '']);
  expect(demo.events.toSorted()).toEqual([
    '',
    '4 done, 1 retried, 1 dead',
    'Dead letter: send-receipt {"order":3,"email":"nobody"}',
    'dead     send-receipt: "nobody" is not an address',
    'done     order 1 charged 4999 cents on attempt 2',
    'done     receipt for order 1 sent to one@example.com',
    'done     receipt for order 2 sent to two@example.com',
    'done     review of order 1 requested, after a delay',
    'retry    charge-card: the payment gateway timed out',
  ]);
});

it.each([
  ['memory', undefined],
  ['Redis', RedisServer],
  ['Postgres', PostgresServer],
])('multi-tenant takes turns, and keeps its limit and its order, on %s', async (_, Server) => {
  const server = await Server?.start();
  onTestFinished(() => server?.stop());
  const program = example('multi-tenant.ts', server?.url ?? 'memory:');
  expect([await program.exited, program.stderr]).toEqual([0, '']);
  const [waiting, turns, ledger] = program.stdout
    .trim()
    .split('\n\n')
    .map((part) => part.split('\n'));
  expect(waiting).toEqual([
    'large has 201 jobs waiting',
    'small has 3 jobs waiting',
    'trial has 10 jobs waiting',
  ]);
  expect(turns).toEqual([
    'The urgent job was number 1 of 214 to start',
    // After the urgent job, it takes at most three rounds of three tenants.
    expect.stringMatching(/^The last job of small was number ([4-9]|10)$/),
    'large ran at most 4 at a time',
    'trial ran at most 1 at a time',
  ]);
  expect(ledger.filter((line) => line.startsWith('alice'))).toEqual([
    'alice: deposit, on attempt 2',
    'alice: withdraw, on attempt 1',
    'alice: close, on attempt 1',
  ]);
  expect(ledger.filter((line) => line.startsWith('bob'))).toEqual([
    'bob: deposit, on attempt 1',
    'bob: withdraw, on attempt 1',
    'bob: close, on attempt 1',
  ]);
  expect(ledger[0]).toBe('bob: deposit, on attempt 1');
});

it('outbox passes on to the SQS emulator only what is committed', async () => {
  const [postgres, sqs] = await Promise.all([startPostgres(), SqsEmulator.start()]);
  onTestFinished(() => sqs.stop());
  const program = new Program(['--import', 'tsx', 'examples/outbox.ts'], {
    env: { DATABASE_URL: postgres.url, TASKQ_URL: sqs.url },
  });
  expect([await program.exited, program.stderr]).toEqual([0, '']);
  expect(program.events).toEqual([
    'Order 1: COMMIT',
    'Order 2: ROLLBACK',
    'Confirmed order 1, from SQS',
  ]);
});

it('api-worker completes all 100,000 jobs with a worker killed midway', async () => {
  const { url } = await startRedis();
  expect(await example('api-worker/producer.ts', url, '100000').exited).toBe(0);
  const first = example('api-worker/worker.ts', url);
  await first.until((lines) => lines.length > 40_000);
  await first.kill();
  const queue = (await connect(url)).registerQueue({ name: 'signups' });
  expect((await queue.counts()).running).toBeGreaterThan(0);

  const second = example('api-worker/worker.ts', url);
  await expect
    .poll(() => queue.counts(), { timeout: 50_000 })
    .toMatchObject({ ready: 0, delayed: 0, running: 0, dead: 0 });
  expect(await second.kill('SIGTERM')).toBe(0);
  expect(new Set([...first.events, ...second.events]).size).toBe(100_000);
});

it.each([
  ['memory', undefined],
  ['Redis', RedisServer],
])('the two workflows print what they should on %s', async (_, Server) => {
  const server = await Server?.start();
  onTestFinished(() => server?.stop());
  const [order, fanOut] = ['order', 'fan-out'].map((name) =>
    example(`${name}-workflow.ts`, server?.url ?? 'memory:'),
  );
  expect([await order.exited, await fanOut.exited, order.stderr, fanOut.stderr]).toEqual([
    0,
    0,
    '',
    '',
  ]);
  expect(order.events).toEqual([
    ...['reserved a book', 'charged', 'shipped', 'delivered'].map((line) => `order-1: ${line}`),
    ...[
      ...['reserved a piano', 'charged', 'refunded payment', 'released the piano'],
      'called off: No carrier takes a piano',
    ].map((line) => `order-2: ${line}`),
  ]);
  expect(fanOut.events.at(-1)).toBe('A long book: 301788 words on 996 of 1000 pages');
});
