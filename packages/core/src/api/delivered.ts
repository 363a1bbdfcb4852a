import type { Meta } from '../codec/envelope.ts';
import type { ConsumerLoop } from '../consumer/consumer-loop.ts';
import { arrive, fifoArrivals, runFor, type ArrivalParts } from '../consumer/invocation.ts';
import { Shutdown } from '../consumer/shutdown.ts';
import type { Queue } from '../model/interfaces.ts';
import { FIFO_SUFFIX } from '../model/options/names.ts';
import type { Backend, Delivery } from '../ports/backend.ts';
import { InvocationMarks } from '../presence/invocation-marks.ts';
import { acceptsDeliveries, deliveredBackend } from '../store/delivered-backend.ts';
import { DeliveredFifoStore, type Amendment } from '../store/delivered-fifo-store.ts';
import type { MessageStore } from '../store/message-store.ts';
import { openStore } from '../store/open-store.ts';
import type { StoreOptions } from '../store/store-options.ts';
import { clamp } from '../util/collections.ts';
import { LocalConsumer, localOf } from './consumer.ts';
import { internalsOf, type QueueInternals } from './internals.ts';

/** The end of the time is kept for handing back what has not finished: an eighth, within these bounds. */
const HAND_BACK = { shortest: 250, longest: 2000 };

/** Processes messages that something else has received, and will delete, as AWS Lambda does. */
export interface DeliveredProcessor {
  readonly queue: string;
  readonly backend: Backend;
  /** Whether the queue's backend allows it. */
  readonly isSupported: boolean;
  /** Those of all queues that the factory has by now, this one among them. */
  siblings(): DeliveredProcessor[];
  /**
   * Ends within `timeout` ms, and gives those that may be deleted: done, dead, or sent again.
   * `storedAs` names the backend's queue that they come from, as one of `storedNamesOf`. `onChain`
   * is told for each message how many invocations in a row it is sure to take.
   */
  process(
    storedAs: string,
    deliveries: readonly Delivery[],
    timeout: number,
    onChain: (length: number) => void,
  ): Promise<Delivery[]>;
  warn(message: string): void;
}

export function deliveredProcessor(queue: Queue, label: string): DeliveredProcessor {
  const internals = internalsOf(queue, label);
  const { factory, parts } = internals;
  return {
    queue: queue.name,
    backend: factory.backend,
    isSupported: acceptsDeliveries(factory.backend),
    siblings: () => factory.queues.map((each) => deliveredProcessor(each, label)),
    process: (...args) => processDelivered(internals, localOf(queue.consumer), ...args),
    warn: (message) => parts.reporter.warn(message),
  };
}

async function processDelivered(
  { factory, parts }: QueueInternals,
  consumer: LocalConsumer,
  storedAs: string,
  deliveries: readonly Delivery[],
  timeout: number,
  onChain: (length: number) => void,
): Promise<Delivery[]> {
  const { backend, caller, clock, nextId } = factory;
  const { config, layout, coordinator } = parts;
  const { name, lease, maxWorkers } = config;
  const isFifo = storedAs.endsWith(FIFO_SUFFIX);
  const scope = isFifo ? coordinator.require('an ordered queue') : coordinator.scope;
  const { maxBytes, maxDelay } = backend.limits;
  const handBack = Math.min(timeout / 2, clamp(timeout / 8, HAND_BACK.shortest, HAND_BACK.longest));
  const runsEndAt = clock.monotonic() + timeout - handBack;

  const arrivalParts = { marks: scope && new InvocationMarks(scope), clock, maxBytes };
  // A FIFO message arrives once its store has restored it. It is never sent again, so it makes no chain.
  const arrivals = isFifo
    ? deliveries.map((delivery) => ({ delivery, envelope: undefined }))
    : await Promise.all(deliveries.map((delivery) => arrive(arrivalParts, delivery)));
  const metas = arrivals.flatMap(({ envelope }) => envelope?.meta ?? []);
  for (const { invocations = 1, dueAt = 0 } of metas)
    onChain(invocations + Math.ceil(Math.max(0, dueAt - clock.now()) / maxDelay));

  const arrived = arrivals.map(({ delivery }) => delivery);
  const deleted = new Set<Delivery>();
  const leftBehind = new Set<Delivery>();
  const options: StoreOptions = {
    backend: deliveredBackend(backend, arrived, clock, {
      onDelete: (delivery) => deleted.add(delivery),
      onLeftBehind: (delivery) => leftBehind.add(delivery),
      hasReceived: () => loop.received > 0,
      // After a crash, a group must not go back to a message that others have followed.
      mayCrash:
        isFifo ||
        deliveries.some(({ lapses }) => lapses > 0) ||
        metas.some(({ crashes }) => crashes),
    }),
    caller,
    queue: name,
    storedAs,
    config,
    layout,
    coordinator,
    nextId,
    lease,
    onRetry: parts.report,
  };
  const store = isFifo
    ? openFifoStore(options, arrivalParts, arrived, leftBehind, (meta) => metas.push(meta))
    : openStore(options);
  const timeLeft = Math.max(0, runsEndAt - clock.monotonic());
  const loop: ConsumerLoop = consumer.open({ minWorkers: maxWorkers, maxWorkers }, [
    { ...parts, store, sortTimeout: timeLeft * 0.8, isInvocation: true },
  ]);
  const noting = parts.invocations?.note(clock.monotonic() + handBack);
  try {
    const cutOff = await runFor(loop, timeLeft, metas);
    if (cutOff > 0) {
      parts.reporter.warn(
        "runs that started late were cut off by the end of the invocation, and use no attempt. Lower the batch size, or raise the function's timeout",
      );
    }
  } finally {
    const ending = new Shutdown(clock, handBack, 0).run((shutdown) => consumer.end(loop, shutdown));
    await Promise.all([ending, noting]);
  }
  return deliveries.filter((_, index) => deleted.has(arrived[index] as Delivery));
}

function openFifoStore(
  options: StoreOptions,
  parts: ArrivalParts,
  deliveries: readonly Delivery[],
  leftBehind: ReadonlySet<Delivery>,
  onArrival: (meta: Meta) => void,
): MessageStore {
  const arriveRestored = fifoArrivals(parts, deliveries);
  const amend: Amendment = async (restored) => {
    const { delivery, envelope } = await arriveRestored(restored);
    if (envelope) onArrival(envelope.meta);
    return delivery;
  };
  return new DeliveredFifoStore(options, amend, leftBehind);
}
