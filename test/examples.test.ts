import { expect, it, onTestFinished } from 'vitest';
import { connect, startRedis } from './rig/fixtures.ts';
import { IronmqServer } from './rig/ironmq-server.ts';
import { Program } from './rig/program.ts';
import { RedisServer } from './rig/redis-server.ts';
import { SqsEmulator } from './rig/sqs-emulator.ts';

const example = (file, url, ...args) =>
  new Program(['--import', 'tsx', `examples/${file}`, ...args], { env: { TASKQ_URL: url } });

it.each([
  ['memory', undefined],
  ['Redis', RedisServer],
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
