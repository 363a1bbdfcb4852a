import { expect, it } from 'vitest';
import { batchSizeAfter, judgeCrashes } from './crashes.ts';

const verdicts = (size, crashLimit, count) =>
  Array.from({ length: count }, (_, crashes) => judgeCrashes(crashes, size, crashLimit));

it('suspects a message after two crashes, and blames it after `crashLimit` more', () => {
  expect(verdicts(1, 3, 6)).toEqual(['none', 'none', 'first', 'repeated', 'repeated', 'culprit']);
  expect(verdicts(1, 1, 4)).toEqual(['none', 'none', 'repeated', 'culprit']);
});

it('splits a batch by four, and counts only the crashes of a batch of one', () => {
  const sizes = [2, 3, 4, 5, 6, 7].map((crashes) => batchSizeAfter(crashes, 400));
  expect(sizes).toEqual([400, 100, 25, 7, 2, 1]);
  expect(verdicts(400, 3, 12).indexOf('culprit')).toBe(7 + 3);
});
