import { expect, it } from 'vitest';
import { Picker } from './picker.ts';

function shares(picker, starts, hasWork = () => true) {
  const counts = [0, 0, 0];
  for (let n = 0; n < starts; n++) {
    const index = picker.pick(hasWork);
    picker.started(index);
    counts[index]++;
  }
  return counts;
}

it('shares starts by weight', () => {
  expect(shares(new Picker({ weights: [4, 2, 1], strict: false }), 700)).toEqual([400, 200, 100]);
});

it('gives a queue no credit for the time that it was empty', () => {
  const picker = new Picker({ weights: [1, 1, 1], strict: false });
  expect(shares(picker, 1000, (index) => index > 0)).toEqual([0, 500, 500]);
  expect(shares(picker, 31)).toEqual([11, 10, 10]);
});

it('picks the first with work if it is strict, and none if none has any', () => {
  const picker = new Picker({ weights: [1, 1, 1], strict: true });
  expect(shares(picker, 10, (index) => index > 0)).toEqual([0, 10, 0]);
  expect(picker.pick(() => false)).toBe(-1);
});
