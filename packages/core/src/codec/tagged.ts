import { endianness } from 'node:os';

type ViewClass = (new (buffer: ArrayBuffer) => ArrayBufferView) & { BYTES_PER_ELEMENT?: number };

const VIEWS = new Map<string, ViewClass>(
  Object.entries({
    Int8Array,
    Uint8Array,
    Uint8ClampedArray,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    Float32Array,
    Float64Array,
    BigInt64Array,
    BigUint64Array,
    DataView,
  }),
);

export const VIEW_KINDS: readonly string[] = [...VIEWS.keys()];

/** Converts in place between this machine's byte order and the stored one, little-endian. */
function littleEndian(bytes: Buffer, width = 1): Buffer {
  if (width === 1 || endianness() === 'LE') return bytes;
  return width === 2 ? bytes.swap16() : width === 4 ? bytes.swap32() : bytes.swap64();
}

/** The stored bytes of a typed array or a DataView, if `kind` names one. */
export function bytesOfView(kind: string, view: ArrayBufferView): Buffer | undefined {
  const View = VIEWS.get(kind);
  if (!View) return undefined;
  const bytes = Buffer.from(new Uint8Array(view.buffer, view.byteOffset, view.byteLength));
  return littleEndian(bytes, View.BYTES_PER_ELEMENT);
}

/** The value that a stored `[tag, value]` stands for. */
export function untag(payload: unknown): unknown {
  const [tag, value] = (Array.isArray(payload) ? payload : []) as unknown[];
  if (tag === '-0') return -0;
  if (tag === 'BigInt' && typeof value === 'string') {
    return value.startsWith('-') ? -BigInt(`0x${value.slice(1)}`) : BigInt(`0x${value}`);
  }
  if (tag === 'Set' && Array.isArray(value)) return new Set(value);
  if (tag === 'Map' && Array.isArray(value)) {
    const map = new Map<unknown, unknown>();
    for (let i = 0; i < value.length; i += 2) map.set(value[i], value[i + 1]);
    return map;
  }
  if (typeof tag === 'string' && value instanceof Uint8Array) {
    const { buffer } = new Uint8Array(value);
    if (tag === 'UTF-16') return Buffer.from(buffer).toString('utf16le');
    if (tag === 'ArrayBuffer') return buffer;
    const View = VIEWS.get(tag);
    if (View) {
      littleEndian(Buffer.from(buffer), View.BYTES_PER_ELEMENT);
      return new View(buffer);
    }
  }
  throw new Error('it holds a tagged value that is unknown or malformed');
}
