import type { Page, PageOptions } from '@taskq/connect';
import type { Session } from './session.ts';

export const LARGEST_PAGE = 1000;

/** Prints the first `limit` items of a list, and says if it has more. */
export async function printPaged<T>(
  { print }: Session,
  limit: number,
  list: (options: PageOptions) => Promise<Page<T>>,
  format: (items: T[]) => string,
): Promise<void> {
  const items: T[] = [];
  let cursor: string | null = null;
  do {
    const page: Page<T> = await list({
      limit: Math.min(LARGEST_PAGE, limit - items.length),
      cursor,
    });
    items.push(...page.items);
    cursor = page.cursor;
  } while (cursor !== null && items.length < limit);
  print(items, format(items) + (cursor === null ? '' : '\nThere are more. Raise --limit'));
}
