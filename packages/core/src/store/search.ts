import type { Page, PageRequest } from '../ports/page.ts';
import { afterIo } from '../util/ticks.ts';
import type { Matcher } from './dead-letter-store.ts';

const STEP = 500;
/** What one call looks at. */
const MOST = { items: 5000, bytes: 16 * 1024 * 1024 };

type Lister<Item> = (page: PageRequest) => Promise<Page<Item>>;

/** The memory backend answers without any I/O, so a long scan would hold up the whole process. */
function letOthersRun(): Promise<void> {
  return new Promise((resolve) => afterIo(resolve));
}

/** A page of the items that match. If it has looked at its share first, it ends early, with a cursor. */
export async function searchPage<Item extends { readonly body: Buffer }>(
  list: Lister<Item>,
  page: PageRequest,
  matches: Matcher<Item> | undefined,
): Promise<Page<Item>> {
  if (!matches) return list(page);
  const items: Item[] = [];
  const seen = { items: 0, bytes: 0 };
  for (let { cursor } = page, limit = STEP; ;) {
    const step = await list({ limit, cursor });
    const hits: number[] = [];
    for (const [index, item] of step.items.entries()) if (await matches(item)) hits.push(index);
    const firstSurplus = hits[page.limit - items.length];
    if (firstSurplus !== undefined && firstSurplus < limit) {
      // Only the backend can make a cursor, so the step is repeated up to where the page is full.
      limit = firstSurplus;
      continue;
    }
    items.push(...hits.map((index) => step.items[index] as Item));
    seen.items += Math.max(1, step.items.length);
    for (const { body } of step.items) seen.bytes += body.length;
    const isThrough =
      items.length >= page.limit || seen.items >= MOST.items || seen.bytes >= MOST.bytes;
    if (isThrough || step.cursor === null) return { items, cursor: step.cursor };
    [cursor, limit] = [step.cursor, STEP];
    await letOthersRun();
  }
}

/** The first `count` items of a list. */
export async function* itemsOf<Item>(list: Lister<Item>, count: number): AsyncGenerator<Item> {
  let cursor: string | null | undefined;
  for (let left = count; left > 0 && cursor !== null;) {
    const page: Page<Item> = await list({ limit: Math.min(STEP, left), cursor });
    yield* page.items;
    left -= page.items.length;
    ({ cursor } = page);
    await letOthersRun();
  }
}
