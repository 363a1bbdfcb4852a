import { drain } from './consumer/drain.ts';
import type { Shift } from './consumer/shift.ts';
import { messageOf } from './errors.ts';
import type { FactoryRuntime } from './factory-runtime.ts';
import type { QueueRuntime } from './runtime.ts';
import type { Shutdown } from './shutdown.ts';
import { finishesBefore } from './util/async.ts';
import { sum } from './util/collections.ts';

export async function stopConsumers(factory: FactoryRuntime, shutdown: Shutdown): Promise<void> {
  await Promise.all(factory.consumers.map((consumer) => consumer.shutDown(shutdown)));
}

export async function closeFactory(factory: FactoryRuntime, shutdown: Shutdown): Promise<void> {
  const { backend, backlog, logger } = factory;
  factory.closing = true;
  const schedulesStopped = [...factory.schedules.values()].map((schedule) => schedule.stop());
  const doomed = backend.volatile ? factory.consumers.flatMap(({ working }) => working ?? []) : [];
  if (doomed.length > 0) await finishesBefore(workOff(doomed, shutdown), shutdown.patienceOver);
  await stopConsumers(factory, shutdown);

  factory.acceptsAdds = false;
  await finishesBefore(backlog.emptied(), shutdown.over);
  const doomedQueues = new Set(doomed.flatMap(({ lanes }) => lanes.map(({ queue }) => queue)));
  const lastWords = [
    ...schedulesStopped,
    ...[...factory.queues.values()].flatMap(({ totals }) => totals?.flush() ?? []),
    ...[...doomedQueues].map(reportDropped),
  ];
  await finishesBefore(Promise.allSettled(lastWords), shutdown.over);

  try {
    await finishesBefore(factory.disconnect(), shutdown.over);
  } catch (error) {
    logger.error({ err: error }, `Closing ${backend.name} failed: ${messageOf(error)}`);
  }
}

/** Before a volatile backend closes, runs what it holds, since nobody else ever will. */
async function workOff(shifts: readonly Shift[], shutdown: Shutdown): Promise<void> {
  const received = (): number => sum(shifts.map((shift) => shift.received));
  // A handler of one queue may add to another that was already empty.
  for (let before = -1; before !== received();) {
    before = received();
    await Promise.allSettled(shifts.map((shift) => drain(shift, shutdown.patienceEndsAt)));
  }
}

async function reportDropped({ store, reporter }: QueueRuntime): Promise<void> {
  const { ready, delayed, running } = await store.counts();
  const dropped = (ready ?? 0) + (delayed ?? 0) + (running ?? 0);
  if (dropped === 0) return;
  const message = `dropped ${dropped} unfinished messages, because ${store.backend.name} keeps nothing after a close`;
  reporter.log('warn', message, { dropped });
}
