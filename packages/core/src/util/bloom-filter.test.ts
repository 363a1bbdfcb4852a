import { expect, it } from 'vitest';
import { BloomFilter } from './bloom-filter.ts';

it('has all its members, and few others', () => {
  const filter = new BloomFilter();
  const ids = (from) => Array.from({ length: 50_000 }, (_, n) => `reminder-${from + n}`);
  for (const id of ids(0)) filter.add(id);
  expect(ids(0).every((id) => filter.mayHave(id))).toBe(true);
  expect(ids(50_000).filter((id) => filter.mayHave(id)).length).toBeLessThan(15);
});
