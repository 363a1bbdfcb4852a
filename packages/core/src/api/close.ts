import type { ConsumerLoop } from '../consumer/consumer-loop.ts';
import { drain } from '../consumer/drain.ts';
import type { Shutdown } from '../consumer/shutdown.ts';
import { messageOf } from '../model/errors.ts';
import { finishesBefore } from '../util/async.ts';
import { sum } from '../util/collections.ts';
import type { LocalConsumer } from './consumer.ts';
import type { FactoryParts } from './factory-parts.ts';
import { flushHistory } from './history-parts.ts';
import type { QueueDirectory, QueueParts } from './queue-parts.ts';

export async function stopConsumers(
  consumers: readonly LocalConsumer[],
  shutdown: Shutdown,
): Promise<void> {
  await Promise.all(consumers.map((consumer) => consumer.shutDown(shutdown)));
}

export async function closeFactory(
  factory: FactoryParts,
  directory: Pick<QueueDirectory, 'registered' | 'all'>,
  consumers: readonly LocalConsumer[],
  shutdown: Shutdown,
): Promise<void> {
  const { backend, lifecycle, pendingAdds, schedules, inbox, logger } = factory;
  const { registered } = directory;
  lifecycle.closing = true;
  const registeredBefore = registered.size;
  const schedulesStopped = schedules.stopAll();
  // What a store keeps only in this process must run now, since nobody else will ever run it.
  const lastConsumers = consumers.filter(
    (consumer) => consumer.working && consumer.queues.some(({ store }) => !store.durable),
  );
  const loops = lastConsumers.flatMap(({ working }) => working ?? []);
  if (loops.length > 0) await finishesBefore(workOff(loops, shutdown), shutdown.patienceOver);
  await stopConsumers(consumers, shutdown);

  lifecycle.acceptsAdds = false;
  await finishesBefore(pendingAdds.emptied(), shutdown.over);
  const queues = [...registered.values()];
  // Queues that a last handler has registered got no consumer.
  const lastQueues = new Set([
    ...lastConsumers.flatMap((consumer) => consumer.queues),
    ...queues.slice(registeredBefore).filter(({ store }) => !store.durable),
  ]);
  const lastCalls = [
    schedulesStopped,
    inbox.flush(),
    ...queues.map(({ totals }) => totals.flush()),
    ...directory.all.map(flushHistory),
    ...directory.all.flatMap(({ listeners }) => listeners?.close() ?? []),
    ...[...lastQueues].map(reportDropped),
  ];
  await finishesBefore(Promise.allSettled(lastCalls), shutdown.over);

  try {
    await finishesBefore(disconnect(factory, queues), shutdown.over);
  } catch (error) {
    logger.error({ err: error }, `Closing ${backend.name} failed: ${messageOf(error)}`);
  }
}

async function workOff(loops: readonly ConsumerLoop[], shutdown: Shutdown): Promise<void> {
  const received = (): number => sum(loops.map((loop) => loop.received));
  // A handler of one queue may add to another that was already empty.
  for (let before = -1; before !== received();) {
    before = received();
    await Promise.allSettled(loops.map((loop) => drain(loop, shutdown.patienceEndsAt)));
  }
}

async function reportDropped({ store, reporter }: QueueParts): Promise<void> {
  const { ready, delayed, running } = await store.backendCounts();
  const dropped = (ready ?? 0) + (delayed ?? 0) + (running ?? 0);
  if (dropped === 0) return;
  const message = `dropped ${dropped} unfinished messages, because ${store.backendName} keeps nothing after a close`;
  reporter.log('warn', message, { dropped });
}

/** Ends all calls and timers, and closes the adapters. */
function disconnect(
  { backend, coordinator, caller, inbox }: FactoryParts,
  queues: readonly QueueParts[],
): Promise<unknown> {
  inbox.close();
  caller.close();
  for (const { totals, metrics } of queues) {
    totals.close();
    metrics?.close();
  }
  const isBackendsOwn = coordinator === backend.coordinator;
  return Promise.all([backend.close(), isBackendsOwn ? undefined : coordinator?.close()]);
}
