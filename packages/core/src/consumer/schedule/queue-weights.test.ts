import { expect, it } from 'vitest';
import { QueueWeights } from './queue-weights.ts';

function shares(weights, starts, hasWork = () => true) {
  const counts = [0, 0, 0];
  for (let n = 0; n < starts; n++) {
    const index = weights.pick(hasWork);
    weights.started(index);
    counts[index]++;
  }
  return counts;
}

it('shares starts by weight', () => {
  expect(shares(new QueueWeights({ weights: [4, 2, 1], strict: false }), 700)).toEqual([
    400, 200, 100,
  ]);
});

it('gives a queue no credit for the time that it was empty', () => {
  const weights = new QueueWeights({ weights: [1, 1, 1], strict: false });
  expect(shares(weights, 1000, (index) => index > 0)).toEqual([0, 500, 500]);
  expect(shares(weights, 31)).toEqual([11, 10, 10]);
});

it('picks the first with work if it is strict, and none if none has any', () => {
  const weights = new QueueWeights({ weights: [1, 1, 1], strict: true });
  expect(shares(weights, 10, (index) => index > 0)).toEqual([0, 10, 0]);
  expect(weights.pick(() => false)).toBe(-1);
});
