import { expect, it } from 'vitest';
import { workbench } from '../../../../test/rig/parts.ts';
import { sleep } from '../util/alarm.ts';
import { LimitScope } from './limit-scope.ts';
import { fixedWindows } from './token-sources.ts';
import { RoundTrip } from './round-trip.ts';
import { TokenCondition } from './tokens.ts';

const HOURLY = { limit: 20, per: 3_600_000, even: false };

function setUp(rate) {
  const bench = workbench();
  const open = () => new LimitScope({ ...bench, lease: 30_000 }).open('k', { rate })[0];
  const get = async (tokens, ready, waiting = 99) => {
    tokens.want({ ready, waiting }, bench.clock.now());
    await bench.clock.advance(0);
    return tokens.available(bench.clock.now());
  };
  return { ...bench, get, first: open(), second: open() };
}

it('takes only what has a worker, however much waits, and blocks until the next window', async () => {
  const { get, first, second } = setUp(HOURLY);
  expect([await get(first, 3), await get(second, 20)]).toEqual([3, 17]);
  for (let n = 0; n < 17; n++) second.take(0);
  expect([second.capacity(0), second.opensAt()]).toEqual([0, 3_600_000]);
});

it('takes ahead for starts that come quickly, but only 2% of the window', async () => {
  const { get, first } = setUp({ limit: 1000, per: 1000, even: false });
  await get(first, 50);
  for (let n = 0; n < 50; n++) first.take(0);
  expect(await get(first, 0)).toBe(20);
});

it.each([
  ['it closes', (tokens) => tokens.close()],
  [
    'nothing has needed them for a while',
    (tokens, now) => tokens.want({ ready: 0, waiting: 0 }, now),
  ],
])('gives tokens back when %s, and a holder that was refused hears of it', async (_, end) => {
  const { clock, get, first, second } = setUp(HOURLY);
  await get(first, 20);
  first.take(0);
  expect(await get(second, 20)).toBe(0);
  await clock.advance(100);
  await end(first, 100);
  await clock.advance(0);
  expect([await get(second, 20), first.isIdle]).toEqual([19, true]);
});

it('keeps its tokens where the coordinator takes none back', async () => {
  const { clock, caller, report } = workbench();
  const rates = { take: async (_, { count }) => ({ granted: count, resetIn: HOURLY.per }) };
  const source = fixedWindows({ rates, scope: 'main', key: 'k', rate: HOURLY, caller });
  const tokens = new TokenCondition(source, {
    clock,
    failing: false,
    roundTrip: new RoundTrip(),
    report,
  });
  tokens.want({ ready: 5, waiting: 5 }, 0);
  await clock.advance(60_000);
  tokens.want({ ready: 0, waiting: 0 }, 60_000);
  expect([tokens.available(60_000), tokens.available(HOURLY.per)]).toEqual([5, 0]);
});

it('frees an even start that it has missed, so that the next need not wait for its interval', async () => {
  const { clock, get, first, second } = setUp({ limit: 1, per: 10_000, even: true });
  expect([await get(first, 1), await get(second, 1)]).toEqual([1, 0]);
  await clock.advance(500);
  expect([await get(first, 0, 0), await get(second, 1)]).toEqual([0, 1]);
});

it('blocks while the coordinator is away, and finds out by itself when it is back', async () => {
  const { clock, faults, errors, get, first } = setUp(HOURLY);
  faults.plan('rates.take', 'refuse', 1);
  await get(first, 1);
  await clock.advance(1000);
  expect([errors.length, first.capacity(1000)]).toEqual([1, 0]);
  expect(await get(first, 0)).toBe(1);
});

it('starts jobs though a window is shorter than a round trip, but not after one late answer', async () => {
  const { clock, caller, report } = workbench();
  const rate = { limit: 2, per: 20, even: false };
  const take = (_, { count }) => sleep(clock, 30).then(() => ({ granted: count, resetIn: 20 }));
  const source = fixedWindows({ rates: { take }, scope: 'main', key: 'k', rate, caller });
  const tokens = new TokenCondition(source, {
    clock,
    failing: false,
    roundTrip: new RoundTrip(),
    report,
  });
  const available = [];
  for (let round = 0; round < 2; round++) {
    tokens.want({ ready: 2, waiting: 2 }, clock.now());
    await clock.advance(30);
    available.push(tokens.available(clock.now()));
  }
  expect([...available, tokens.available(clock.now() + 20)]).toEqual([0, 2, 0]);
});
