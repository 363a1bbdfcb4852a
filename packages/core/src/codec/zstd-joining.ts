import { randomBytes } from 'node:crypto';
import { rawFrame } from './zstd-frame.ts';

/** With frames of one block, a call then gives at most 8 MiB. */
const MOST_FRAMES = 64;

interface Waiting {
  readonly frame: Buffer;
  readonly size: number;
  readonly resolve: (bytes: Buffer | Promise<Buffer>) => void;
}

/**
 * Saves trips to another thread, for a decoder that has only those. The frames that come while one call
 * is under way are joined for the next, since frames in a row decode to their contents in a row.
 */
export class JoiningDecoder {
  readonly #decode: (frames: Buffer) => Promise<Buffer>;
  /** Follows each frame. One that lies about its size then cannot shift the bytes of another unnoticed. */
  readonly #marker = randomBytes(8);
  readonly #markerFrame = rawFrame(this.#marker);
  readonly #waiting: Waiting[] = [];
  #isBusy = false;

  constructor(decode: (frames: Buffer) => Promise<Buffer>) {
    this.#decode = decode;
  }

  /** `size` is what the frame is expected to hold. */
  decompress(frame: Buffer, size: number): Promise<Buffer> {
    return new Promise((resolve) => {
      this.#waiting.push({ frame, size, resolve });
      if (!this.#isBusy) void this.#decodeNext();
    });
  }

  async #decodeNext(): Promise<void> {
    this.#isBusy = true;
    const batch = this.#waiting.splice(0, MOST_FRAMES);
    const joined = Buffer.concat(batch.flatMap(({ frame }) => [frame, this.#markerFrame]));
    const bytes = await this.#decode(joined).catch(() => undefined);
    this.#isBusy = false;
    // The other thread works on those while this one runs the handlers.
    if (this.#waiting.length > 0) void this.#decodeNext();
    const contents = bytes && this.#split(bytes, batch);
    // One damaged frame spoils the call, so each is then decoded by itself.
    batch.forEach(({ frame, resolve }, i) => resolve(contents?.[i] ?? this.#decode(frame)));
  }

  /** Gives the contents up to the first that is not followed by the marker. */
  #split(bytes: Buffer, batch: readonly Waiting[]): Buffer[] {
    const contents: Buffer[] = [];
    let start = 0;
    for (const { size } of batch) {
      const end = start + size;
      if (bytes.indexOf(this.#marker, start) !== end) break;
      contents.push(bytes.subarray(start, end));
      start = end + this.#marker.length;
    }
    return contents;
  }
}
