import { SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { MessageStore } from '../store/message-store.ts';
import { noteOf } from './fields.ts';
import type { JournalClient } from './journal-client.ts';

/** A worker wakes a workflow at once, or within the few seconds after which it repairs. */
const GRACE = 10 * SECOND;
const MOST_JOURNALS = 100_000;

export interface OverdueParts {
  readonly journals: Pick<JournalClient, 'scan' | 'read'>;
  readonly store: Pick<MessageStore, 'find'>;
  readonly clock: MonotonicClock;
}

/** The suspended workflows whose time has come, and which no message will bring to a worker. It only reads. */
export async function findOverdue({
  journals,
  store,
  clock,
}: OverdueParts): Promise<{ ids: string[]; isComplete: boolean }> {
  const isOverdue = async (id: string): Promise<boolean> => {
    const journal = await journals.read(id);
    if (journal?.state !== 'suspended') return false;
    if ((noteOf(journal).wakeAt ?? Infinity) > clock.now() - GRACE) return false;
    const stored = await store.find(id);
    // One whose message is ready only waits for a worker, as any message does.
    return typeof stored !== 'object' || stored.state === 'delayed';
  };
  const ids: string[] = [];
  let seen = 0;
  for await (const page of journals.scan()) {
    if (seen >= MOST_JOURNALS) return { ids, isComplete: false };
    const answers = await Promise.all(page.map(isOverdue));
    ids.push(...page.filter((_, index) => answers[index]));
    seen += page.length;
  }
  return { ids, isComplete: true };
}
