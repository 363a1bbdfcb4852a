import assert from 'node:assert/strict';
import type { Coordinator, RecordChange, SlotRequest } from '@taskq/core';
import { eventually, range, Recorder } from '../record.ts';
import { CALL, type Case } from '../trial.ts';

const bytes = (text: string): Buffer => Buffer.from(text);

async function exchange(
  coordinator: Coordinator,
  ...changes: Partial<RecordChange>[]
): Promise<unknown[]> {
  const filled = changes.map((change) => ({ key: 'k', ttl: 60_000, ...change }));
  return (await coordinator.records.exchange('a', filled, CALL)).map((value) => value?.toString());
}

function slotsOf(coordinator: Coordinator, limit: number, times?: Partial<SlotRequest>) {
  return async (holder: string, busy: number, wanted: number): Promise<number | undefined> => {
    const request = {
      key: 'k',
      holder,
      limit,
      busy,
      wanted,
      lease: 60_000,
      patience: 60_000,
      ...times,
    };
    return (await coordinator.slots.sync('a', [request], CALL))[0]?.allowed;
  };
}

export const coordinatorCases: Case[] = [
  {
    name: 'changes a record only as its condition allows, in order',
    async run(t) {
      const before = await exchange(
        t.coordinator(),
        { when: '', value: bytes('no') },
        { when: null, value: bytes('one') },
        { when: null, value: bytes('no') },
        { when: 'two', value: null },
        { when: 'on', value: bytes('two'), ttl: Infinity },
        {},
        { value: null },
        {},
      );
      assert.deepEqual(before, [
        undefined,
        undefined,
        'one',
        'one',
        'one',
        'two',
        'two',
        undefined,
      ]);
    },
  },
  {
    name: 'keeps the bytes of a record, within its scope and its time',
    async run(t) {
      const { records } = t.coordinator();
      const value = Buffer.from(range(256));
      const start = Date.now();
      await records.exchange('a', [{ key: 'k', value, ttl: 700 }], CALL);
      assert.deepEqual(await t.coordinator().records.exchange('a', [{ key: 'k' }], CALL), [value]);
      assert.deepEqual(await records.exchange('b', [{ key: 'k' }], CALL), [undefined]);
      await eventually(async () =>
        assert.deepEqual(await records.exchange('a', [{ key: 'k' }], CALL), [undefined]),
      );
      t.assertAfter(start, Date.now(), 700);
    },
  },
  {
    name: 'lists marks until they expire or are removed',
    async run(t) {
      const { marks } = t.coordinator();
      const many = range(3000).map((n) => ({ name: `m${n}`, value: '', ttl: 1500 }));
      for (let i = 0; i < many.length; i += 500) await marks.set('a', many.slice(i, i + 500), CALL);
      await marks.set(
        'a',
        [
          { name: 'm0', value: '', ttl: 0 },
          { name: 'ü', value: '1:ß', ttl: Infinity },
        ],
        CALL,
      );
      assert.equal((await marks.list('a', CALL)).size, 3000);
      await eventually(async () =>
        assert.deepEqual([...(await marks.list('a', CALL))], [['ü', '1:ß']]),
      );
    },
  },
  {
    name: 'pushes signals to the listeners of a scope, until they stop',
    async run(t) {
      const [heard, synced] = [new Recorder<string>(), new Recorder<void>()];
      const { signals } = t.coordinator();
      const listen = (name: string): (() => void) =>
        signals.listen('a', {
          message: (text) => heard.push(name + String(text)),
          resync: synced.push,
        });
      const stop = listen('x');
      listen('y');
      await synced.reach(2);
      const other = t.coordinator().signals;
      await other.publish('b', [bytes('0')], CALL);
      await other.publish('a', [bytes('1')], CALL);
      await heard.reach(2);
      stop();
      await other.publish('a', [bytes('2'), bytes('3')], CALL);
      assert.deepEqual(await heard.reach(4), ['x1', 'y1', 'y2', 'y3']);
    },
  },
  {
    name: 'grants what is left of a window, whose length need not be whole seconds',
    async run(t) {
      const { rates } = t.coordinator();
      const take = async (count: number): Promise<number> =>
        (await rates.take('a', { key: 'k', count, limit: 5, per: 1500 }, CALL)).granted;
      const start = Date.now();
      assert.deepEqual([await take(3), await take(3), await take(1)], [3, 2, 0]);
      await eventually(async () => assert.equal(await take(9), 5));
      t.assertAfter(start, Date.now(), 1500);
    },
  },
  {
    name: 'shortens a window that began under a longer rate, and keeps its count',
    async run(t) {
      const { rates } = t.coordinator();
      const take = (per: number): ReturnType<typeof rates.take> =>
        rates.take('a', { key: 'k', count: 1, limit: 1, per }, CALL);
      await take(3_600_000);
      const { granted, resetIn } = await take(200);
      assert.ok(granted === 0 && resetIn <= 201);
      await eventually(async () => assert.equal((await take(200)).granted, 1));
    },
  },
  {
    name: 'books even starts no further than the horizon',
    async run(t) {
      const { rates } = t.coordinator();
      const request = { key: 'k', count: 9, interval: 10_000, horizon: 25_000, gap: 5000 };
      assert.deepEqual(await rates.book('a', request, CALL), { granted: 3, startIn: 0 });
      const { granted, startIn } = await rates.book('a', request, CALL);
      assert.ok(granted === 0 && startIn > 34_000 && startIn <= 35_001);
    },
  },
  {
    name: 'takes unused tokens back into their own window only',
    when: ({ returnsTokens }) => returnsTokens,
    async run(t) {
      const { rates } = t.coordinator();
      const request = { key: 'k', count: 5, limit: 5, per: 1500, returnable: true };
      const take = async (): Promise<number> => (await rates.take('a', request, CALL)).granted;
      const { receipt = '' } = await rates.take('a', request, CALL);
      await rates.returnTokens?.('a', { ...request, count: 3 }, receipt, CALL);
      assert.deepEqual([await take(), await take()], [3, 0]);

      await eventually(async () => assert.equal(await take(), 5));
      await rates.returnTokens?.('a', { ...request, count: 2 }, receipt, CALL);
      assert.equal(await take(), 0);
    },
  },
  {
    name: 'takes unused bookings back, unless a later one follows them',
    when: ({ returnsBookings }) => returnsBookings,
    async run(t) {
      const { rates } = t.coordinator();
      const request = {
        key: 'k',
        count: 3,
        interval: 10_000,
        horizon: 90_000,
        gap: 0,
        returnable: true,
      };
      const book = (count: number): ReturnType<typeof rates.book> =>
        rates.book('a', { ...request, count }, CALL);
      const turnOf = ({ startIn }: { startIn: number }): number => Math.round(startIn / 10_000);
      const first = await book(3);
      await rates.returnBookings?.('a', { ...request, count: 2 }, first.receipt ?? '', CALL);
      const second = await book(2);
      const third = await book(1);
      await rates.returnBookings?.('a', { ...request, count: 2 }, second.receipt ?? '', CALL);
      assert.deepEqual([first, second, third, await book(1)].map(turnOf), [0, 1, 3, 4]);
    },
  },
  {
    name: 'splits slots evenly, and never beyond the limit',
    async run(t) {
      const sync = slotsOf(t.coordinator(), 10);
      assert.deepEqual(
        [await sync('a', 0, 20), await sync('b', 0, 20), await sync('c', 0, 2)],
        [10, 0, 0],
      );
      assert.deepEqual([await sync('a', 7, 20), await sync('b', 0, 20)], [4, 3]);
      assert.deepEqual(
        [await sync('a', 4, 20), await sync('b', 3, 20), await sync('c', 0, 2)],
        [4, 4, 2],
      );
    },
  },
  {
    name: 'passes a single slot round in turn',
    async run(t) {
      const sync = slotsOf(t.coordinator(), 1);
      let order = '';
      for (const holder of 'abcacbbacabcba') if (await sync(holder, 0, 1)) order += holder;
      assert.equal(order, 'abca');
    },
  },
  {
    name: 'takes back the slots, and the place in line, of a holder that has gone silent',
    async run(t) {
      const coordinator = t.coordinator();
      const sync = slotsOf(coordinator, 1);
      const start = Date.now();
      await slotsOf(coordinator, 1, { lease: 1000 })('holding', 0, 1);
      await slotsOf(coordinator, 1, { patience: 500 })('waiting', 0, 1);
      await eventually(async () => assert.equal(await sync('alive', 0, 1), 1));
      t.assertAfter(start, Date.now(), 1000);
    },
  },
  {
    name: 'adds to counters',
    async run(t) {
      const { counters } = t.coordinator();
      assert.deepEqual(await counters.add('a', {}, CALL), {});
      await counters.add('a', { x: 2, y: 1 }, CALL);
      assert.deepEqual(await counters.add('a', { x: 3 }, CALL), { x: 5, y: 1 });
    },
  },
];
