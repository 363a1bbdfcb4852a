import { TaskqError } from '../model/errors.ts';
import { MAX_ARGS_BYTES } from './limits.ts';

type Zstd = typeof import('@mongodb-js/zstd');

// In a variable, so that bundlers leave this native addon alone.
const PACKAGE = '@mongodb-js/zstd' as string;
const LEVEL = 1;
const MAGIC = 0xfd2fb528;
const LARGEST_BLOCK = 128 * 1024;

let loading: Promise<Zstd | undefined> | undefined;

function load(): Promise<Zstd | undefined> {
  return (loading ??= import(/* @vite-ignore */ PACKAGE).then(
    (module: Zstd & { default?: Zstd }) => module.default ?? module,
    () => undefined,
  ));
}

/** Undefined if the addon is missing, as beside a bundle: plain args are always valid. */
export async function compress(bytes: Buffer): Promise<Buffer | undefined> {
  return (await load())?.compress(bytes, LEVEL);
}

export async function decompress(frame: Buffer, size: number): Promise<Buffer> {
  // The addon has no cap on its output, so the frame is measured first.
  if (size > MAX_ARGS_BYTES || mostItCanHold(frame) > 2 * MAX_ARGS_BYTES) {
    throw new Error(`it expands beyond ${MAX_ARGS_BYTES} bytes`);
  }
  const zstd = await load();
  if (!zstd) {
    throw new TaskqError(
      'MISSING_DEPENDENCY',
      `The args are compressed, and ${PACKAGE} cannot be loaded. Run: npm install ${PACKAGE}@1.2.2`,
    );
  }
  const bytes = await zstd.decompress(frame);
  if (bytes.length !== size) throw new Error('it expands to another size than it states');
  return bytes;
}

/** Adds up the block headers of a single frame (RFC 8878, section 3.1.1). */
function mostItCanHold(frame: Buffer): number {
  const malformed = (): Error => new Error('it is not one whole zstd frame');
  if (frame.length < 6 || frame.readUInt32LE(0) !== MAGIC) throw malformed();

  const descriptor = frame.readUInt8(4);
  const singleSegment = (descriptor >> 5) & 1;
  const sizeField = descriptor >> 6 ? 1 << (descriptor >> 6) : singleSegment;
  const dictionaryField = (1 << (descriptor & 3)) >> 1;
  const checksum = descriptor & 4;

  let at = 5 + (1 - singleSegment) + dictionaryField + sizeField;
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
  return total;
}
