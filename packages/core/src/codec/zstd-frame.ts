const MAGIC = 0xfd2fb528;
export const LARGEST_BLOCK: number = 128 * 1024;
/** The reference decoder refuses a larger one too. */
const LARGEST_WINDOW = 2 ** 27;

/** A frame that holds up to 255 bytes as they are. */
export function rawFrame(content: Buffer): Buffer {
  const [singleSegment, lastRawBlock] = [0x20, 1];
  const header = Buffer.alloc(9);
  header.writeUInt32LE(MAGIC);
  header.set([singleSegment, content.length], 4);
  header.writeUIntLE((content.length << 3) | lastRawBlock, 6, 3);
  return Buffer.concat([header, content]);
}

/** The size that a single frame states, or that its block headers add up to (RFC 8878, section 3.1.1). */
export function mostItCanHold(frame: Buffer): number {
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
