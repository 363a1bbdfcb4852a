// Most args are a few ids and short ASCII texts. Checking and packing those in one pass is quicker than
// `toStorable` followed by msgpackr, above all before V8 has optimised them. The bytes are the same.

const MOST_BYTES = 512;
/** The header of an array or a map has room for this number. */
const MOST_ITEMS = 15;
const MOST_DEPTH = 3;
const LONGEST_NUMBER = 5;
/** Stands for the position after a value that is left to msgpackr. */
const UNFIT = -1;

const MAP = 0x80;
const ARRAY = 0x90;
const SHORT_STRING = 0xa0;
const NIL = 0xc0;
const FALSE = 0xc2;
const TRUE = 0xc3;
const UINT_8 = 0xcc;
const UINT_16 = 0xcd;
const UINT_32 = 0xce;
const STRING_8 = 0xd9;

/** Values are written one behind the other into this, since a buffer for each would cost more than packing. */
let pool = Buffer.alloc(0);
let used = 0;

/**
 * Undefined if the value is large, or has anything but plain objects, arrays, booleans, null, unsigned
 * 32-bit integers and ASCII text.
 */
export function packSmall(value: unknown): Buffer | undefined {
  if (used + MOST_BYTES > pool.length) [pool, used] = [Buffer.allocUnsafe(32 * MOST_BYTES), 0];
  const bytes = pool;
  const start = used;
  // The room is taken first, because a getter in the value might pack another.
  const limit = (used += MOST_BYTES);
  const end = write(bytes, start, limit, value, MOST_DEPTH);
  // What was not needed is given back, unless such a getter has taken the room behind it.
  if (pool === bytes && used === limit) used = Math.max(start, end);
  return end === UNFIT ? undefined : bytes.subarray(start, end);
}

/** Like the functions below, it gives the position after the value. */
function write(bytes: Buffer, at: number, limit: number, value: unknown, depth: number): number {
  if (at === UNFIT || at + LONGEST_NUMBER > limit) return UNFIT;
  if (typeof value === 'string') return writeText(bytes, at, limit, value);
  if (typeof value === 'number') return writeUnsigned(bytes, at, value);
  if (typeof value === 'boolean' || value === null) {
    bytes[at] = value === null ? NIL : value ? TRUE : FALSE;
    return at + 1;
  }
  if (typeof value !== 'object' || depth === 0) return UNFIT;
  const prototype: unknown = Object.getPrototypeOf(value);
  let end = at + 1;
  let count = 0;
  if (prototype === Array.prototype && Array.isArray(value)) {
    for (const item of value as unknown[]) {
      if (++count > MOST_ITEMS) return UNFIT;
      end = write(bytes, end, limit, item, depth - 1);
    }
    bytes[at] = ARRAY + count;
    return end;
  }
  if (prototype !== Object.prototype || Object.getOwnPropertySymbols(value).length > 0)
    return UNFIT;
  for (const key of Object.keys(value)) {
    if (++count > MOST_ITEMS || key === '__proto__' || key === 'constructor') return UNFIT;
    end = write(bytes, end, limit, key, 0);
    end = write(bytes, end, limit, (value as Record<string, unknown>)[key], depth - 1);
  }
  bytes[at] = MAP + count;
  return end;
}

function writeText(bytes: Buffer, at: number, limit: number, text: string): number {
  const { length } = text;
  if (length > 0xff || at + 2 + length > limit) return UNFIT;
  if (length >= 32) bytes[at++] = STRING_8;
  bytes[at++] = length >= 32 ? length : SHORT_STRING + length;
  for (let i = 0; i < length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 0x80) return UNFIT;
    bytes[at + i] = code;
  }
  return at + length;
}

function writeUnsigned(bytes: Buffer, at: number, value: number): number {
  if (!Object.is(value >>> 0, value)) return UNFIT;
  const size = value < 0x80 ? 0 : value <= 0xff ? 1 : value <= 0xffff ? 2 : 4;
  bytes[at] = size === 0 ? value : size === 1 ? UINT_8 : size === 2 ? UINT_16 : UINT_32;
  for (let i = 1; i <= size; i++) bytes[at + i] = value >>> (8 * (size - i));
  return at + 1 + size;
}
