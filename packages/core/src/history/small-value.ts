import { packValue } from '../codec/args.ts';

/** The most bytes of args, of a result or of a progress value that are kept or sent for looking at. */
export const LARGEST_SHOWN: number = 256 * 1024;

/** Undefined for a value that is too large, or that cannot be stored. */
export function packIfSmall(value: unknown): Buffer | undefined {
  try {
    const bytes = packValue(value, 'value');
    return bytes.length <= LARGEST_SHOWN ? bytes : undefined;
  } catch {
    return undefined;
  }
}
