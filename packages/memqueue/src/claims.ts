import type { Claim, Replacement, StoredMessage } from '@taskq/core';
import type { Entry } from './entry.ts';
import { ExpiringMap } from './expiring-map.ts';

/** A larger body is remembered only if its message was running. */
const LARGEST_KEPT = 1024;

/** The call-once keys of one queue. */
export class Claims {
  /** The id of the first add, for keys that last a set time. */
  readonly #timed = new ExpiringMap<string>();
  /** For keys that last as long as their message. */
  readonly #held = new Map<string, Entry>();
  /** What each recent debounced add has replaced, by its token. */
  readonly #replacements = new ExpiringMap<StoredMessage[]>();

  holderOf(key: string): Entry | undefined {
    return this.#held.get(key);
  }

  /** The id of the add that has the key, for a time or with its message. */
  idOf(key: string, now: number): string | undefined {
    return this.#held.get(key)?.id ?? this.#timed.get(key, now);
  }

  take({ key, ttl }: Claim, entry: Entry, now: number): void {
    if (ttl < Infinity) this.#timed.set(key, entry.id, ttl, now);
    else this.#held.set((entry.claim = key), entry);
  }

  /** For a message that is stored anew, in place of `old`. */
  passOn(old: Entry, fresh: Entry): void {
    const { claim } = old;
    // Even if another has taken its key, a debounced add of its id must still replace it.
    fresh.claim = claim;
    if (claim !== undefined && this.#held.get(claim) === old) this.#held.set(claim, fresh);
  }

  free(entry: Entry): void {
    if (entry.claim === undefined) return;
    if (this.#held.get(entry.claim) === entry) this.#held.delete(entry.claim);
    entry.claim = undefined;
  }

  /** Undefined unless the add has been applied before. */
  replacedBy({ token }: Replacement, now: number): StoredMessage[] | undefined {
    return this.#replacements.get(token, now);
  }

  noteReplaced({ token, ttl }: Replacement, replaced: StoredMessage[], now: number): void {
    const kept = replaced.filter(
      (old) => old.state === 'running' || old.body.length <= LARGEST_KEPT,
    );
    this.#replacements.set(token, kept, ttl, now);
  }
}
