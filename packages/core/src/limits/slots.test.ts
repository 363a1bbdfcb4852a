import { expect, it } from 'vitest';
import { VirtualClock, workbench } from '../../../../test/rig/parts.ts';
import { Random } from '../../../../test/rig/random.ts';
import { SlotTable } from '../../../memqueue/src/slots.ts';
import { sleep } from '../util/alarm.ts';
import { noop } from '../util/async.ts';
import { LimitScope } from './limit-scope.ts';
import { FactoryClock } from '../util/factory-clock.ts';
import { RoundTrip } from './round-trip.ts';
import { SlotCondition } from './slots.ts';

function holders(count, limit) {
  const bench = workbench();
  const open = () =>
    new LimitScope({ ...bench, lease: 30_000 }).open('k', { concurrency: limit })[0];
  return { ...bench, slots: Array.from({ length: count }, open) };
}

it('asks only for what is ready, and gives back at once what nothing waits for', async () => {
  const {
    clock,
    slots: [slots],
  } = holders(1, 5);
  slots.want({ ready: 2, waiting: 9 }, 0);
  expect([slots.available(0), slots.capacity(0)]).toEqual([0, 5]);
  await clock.advance(0);
  expect(slots.available(0)).toBe(2);
  slots.want({ ready: 0, waiting: 0 }, 0);
  await clock.advance(0);
  expect([slots.available(0), slots.isIdle]).toEqual([0, true]);
});

it('blocks once it is refused, and keeps its place although nothing is ready', async () => {
  const {
    clock,
    slots: [first, second],
  } = holders(2, 1);
  first.want({ ready: 1, waiting: 1 }, 0);
  await clock.advance(0);
  const release = first.take();
  second.want({ ready: 1, waiting: 3 }, 0);
  await clock.advance(0);
  expect(second.capacity(0)).toBe(0);
  second.want({ ready: 0, waiting: 3 }, 0);
  await clock.advance(100);
  release();
  first.want({ ready: 0, waiting: 0 }, 100);
  await clock.advance(0);
  expect(second.available(100)).toBe(1);
});

it('keeps no worker waiting for a coordinator that is slow to answer', async () => {
  const {
    clock,
    faults,
    slots: [slots],
  } = holders(1, 5);
  faults.plan('slots.sync', 'hang');
  slots.want({ ready: 1, waiting: 1 }, 0);
  await clock.advance(250);
  expect([slots.capacity(249), slots.capacity(250)]).toEqual([5, 0]);
});

it('parts two processes that each hold one of the two slots that their messages need', async () => {
  const bench = workbench();
  const { clock } = bench;
  const processes = [0, 1].map(() => {
    const scope = new LimitScope({ ...bench, lease: 30_000 });
    return ['task', 'group'].map((key) => scope.openSlots(key, 1));
  });
  for (const [index, both] of processes.entries()) both[index].want({ ready: 1, waiting: 1 }, 0);
  await clock.advance(0);

  let starts = 0;
  for (const both of processes) {
    const cycle = () => {
      const now = clock.now();
      if (both.every((slots) => slots.available(now) > 0)) {
        starts++;
        for (const slots of both) slots.take();
      }
      const ready = Number(both.every((slots) => slots.capacity(now) > 0));
      for (const slots of both) slots.want({ ready, waiting: 1 }, now);
    };
    for (const slots of both) slots.onChange = cycle;
    cycle();
  }
  await clock.advance(2000);
  expect(starts).toBe(1);
});

/** Three holders run jobs under a limit of 2, over links of random speed. Gives the most at once. */
async function mostAtOnce(random, timeOf) {
  const [clock, table] = [new VirtualClock(100_000), new SlotTable()];
  const seen = { running: 0, most: 0, starts: 0 };
  const travel = () => sleep(clock, random.pick([0, 1, 5, 40]));
  const all = ['a', 'b', 'c'].map((holder) => {
    const own = new FactoryClock({
      now: () => timeOf(clock.now()),
      setTimer: (...args) => clock.setTimer(...args),
    });
    const sync = async (request) => {
      await travel();
      const grant = table.sync(request, clock.now());
      await travel();
      return grant;
    };
    const announce = () => void travel().then(() => all.forEach((other) => other.freed()));
    const source = { request: { key: 'k', holder, limit: 2, lease: 30_000 }, sync, announce };
    const slots = new SlotCondition(source, {
      clock: own,
      failing: false,
      roundTrip: new RoundTrip(),
      report: noop,
    });
    const cycle = (slots.onChange = () => {
      const ready = random.between(0, 2);
      for (let left = ready; left > 0 && slots.available(own.monotonic()) > 0; left--) {
        const release = slots.take();
        seen.starts++;
        seen.most = Math.max(seen.most, ++seen.running);
        clock.setTimer(random.pick([1, 30, 120]), () => (seen.running--, release(), cycle()));
      }
      slots.want({ ready, waiting: 9 }, own.monotonic());
    });
    const keepTrying = () => (cycle(), clock.setTimer(random.between(5, 60), keepTrying));
    keepTrying();
    return slots;
  });
  await clock.advance(3000);
  expect(seen.starts).toBeGreaterThan(10);
  return seen.most;
}

it.each([
  ['', (time) => time],
  [
    ', and clocks that are set back by 60 ms now and then',
    (time) => time - 60 * Math.floor(time / 170),
  ],
])('never lets a limit of 2 show 3, with any timing of calls and answers%s', async (_, timeOf) => {
  const peaks = new Set();
  for (let seed = 1; seed <= 150; seed++) peaks.add(await mostAtOnce(new Random(seed), timeOf));
  expect(Math.max(...peaks)).toBe(2);
});
