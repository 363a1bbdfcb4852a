import type { Backend, Delivery, LeaseOutcome } from '../backend.ts';
import { sleep } from '../clock.ts';
import { mustBe } from '../options/check.ts';
import type { Queue } from '../queue.ts';
import { runtimeOf } from '../runtime-of.ts';
import { QueueRuntime } from '../runtime.ts';
import { withShutdown } from '../shutdown.ts';
import { finishesBefore } from '../util/async.ts';
import { drain } from './drain.ts';
import { PoolConsumer } from './pool-consumer.ts';

/** The end of the time is kept for handing back what has not finished. */
const LONGEST_HAND_BACK = 2000;

/**
 * Processes messages that something else has received, and will delete, as AWS Lambda does. It ends
 * within `timeout` ms, and gives those that may be deleted: done, dead, or sent again for later.
 */
export async function processDelivered(
  queue: Queue,
  deliveries: readonly Delivery[],
  timeout: number,
): Promise<Set<Delivery>> {
  const real = runtimeOf(queue, 'The queue');
  const { consumer } = queue;
  if (!(consumer instanceof PoolConsumer)) throw mustBe('The queue', 'from registerQueue', queue);
  const { backend, clock } = real.factory;
  const waiting = [...deliveries];
  const deletable = new Set<Delivery>();
  const ok = (): LeaseOutcome => 'ok';
  const overrides: Partial<Backend> = {
    approximate: false,
    limits: { ...backend.limits, linger: 0 },
    async reserve(_queue, { wait, interrupt }) {
      if (waiting.length === 0) await sleep(clock, wait, interrupt);
      // All at once, since only what has been received can be handed back.
      return waiting.splice(0);
    },
    // The lease is the caller's, and outlasts the timeout.
    extend: async (_queue, held) => held.map(ok),
    async delete(_queue, held) {
      for (const delivery of held) deletable.add(delivery);
      return held.map(ok);
    },
    counts: async () => ({ ready: waiting.length, delayed: 0, running: 0, dead: 0 }),
    add: (...args) => backend.add(...args),
    release: (...args) => backend.release(...args),
  };
  const runtime = new QueueRuntime(real.factory, real.config, {
    backend: { ...backend, ...overrides },
    middleware: real.middleware,
    reporter: real.reporter,
  });

  const { maxWorkers } = real.config;
  const shift = consumer.open({ minWorkers: maxWorkers, maxWorkers }, [runtime]);
  const handBack = Math.min(timeout / 2, LONGEST_HAND_BACK);
  const late = new AbortController();
  const timer = clock.setTimer(timeout - handBack, () => late.abort());
  try {
    await finishesBefore(drain(shift, -Infinity, false), late.signal);
  } finally {
    timer.cancel();
    await withShutdown(clock, handBack, (shutdown) => consumer.end(shift, shutdown), 0);
  }
  return deletable;
}
