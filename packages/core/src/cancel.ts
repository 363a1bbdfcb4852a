import { tryDecodeEnvelope } from './codec/envelope.ts';
import { recordOutcome, wantsOutcome } from './replies/outcome.ts';
import type { QueueRuntime } from './runtime.ts';

/** Says whether the message was there, or `null` if the backend cannot tell. */
export async function cancel(queue: QueueRuntime, id: string): Promise<boolean | null> {
  const { store } = queue;
  if (!store.backend.byId) {
    const { watch, claims } = queue.shared('cancel');
    await watch.cancel(id);
    await claims.cancelled(id);
    return null;
  }
  const [found] = await store.find([id]);
  if (!found || found.state === 'dead') return false;
  const [state] = await store.remove('live', [id]);
  if (!state) return false;

  // Without a coordinator, the holder finds out when it next renews its lease.
  if (state === 'running') await queue.watch?.cancel(id);
  const envelope = tryDecodeEnvelope(found.body);
  if (envelope && queue.fleet) {
    if (envelope.meta.once !== undefined) await queue.claims?.free(envelope);
    if (wantsOutcome(envelope)) await recordOutcome(queue, envelope, { state: 'cancelled' });
  }
  return true;
}
