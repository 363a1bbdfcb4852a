import type { DeadLetterRetention, Page, PageRequest } from '../ports/backend.ts';
import { chunks } from '../util/collections.ts';
import type { ByIdClient, Rewrite } from './by-id-client.ts';
import type { Choice, DeadBody, DeadLetterStore, Matcher, Revival } from './dead-letter-store.ts';
import type { QueueClient } from './queue-client.ts';
import { itemsOf, searchPage } from './search.ts';

const STEP = 200;

/** Dead letters on a backend that keeps messages by id. */
export class DeadLettersById implements DeadLetterStore {
  readonly #byId: ByIdClient;
  readonly #client: Pick<QueueClient, 'backendCounts' | 'limits'>;

  constructor(byId: ByIdClient, client: Pick<QueueClient, 'backendCounts' | 'limits'>) {
    this.#byId = byId;
    this.#client = client;
  }

  list(page: PageRequest, matches?: Matcher): Promise<Page<DeadBody>> {
    return searchPage((request) => this.#byId.list('dead', request), page, matches);
  }

  async scan(limit: number, visit: (letter: DeadBody) => Promise<void>): Promise<void> {
    for await (const letter of this.#present(limit)) await visit(letter);
  }

  retry(choice: Choice, revived: Revival): Promise<string[]> {
    const left = new Set<string>();
    const revive = async ({ id, body }: DeadBody): Promise<Rewrite[]> => {
      const next = await revived(body);
      if (!next) left.add(id);
      return next ? [{ id, body: next, oldBody: body }] : [];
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
    const steps =
      'ids' in choice
        ? this.#named(choice.ids)
        : choice.matches
          ? this.#matching(choice.limit, choice.matches)
          : this.#oldest(choice.limit, left);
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

  /** It finds them all before any is changed, since a change may upset a backend's cursor. */
  async *#matching(limit: number, matches: Matcher): AsyncGenerator<DeadBody[]> {
    const ids = new Set<string>();
    for await (const letter of this.#present(Infinity)) {
      if ((await matches(letter)) && ids.add(letter.id).size >= limit) break;
    }
    // One may have been retried meanwhile, and have died of something else.
    for await (const letters of this.#named([...ids]))
      yield chosenItems(letters, await Promise.all(letters.map(matches)));
  }

  /** No more than there are now, since they may die faster than they are read. */
  async *#present(limit: number): AsyncGenerator<DeadBody> {
    const count = Math.min(limit, (await this.#client.backendCounts(limit)).dead ?? 0);
    yield* itemsOf((page) => this.list(page), count);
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
  return chosenItems(letters, results).map(({ id }) => id);
}

function chosenItems(letters: readonly DeadBody[], results: readonly unknown[]): DeadBody[] {
  return letters.filter((_, index) => results[index]);
}
