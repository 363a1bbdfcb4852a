import type { AddOutcome, NewMessage } from '@taskq/core';
import { ExpiringMap } from './expiring-map.ts';

/** What the last call of each sender has stored in one queue. */
export class Receipts {
  readonly #serials = new ExpiringMap<Set<number>>();

  /** Passes each message to `add`, unless it has been stored before. */
  addNew(
    messages: readonly NewMessage[],
    now: number,
    add: (message: NewMessage) => AddOutcome,
  ): AddOutcome[] {
    const first = messages.find(({ receipt }) => receipt)?.receipt;
    if (!first) return messages.map(add);
    const [old, serials] = [this.#serials.get(first.sender, now), new Set<number>()];
    this.#serials.set(first.sender, serials, first.ttl, now);
    return messages.map((message) => {
      const { receipt } = message;
      const outcome = receipt && old?.has(receipt.serial) ? 'stored' : add(message);
      if (receipt && outcome === 'stored') serials.add(receipt.serial);
      return outcome;
    });
  }
}
