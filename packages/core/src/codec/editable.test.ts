import fc from 'fast-check';
import { expect, it } from 'vitest';
import { packValue, unpackValue } from './args.ts';
import { fromEditable, toEditable } from './editable.ts';

const stored = (value) => unpackValue(packValue(value, 'args'));

it('any args come back from their text as they were', () => {
  const key = fc.oneof(
    fc.string().filter((text) => text !== '__proto__'),
    fc.constantFrom('$date', '$object', '$gt'),
  );
  const extras = [
    fc.constant(Buffer.from([0, 255])),
    fc.constant(new ArrayBuffer(2)),
    fc.constant('\ud800\u202e\r\n'),
    fc.double(),
  ];
  const leaves = fc.anything({
    key,
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    maxDepth: 3,
  });
  const property = fc.property(fc.tuple(leaves, fc.oneof(...extras)), (given) => {
    const args = stored(given);
    expect(packValue(fromEditable(toEditable(args)), 'args')).toEqual(packValue(args, 'args'));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

it('plain JSON stays plain, and text cannot steer a terminal', () => {
  expect(JSON.parse(toEditable({ a: [1.5, null], q: { $gt: 1 } }))).toEqual({
    a: [1.5, null],
    q: { $gt: 1 },
  });
  expect(toEditable('\x9b\u202e')).toBe('"\\u009b\\u202e"');
  expect(
    fromEditable('{"a": {"$date": "2026-01-31T12:00:00Z"}, "12345678901234567890": 1.50}'),
  ).toEqual({
    a: new Date('2026-01-31T12:00:00Z'),
    '12345678901234567890': 1.5,
  });
});

it.each([
  ['9007199254740993', 'would be rounded'],
  ['[1e999]', 'would be rounded'],
  ['{"$date": "2026-02-30T00:00:00Z"}', '"$date" takes a date in UTC'],
  ['{"$date": "2026-01-31 12:00"}', '"$date" takes a date in UTC'],
  ['{"$bigint": 5}', '"$bigint" takes a whole number'],
  ['{"$bytes": "no base64"}', 'base64'],
  ['{"$set": [{"$map": [[1]]}]}', '"$map" takes an array of pairs'],
  ['{a: 1}', 'cannot be read'],
])('%s is refused', (text, why) => expect(() => fromEditable(text)).toThrow(why));
