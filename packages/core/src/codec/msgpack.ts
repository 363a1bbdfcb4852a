import { addExtension, Packr, Unpackr, type Options } from 'msgpackr';
import { checkShape, TAGGED_TYPE } from './shape.ts';
import { untag } from './tagged.ts';

// Plain MessagePack, which any language reads: none of msgpackr's own extensions.
const packr = new Packr({ useRecords: false, variableMapSize: true, useToJSON: false });
// 'auto' reads a 64-bit integer from another language as a number where that is exact.
const unpackr = new Unpackr({ useRecords: false, int64AsType: 'auto' } as unknown as Options);

/**
 * A packed `[tag, value]`. It is opened after the value around it, because msgpackr copies its
 * whole input for every call that is made from inside another.
 */
class Tagged {
  readonly bytes: Buffer;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }
}

// msgpackr has one table of extensions for the whole process, so taskq takes a single type.
// A second loaded copy of taskq takes the type over, which is why `isTagged` goes by a symbol.
const BRAND = Symbol.for('taskq.tagged');
Object.defineProperty(Tagged.prototype, BRAND, { value: true });
const isTagged = (value: object): value is Tagged => BRAND in value;
addExtension({
  Class: Tagged,
  type: TAGGED_TYPE,
  pack: ({ bytes }: Tagged) => bytes,
  unpack: (bytes) => new Tagged(bytes as Buffer),
});

export function pack(value: unknown): Buffer {
  return packr.pack(value);
}

export function packDefined(fields: object): Buffer {
  return pack(withoutUndefined(fields));
}

export function withoutUndefined(fields: object): Record<string, unknown> {
  const defined: Record<string, unknown> = {};
  for (const name in fields) {
    const value = (fields as Record<string, unknown>)[name];
    if (value !== undefined) defined[name] = value;
  }
  return defined;
}

/** Stands for a value that MessagePack has no type for. `docs/format.md` lists the tags. */
export function tagged(tag: string, value: unknown): object {
  return new Tagged(pack([tag, value]));
}

/**
 * msgpackr makes a view for each buffer that it reads, which takes longer than reading small args.
 * So those are read from this one, unless the result would point into it.
 */
const scratch = Buffer.alloc(512);

/** For users' values. Binaries are copies, so that a handler cannot change the stored body. */
export function unpack(bytes: Buffer): unknown {
  const { hasBinary, hasTagged } = checkShape(bytes);
  if (!hasBinary && !hasTagged && bytes.length <= scratch.length) {
    scratch.set(bytes);
    return unpackr.unpack(scratch, bytes.length);
  }
  const value: unknown = unpackr.unpack(hasBinary ? Buffer.from(bytes) : bytes);
  return hasTagged ? openTagged(value) : value;
}

/** For the envelope. Binaries are views of `bytes`. */
export function unpackInPlace(bytes: Buffer): unknown {
  const { hasTagged } = checkShape(bytes);
  const value: unknown = unpackr.unpack(bytes);
  return hasTagged ? openTagged(value) : value;
}

function openTagged(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  if (isTagged(value)) return untag(openTagged(unpackr.unpack(value.bytes)));
  if (Array.isArray(value)) return value.map(openTagged);
  const fields = value as Record<string, unknown>;
  for (const key of Object.keys(fields)) fields[key] = openTagged(fields[key]);
  return fields;
}
