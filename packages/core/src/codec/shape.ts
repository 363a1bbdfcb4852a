import { MAX_DEPTH, MAX_OBJECTS, MAX_VALUES } from './limits.ts';

/** The MessagePack extension type of tagged values. */
export const TAGGED_TYPE = 113;
const UNDEFINED_TYPE = 0;
const TIMESTAMP_TYPE = 255;

/** A Map or a Set is three levels when stored: the extension, its pair, and the entries. */
const MAX_STORED_DEPTH = 3 * (MAX_DEPTH + 1);

/**
 * Walks MessagePack without building anything, and throws unless it is one whole value within the
 * limits. That way a hostile body costs neither heap nor stack, and cannot reach msgpackr's own
 * extensions, some of which build code or cycles.
 */
export function checkShape(bytes: Buffer): { hasBinary: boolean; hasTagged: boolean } {
  const walk = new Walk(bytes);
  if (walk.skip(0, 0) !== bytes.length) throw new Error('it is not one whole value');
  return walk;
}

class Walk {
  hasBinary = false;
  hasTagged = false;
  readonly #bytes: Buffer;
  #objects = 0;
  #values = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  /** Returns where the value that starts at `start` ends. */
  skip(start: number, depth: number): number {
    const lead = this.#bytes[start];
    if (lead === undefined) throw cutShort();
    const at = start + 1;

    if (lead < 0x80 || lead >= 0xe0) return at; // small integer
    if (lead < 0x90) return this.#children(at, (lead - 0x80) * 2, depth); // small map
    if (lead < 0xa0) return this.#children(at, lead - 0x90, depth); // small array
    if (lead < 0xc0) return at + lead - 0xa0; // short string
    if (lead === 0xc1) throw new Error('it is not MessagePack');
    if (lead < 0xc4) return at; // nil, false, true
    if (lead < 0xc7) {
      this.hasBinary = true;
      this.#countObject();
      return this.#afterSized(at, 1 << (lead - 0xc4));
    }
    if (lead < 0xca) {
      const width = 1 << (lead - 0xc7);
      return this.#extension(at + width, this.#size(at, width), depth);
    }
    if (lead < 0xcc) return at + (lead === 0xca ? 4 : 8); // float
    if (lead < 0xd4) return at + (1 << (lead & 3)); // integer
    if (lead < 0xd9) return this.#extension(at, 1 << (lead - 0xd4), depth);
    if (lead < 0xdc) return this.#afterSized(at, 1 << (lead - 0xd9)); // string

    const width = lead & 1 ? 4 : 2; // array or map
    return this.#children(at + width, this.#size(at, width) * (lead < 0xde ? 1 : 2), depth);
  }

  #size(at: number, width: number): number {
    if (at + width > this.#bytes.length) throw cutShort();
    return this.#bytes.readUIntBE(at, width);
  }

  #afterSized(at: number, width: number): number {
    return at + width + this.#size(at, width);
  }

  #children(start: number, count: number, depth: number): number {
    if (count > this.#bytes.length - start) throw cutShort();
    if (depth >= MAX_STORED_DEPTH) throw new Error(`it nests deeper than ${MAX_DEPTH} levels`);
    if ((this.#values += count) > MAX_VALUES) throw new Error(`it has over ${MAX_VALUES} values`);
    this.#countObject();
    let at = start;
    for (let i = 0; i < count; i++) at = this.skip(at, depth + 1);
    return at;
  }

  #extension(at: number, size: number, depth: number): number {
    const type = this.#size(at, 1);
    const end = at + 1 + size;
    if (type === TAGGED_TYPE) {
      this.hasTagged = true;
      if (this.#children(at + 1, 1, depth) !== end) throw cutShort();
    } else if (type === TIMESTAMP_TYPE) {
      this.#countObject();
    } else if (type !== UNDEFINED_TYPE || size !== 1) {
      throw new Error(`it uses the unknown extension type ${type}`);
    }
    return end;
  }

  #countObject(): void {
    if (++this.#objects > MAX_OBJECTS) throw new Error(`it has over ${MAX_OBJECTS} objects`);
  }
}

function cutShort(): Error {
  return new Error('it is cut short');
}
