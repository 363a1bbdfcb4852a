import type { CancelMarks } from '../cancellation/cancel-marks.ts';
import type { CancelSignals } from '../cancellation/cancel-signals.ts';
import { tryDecodeEnvelope } from '../codec/envelope.ts';
import type { Claims } from '../once/claims.ts';
import type { Results } from '../results/results.ts';
import type { OptionalScope } from '../store/coordinator-scope.ts';
import type { MessageStore } from '../store/message-store.ts';

export interface CancelParts {
  readonly store: MessageStore;
  readonly coordinator: OptionalScope;
  readonly marks: CancelMarks | undefined;
  readonly signals: CancelSignals;
  readonly claims: Claims | undefined;
  readonly results: Results;
}

/** Says whether the message was there, or `null` if the backend cannot tell. */
export async function cancel(
  { store, coordinator, marks, signals, claims, results }: CancelParts,
  id: string,
): Promise<boolean | null> {
  if (!store.remove) {
    coordinator.require('cancel');
    await signals.cancelled(id, await marks?.write(id));
    await Promise.all([claims?.cancelled(id), results.recordCancel(id), results.clearProgress(id)]);
    return null;
  }
  const removed = await store.remove(id);
  if (!removed) return false;

  // Without a coordinator, the holder finds out when it next renews its lease.
  if (removed.state === 'running') await signals.cancelled(id);
  await results.clearProgress(id);
  const envelope = tryDecodeEnvelope(removed.body);
  if (envelope?.meta.once !== undefined && !envelope.meta.debounce) await claims?.free(envelope);
  if (envelope) await results.record(envelope, { state: 'cancelled' });
  return true;
}
