import { CALL_TIMEOUT } from '../store/caller.ts';
import type { Lane } from './lane.ts';
import type { Shift } from './shift.ts';

/** How often to look again while the work that is left is in other hands, or not due. */
const POLL = 100;

/**
 * Resolves once nothing is ready or running, and nothing delayed is due by `horizon`, or when the
 * shift stops. It rejects if the backend stays unreachable.
 */
export async function drain(shift: Shift, horizon: number): Promise<void> {
  shift.drainers++;
  try {
    for (let polls = 0; !shift.stopping; polls++) {
      if (shift.held > 0) {
        polls = 0;
        await shift.changed.next();
        continue;
      }
      const { received } = shift;
      const left = await Promise.all(shift.lanes.map((lane) => hasWorkLeft(lane, horizon)));
      if (shift.received !== received) continue;
      if (!left.includes(true)) return;
      await nextChange(shift, Math.min(POLL * (1 + polls / 10), 10 * POLL));
    }
  } finally {
    shift.drainers--;
  }
}

/** Resolves once one message has been run and settled, or the queues have none ready. */
export async function runOne(shift: Shift): Promise<boolean> {
  shift.drainers++;
  for (const lane of shift.lanes) lane.quota = 1;
  const ran = (): boolean => shift.lanes.some((lane) => lane.quota === 0);
  while (!shift.stopping) {
    if (shift.held === 0) {
      if (ran()) break;
      const { received } = shift;
      const left = await Promise.all(shift.lanes.map(hasReadyMessage));
      if (!left.includes(true) && shift.received === received) break;
    }
    if (!ran() || shift.held > 0) await nextChange(shift, POLL);
  }
  return ran();
}

async function nextChange(shift: Shift, within: number): Promise<void> {
  if (shift.stopping) return;
  const timer = shift.clock.setTimer(within, shift.wake);
  await shift.changed.next();
  timer.cancel();
}

async function hasReadyMessage(lane: Lane): Promise<boolean> {
  const { store, factory } = lane.queue;
  const { trouble, emptyAsOf } = lane.fetcher;
  if (trouble && factory.clock.now() - trouble.since >= CALL_TIMEOUT) throw trouble.error;
  // Approximate counts prove nothing. Only an empty poll does.
  return store.backend.approximate ? emptyAsOf < lane.activeAt : (await store.counts()).ready !== 0;
}

async function hasWorkLeft(lane: Lane, horizon: number): Promise<boolean> {
  const { store, factory, producer } = lane.queue;
  const { backend, caller, clock } = factory;
  if (producer.pending > 0 || (await hasReadyMessage(lane))) return true;
  const waitsForDelays = horizon > clock.now();

  if (backend.approximate) {
    if (lane.fetcher.emptyAsOf < store.lastAddedAt) return true;
    if (!waitsForDelays) return false;
    // Delays are rounded up to seconds there. Counts can only prolong the wait, never end it.
    if (lane.fetcher.emptyAsOf < store.lastDueAt + 1000) return true;
    const { ready, delayed } = await store.counts();
    return (ready ?? 0) + (delayed ?? 0) > 0;
  }

  const { ready, running, delayed } = await store.counts();
  if (ready || running) return true;
  if (!waitsForDelays || !delayed) return false;
  if (horizon === Infinity || !backend.byId) return true;
  const { byId } = backend;
  const next = await caller.retrying((call) =>
    byId.list(store.queue, 'delayed', { limit: 1 }, call),
  );
  return (next.items[0]?.time ?? 0) <= horizon;
}
