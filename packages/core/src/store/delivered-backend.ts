import type { Backend, Delivery, LeaseOutcome } from '../ports/backend.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { sleep } from '../util/alarm.ts';
import { chunks } from '../util/collections.ts';

/** Whether something else may receive and delete a backend's messages on behalf of a consumer. */
export function acceptsDeliveries(backend: Backend): boolean {
  return !backend.byId;
}

export interface DeliveredOptions {
  readonly onDelete: (delivery: Delivery) => void;
  /** Told of those that the real backend may still have, because its delete failed. */
  readonly onLeftBehind: (delivery: Delivery) => void;
  readonly mayCrash: boolean;
  /** Whether the consumer has got the deliveries. A store may take a while to pass them on. */
  readonly hasReceived: () => boolean;
}

/**
 * A view of a backend that holds just these deliveries. Their receiver keeps their leases and deletes
 * them, so a delete only reports to `onDelete`. Copies go to the real backend.
 *
 * With `mayCrash` it also deletes for real. Otherwise a crash would bring back what has been finished,
 * and double what has been copied.
 */
export function deliveredBackend(
  backend: Backend,
  deliveries: readonly Delivery[],
  clock: MonotonicClock,
  { onDelete, onLeftBehind, mayCrash, hasReceived }: DeliveredOptions,
): Backend {
  const waiting = [...deliveries];
  let fetches = 0;
  // The first fetch has no other beside it. So a second one shows that it is over, even if it failed.
  const countReady = (): number => (hasReceived() || fetches > 1 ? 0 : deliveries.length);
  const ok = (): LeaseOutcome => 'ok';
  const deleteForReal = async (...args: Parameters<Backend['delete']>): Promise<void> => {
    const [, batch] = args;
    const outcomes = await backend.delete(...args).catch(() => []);
    batch.forEach((delivery, index) => {
      if (typeof outcomes[index] !== 'string') onLeftBehind(delivery);
    });
  };
  return {
    ...backend,
    approximate: false,
    limits: { ...backend.limits, linger: 0 },
    async reserve(_queue, { wait, interrupt }) {
      fetches++;
      if (waiting.length === 0) await sleep(clock, wait, interrupt);
      // All at once, since only what has been received can be handed back.
      return waiting.splice(0);
    },
    extend: async (_queue, held) => held.map(ok),
    async delete(queue, held, call) {
      for (const delivery of held) onDelete(delivery);
      const batches = mayCrash ? chunks(held, backend.limits.maxBatch) : [];
      await Promise.allSettled(batches.map((batch) => deleteForReal(queue, batch, call)));
      return held.map(ok);
    },
    counts: async () => ({ ready: countReady(), delayed: 0, running: 0, dead: 0 }),
    add: (...args) => backend.add(...args),
    release: (...args) => backend.release(...args),
  };
}
