import { tryDecodeEnvelope } from '../codec/envelope.ts';
import type { DeadLetterGroup, DeadSummaryOptions } from '../model/inspector.ts';
import { checkOptions, integer } from '../model/options/check.ts';
import type { DeadLetterStore } from '../store/dead-letter-store.ts';
import { getOrCreate } from '../util/collections.ts';
import { NO_ERROR } from './filter.ts';

const MOST_GROUPS = 1000;

export async function summariseDead(
  store: Pick<DeadLetterStore, 'scan'>,
  options: DeadSummaryOptions | undefined,
): Promise<DeadLetterGroup[]> {
  const { limit = 100_000 } = checkOptions('dead.summary', options, { limit: integer(1) });
  const groups = new Map<string, DeadLetterGroup>();
  await store.scan(limit, async ({ body }) => {
    const { task = '', addedAt = 0, meta } = tryDecodeEnvelope(body) ?? {};
    const { name: errorName, message: error } = meta?.error ?? NO_ERROR;
    const failedAt = new Date(meta?.failedAt ?? addedAt);
    const group = getOrCreate(groups, JSON.stringify([task, error]), () => ({
      task,
      error,
      errorName,
      count: 0,
      firstFailedAt: failedAt,
      lastFailedAt: failedAt,
    }));
    group.count++;
    if (failedAt < group.firstFailedAt) group.firstFailedAt = failedAt;
    if (failedAt > group.lastFailedAt) group.lastFailedAt = failedAt;
  });
  // By name among equals, since not every backend has its letters in order.
  return [...groups]
    .sort(([nameA, a], [nameB, b]) => b.count - a.count || (nameA < nameB ? -1 : 1))
    .slice(0, MOST_GROUPS)
    .map(([, group]) => group);
}
