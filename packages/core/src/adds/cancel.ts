import type { CancelMarks } from '../cancellation/cancel-marks.ts';
import type { CancelSignals } from '../cancellation/cancel-signals.ts';
import { tryDecodeEnvelope, type Envelope } from '../codec/envelope.ts';
import type { EventPublisher } from '../history/event-publisher.ts';
import type { Trails } from '../history/trails.ts';
import type { Claims } from '../once/claims.ts';
import type { Results } from '../results/results.ts';
import type { OptionalScope } from '../store/coordinator-scope.ts';
import type { MessageStore } from '../store/message-store.ts';

/** What withdrawing a message means for workflows and their children. */
export interface WorkflowEndings {
  removed(envelope: Envelope): Promise<void>;
  spared(envelope: Envelope): Promise<void>;
  cancelId(id: string, addId?: string): Promise<boolean>;
}

export interface CancelParts {
  readonly store: MessageStore;
  readonly coordinator: OptionalScope;
  readonly marks: CancelMarks | undefined;
  readonly signals: CancelSignals;
  readonly claims: Claims | undefined;
  readonly results: Results;
  readonly trails: Trails | undefined;
  readonly publisher: Pick<EventPublisher, 'wants' | 'publish'> | undefined;
  /** Undefined unless the coordinator keeps journals. */
  readonly endings: WorkflowEndings | undefined;
}

/** Says whether the message was there, or `null` if the backend cannot tell. */
export async function cancel(parts: CancelParts, id: string): Promise<boolean | null> {
  const { store, publisher } = parts;
  const wasThere = await withdraw(parts, id);
  if (wasThere !== false && publisher?.wants(id))
    publisher.publish({ type: 'cancelled', id, queue: store.queue });
  return wasThere;
}

async function withdraw(
  { store, coordinator, marks, signals, claims, results, trails, endings }: CancelParts,
  id: string,
): Promise<boolean | null> {
  if (!store.remove) {
    coordinator.require('cancel');
    const mark = await marks?.write(id);
    const [wasWorkflow] = await Promise.all([endings?.cancelId(id), signals.cancelled(id, mark)]);
    await Promise.all([
      claims?.cancelled(id),
      results.recordCancel(id),
      results.clearProgress(id),
      trails?.cancelled(id),
    ]);
    return wasWorkflow ? true : null;
  }
  const removed = await store.remove(id);
  // An earlier cancel may have removed the message, and not got to the journal.
  if (!removed) return (await endings?.cancelId(id)) ?? false;

  // Without a coordinator, the holder finds out when it next renews its lease.
  const envelope = tryDecodeEnvelope(removed.body);
  const mayHaveSparedOne = envelope?.meta.debounce && envelope.meta.addId !== undefined;
  if (removed.state === 'running' || mayHaveSparedOne) await signals.cancelled(id);
  if (envelope) await endings?.removed(envelope);
  await Promise.all([results.clearProgress(id), envelope && trails?.remove(envelope)]);
  if (envelope?.meta.once !== undefined && !envelope.meta.debounce) await claims?.free(envelope);
  if (envelope) await results.record(envelope, { state: 'cancelled' });
  return true;
}

/** Cancels a request, unless it has left the queue and its id may be another add's by now. */
export async function cancelRequest(
  parts: CancelParts,
  request: Pick<Envelope, 'id' | 'meta'>,
): Promise<void> {
  if (request.meta.addId === undefined || (await isInQueue(parts, request)))
    await cancel(parts, request.id);
}

async function isInQueue(
  { store, results }: CancelParts,
  request: Pick<Envelope, 'id' | 'meta'>,
): Promise<boolean> {
  const found = await store.find(request.id);
  if (found === 'unknown') return results.isLatestRequest(request);
  return found !== undefined && tryDecodeEnvelope(found.body)?.meta.addId === request.meta.addId;
}
