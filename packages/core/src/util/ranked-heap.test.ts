import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RankedHeap } from './ranked-heap.ts';

it('always has the lowest rank on top, whatever is added, moved and deleted', () => {
  const step = fc.tuple(fc.nat(19), fc.option(fc.nat(50)));
  const property = fc.property(fc.array(step, { minLength: 100 }), (steps) => {
    const [heap, members] = [new RankedHeap(), new Set()];
    const items = Array.from({ length: 20 }, () => ({ rank: 0, position: -1 }));
    for (const [index, rank] of steps) {
      if (rank === null) heap.delete(items[index]);
      else heap.set(items[index], rank);
      members[rank === null ? 'delete' : 'add'](items[index]);
      expect(heap.peek()?.rank ?? Infinity).toBe(
        Math.min(...[...members].map((item) => item.rank)),
      );
    }
  });
  fc.assert(property, { seed: 1 });
});
