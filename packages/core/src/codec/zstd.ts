import { promisify } from 'node:util';
import * as zlib from 'node:zlib';
import { MAX_ARGS_BYTES } from './limits.ts';
import { JoiningDecoder } from './zstd-joining.ts';
import { LARGEST_BLOCK, mostItCanHold } from './zstd-frame.ts';

export interface Zstd {
  /** Missing in the decoder of last resort. */
  readonly compress?: (bytes: Buffer) => Promise<Buffer>;
  readonly decompress: (frame: Buffer) => Promise<Buffer>;
  /** For a frame of one block, which takes less time to decode than a trip to another thread does. */
  readonly decompressSmall?: (frame: Buffer, size: number) => Promise<Buffer>;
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

export async function decompress(frame: Buffer, size: number, given?: Zstd): Promise<Buffer> {
  // Not every decoder has a cap on its output, so the frame is measured first.
  const most = mostItCanHold(frame);
  if (size > MAX_ARGS_BYTES || most > 2 * MAX_ARGS_BYTES) {
    throw new Error(`it expands beyond ${MAX_ARGS_BYTES} bytes`);
  }
  const zstd = given ?? (await (loading ??= load()));
  const bytes = await (most <= LARGEST_BLOCK && zstd.decompressSmall
    ? zstd.decompressSmall(frame, size)
    : zstd.decompress(frame));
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
  const { zstdCompress, zstdDecompress, zstdDecompressSync } = { ...zlib } as {
    zstdCompress?: ZlibCall;
    zstdDecompress?: ZlibCall;
    zstdDecompressSync?: (frame: Buffer, options: object) => Buffer;
  };
  if (!zstdCompress || !zstdDecompress || !zstdDecompressSync) return undefined;
  const bounds = { maxOutputLength: MAX_ARGS_BYTES };
  return {
    compress: (bytes) => promisify(zstdCompress)(bytes, { params: { [LEVEL_PARAMETER]: LEVEL } }),
    decompress: (frame) => promisify(zstdDecompress)(frame, bounds),
    decompressSmall: async (frame) => zstdDecompressSync(frame, bounds),
  };
}

async function ofAddon(): Promise<Zstd> {
  type Addon = typeof import('@mongodb-js/zstd');
  const module = (await import(/* @vite-ignore */ /* webpackIgnore: true */ ADDON)) as Addon & {
    default?: Addon;
  };
  const addon = module.default ?? module;
  const joining = new JoiningDecoder((frames) => addon.decompress(frames));
  return {
    compress: (bytes) => addon.compress(bytes, LEVEL),
    decompress: (frame) => addon.decompress(frame),
    decompressSmall: (frame, size) => joining.decompress(frame, size),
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
