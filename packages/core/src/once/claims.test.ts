import { expect, it } from 'vitest';
import { workbench } from '../../../../test/rig/parts.ts';
import { sleep } from '../util/alarm.ts';
import { Claims } from './claims.ts';

const UNTIL_DONE = { key: 'k', ttl: Infinity, replace: false };

function setUp() {
  const bench = workbench();
  const [claims, sent] = [new Claims(bench), []];
  const add = (id, claim = UNTIL_DONE, send = async () => 'stored') =>
    claims.add({
      id,
      claim,
      delay: 0,
      deadline: bench.clock.now() + 10_000,
      send: () => (sent.push(id), send()),
    });
  return { ...bench, claims, sent, add };
}

it('sends the first add of a key, and no other until its time is over', async () => {
  const { clock, add, sent } = setUp();
  const claim = { ...UNTIL_DONE, ttl: 1000 };
  expect([await add('a', claim), await add('b', claim)]).toEqual(['stored', { duplicateOf: 'a' }]);
  await clock.advance(1000);
  expect([await add('c', claim), sent]).toEqual(['stored', ['a', 'c']]);
});

it('makes an add wait for a pending one, and lets it through if that fails', async () => {
  const { clock, add, sent } = setUp();
  const failing = add('a', UNTIL_DONE, () =>
    sleep(clock, 500).then(() => Promise.reject(new Error('Down'))),
  );
  const waiting = add('b');
  const failed = expect(failing).rejects.toThrow('Down');
  await clock.advance(499);
  expect(sent).toEqual(['a']);
  await clock.advance(500);
  await failed;
  expect([await waiting, sent]).toEqual(['stored', ['a', 'b']]);
});

it.each([
  ['leaves', (claims, id) => claims.free({ id, meta: { once: 'k' } })],
  ['is cancelled', (claims, id) => claims.cancelled(id)],
])('frees the key when its message %s, but not a newer claim on it', async (_, end) => {
  const { claims, add } = setUp();
  await add('a');
  await end(claims, 'a');
  expect(await add('b')).toBe('stored');
  await end(claims, 'a');
  expect(await add('c')).toEqual({ duplicateOf: 'b' });
});

it('lets a purge end the claims that last as long as their message, and no others', async () => {
  const { claims, add } = setUp();
  const timed = { key: 'timed', ttl: 60_000, replace: false };
  await Promise.all([add('a'), add('b', timed)]);
  await claims.purged();
  expect([await add('c'), await add('d', timed)]).toEqual(['stored', { duplicateOf: 'b' }]);
});

it('keeps the key of a later add of the id, when the earlier one leaves', async () => {
  const { claims, clock } = setUp();
  const add = (id, addId) =>
    claims.add({
      id,
      addId,
      claim: UNTIL_DONE,
      delay: 0,
      deadline: clock.now() + 1000,
      send: async () => 'stored',
    });
  await add('own', 'first');
  await claims.cancelled('own');
  await add('own', 'second');
  await claims.free({ id: 'own', meta: { once: 'k', addId: 'first' } });
  expect(await add('other')).toEqual({ duplicateOf: 'own' });
  await claims.free({ id: 'own', meta: { once: 'k', addId: 'second' } });
  expect(await add('other')).toBe('stored');
});
