import type { Random } from '../random.ts';

/** Bytes that begin a MessagePack value of a special kind, or that end a range. */
const SPECIAL_BYTES = [0, 1, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xff].concat(
  Array.from({ length: 32 }, (_, index) => 0xc0 + index),
);

const SPECIAL_TEXTS = [
  ...':/@?#%&=,.[]+- \t\n\0'.split(''),
  ...[
    '%00',
    '%zz',
    '%ff',
    '//',
    '1e308',
    '-1',
    '65536',
    '\ud800',
    'é',
    '😀',
    '__proto__',
    'constructor',
  ],
  ...['9', '.', ' ', 'a', '1s', '@', ','].map((part) => part.repeat(2000)),
];

/** One to four small changes to a valid input. Others of its kind give the pieces that are spliced in. */
export function mutateBytes(random: Random, samples: readonly Buffer[]): Buffer {
  let bytes = random.pick(samples);
  for (let changes = random.between(1, 4); changes > 0; changes--) {
    const at = random.between(0, bytes.length);
    const other = random.pick(samples);
    const from = random.between(0, other.length);
    const [removed, inserted] = random.pick<[number, ArrayLike<number>]>([
      [1, [random.between(0, 255)]],
      [1, [random.pick(SPECIAL_BYTES)]],
      [1, [(bytes[at] ?? 0) ^ (1 << random.between(0, 7))]],
      // A header that claims a huge size.
      [
        random.pick([1, 5]),
        [random.pick(SPECIAL_BYTES), random.pick([0, 0x7f, 0xff]), 0xff, 0xff, 0xff],
      ],
      [random.pick([1, 4, bytes.length]), []],
      [random.between(0, 8), other.subarray(from, from + random.between(1, 16))],
      [0, Buffer.alloc(random.pick([10, 5000]), random.pick(SPECIAL_BYTES))],
    ]);
    bytes = Buffer.concat([
      bytes.subarray(0, at),
      Uint8Array.from(inserted),
      bytes.subarray(at + removed),
    ]);
  }
  return bytes;
}

export function mutateText(random: Random, samples: readonly string[]): string {
  let text = random.pick(samples);
  for (let changes = random.between(1, 3); changes > 0; changes--) {
    const at = random.between(0, text.length);
    const piece = random.pick(samples).slice(random.between(0, 20)).slice(0, random.between(0, 12));
    const inserted = random.chance(0.6) ? random.pick(SPECIAL_TEXTS) : piece;
    text = text.slice(0, at) + inserted + text.slice(at + random.pick([0, 0, 1, 5]));
  }
  return text;
}

const ODD_VALUES = [
  ...[null, undefined, true, '', 'text', Buffer.alloc(1), [], [null], {}],
  ...[-1, 0, 0.5, 2 ** 31, 2 ** 32 - 2, 1e300, NaN, Infinity],
];

/** A copy with one value of the wrong kind somewhere in it. A change of bytes seldom gets that far. */
export function mutateValue(random: Random, value: unknown): unknown {
  const hasFields = value instanceof Object && !Buffer.isBuffer(value);
  if (!hasFields || random.chance(0.1)) return random.pick(ODD_VALUES);
  const key = random.pick(Object.keys(value));
  const inner = mutateValue(random, Reflect.get(value, key));
  return Object.assign(Array.isArray(value) ? [] : {}, value, { [key]: inner });
}
