// Direct calls on a backend that keeps groups itself.
import assert from 'node:assert/strict';
import type { Delivery, NewMessage, ReserveRequest } from '@taskq/core';
import { noop, sleep, systemClock } from '@taskq/core/internal';
import { CALL, type Abilities, type Case, type Trial } from '../trial.ts';

const HOUR = 3_600_000;

const withGroups = ({ groups }: Abilities): boolean => groups;

async function add(t: Trial, id: string, more?: Partial<NewMessage>): Promise<void> {
  await t.backend.add(t.name, [{ id, body: Buffer.from(id), delay: 0, ...more }], CALL);
}

function reserve(t: Trial, more?: Partial<ReserveRequest>): Promise<Delivery[]> {
  const request = { max: 10, lease: HOUR, wait: 0, interrupt: CALL.signal, ...more };
  return t.backend.reserve(t.name, request, CALL);
}

export const groupBackendCases: Case[] = [
  {
    name: 'a reserve that waits for an urgent message learns of a window that another has begun',
    when: withGroups,
    async run(t) {
      const rules = { rate: { limit: 1, per: 200 }, blockOnDead: false };
      await add(t, 'normal', { group: 'a' });
      const waiting = reserve(t, { above: 'normal', wait: 20_000, rules });
      await sleep(systemClock, 50);
      assert.equal((await reserve(t, { rules })).length, 1);
      await add(t, 'urgent', { group: 'a', priority: 'high' });
      const addedAt = Date.now();
      assert.equal((await waiting)[0]?.id, 'urgent');
      assert.ok(Date.now() - addedAt < 200 + t.tolerance, 'It slept through the end of the window');
    },
  },
  {
    name: 'a new message with the id of one that was unparked and removed is not from a parked line',
    when: ({ groups, parking }) => groups && parking,
    async run(t) {
      for (const group of [undefined, 'a']) {
        const id = `in-${group ?? 'none'}`;
        await add(t, id, { group });
        const parks = (await reserve(t)).map((delivery) => ({ delivery, delay: HOUR, line: 'x' }));
        await t.backend.release(t.name, parks, CALL);
        await t.backend.parking?.unpark(t.name, [{ line: 'x', count: 1, wakeIn: HOUR }], CALL);
        assert.deepEqual(await t.backend.byId?.remove(t.name, 'live', [id], CALL), ['ready']);
        await add(t, id, { group });
        const [again] = await reserve(t);
        assert.deepEqual([again?.id, again?.wasParked ?? false], [id, false]);
      }
    },
  },
  {
    name: 'nothing is unparked in front of a plain message that was handed back with a grouped one',
    when: ({ groups, parking }) => groups && parking,
    async run(t) {
      await add(t, 'grouped', { group: 'a' });
      for (const id of ['first', 'second']) await add(t, id);
      const held = await reserve(t);
      for (const [id, delay] of Object.entries({ second: HOUR, grouped: 0, first: 0 })) {
        const delivery = held.find((each) => each.id === id) as Delivery;
        await t.backend.release(t.name, [{ delivery, delay, line: 'x' }], CALL);
      }
      assert.equal((await reserve(t, { max: 1 }))[0]?.id, 'grouped');
      await t.backend.parking?.unpark(t.name, [{ line: 'x', count: 1, wakeIn: HOUR }], CALL);
      assert.equal((await reserve(t, { max: 1 }))[0]?.id, 'first');
    },
  },
  {
    name: 'a delivery has no window once its group has no rate',
    when: withGroups,
    async run(t) {
      await t.backend.groups?.setLimits(t.name, 'a', { rate: { limit: 1, per: HOUR } }, CALL);
      for (const id of ['first', 'second']) await add(t, id, { group: 'a' });
      assert.ok((await reserve(t))[0]?.windowLeft);
      await t.backend.groups?.setLimits(t.name, 'a', null, CALL);
      const [second] = await reserve(t);
      assert.deepEqual([second?.id, second?.windowLeft], ['second', undefined]);
    },
  },
  {
    name: "a delivery says whether it counts against its group's concurrency",
    when: withGroups,
    async run(t) {
      await t.backend.groups?.setLimits(t.name, 'unlimited', {}, CALL);
      for (const group of ['limited', 'unlimited', undefined])
        await add(t, group ?? 'plain', { group });
      const deliveries = await reserve(t, { rules: { concurrency: 2, blockOnDead: false } });
      assert.equal(deliveries.length, 3);
      const holders = deliveries.filter(({ holdsGroupSlot }) => holdsGroupSlot);
      assert.deepEqual(
        holders.map(({ id }) => id),
        ['limited'],
      );
    },
  },
  {
    name: 'a group takes back only the tokens of its present window',
    when: withGroups,
    async run(t) {
      const take = (per: number): Promise<Delivery[]> =>
        reserve(t, { rules: { rate: { limit: 2, per }, blockOnDead: false } });
      const giveBack = async (deliveries: Delivery[]): Promise<void> => {
        const [delivery, { window = 0 }] = deliveries as [Delivery, Delivery];
        await t.backend.release(t.name, [{ delivery, delay: HOUR, returnsTokenTo: window }], CALL);
        await t.backend.groups?.returnTokens(t.name, [{ group: 'a', window }], CALL);
      };
      for (const id of 'abcdefgh') await add(t, id, { group: 'a' });
      const earlier = await take(100);
      await sleep(systemClock, 200);
      const present = await take(HOUR);
      await giveBack(earlier);
      assert.equal((await take(HOUR)).length, 0);
      await giveBack(present);
      assert.equal((await take(HOUR)).length, 2);
    },
  },
  {
    name: 'the new body of a requeued message has no lapses',
    when: withGroups,
    async run(t) {
      await add(t, 'plain');
      await add(t, 'grouped', { group: 'a' });
      await reserve(t, { lease: t.backend.limits.minLease + 1 });
      const lapsed = await reserve(t, { wait: t.lease + t.tolerance });
      assert.deepEqual(
        lapsed.map(({ lapses }) => lapses),
        [1, 1],
      );
      await t.backend.release(
        t.name,
        lapsed.map((delivery) => ({ delivery, delay: HOUR })),
        CALL,
      );
      const renewed = lapsed.map(({ id }) => ({ id, body: Buffer.from('new') }));
      await t.backend.byId?.requeue(t.name, 'delayed', renewed, CALL);
      assert.deepEqual(
        (await reserve(t)).map(({ lapses }) => lapses),
        [0, 0],
      );
    },
  },
  {
    name: 'a debounced add replaces a requeued message of its id, though another has taken the key',
    when: ({ groups, reportsReplaced }) => groups && reportsReplaced,
    async run(t) {
      const debounce = (id: string, token: string): Promise<void> => {
        const replacement = { token, ttl: HOUR, onReplaced: noop };
        const claim = { key: 'key', ttl: Infinity, replace: true, replacement };
        return add(t, id, { group: 'a', body: Buffer.from(token), claim });
      };
      await debounce('same', 'first');
      const retries = (await reserve(t)).map((delivery) => ({ delivery, delay: HOUR }));
      await debounce('other', 'second');
      await t.backend.release(t.name, retries, CALL);
      await t.backend.byId?.requeue(
        t.name,
        'delayed',
        [{ id: 'same', body: Buffer.from('') }],
        CALL,
      );
      await debounce('same', 'third');
      assert.deepEqual(
        (await reserve(t)).map(({ body }) => String(body)),
        ['third'],
      );
    },
  },
];
