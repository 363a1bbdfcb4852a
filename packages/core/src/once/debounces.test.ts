import { expect, it } from 'vitest';
import { workbench } from '../../../../test/rig/parts.ts';
import { Debounces } from './debounces.ts';

const envelope = (id) => ({ id, meta: { once: 'k', debounce: true } });

function setUp() {
  const bench = workbench();
  const debounces = new Debounces(bench.scope, bench.caller);
  const turn = (id) => debounces.takeTurn('k', envelope(id), 10_000);
  const losers = async (taken) =>
    (await debounces.contend(taken, 0, 10_000)).losers.map(({ id }) => id).sort();
  return { ...bench, debounces, turn, losers };
}

it('lets the later add win, even if the earlier one is stored last', async () => {
  const { turn, losers } = setUp();
  const [a, b] = await Promise.all([turn('a'), turn('b')]);
  expect([await losers(b), await losers(a)]).toEqual([[], ['a']]);
  expect(await losers(await turn('c'))).toEqual(['b']);
});

it('replaces a slow add also when the later one has already run', async () => {
  const { debounces, turn, losers } = setUp();
  const a = await turn('a');
  await losers(await turn('b'));
  await debounces.free(envelope('b'));
  expect([await losers(a), await losers(await turn('c'))]).toEqual([['a'], []]);
});

it('finds its predecessor when the answer is lost', async () => {
  const { clock, faults, turn, losers } = setUp();
  await losers(await turn('a'));
  const b = await turn('b');
  faults.plan('records.exchange', 'drop reply', 1);
  const [found] = await Promise.all([losers(b), clock.advance(1000)]);
  expect(found).toEqual(['a']);
});

it.each([
  ['of format 1', 'old\nstored'],
  ['from before the counter was lost', 'old\nstored\nold\n5000'],
])('replaces the holder in a record %s', async (_, record) => {
  const { scope, turn, losers } = setUp();
  await scope.record({ key: 'once:k', value: Buffer.from(record), ttl: 60_000 });
  expect(await losers(await turn('new'))).toEqual(['old']);
});

it('does not mark the id of a format 1 add that the winner has too', async () => {
  const { scope, debounces, losers } = setUp();
  await scope.record({ key: 'once:k', value: Buffer.from('own\nstored'), ttl: 60_000 });
  expect(
    await losers(await debounces.takeTurn('k', { id: 'own', meta: { addId: 'new' } }, 10_000)),
  ).toEqual([]);
});
