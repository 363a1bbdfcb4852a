// Finds messages for the page. No request of it goes on for long, however large the queue is.
import {
  TaskqError,
  type MessageFilter,
  type MessageStatus,
  type Page,
  type QueueInspector,
} from '@taskq/core';
import { findDeadLetter, quote } from '@taskq/core/internal';
import type { ListState } from './wire.ts';

export const PAGE = 25;
/** In ms. A search that has used this up answers with what it has, and a cursor. */
const SEARCH_TIME = 1000;
const SEARCH_ORDER: readonly ListState[] = ['dead', 'running', 'done', 'delayed', 'ready'];

const hasCode = (error: unknown, ...codes: string[]): boolean =>
  error instanceof TaskqError && codes.includes(error.code);

interface Listing {
  readonly filter: MessageFilter;
  readonly cursor: string | undefined;
}

export async function listState(
  queue: QueueInspector,
  state: ListState,
  { filter, cursor: from }: Listing,
  limit: number = PAGE,
  until: number = performance.now() + SEARCH_TIME,
): Promise<Page<MessageStatus>> {
  const isFiltered = Object.values(filter).some((value) => value !== undefined);
  const items: MessageStatus[] = [];
  let cursor: string | null | undefined = from;
  do {
    const options = { ...filter, limit: limit - items.length, cursor };
    const page: Page<MessageStatus> = await (state === 'done'
      ? queue.list(state, options)
      : queue.list(state, options));
    items.push(...page.items);
    ({ cursor } = page);
  } while (isFiltered && cursor !== null && items.length < limit && performance.now() < until);
  return { items, cursor };
}

/** Its cursor is the index of a state, a colon, and the cursor within that state. */
export async function searchAll(
  queue: QueueInspector,
  { filter, cursor: from }: Listing,
): Promise<Page<MessageStatus>> {
  const until = performance.now() + SEARCH_TIME;
  const [, first = '0', inner] = /^(\d):(.+)?$/s.exec(from ?? '') ?? [];
  const exact = from === undefined ? await withThatId(queue, filter) : [];
  const items = [...exact];
  for (const [index, state] of SEARCH_ORDER.entries()) {
    if (index < Number(first)) continue;
    if (items.length >= PAGE || (index > Number(first) && performance.now() > until))
      return { items, cursor: `${index}:` };
    const cursor = index === Number(first) ? inner : undefined;
    const page = await listState(
      queue,
      state,
      { filter, cursor },
      PAGE - items.length,
      until,
    ).catch((error: unknown) => {
      // The backend cannot list this state, or the queue keeps no done jobs.
      if (hasCode(error, 'UNSUPPORTED') || (state === 'done' && hasCode(error, 'INVALID_OPTION')))
        return { items: [], cursor: null };
      throw error;
    });
    items.push(...page.items.filter(({ id }) => id !== exact[0]?.id));
    if (page.cursor !== null) return { items, cursor: `${index}:${page.cursor}` };
  }
  return { items, cursor: null };
}

/** A search for an id needs no scan, wherever in the queue its message is. */
async function withThatId(
  queue: QueueInspector,
  { search, task }: MessageFilter,
): Promise<MessageStatus[]> {
  if (search === undefined) return [];
  const status = await queue.get(search).catch((error: unknown) => {
    if (hasCode(error, 'UNSUPPORTED', 'INVALID_OPTION')) return undefined;
    throw error;
  });
  // Where only the dead letters have the args, their list finds it whole.
  const isPartial = status?.state === 'dead' && !('args' in status);
  return status && !isPartial && status.task === (task ?? status.task) ? [status] : [];
}

export async function findJob(queue: QueueInspector, id: string): Promise<MessageStatus> {
  const status = await queue.get(id).catch(async (error: unknown) => {
    const letter = hasCode(error, 'UNSUPPORTED') && (await findDeadLetter(queue, id));
    if (letter) return letter;
    throw error;
  });
  if (status?.state === 'dead' && !('args' in status))
    return (await findDeadLetter(queue, id)) ?? status;
  if (status) return status;
  const message = `Queue ${quote(queue.name)} has no job ${quote(id)}. One that is done shows only if the queue has "keepDone", or the job had "keepResult"`;
  throw new TaskqError('NOT_FOUND', message);
}
