import { createHash } from 'node:crypto';
import { packValue, unpackValue } from './args.ts';

/** A short, safe name for users' text or args. `docs/format.md` specifies it. */
export function digest(
  parts: readonly (string | number)[],
  packedArgs: Buffer | readonly Buffer[] = [],
): string {
  const hash = createHash('sha256').update(JSON.stringify(parts));
  const all = Buffer.isBuffer(packedArgs) ? [packedArgs] : packedArgs;
  hash.update(Buffer.concat(all.map(packCanonical)));
  return hash.digest('base64url').slice(0, 22);
}

function packCanonical(packed: Buffer): Buffer {
  const value = unpackValue(packed);
  return typeof value === 'object' ? packValue(canonical(value), 'args') : packed;
}

/** The same value for args that differ only in the order of keys or members. */
function canonical(value: unknown): unknown {
  if (Array.isArray(value)) return ['array', ...value.map(canonical)];
  if (value instanceof Set)
    return ['set', ...inOrder([...value].map((member: unknown) => [member]))];
  if (value instanceof Map) return ['map', ...inOrder([...(value as Map<unknown, unknown>)])];
  if (value instanceof Object && Object.getPrototypeOf(value) === Object.prototype) {
    return ['object', ...inOrder(Object.entries(value).filter(([, field]) => field !== undefined))];
  }
  return value;
}

/** Sorts entries by the packed bytes of their first item, and flattens them. */
function inOrder(entries: unknown[][]): unknown[] {
  return entries
    .map((entry) => entry.map(canonical))
    .map((entry) => ({ entry, bytes: packValue(entry[0], 'args') }))
    .sort((a, b) => a.bytes.compare(b.bytes))
    .flatMap(({ entry }) => entry);
}
