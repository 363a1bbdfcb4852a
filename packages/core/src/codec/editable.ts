// Args as JSON that a person can edit. A value that JSON lacks is an object with one key, such as
// {"$date": "2026-01-01T00:00:00.000Z"}, so that it comes back as it was.
import { types } from 'node:util';
import { messageOf, quote, TaskqError } from '../model/errors.ts';
import { printable } from '../util/text.ts';
import { bytesOfView, untag, VIEW_KINDS } from './tagged.ts';

/** Gives the value that a tag's content stands for, and throws what the content should have been. */
type Reader = (content: unknown) => unknown;

function stringLike(pattern: RegExp, expected: string, content: unknown): string {
  if (typeof content === 'string' && pattern.test(content)) return content;
  throw new Error(expected);
}

function bytesIn(content: unknown): Buffer {
  const bytes = Buffer.from(String(content), 'base64');
  if (bytes.toString('base64') === content) return bytes;
  throw new Error('bytes in base64');
}

function itemsIn(content: unknown): unknown[] {
  if (Array.isArray(content)) return content;
  throw new Error('an array');
}

function dateIn(content: unknown): Date {
  const date = new Date(typeof content === 'string' ? content : NaN);
  // A Date would take the 30th of February for a day in March, and a time without a zone for local.
  const iso = date.toJSON() as string | null;
  if (iso === content || iso?.replace('.000Z', 'Z') === content) return date;
  throw new Error('a date in UTC, such as "2026-01-31T12:00:00Z"');
}

function mapIn(content: unknown): Map<unknown, unknown> {
  const pairs = itemsIn(content).map(itemsIn);
  if (pairs.some(({ length }) => length !== 2)) throw new Error('an array of pairs');
  return new Map(pairs.map(([key, value]) => [fromJson(key), fromJson(value)]));
}

const READERS = new Map<string, Reader>([
  ['$undefined', () => undefined],
  [
    '$number',
    (text) => Number(stringLike(/^(NaN|-?Infinity|-0)$/, 'NaN, Infinity or -0, in quotes', text)),
  ],
  ['$bigint', (text) => BigInt(stringLike(/^-?\d+$/, 'a whole number, in quotes', text))],
  ['$date', dateIn],
  ['$bytes', bytesIn],
  ['$set', (content) => new Set(itemsIn(content).map(fromJson))],
  ['$map', mapIn],
  // A plain object that would otherwise be taken for one of these.
  ['$object', (content) => mapFields(Object(content) as object, fromJson)],
  ...['ArrayBuffer', ...VIEW_KINDS].map((kind): [string, Reader] => [
    `$${kind}`,
    (content) => untag([kind, bytesIn(content)]),
  ]),
]);

export function toEditable(value: unknown): string {
  return JSON.stringify(toJson(value), null, 2).split('\n').map(printable).join('\n');
}

/** It refuses whatever it cannot take exactly as it is written. */
export function fromEditable(text: string): unknown {
  try {
    const json: unknown = JSON.parse(text);
    for (const [token] of text.replace(/\\./g, '').matchAll(/"[^"]*"|-?\d[\d.eE+-]*/g)) {
      if (!token.startsWith('"') && !isExactNumber(token))
        throw new Error(`${token} would be rounded. Write it as a string, or as {"$bigint": "…"}`);
    }
    return fromJson(json);
  } catch (cause) {
    throw new TaskqError('INVALID_ARGS', `The args cannot be read: ${messageOf(cause)}`, { cause });
  }
}

/** For `dead.retry`, which would take `undefined` to mean the old args. */
export function argsToRetryWith(text: string): unknown {
  const args = fromEditable(text);
  if (args !== undefined) return args;
  throw new TaskqError(
    'INVALID_ARGS',
    'The new args cannot be undefined. Give null, or retry without editing',
  );
}

/** Whether the number that this JSON literal becomes is printed with the same digits. */
export function isExactNumber(literal: string): boolean {
  const number = Number(literal);
  return Number.isFinite(number) && digitsOf(number.toExponential()) === digitsOf(literal);
}

/** Without the sign, the point, the exponent, and the zeros at both ends. */
function digitsOf(literal: string): string {
  return literal.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
}

function toJson(value: unknown): unknown {
  if (value === undefined) return { $undefined: true };
  if (typeof value === 'bigint') return { $bigint: String(value) };
  if (Object.is(value, -0)) return { $number: '-0' };
  if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) };
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(toJson);
  if (types.isDate(value)) return { $date: value.toJSON() };
  if (types.isSet(value)) return { $set: [...value].map(toJson) };
  if (types.isMap(value)) return { $map: [...value].map(toJson) };
  if (Buffer.isBuffer(value)) return { $bytes: value.toString('base64') };
  if (types.isArrayBuffer(value)) return { $ArrayBuffer: Buffer.from(value).toString('base64') };
  if (ArrayBuffer.isView(value)) {
    const kind = Object.prototype.toString.call(value).slice(8, -1);
    return { [`$${kind}`]: bytesOfView(kind, value)?.toString('base64') };
  }
  const fields = mapFields(value, toJson);
  return tagOf(value) ? { $object: fields } : fields;
}

function fromJson(json: unknown): unknown {
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) return json.map(fromJson);
  const [tag, content] = tagOf(json) ?? [];
  if (tag === undefined) return mapFields(json, fromJson);
  try {
    return READERS.get(tag)?.(content);
  } catch (error) {
    if (error instanceof TaskqError) throw error;
    throw new TaskqError('INVALID_ARGS', `${quote(tag)} takes ${messageOf(error)}`);
  }
}

function tagOf(object: object): [tag: string, content: unknown] | undefined {
  const [first, second] = Object.entries(object);
  return first && !second && READERS.has(first[0]) ? first : undefined;
}

function mapFields(object: object, change: (value: unknown) => unknown): object {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
}
