import { messageOf, TaskqError } from '../model/errors.ts';
import type { Awaitable } from '../util/async.ts';
import { MAX_ARGS_BYTES, MAX_OBJECTS } from './limits.ts';
import { pack, unpack } from './msgpack.ts';
import { checkShape } from './shape.ts';
import { packSmall } from './small-value.ts';
import { toStorable } from './storable.ts';
import { compress, decompress } from './zstd.ts';

export const COMPRESS_FROM = 512;

export interface StoredArgs {
  readonly args: Buffer;
  /** The size before compression. Absent if the args are not compressed. */
  readonly zstd?: number | undefined;
}

/** Packs a user's value so that it arrives equal, or refuses it. `root` names it in errors. */
export function packValue(value: unknown, root: string): Buffer {
  const bytes = packSmall(value) ?? pack(toStorable(value, root));
  if (bytes.length > MAX_ARGS_BYTES) {
    throw new TaskqError(
      'TOO_LARGE',
      `The size of ${root} is ${bytes.length} bytes, and the limit is ${MAX_ARGS_BYTES}. Store the data elsewhere and pass a reference`,
    );
  }
  try {
    // Refuse now what a worker would refuse. Anything shorter is within the limits.
    if (bytes.length > MAX_OBJECTS) checkShape(bytes);
  } catch (error) {
    throw new TaskqError('TOO_LARGE', `${root} cannot be stored: ${messageOf(error)}`);
  }
  return bytes;
}

export function compressIfSmaller(args: Buffer): Awaitable<StoredArgs> {
  if (args.length < COMPRESS_FROM) return { args };
  return compress(args).then((frame) =>
    frame && frame.length < args.length ? { args: frame, zstd: args.length } : { args },
  );
}

/** The packed args, decompressed if need be. */
export function expandArgs({ args, zstd }: StoredArgs): Awaitable<Buffer> {
  if (zstd === undefined) return args;
  return decompress(args, zstd).catch((error: unknown) => {
    throw undecodable('args', error);
  });
}

export function unpackValue(bytes: Buffer): unknown {
  try {
    return unpack(bytes);
  } catch (error) {
    throw undecodable('args', error);
  }
}

export function undecodable(part: string, cause: unknown): TaskqError {
  const message = `The message's ${part} cannot be decoded: ${messageOf(cause)}`;
  return new TaskqError('UNDECODABLE', message, { cause });
}
