import { drain } from './consumer/drain.ts';
import type { Shift } from './consumer/shift.ts';
import type { QueueRuntime } from './runtime.ts';
import type { Shutdown } from './shutdown.ts';
import { finishesBefore } from './util/async.ts';
import { sum } from './util/collections.ts';

/** Before a volatile backend closes, runs what it holds, since nobody else ever will. */
export async function workOff(shifts: readonly Shift[], shutdown: Shutdown): Promise<void> {
  const received = (): number => sum(shifts.map((shift) => shift.received));
  const untilAllEmpty = async (): Promise<void> => {
    // A handler of one queue may add to another that was already empty.
    for (let before = -1; before !== received();) {
      before = received();
      await Promise.allSettled(shifts.map((shift) => drain(shift, shutdown.patienceEndsAt)));
    }
  };
  await finishesBefore(untilAllEmpty(), shutdown.patienceOver);
}

export async function reportDropped({ store, reporter }: QueueRuntime): Promise<void> {
  const { ready, delayed, running } = await store.counts();
  const dropped = (ready ?? 0) + (delayed ?? 0) + (running ?? 0);
  if (dropped === 0) return;
  const message = `dropped ${dropped} unfinished messages, because ${store.backend.name} keeps nothing after a close`;
  reporter.log('warn', message, { dropped });
}
