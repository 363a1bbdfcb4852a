import fc from 'fast-check';
import { expect, it } from 'vitest';
import { pack } from './msgpack.ts';
import { packSmall } from './small-value.ts';
import { toStorable } from './storable.ts';

const inTwoPasses = (value) => Buffer.from(pack(toStorable(value, 'args')));
const fields = (count) => Object.fromEntries(Array.from({ length: count }, (_, i) => [i, i]));

it('gives the bytes that msgpackr gives, and later values leave them alone', () => {
  const edges = [0, 0x7f, 0x80, 0xff, 0x100, 0xffff, 0x10000, 2 ** 31, 2 ** 32 - 1, 2 ** 32];
  const anything = fc.anything({
    maxDepth: 4,
    maxKeys: 17,
    key: fc.oneof(fc.string(), fc.constantFrom('constructor', 'toJSON', 'é', '1')),
    values: [
      fc.constantFrom(...edges, null, true, false),
      fc.nat(),
      fc.string(),
      fc.constantFrom(31, 32, 255, 256).map((length) => 'x'.repeat(length)),
      fc.constantFrom(-1, -0, 0.5, NaN, undefined, 'é', '\u0141', '\ud800', new Date(0)),
    ],
  });
  const values = fc.sample(anything, { seed: 20_26, numRuns: 5000 });
  const packed = values.map((value) => [value, packSmall(value)]).filter(([, bytes]) => bytes);
  expect(packed.length).toBeGreaterThan(1000);
  for (const [value, bytes] of packed) expect(bytes).toEqual(inTwoPasses(value));
});

it('packs whole or not at all, at each size around its bounds', () => {
  const sizes = Array.from({ length: 300 }, (_, size) => size);
  const values = sizes.flatMap((size) => [
    ['x'.repeat(250), 'y'.repeat(size), 2 ** 32 - 1],
    Array(size).fill(1),
    fields(size),
  ]);
  const packed = values.map((value) => [value, packSmall(value)]).filter(([, bytes]) => bytes);
  expect(Math.max(...packed.map(([, bytes]) => bytes.length))).toBe(512);
  for (const [value, bytes] of packed) expect(bytes).toEqual(inTwoPasses(value));
});

it.each([
  ['a hole', Array(1)],
  ['a function', { run() {} }],
  ['a symbol as a key', { [Symbol('hidden')]: 1 }],
  ['the key __proto__', JSON.parse('{"__proto__":1}')],
  ['an instance of a class', new URL('http://localhost')],
])('leaves %s to the check that refuses it', (_, value) => {
  expect(packSmall(value)).toBeUndefined();
  expect(() => toStorable(value, 'args')).toThrow();
});

it('lets a getter pack another value meanwhile', () => {
  const packed = [];
  // So many, that some of them meet the end of a pool.
  for (let id = 0; id < 200; id++) {
    const value = {
      get id() {
        packed.push([{ inner: id }, packSmall({ inner: id })]);
        return id;
      },
      after: 'the getter',
    };
    packed.push([{ id, after: 'the getter' }, packSmall(value)]);
  }
  for (const [value, bytes] of packed) expect(bytes).toEqual(inTwoPasses(value));
});
