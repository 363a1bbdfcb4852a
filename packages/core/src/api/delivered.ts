import { drain } from '../consumer/drain.ts';
import { Shutdown } from '../consumer/shutdown.ts';
import type { Queue } from '../model/interfaces.ts';
import type { Delivery } from '../ports/backend.ts';
import { acceptsDeliveries, deliveredBackend } from '../store/delivered-backend.ts';
import { openStore } from '../store/open-store.ts';
import { finishesBefore } from '../util/async.ts';
import { localOf } from './consumer.ts';
import { internalsOf } from './internals.ts';

/** The end of the time is kept for handing back what has not finished. */
const LONGEST_HAND_BACK = 2000;

/** Processes messages that something else has received, and will delete, as AWS Lambda does. */
export interface DeliveredProcessor {
  readonly backendName: string;
  /** Whether the queue's backend allows it. */
  readonly isSupported: boolean;
  /** Ends within `timeout` ms, and gives those that may be deleted: done, dead, or sent again. */
  process(deliveries: readonly Delivery[], timeout: number): Promise<Set<Delivery>>;
}

export function deliveredProcessor(queue: Queue, label: string): DeliveredProcessor {
  const { factory, parts } = internalsOf(queue, label);
  const { backend, caller, clock } = factory;
  const { name, lease, maxWorkers } = parts.config;
  const consumer = localOf(queue.consumer);
  return {
    backendName: backend.name,
    isSupported: acceptsDeliveries(backend),
    async process(deliveries, timeout) {
      const deletable = new Set<Delivery>();
      const store = openStore({
        backend: deliveredBackend(backend, deliveries, clock, (delivery) =>
          deletable.add(delivery),
        ),
        caller,
        queue: name,
        lease,
        onRetry: parts.report,
      });
      const loop = consumer.open({ minWorkers: maxWorkers, maxWorkers }, [{ ...parts, store }]);
      const handBack = Math.min(timeout / 2, LONGEST_HAND_BACK);
      const late = new AbortController();
      const timer = clock.setTimer(timeout - handBack, () => late.abort());
      try {
        await finishesBefore(drain(loop, 'ready'), late.signal);
      } finally {
        timer.cancel();
        await new Shutdown(clock, handBack, 0).run((shutdown) => consumer.end(loop, shutdown));
      }
      return deletable;
    },
  };
}
