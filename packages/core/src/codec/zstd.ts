import { promisify } from 'node:util';
import * as zlib from 'node:zlib';
import { MAX_ARGS_BYTES } from './limits.ts';

export interface Zstd {
  /** Missing in the decoder of last resort. */
  readonly compress?: (bytes: Buffer) => Promise<Buffer>;
  readonly decompress: (frame: Buffer) => Promise<Buffer>;
}

type ZlibCall = (
  bytes: Buffer,
  options: object,
  done: (error: Error | null, result: Buffer) => void,
) => void;

// In a variable, so that bundlers leave this native addon alone.
const ADDON = '@mongodb-js/zstd' as string;
const LEVEL = 1;
/** `ZSTD_c_compressionLevel` */
const LEVEL_PARAMETER = 100;
const MAGIC = 0xfd2fb528;
const LARGEST_BLOCK = 128 * 1024;
/** The reference decoder refuses a larger one too. */
const LARGEST_WINDOW = 2 ** 27;

let loading: Promise<Zstd> | undefined;
let lacksCompressor = false;

/** Whether it has turned out that this process cannot compress. */
export function cannotCompress(): boolean {
  return lacksCompressor;
}

/** Undefined if nothing here can compress. Plain args are always valid. */
export async function compress(bytes: Buffer): Promise<Buffer | undefined> {
  return (await (loading ??= load())).compress?.(bytes);
}

export async function decompress(frame: Buffer, size: number): Promise<Buffer> {
  // Not every decoder has a cap on its output, so the frame is measured first.
  if (size > MAX_ARGS_BYTES || mostItCanHold(frame) > 2 * MAX_ARGS_BYTES) {
    throw new Error(`it expands beyond ${MAX_ARGS_BYTES} bytes`);
  }
  const bytes = await (await (loading ??= load())).decompress(frame);
  if (bytes.length !== size)
    throw new Error('its size after decompression is not the size that it states');
  return bytes;
}

/** Node has zstd from 22.15 on. Before that there is the addon, which a bundle cannot hold. */
async function load(): Promise<Zstd> {
  const native = ofNode() ?? (await ofAddon().catch(() => undefined));
  lacksCompressor = !native;
  return native ?? inJavaScript();
}

function ofNode(): Zstd | undefined {
  const { zstdCompress, zstdDecompress } = { ...zlib } as {
    zstdCompress?: ZlibCall;
    zstdDecompress?: ZlibCall;
  };
  if (!zstdCompress || !zstdDecompress) return undefined;
  return {
    compress: (bytes) => promisify(zstdCompress)(bytes, { params: { [LEVEL_PARAMETER]: LEVEL } }),
    decompress: (frame) => promisify(zstdDecompress)(frame, { maxOutputLength: MAX_ARGS_BYTES }),
  };
}

async function ofAddon(): Promise<Zstd> {
  type Addon = typeof import('@mongodb-js/zstd');
  const module = (await import(/* @vite-ignore */ /* webpackIgnore: true */ ADDON)) as Addon & {
    default?: Addon;
  };
  const addon = module.default ?? module;
  return {
    compress: (bytes) => addon.compress(bytes, LEVEL),
    decompress: (frame) => addon.decompress(frame),
  };
}

export async function inJavaScript(): Promise<Zstd> {
  const fzstd = await import('fzstd');
  return {
    async decompress(frame) {
      const { buffer, byteOffset, length } = fzstd.decompress(frame);
      return Buffer.from(buffer, byteOffset, length);
    },
  };
}

/** The size that a single frame states, or that its block headers add up to (RFC 8878, section 3.1.1). */
function mostItCanHold(frame: Buffer): number {
  const malformed = (): Error => new Error('it is not one whole zstd frame');
  if (frame.length < 6 || frame.readUInt32LE(0) !== MAGIC) throw malformed();

  const descriptor = frame.readUInt8(4);
  const singleSegment = (descriptor >> 5) & 1;
  const sizeField = descriptor >> 6 ? 1 << (descriptor >> 6) : singleSegment;
  const dictionaryField = (1 << (descriptor & 3)) >> 1;
  const checksum = descriptor & 4;

  let at = 5 + (1 - singleSegment) + dictionaryField + sizeField;
  if (at > frame.length) throw malformed();
  if (!singleSegment && 2 ** (10 + (frame.readUInt8(5) >> 3)) > LARGEST_WINDOW)
    throw new Error('its window is too large');
  // A decoder allocates the stated size at once.
  const stated = frame
    .subarray(at - sizeField, at)
    .reduceRight((size, byte) => size * 256 + byte, 0);
  let total = 0;
  for (let last = false; !last;) {
    if (at + 3 > frame.length) throw malformed();
    const header = frame.readUIntLE(at, 3);
    const kind = (['raw', 'repeat', 'compressed', 'reserved'] as const)[(header >> 1) & 3];
    const size = header >> 3;
    last = (header & 1) === 1;
    total += kind === 'compressed' ? LARGEST_BLOCK : size;
    at += 3 + (kind === 'repeat' ? 1 : size);
  }
  if (at + checksum !== frame.length) throw malformed();
  return Math.max(total, stated);
}
