/** The size of the peers' bulk calls. Larger ones were no faster. */
export const BULK = 1000;

export async function inBulks<T>(items: T[], add: (bulk: T[]) => Promise<unknown>): Promise<void> {
  for (let i = 0; i < items.length; i += BULK) await add(items.slice(i, i + BULK));
}
