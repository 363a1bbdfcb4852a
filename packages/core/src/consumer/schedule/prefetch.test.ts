import { expect, it } from 'vitest';
import { Prefetch } from './prefetch.ts';

function after(runs, duration) {
  const prefetch = new Prefetch();
  for (let n = 0; n < runs; n++) prefetch.noteUsed(duration, 1000);
  return prefetch;
}

it('fetches twice what quick handlers have just used, and forgets it when they stop', () => {
  const prefetch = after(100, 1);
  expect([1000, 1030, 1100].map((now) => prefetch.size(now))).toEqual([200, 200, 0]);
});

it('fetches nothing ahead for slow handlers, even if many end at once', () => {
  expect(after(100, 30_000).size(1000)).toBe(0);
});

it('keeps what it fetches ahead within 32 MiB', () => {
  const prefetch = after(100, 1);
  prefetch.noteFetch(1, [{ body: Buffer.alloc(8 * 2 ** 20) }], 0, 1000);
  expect(prefetch.size(1000)).toBe(4);
});
