import { CALL_TIMEOUT } from '../store/caller.ts';
import { sum } from '../util/collections.ts';
import type { Lane } from './lane.ts';
import type { Shift } from './shift.ts';

/** How often to look again while the work that is left is in other hands, or not due. */
const POLL = 100;

/**
 * Resolves once nothing is ready or running, and nothing delayed is due by `horizon`, or when the
 * shift stops. A paused queue counts as empty. It rejects if the backend stays unreachable.
 */
export async function drain(shift: Shift, horizon: number, evenSentBack = true): Promise<void> {
  shift.drainers++;
  shift.wake();
  try {
    for (let polls = 0; !shift.stopping; polls++) {
      const gathering = sum(shift.lanes.map(({ buffer }) => buffer.gatherer.count));
      if (shift.held > gathering) {
        polls = 0;
        await shift.changed.next();
        continue;
      }
      const { received } = shift;
      const ask =
        gathering > 0 || !evenSentBack
          ? hasReadyMessage
          : (lane: Lane) => hasWorkLeft(lane, horizon);
      const left = (await Promise.all(shift.lanes.map(ask))).includes(true);
      if (shift.received !== received) continue;
      if (!left && gathering === 0) return;
      // Nothing more is coming that could fill the batches.
      if (!left) flushBatches(shift);
      await nextChange(shift, Math.min(POLL * (1 + polls / 10), 10 * POLL));
    }
  } finally {
    shift.drainers--;
  }
}

/** Resolves once one message has been run and settled, or the queues have none ready. */
export async function runOne(shift: Shift): Promise<boolean> {
  shift.drainers++;
  shift.quota = 1;
  const ran = (): boolean => shift.quota === 0;
  while (!shift.stopping && !(ran() && shift.pool.busy === 0)) {
    flushBatches(shift);
    if (shift.held === 0) {
      const { received } = shift;
      const left = await Promise.all(shift.lanes.map(hasReadyMessage));
      if (shift.received !== received) continue;
      if (!left.includes(true)) break;
    }
    await nextChange(shift, POLL);
  }
  return ran();
}

function flushBatches(shift: Shift): void {
  for (const { buffer } of shift.lanes) buffer.gatherer.flush();
}

async function nextChange(shift: Shift, within: number): Promise<void> {
  if (shift.stopping) return;
  const timer = shift.clock.setTimer(within, shift.wake);
  await shift.changed.next();
  timer.cancel();
}

async function hasReadyMessage(lane: Lane): Promise<boolean> {
  const { store, factory, watch } = lane.queue;
  const { trouble, emptyAsOf } = lane.fetcher;
  if (trouble && factory.clock.now() - trouble.since >= CALL_TIMEOUT) throw trouble.error;
  if (watch && (watch.paused ?? (await watch.isPaused()))) return false;
  // Approximate counts prove nothing. Only an empty poll does.
  return store.backend.approximate ? emptyAsOf < lane.activeAt : (await store.counts()).ready !== 0;
}

async function hasWorkLeft(lane: Lane, horizon: number): Promise<boolean> {
  const { store, factory, producer, watch } = lane.queue;
  const { backend, clock } = factory;
  if (producer.pending > 0 || (await hasReadyMessage(lane))) return true;
  if (watch && (watch.paused ?? (await watch.isPaused()))) return false;
  const waitsForDelays = horizon > clock.now();
  // To the caller, what a limit has sent back is still ready.
  const { sentBackUntil } = lane.buffer;

  if (backend.approximate) {
    // Delays are rounded up to seconds there.
    const lastDueAt = waitsForDelays ? store.lastDueAt : sentBackUntil;
    if (lane.fetcher.emptyAsOf < Math.max(store.lastAddedAt, lastDueAt + 1000)) return true;
    if (!waitsForDelays) return false;
    // Counts can only prolong the wait, never end it.
    const { ready, delayed } = await store.counts();
    return (ready ?? 0) + (delayed ?? 0) > 0;
  }

  const { ready, running, delayed } = await store.counts();
  if (ready || running || (delayed && sentBackUntil + POLL > clock.now())) return true;
  if (!waitsForDelays || !delayed) return false;
  if (horizon === Infinity || !backend.byId) return true;
  return ((await store.list('delayed', { limit: 1 })).items[0]?.time ?? 0) <= horizon;
}
