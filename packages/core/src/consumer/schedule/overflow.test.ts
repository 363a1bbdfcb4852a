import { expect, it } from 'vitest';
import { Overflow } from './overflow.ts';

function after(limits, ...durations) {
  const overflow = new Overflow(limits, 0);
  for (const duration of durations) overflow.noteSuccess(duration, 0);
  return overflow;
}

const delays = (overflow, count, opensAt, now) =>
  Array.from({ length: count }, () => overflow.nextDelay(opensAt, now));

it('keeps a second of work, from 50 to 500 messages, and at least one batch', () => {
  const capacities = [[], [1000], [10], [0]].map((runs) =>
    after({ concurrency: 1 }, ...runs).capacity(1),
  );
  expect(capacities).toEqual([50, 50, 100, 500]);
  expect(after({ concurrency: 1 }, 1).capacity(10_000)).toBe(1);
});

it('does not take one slow run for the pace of the key', () => {
  expect(Math.max(...delays(after({ concurrency: 1 }), 1000, 0, 20_000))).toBe(2000);
  expect(after({ concurrency: 1 }, 20_000, 10).capacity(1)).toBe(100);
});

it('brings back all that a window can start by the time it opens', () => {
  const overflow = after({ rate: { limit: 100, per: 60_000, even: false } });
  const all = delays(overflow, 1000, 30_000, 0);
  expect([all[0], all[99]]).toEqual([30_000, 30_000]);
  expect(all.at(-1)).toBeGreaterThan(4 * 60_000);
  expect(all).toEqual(all.toSorted((a, b) => a - b));
});
