import type { DeadLetterRetention, Page, PageRequest } from '../ports/backend.ts';
import { chunks } from '../util/collections.ts';
import type { ByIdClient } from './by-id-client.ts';
import type { Choice, DeadBody, DeadLetterStore } from './dead-letter-store.ts';
import type { QueueClient } from './queue-client.ts';

const STEP = 200;

/** Dead letters on a backend that keeps messages by id. */
export class DeadLettersById implements DeadLetterStore {
  readonly #byId: ByIdClient;
  readonly #client: Pick<QueueClient, 'backendCounts' | 'limits'>;

  constructor(byId: ByIdClient, client: Pick<QueueClient, 'backendCounts' | 'limits'>) {
    this.#byId = byId;
    this.#client = client;
  }

  list(page: PageRequest): Promise<Page<DeadBody>> {
    return this.#byId.list('dead', page);
  }

  retry(choice: Choice, revived: (body: Buffer) => Promise<Buffer>): Promise<string[]> {
    return this.#change(choice, async (letters) => {
      const messages = letters.map(async ({ id, body }) => ({ id, body: await revived(body) }));
      return this.#byId.requeue('dead', await Promise.all(messages));
    });
  }

  delete(choice: Choice): Promise<string[]> {
    return this.#change(choice, (letters) =>
      this.#byId.remove(
        'dead',
        letters.map(({ id }) => id),
      ),
    );
  }

  async trim(retention: DeadLetterRetention): Promise<number> {
    let total = 0;
    for (let dropped = Infinity; dropped >= this.#client.limits.maxBatch; total += dropped) {
      dropped = await this.#byId.trimDead(retention);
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
      const found = await this.#byId.find(step);
      yield found.flatMap((message) => (message?.state === 'dead' ? [message] : []));
    }
  }

  async *#oldest(limit: number): AsyncGenerator<DeadBody[]> {
    // No more than there are now: a retried letter may die again, and would be retried for ever.
    let left = Math.min(limit, (await this.#client.backendCounts(limit)).dead ?? 0);
    while (left > 0) {
      const { items } = await this.list({ limit: Math.min(left, STEP) });
      if (items.length === 0) return;
      left -= items.length;
      yield items;
    }
  }
}
