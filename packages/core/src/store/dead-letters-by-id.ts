import type { DeadLetterRetention, Page, PageRequest } from '../ports/backend.ts';
import { chunks } from '../util/collections.ts';
import type { ByIdClient } from './by-id-client.ts';
import type { Choice, DeadBody, DeadLetterStore, Revival } from './dead-letter-store.ts';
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

  retry(choice: Choice, revived: Revival): Promise<string[]> {
    const left = new Set<string>();
    const revive = async ({ id, body }: DeadBody): Promise<DeadBody[]> => {
      const next = await revived(body);
      if (!next) left.add(id);
      return next ? [{ id, body: next }] : [];
    };
    return this.#change(choice, left, async (letters) => {
      const messages = (await Promise.all(letters.map(revive))).flat();
      return chosen(
        messages,
        messages.length > 0 ? await this.#byId.requeue('dead', messages) : [],
      );
    });
  }

  delete(choice: Choice): Promise<string[]> {
    return this.#change(choice, new Set(), async (letters) => {
      const ids = letters.map(({ id }) => id);
      return chosen(letters, await this.#byId.remove('dead', ids));
    });
  }

  async trim(retention: DeadLetterRetention): Promise<number> {
    let total = 0;
    for (let dropped = Infinity; dropped >= this.#client.limits.maxBatch; total += dropped) {
      dropped = await this.#byId.trimDead(retention);
    }
    return total;
  }

  /** `apply` gives the ids that it has changed, and puts those that it leaves on purpose into `left`. */
  async #change(
    choice: Choice,
    left: ReadonlySet<string>,
    apply: (letters: DeadBody[]) => Promise<string[]>,
  ): Promise<string[]> {
    const changed: string[] = [];
    const steps = 'ids' in choice ? this.#named(choice.ids) : this.#oldest(choice.limit, left);
    for await (const letters of steps) {
      if (letters.length > 0) changed.push(...(await apply(letters)));
    }
    return changed;
  }

  async *#named(ids: readonly string[]): AsyncGenerator<DeadBody[]> {
    for (const step of chunks(ids, STEP)) {
      const found = await this.#byId.find(step);
      yield found.flatMap((message) => (message?.state === 'dead' ? [message] : []));
    }
  }

  async *#oldest(limit: number, passedOver: ReadonlySet<string>): AsyncGenerator<DeadBody[]> {
    // No more than there are now: a retried letter may die again, and would be retried for ever.
    let left = Math.min(limit, (await this.#client.backendCounts(limit)).dead ?? 0);
    let cursor: string | undefined;
    while (left > 0) {
      const page = await this.list({ limit: STEP, cursor });
      const items = page.items.filter(({ id }) => !passedOver.has(id)).slice(0, left);
      left -= items.length;
      if (items.length > 0) yield items;
      else if (page.cursor === null) return;
      else cursor = page.cursor;
    }
  }
}

function chosen(letters: readonly DeadBody[], results: readonly unknown[]): string[] {
  return letters.filter((_, index) => results[index]).map(({ id }) => id);
}
