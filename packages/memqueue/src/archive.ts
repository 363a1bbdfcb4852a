import type { ArchiveEntry, ArchiveRetention, Page, PageRequest } from '@taskq/core';

interface Kept extends ArchiveEntry {
  readonly position: number;
  readonly until: number;
}

/** The archive of one scope. Its entries are numbered in the order in which they were put. */
export class Archive {
  readonly #byId = new Map<string, Kept>();
  readonly #byPosition = new Map<number, Kept>();
  #first = 1;
  #last = 0;

  put(entries: readonly ArchiveEntry[], retention: ArchiveRetention, now: number): void {
    for (const { id, value } of entries) {
      const kept = { id, value, position: ++this.#last, until: now + retention.maxAge };
      this.#byPosition.delete(this.#byId.get(id)?.position ?? 0);
      this.#byId.set(id, kept);
      this.#byPosition.set(kept.position, kept);
    }
    this.#trim(retention.maxCount, now);
  }

  get(id: string, now: number): Buffer | undefined {
    const kept = this.#byId.get(id);
    return kept && kept.until > now ? kept.value : undefined;
  }

  list({ limit, cursor }: PageRequest, now: number): Page<Buffer> {
    this.#trim(Infinity, now);
    const items: Buffer[] = [];
    const from = Math.min(this.#last, Number(cursor ?? Infinity));
    for (let position = from; position >= this.#first; position--) {
      const kept = this.#byPosition.get(position);
      if (!kept || kept.until <= now) continue;
      if (items.length === limit) return { items, cursor: String(position) };
      items.push(kept.value);
    }
    return { items, cursor: null };
  }

  #trim(maxCount: number, now: number): void {
    for (; this.#first <= this.#last; this.#first++) {
      const oldest = this.#byPosition.get(this.#first);
      if (!oldest) continue;
      if (oldest.until > now && this.#first > this.#last - maxCount) return;
      this.#byPosition.delete(this.#first);
      this.#byId.delete(oldest.id);
    }
  }
}
