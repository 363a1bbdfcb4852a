import type { DeadLetterRetention, Delivery, LeaseOutcome, Page, PageRequest } from '../backend.ts';
import type { Store } from '../store/store.ts';
import { chunks } from '../util/collections.ts';
import type { Choice, DeadBody, DeadShelf, Persist } from './shelf.ts';

const STEP = 200;

/** Dead letters on a backend that keeps messages by id. */
export class DeadByIdShelf implements DeadShelf {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  bury(delivery: Delivery, { body }: DeadBody, persist: Persist): Promise<LeaseOutcome> {
    return persist(() => this.#store.bury(delivery, body));
  }

  list(page: PageRequest): Promise<Page<DeadBody>> {
    return this.#store.list('dead', page);
  }

  retry(choice: Choice, revived: (body: Buffer) => Promise<Buffer>): Promise<string[]> {
    return this.#change(choice, async (letters) => {
      const messages = letters.map(async ({ id, body }) => ({ id, body: await revived(body) }));
      return this.#store.requeue('dead', await Promise.all(messages));
    });
  }

  delete(choice: Choice): Promise<string[]> {
    return this.#change(choice, (letters) =>
      this.#store.remove(
        'dead',
        letters.map(({ id }) => id),
      ),
    );
  }

  async trim(retention: DeadLetterRetention): Promise<number> {
    let total = 0;
    for (let dropped = Infinity; dropped >= this.#store.backend.limits.maxBatch; total += dropped) {
      dropped = await this.#store.trimDead(retention);
    }
    return total;
  }

  async #change(
    choice: Choice,
    apply: (letters: DeadBody[]) => Promise<unknown[]>,
  ): Promise<string[]> {
    const changed: string[] = [];
    const steps = 'ids' in choice ? this.#named(choice.ids) : this.#oldest(choice.limit);
    for await (const letters of steps) {
      if (letters.length === 0) continue;
      const results = await apply(letters);
      changed.push(...letters.filter((_, index) => results[index]).map(({ id }) => id));
    }
    return changed;
  }

  async *#named(ids: readonly string[]): AsyncGenerator<DeadBody[]> {
    for (const step of chunks(ids, STEP)) {
      const found = await this.#store.find(step);
      yield found.flatMap((message) => (message?.state === 'dead' ? [message] : []));
    }
  }

  async *#oldest(limit: number): AsyncGenerator<DeadBody[]> {
    // No more than there are now: a retried letter may die again, and would be retried for ever.
    let left = Math.min(limit, (await this.#store.counts()).dead ?? 0);
    while (left > 0) {
      const { items } = await this.list({ limit: Math.min(left, STEP) });
      if (items.length === 0) return;
      left -= items.length;
      yield items;
    }
  }
}
