/** The size of the peers' bulk calls. Larger ones were no faster. */
export const BULK = 1000;

export function chunks<T>(items: T[], size: number): T[][] {
  const length = Math.ceil(items.length / size);
  return Array.from({ length }, (_, i) => items.slice(i * size, (i + 1) * size));
}

export async function inBulks<T>(items: T[], add: (bulk: T[]) => Promise<unknown>): Promise<void> {
  for (const bulk of chunks(items, BULK)) await add(bulk);
}
