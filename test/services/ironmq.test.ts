import { randomBytes } from 'node:crypto';
import { defineTask, openFactory } from 'taskq';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { connect, range } from '../rig/fixtures.ts';
import { IronQueue } from '../rig/ironmq-queue.ts';
import { IronmqServer } from '../rig/ironmq-server.ts';
import { OffsetClock } from '../rig/offset-clock.ts';

const DAY = 86_400_000;
let iron;
beforeEach(async ({ onTestFinished }) => {
  const server = (iron = await IronmqServer.start());
  onTestFinished(() => server.stop());
});
afterEach(() => expect(iron.violations).toEqual([]));

async function setUp(options = {}, url = iron.url, factoryOptions = {}) {
  const seen = [];
  const task = defineTask({ name: 'work', handler: (args) => void seen.push(args) });
  const factory = await connect(url, factoryOptions);
  return {
    factory,
    seen,
    queue: factory.registerQueue({ name: 'main', tasks: [task], waitTimeout: '1s', ...options }),
  };
}

it('creates a queue with the longest expiry, and warns of one that has less', async () => {
  iron.queues.set(
    'old',
    Object.assign(new IronQueue(), { settings: { message_expiration: 60, dead_letter: {} } }),
  );
  const { queue, factory } = await setUp();
  await queue.add('work');
  expect([iron.queues.get('main').settings.message_expiration, factory.logs]).toEqual([
    2_592_000,
    [],
  ]);
  await factory.registerQueue({ name: 'old' }).add('work');
  expect(factory.logs).toEqual([
    expect.stringContaining('for 60 s'),
    expect.stringContaining('dead_letter'),
  ]);
});

it('uses the new reservation id after each touch, and at least 30 s', async () => {
  const { queue } = await setUp({ reservationTimeout: '1s' });
  await queue.add('work');
  const [message] = await queue.reserve(1);
  await message.extend();
  await Promise.all([message.extend(), message.delete()]);
  expect(iron.queues.get('main').messages.size).toBe(0);
});

it('deletes in one request, and singly when one reservation is stale', async () => {
  const { queue } = await setUp();
  await queue.addMany('work', range(60));
  const messages = await queue.reserve(60);
  await Promise.all(messages.slice(0, 57).map((message) => message.delete()));
  expect(iron.routes.filter((route) => route.startsWith('DELETE'))).toEqual(['DELETE /messages']);

  [...iron.queues.get('main').messages.values()][1].reservation_id = 'taken over';
  const outcomes = await Promise.allSettled(messages.slice(57).map((message) => message.delete()));
  expect(outcomes.map(({ reason }) => reason?.code)).toEqual([undefined, 'LEASE_LOST', undefined]);
  expect(iron.queues.get('main').messages.size).toBe(1);
});

it('lets a holder that was overtaken send no retry', async () => {
  const clock = new OffsetClock();
  const { queue } = await setUp({}, iron.url, { clock });
  await queue.add('work');
  const [message] = await queue.reserve(1);
  [...iron.queues.get('main').messages.values()][0].reservation_id = 'taken over';
  clock.offset = 31_000;
  await expect(message.release()).rejects.toMatchObject({ code: 'LEASE_LOST' });
  expect(iron.queues.get('main').messages.size).toBe(1);
});

it.each([
  ['a 503 from a proxy', { status: 503, text: '<html>Service Unavailable</html>' }],
  ['a 200 that is not JSON', { status: 200, text: 'OK' }],
  ['an empty 200', { status: 200, text: '' }],
  ['a reset', 'reset'],
])('reports and retries %s on each call', async (_, fault) => {
  const pending = new Set(['POST /messages', 'POST /reservations', 'DELETE /messages']);
  iron.fault = ({ route }) => (pending.delete(route) ? fault : undefined);
  const { queue, seen } = await setUp({ autoStart: true });
  const errors = [];
  queue.consumer.on('error', (error) => errors.push(error));
  await queue.add('work', 1);
  await expect
    .poll(() => [queue.consumer.stats().processed, errors.length], { timeout: 5000 })
    .toEqual([1, 3]);
  expect(seen).toEqual([1]);
});

it('gives up on a silent post in time, and sends nothing after a 503 that it gave up on', async () => {
  const { queue } = await setUp({ addTimeout: 400 });
  for (const fault of ['silence', { status: 503, text: '' }]) {
    iron.failNext('POST /messages', fault, Infinity);
    await expect(queue.add('work')).rejects.toMatchObject({ stored: 'unknown' });
  }
  iron.fault = () => undefined;
  expect(await queue.reserve(1, { wait: '2s' })).toEqual([]);
});

it('bridges a delay of 20 days', async () => {
  const clock = new OffsetClock();
  iron.warp = (seconds) => void (clock.offset += seconds * 1000);
  const { queue, seen } = await setUp({}, iron.url, { clock });
  await queue.add('work', 1, { delay: 20 * DAY });
  await queue.consumer.start();
  await expect.poll(() => seen).toEqual([1]);
  expect(clock.offset / DAY).toBeCloseTo(20, 3);
});

it('keeps each request within the size limit, as memory like IronMQ does', async () => {
  for (const url of [iron.url, 'memory:?like=ironmq']) {
    const { queue } = await setUp({}, url);
    await queue.addMany(
      'work',
      range(300).map((n) => randomBytes(n % 50 ? 400 : 43_000)),
    );
    await expect(queue.add('work', randomBytes(44_000))).rejects.toThrow(
      /limit on .*IronMQ.* is 43856/,
    );
  }
});

it('refuses a wrong token or project at once, and never shows the token', async () => {
  for (const url of [
    iron.url.replace('dummy-token', 'hunter2'),
    iron.url.replace('/project', '/other'),
  ]) {
    const error = await (
      await setUp({ addTimeout: '1h' }, url)
    ).queue
      .add('work')
      .catch((thrown) => thrown);
    expect(error).toMatchObject({
      stored: 'no',
      message: expect.stringContaining('Check the token and the project id'),
    });
    expect(error.message).not.toContain('hunter2');
  }
  await expect(openFactory('ironmq://hunter2@host/a%23b')).rejects.toThrow('"projectId" must be');
  await expect(openFactory('ironmq://hunter 2@host/a')).rejects.toThrow(
    /^(?!.*hunter).*"token" must be/,
  );
});

it('takes a 403 for a lost lease only if it is about the reservation', async () => {
  const { queue } = await setUp();
  await queue.add('work');
  const [message] = await queue.reserve(1);
  iron.failNext('POST /messages/:id/touch', {
    status: 403,
    text: '{"msg":"The project is suspended"}',
  });
  await expect(message.extend()).rejects.toThrow('The project is suspended');
  await message.delete();
  expect(await queue.counts()).toMatchObject({ ready: 0 });
});

it('accepts an id that comes as a number, with all its digits', async () => {
  const body = '{"id": 7}';
  const { queue, seen } = await setUp({
    decode: (bytes) => ({ task: 'work', args: bytes.toString() }),
  });
  const deleted = [];
  let text = `{"messages":[{"id":6012345678901234567,"reservation_id":"r","body":${JSON.stringify(body)}}]}`;
  iron.fault = (request) => {
    if (request.route === 'DELETE /messages') {
      deleted.push(...request.body.ids);
      return { status: 200, text: '{"msg":"Deleted"}' };
    }
    const fault =
      request.route === 'POST /reservations' && text ? { status: 200, text } : undefined;
    if (fault) text = undefined;
    return fault;
  };
  await queue.consumer.processAll();
  expect([seen, deleted]).toEqual([[body], [{ id: '6012345678901234567', reservation_id: 'r' }]]);
});

it('works with a token that is refused for every queue but its own', async () => {
  iron.fault = ({ queue }) =>
    ['main', 'main-dead'].includes(queue) ? undefined : { status: 403, text: '{"msg":"No"}' };
  const { queue, seen, factory } = await setUp();
  await queue.add('work', 1);
  await queue.consumer.processAll();
  expect([seen, factory.logs]).toEqual([[1], []]);
});
