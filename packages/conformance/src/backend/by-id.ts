import assert from 'node:assert/strict';
import type { ById, MessageState } from '@taskq/core';
import { given } from '../groups/common.ts';
import { only, range, sorted } from '../record.ts';
import { CALL, type Case, type Trial } from '../trial.ts';

const text = (body: string): Buffer => Buffer.from(body);

function byIdOf(t: Trial): ById {
  assert.ok(t.backend.byId);
  return t.backend.byId;
}

async function buryNext(t: Trial, count: number): Promise<void> {
  const burials = (await t.reserve(count)).map((delivery) => ({ delivery, body: text('buried') }));
  await byIdOf(t).bury(t.name, burials, CALL);
}

async function listAll(t: Trial, state: MessageState, limit: number): Promise<string[]> {
  const ids: string[] = [];
  let cursor: string | undefined;
  do {
    const page = await byIdOf(t).list(t.name, state, { limit, cursor }, CALL);
    assert.ok(page.items.length <= limit);
    ids.push(...page.items.map(({ id }) => id));
    cursor = page.cursor ?? undefined;
  } while (cursor !== undefined);
  return ids;
}

/** Leaves one message in each state, named after it. */
async function oneInEachState(t: Trial): Promise<string[]> {
  await t.store('dead', 'running', 'ready', { id: 'delayed', delay: 60_000 });
  await buryNext(t, 1);
  await t.reserveOne();
  return ['dead', 'running', 'ready', 'delayed'];
}

const cases: Case[] = [
  {
    name: 'stores no second copy of an id, in any state or in one call',
    async run(t) {
      const ids = [...(await oneInEachState(t)), 'new', 'new'];
      const messages = ids.map((id) => ({ id, body: text('second'), delay: 0 }));
      assert.deepEqual(
        await t.backend.add(t.name, messages, CALL),
        ids.map((id, index) => (index === 4 ? 'stored' : { duplicateOf: id })),
      );
      assert.deepEqual(
        (await t.poll(9, 0)).map(({ body }) => String(body)),
        ['ready', 'second'],
      );
    },
  },
  {
    name: 'keeps the order, and releases to the front',
    async run(t) {
      await t.store('a', 'b', 'c');
      const releases = (await t.reserve(2)).reverse().map((delivery) => ({ delivery, delay: 0 }));
      await t.backend.release(t.name, releases, CALL);
      assert.deepEqual(
        (await t.reserve(3)).map(({ id }) => id),
        ['a', 'b', 'c'],
      );
    },
  },
  {
    name: 'lets a holder that was overtaken change nothing',
    async run(t) {
      await t.store('a');
      const stale = await t.reserveOne(t.lease);
      const current = await t.reserveOne();
      const change = [{ delivery: stale, delay: 0, body: text('stale') }];
      const outcomes = [
        await t.backend.extend(t.name, [stale], t.lease, CALL),
        await t.backend.release(t.name, change, CALL),
        await byIdOf(t).bury(t.name, change, CALL),
        await t.backend.delete(t.name, [stale, current], CALL),
      ];
      assert.deepEqual(outcomes.flat(), ['lost', 'lost', 'lost', 'lost', 'ok']);
    },
  },
  {
    name: 'keeps a backoff when a renewal lands after the release',
    async run(t) {
      await t.store('a');
      const delivery = await t.reserveOne();
      await t.backend.release(t.name, [{ delivery, delay: 60_000 }], CALL);
      assert.deepEqual(await t.backend.extend(t.name, [delivery], 1, CALL), ['lost']);
      await t.assertCounts(t.queue(), { delayed: 1 });
    },
  },
  {
    name: 'keeps the lapses over a release, unless the body is replaced',
    async run(t) {
      await t.store('a');
      await t.reserveOne(t.lease);
      await t.backend.release(t.name, [{ delivery: await t.reserveOne(), delay: 0 }], CALL);
      const delivery = await t.reserveOne();
      assert.equal(delivery.lapses, 1);
      await t.backend.release(t.name, [{ delivery, delay: 0, body: text('new') }], CALL);
      const { body, lapses } = await t.reserveOne();
      assert.deepEqual([String(body), lapses], ['new', 0]);
    },
  },
  {
    name: 'finds a message in each state',
    async run(t) {
      const start = Date.now();
      const states = await oneInEachState(t);
      const found = await byIdOf(t).find(t.name, [...states, 'missing'], CALL);
      assert.deepEqual(
        found.map((message) => message?.state),
        [...states, undefined],
      );
      assert.equal(String(found[0]?.body), 'buried');
      t.assertAfter(start, found[3]?.time, 60_000);
    },
  },
  {
    name: 'lists each state in pages',
    async run(t) {
      const ids = (state: string): string[] => range(12).map((n) => `${state} ${n}`);
      await t.store(...ids('dead'), ...ids('running'), ...ids('ready'));
      await t.store(...ids('delayed').map((id) => ({ id, delay: 60_000 })));
      await buryNext(t, 12);
      await t.reserve(12);
      for (const limit of [5, 12, 100]) {
        for (const state of ['ready', 'delayed', 'dead'] as const) {
          assert.deepEqual(await listAll(t, state, limit), ids(state));
        }
        assert.deepEqual(sorted(await listAll(t, 'running', limit)), sorted(ids('running')));
      }
    },
  },
  {
    name: 'skips no dead letter when those of the last page are deleted',
    async run(t) {
      await t.store('a', 'b', 'c');
      await buryNext(t, 3);
      const { cursor } = await byIdOf(t).list(t.name, 'dead', { limit: 2 }, CALL);
      await byIdOf(t).remove(t.name, 'dead', ['a', 'b'], CALL);
      const next = await byIdOf(t).list(t.name, 'dead', { limit: 2, cursor: cursor ?? '' }, CALL);
      assert.equal(only(next.items).id, 'c');
    },
  },
  {
    name: 'requeues only from the state that is named',
    async run(t) {
      const messages = (await oneInEachState(t)).map((id) => ({ id, body: text(`new ${id}`) }));
      const requeue = (from: 'dead' | 'delayed'): Promise<boolean[]> =>
        byIdOf(t).requeue(t.name, from, messages, CALL);
      assert.deepEqual(await requeue('dead'), [true, false, false, false]);
      assert.deepEqual(await requeue('delayed'), [false, false, false, true]);
      const bodies = (await t.reserve(3)).map(({ body }) => String(body));
      assert.deepEqual(bodies, ['ready', 'new dead', 'new delayed']);
    },
  },
  {
    name: 'requeues no message that has another body by now',
    // A backend of the first release has no groups, and need not know of `oldBody`.
    when: ({ groups }) => groups,
    async run(t) {
      await oneInEachState(t);
      for (const id of ['dead', 'delayed'] as const) {
        const requeue = (oldBody: Buffer): Promise<boolean[]> =>
          byIdOf(t).requeue(t.name, id, [{ id, body: text('new'), oldBody }], CALL);
        assert.deepEqual(await requeue(text('earlier')), [false]);
        assert.deepEqual(await requeue(text(id === 'dead' ? 'buried' : id)), [true]);
      }
    },
  },
  {
    name: 'removes live messages or dead ones',
    async run(t) {
      const states = await oneInEachState(t);
      const remove = (from: 'live' | 'dead'): Promise<unknown[]> =>
        byIdOf(t).remove(t.name, from, states, CALL);
      assert.deepEqual(await remove('live'), [undefined, ...states.slice(1)]);
      assert.deepEqual(await remove('dead'), ['dead', undefined, undefined, undefined]);
      await t.assertCounts(t.queue(), {});
      assert.deepEqual(await listAll(t, 'ready', 10), []);
      await t.assertNoneReady();
    },
  },
  {
    name: 'does not take a new message for a removed one with the same id',
    async run(t) {
      await t.store('a', 'b', 'c');
      await byIdOf(t).remove(t.name, 'live', ['a', 'b'], CALL);
      await t.store({ id: 'a', delay: 60_000 }, 'b');
      assert.deepEqual(sorted(await listAll(t, 'ready', 10)), ['b', 'c']);
      assert.deepEqual(
        (await t.reserve(2)).map(({ id }) => id),
        ['c', 'b'],
      );
      await t.assertCounts(t.queue(), { delayed: 1, running: 2 });
    },
  },
  {
    name: 'trims no more than the surplus when several processes trim at once',
    async run(t) {
      const trimmers = range(3).map(() => t.openBackend().byId);
      const retention = { maxCount: 50, maxAge: Infinity };
      for (const round of range(5)) {
        const ids = range(round === 0 ? 60 : 10).map((n) => `${round} ${n}`);
        await t.store(...ids);
        await buryNext(t, ids.length);
        await Promise.all(trimmers.map(async (byId) => byId?.trimDead(t.name, retention, CALL)));
        assert.equal((await t.backend.counts(t.name, CALL)).dead, 50);
      }
    },
  },
  {
    name: 'trims the oldest dead letters by count and by age',
    async run(t) {
      await t.store('a', 'b', 'c');
      await buryNext(t, 3);
      const trim = (maxCount: number, maxAge: number): Promise<number> =>
        byIdOf(t).trimDead(t.name, { maxCount, maxAge }, CALL);
      assert.equal(await trim(Infinity, Infinity), 0);
      assert.equal(await trim(2, 60_000), 1);
      assert.deepEqual(await listAll(t, 'dead', 10), ['b', 'c']);
      await t.poll(1, 50);
      assert.equal(await trim(Infinity, 10), 2);
    },
  },
];

export const byIdCases: Case[] = given('byId', cases);
