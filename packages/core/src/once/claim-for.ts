import { digest } from '../codec/digest.ts';
import { DAY, MINUTE } from '../model/options/duration.ts';
import type { Once } from '../model/options/once.ts';
import type { Claim } from '../ports/backend.ts';

export function claimFor(options: Once, task: string, packedArgs: Buffer, date: number): Claim {
  const { key, per, until, debounce } = options;
  const name = (...kind: (string | number)[]): string =>
    key === undefined ? digest([task, ...kind], packedArgs) : digest([task, ...kind, key]);

  if (debounce) return { key: name('debounce'), ttl: Infinity, replace: true };
  if (per) {
    const slot = Math.floor(date / per);
    // The margin is for a producer whose clock is behind.
    return { key: name('per', per, slot), ttl: (slot + 1) * per - date + MINUTE, replace: false };
  }
  return { key: name('once'), ttl: until ? Infinity : (options.for ?? DAY), replace: false };
}
