import assert from 'node:assert/strict';
import type { Claim, StoredMessage } from '@taskq/core';
import { eventually } from '../record.ts';
import { CALL, type Case, type Trial } from '../trial.ts';

/** Adds the ids in one call with one key, and gives for each what it is a duplicate of, or ''. */
async function claim(t: Trial, ids: string[], options: Partial<Claim>): Promise<string[]> {
  const key = { key: 'k', ttl: Infinity, replace: false, ...options };
  const messages = ids.map((id) => ({ id, body: Buffer.from(id), delay: 0, claim: key }));
  return (await t.backend.add(t.name, messages, CALL)).map((outcome) => {
    if (outcome instanceof Error) throw outcome;
    return outcome === 'stored' ? '' : outcome.duplicateOf;
  });
}

const cases: Case[] = [
  {
    name: 'holds a timed key beyond its message, and no longer than its time',
    async run(t) {
      const start = Date.now();
      assert.deepEqual(await claim(t, ['a', 'b'], { ttl: 1000 }), ['', 'a']);
      await t.backend.delete(t.name, await t.reserve(1), CALL);
      await eventually(async () => assert.deepEqual(await claim(t, ['c'], { ttl: 1000 }), ['']));
      t.assertAfter(start, Date.now(), 1000);
    },
  },
  {
    name: 'holds an untimed key over a release, until the delete',
    async run(t) {
      await claim(t, ['a'], {});
      await t.backend.release(t.name, [{ delivery: await t.reserveOne(), delay: 0 }], CALL);
      assert.deepEqual(await claim(t, ['b'], {}), ['a']);
      await t.backend.delete(t.name, await t.reserve(1), CALL);
      assert.deepEqual(await claim(t, ['c'], {}), ['']);
    },
  },
  {
    name: 'replaces a waiting holder, and spares a running one',
    async run(t) {
      assert.deepEqual(await claim(t, ['a', 'b'], { replace: true }), ['', '']);
      const running = await t.reserveOne();
      assert.equal(running.id, 'b');
      await claim(t, ['c'], { replace: true });
      assert.deepEqual(await t.backend.delete(t.name, [running], CALL), ['ok']);
      await claim(t, ['d'], { replace: true });
      assert.equal((await t.reserveOne()).id, 'd');
      await t.assertNoneReady();
    },
  },
];

/** Adds a debounced message whose body is its token, and gives `state body` of each that it replaces. */
async function replace(t: Trial, id: string, token: string): Promise<string[]> {
  const replaced: string[] = [];
  const onReplaced = ({ state, body }: StoredMessage): void =>
    void replaced.push(`${state} ${body.toString()}`);
  const claim = {
    key: 'k',
    ttl: Infinity,
    replace: true,
    replacement: { token, ttl: 60_000, onReplaced },
  };
  await t.store({ id, body: Buffer.from(token), claim });
  return replaced;
}

const replacementCases: Case[] = [
  {
    name: 'reports what an add replaces, and changes nothing on its repeat',
    async run(t) {
      await replace(t, 'a', 'first');
      assert.deepEqual(await replace(t, 'b', 'second'), ['ready first']);
      await replace(t, 'c', 'third');
      assert.deepEqual(await replace(t, 'b', 'second'), ['ready first']);
      assert.equal((await t.reserveOne()).id, 'c');
      assert.deepEqual(await replace(t, 'd', 'fourth'), ['running third']);
      assert.equal((await t.reserveOne()).id, 'd');
      await t.assertNoneReady();
    },
  },
  {
    name: 'replaces a message with the same id and key, even a running one',
    async run(t) {
      await replace(t, 'same', 'first');
      assert.deepEqual(await replace(t, 'same', 'second'), ['ready first']);
      const running = await t.reserveOne();
      assert.deepEqual(await replace(t, 'same', 'third'), ['running second']);
      assert.deepEqual(await t.backend.delete(t.name, [running], CALL), ['lost']);
      assert.equal((await t.reserveOne()).body.toString(), 'third');
      await t.assertNoneReady();
    },
  },
];

export const claimCases: Case[] = [
  ...cases.map((each): Case => ({ ...each, when: ({ claims }) => claims })),
  ...replacementCases.map((each): Case => ({
    ...each,
    when: ({ reportsReplaced }) => reportsReplaced,
  })),
];
