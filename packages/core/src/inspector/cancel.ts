import type { Cancellations } from '../cancellation/cancellations.ts';
import { tryDecodeEnvelope } from '../codec/envelope.ts';
import type { Claims } from '../once/claims.ts';
import type { Results } from '../results/results.ts';
import type { MessageStore } from '../store/message-store.ts';

export interface CancelParts {
  readonly store: MessageStore;
  readonly cancellations: Cancellations;
  readonly claims: Claims | undefined;
  readonly results: Results;
}

/** Says whether the message was there, or `null` if the backend cannot tell. */
export async function cancel(
  { store, cancellations, claims, results }: CancelParts,
  id: string,
): Promise<boolean | null> {
  if (!store.remove) {
    await cancellations.cancel(id);
    await claims?.cancelled(id);
    return null;
  }
  const removed = await store.remove(id);
  if (!removed) return false;

  // Without a coordinator, the holder finds out when it next renews its lease.
  if (removed.state === 'running') await cancellations.cancel(id);
  const envelope = tryDecodeEnvelope(removed.body);
  if (envelope?.meta.once !== undefined) await claims?.free(envelope);
  if (envelope) await results.record(envelope, { state: 'cancelled' });
  return true;
}
