import { expect, it } from 'vitest';
import { VirtualClock } from '../../../../test/rig/parts.ts';
import { BackendError } from '../model/errors.ts';
import { Batcher } from './batcher.ts';
import { Caller } from './caller.ts';

function setUp(answer = (item) => item, options = {}) {
  const [clock, calls] = [new VirtualClock(0), []];
  const batcher = new Batcher({
    caller: new Caller(clock, 1000),
    limits: { maxBatch: 3, maxBatchBytes: 6, maxCalls: 1 },
    timeout: 1000,
    bytesOf: (item) => item.length,
    send: async (items) =>
      calls.push(items.join()) && items.map((item) => answer(item, calls.length)),
    ...options,
  });
  const submit = (...items) =>
    Promise.all(items.map((item) => batcher.submit(item).catch((error) => error)));
  return { clock, calls, batcher, submit };
}

it('sends one tick as few calls, within the count and the bytes, and a large item alone', async () => {
  const { calls, submit } = setUp();
  const items = ['a', 'b', 'c', 'dddd', 'eee', 'oversized'];
  expect(await submit(...items)).toEqual(items);
  expect(calls).toEqual(['a,b,c', 'dddd', 'eee', 'oversized']);
});

it('sends only the items that failed again, ahead of newer ones', async () => {
  const { clock, calls, submit } = setUp((item, call) =>
    item === 'b' && call === 1 ? new BackendError('Busy') : item,
  );
  const results = submit('a', 'b', 'c', 'd');
  await clock.advance(100);
  expect([await results, calls]).toEqual([
    ['a', 'b', 'c', 'd'],
    ['a,b,c', 'b,d'],
  ]);
});

it('rejects by the deadline, remembers a try that may have worked, and sends nothing later', async () => {
  const { clock, calls, submit } = setUp(
    (_, call) => new BackendError('Down', { applied: call === 1 ? 'unknown' : 'no' }),
  );
  const results = submit('a');
  await clock.advance(1000);
  expect(await results).toMatchObject([{ message: 'Down', applied: 'unknown' }]);
  const { length } = calls;
  await clock.advance(60_000);
  expect(calls).toHaveLength(length);
});

it('does not send a blocked item again just before its deadline', async () => {
  const sentAt = [];
  const { clock, submit } = setUp(
    () => {
      sentAt.push(clock.now());
      return new BackendError('Held', { applied: 'no', blocked: true });
    },
    { timeout: 120 },
  );
  const results = submit('a');
  await clock.advance(120);
  expect(await results).toMatchObject([{ message: 'Held', applied: 'no' }]);
  expect(sentAt).toEqual([0, 0]);
});

it('lingers for a full batch, unless it is hurried', async () => {
  const { clock, calls, batcher, submit } = setUp(undefined, { linger: 100 });
  void submit('a', 'b', 'c', 'd');
  await clock.advance(99);
  expect(calls).toEqual(['a,b,c']);
  await clock.advance(1);
  void submit('e');
  batcher.hurry();
  await clock.advance(0);
  expect(calls).toEqual(['a,b,c', 'd', 'e']);
});
