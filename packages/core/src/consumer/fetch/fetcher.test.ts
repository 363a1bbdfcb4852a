import { expect, it, vi } from 'vitest';
import { workbench } from '../../../../../test/rig/parts.ts';
import { sleep } from '../../util/alarm.ts';
import { decideFetchers, Fetcher } from './fetcher.ts';
import { Fetchers } from './fetchers.ts';

async function setUp(messages) {
  const bench = workbench();
  await Promise.all(Array.from({ length: messages }, () => bench.add()));
  const [sizes, emptyPolls] = [[], []];
  const fetcher = new Fetcher({
    ...bench,
    source: bench.store,
    bounds: { reservationSize: 10, maxFetchers: 3 },
    abandoned: new AbortController().signal,
    onFetched: ({ deliveries }) => sizes.push(deliveries.length),
    onOverdue() {},
    onEmptyPoll: (startedAt) => emptyPolls.push(startedAt),
  });
  return { ...bench, sizes, emptyPolls, fetcher };
}

it('adds a fetch while they come back full, and falls back to one', async () => {
  const { clock, fetcher } = await setUp(60);
  const underWay = [];
  for (let round = 0; round < 5; round++) {
    fetcher.fill(100, 0, 0);
    underWay.push(fetcher.active);
    await clock.advance(0);
  }
  expect(underWay).toEqual([1, 2, 3, 3, 1]);
});

it('waits until a fetch is worthwhile, and asks for no more than is missing', async () => {
  const { clock, fetcher, sizes } = await setUp(60);
  fetcher.fill(8, 5, 0);
  expect(fetcher.active).toBe(0);
  fetcher.fill(8, 4, 0);
  await clock.advance(0);
  expect(sizes).toEqual([4]);
});

it('reports a failure, and pauses before the next fetch', async () => {
  const { clock, faults, errors, fetcher, sizes } = await setUp(1);
  faults.plan('reserve', 'refuse', 1);
  for (const wait of [0, 50, 0]) {
    fetcher.fill(1, 0, 0);
    await clock.advance(wait);
  }
  expect([errors.length, faults.calls('reserve'), sizes.at(-1)]).toEqual([1, 2, 1]);
  expect(fetcher.trouble).toBeUndefined();
});

it('ends a long poll when it is interrupted, which does not show the queue to be empty', async () => {
  const { fetcher, emptyPolls } = await setUp(0);
  fetcher.fill(1, 0, 10_000);
  fetcher.interrupt();
  await fetcher.idle();
  expect([fetcher.active, emptyPolls]).toEqual([0, []]);
});

it('fetchers grow while fetches come back full, and fall back to one', () => {
  const bounds = { maxFetchers: 3, reservationSize: 10 };
  let fetchers = 1;
  const after = (received) => (fetchers = decideFetchers(fetchers, received, bounds));
  expect([10, 10, 10, 4, 10, 0].map(after)).toEqual([2, 3, 3, 2, 3, 1]);
});

/** A fetcher whose first fetch is carried out at once, and whose answer is read `delay` ms later. */
async function setUpLateAnswer(delay) {
  const bench = await setUp(2);
  const { clock, store, fetcher } = bench;
  const reserve = store.reserve.bind(store);
  vi.spyOn(store, 'reserve').mockImplementationOnce(async (request) => {
    const deliveries = await reserve(request);
    await sleep(clock, delay);
    return deliveries;
  });
  fetcher.fill(2, 0, 0);
  const takeOne = () => reserve({ max: 1, wait: 0, interrupt: AbortSignal.any([]) });
  return { ...bench, takeOne };
}

it('trusts the leases of an answer that is read within half a lease', async () => {
  const { clock, faults, sizes } = await setUpLateAnswer(15_000);
  await clock.advance(15_000);
  expect([sizes, faults.calls('extend')]).toEqual([[2], 0]);
});

it('renews the leases of an answer that is read late', async () => {
  const { clock, sizes, takeOne } = await setUpLateAnswer(29_000);
  await clock.advance(58_000);
  expect([sizes, await takeOne()]).toEqual([[2], []]);
});

it('leaves out the messages whose leases ran out before the answer was read', async () => {
  const { clock, sizes, errors, takeOne } = await setUpLateAnswer(40_000);
  await clock.advance(35_000);
  expect(await takeOne()).toHaveLength(1);
  await clock.advance(5000);
  expect([sizes, errors]).toEqual([[0], []]);
});

it('passes the messages of a late answer on if the backend cannot say whose they are', async () => {
  const { clock, faults, sizes } = await setUpLateAnswer(16_000);
  faults.plan('extend', 'refuse');
  await clock.advance(27_000);
  expect(sizes).toEqual([2]);
});

it('lets no answer overtake that of a long poll for urgent messages while it is renewed', async () => {
  const bench = workbench();
  const { clock } = bench;
  const { lease } = bench.store;
  const [answers, fetched] = [[], []];
  const fetchers = new Fetchers({
    ...bench,
    sources: [{ mayExist: true, reserve: () => new Promise((resolve) => answers.push(resolve)) }],
    store: { keepsOrder: true, lease, extend: () => sleep(clock, 5).then(() => 'ok') },
    bounds: { reservationSize: 1, maxFetchers: 1 },
    abandoned: new AbortController().signal,
    watch: (fetch) => fetch,
    onFetched: ({ deliveries }) => fetched.push(...deliveries),
    onOverdue() {},
  });
  fetchers.fill(1, { all: 1, upTo: (level) => Number(level > 2) }, lease);
  await clock.advance(lease * 0.6);
  fetchers.fill(1, { all: 0, upTo: () => 0 }, lease);
  for (const [index, answer] of answers.entries()) answer([index]);
  await clock.advance(5);
  expect(fetched).toEqual([0, 1]);
});
