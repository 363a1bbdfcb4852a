const BITS = 2 ** 21;
const HASHES = 4;

/**
 * A set of texts in a fixed 256 KB. It never misses a member, and is wrong about one text in 15,000
 * when it has 50,000 members, and about one in seven when it has 500,000.
 */
export class BloomFilter {
  #bits: Uint8Array | undefined;

  add(text: string): void {
    const bits = (this.#bits ??= new Uint8Array(BITS / 8));
    for (const bit of bitsOf(text)) bits[bit >> 3] = (bits[bit >> 3] ?? 0) | (1 << (bit & 7));
  }

  mayHave(text: string): boolean {
    const bits = this.#bits;
    return (
      bits !== undefined && bitsOf(text).every((bit) => (bits[bit >> 3] ?? 0) & (1 << (bit & 7)))
    );
  }
}

/** Two hashes give all the others. */
function bitsOf(text: string): number[] {
  let [first, second] = [0x811c9dc5, 0x9e3779b9];
  for (let index = 0; index < text.length; index++) {
    const char = text.charCodeAt(index);
    first = Math.imul(first ^ (first >>> 15) ^ char, 0x85ebca6b);
    second = Math.imul(second ^ (second >>> 13) ^ char, 0xc2b2ae35);
  }
  return Array.from({ length: HASHES }, (_, n) => (first + n * second) >>> (32 - Math.log2(BITS)));
}
