import { sum } from '../util/collections.ts';
import type { ConsumerLoop } from './consumer-loop.ts';

/** How often to look again while the work that is left is in other hands, or not due. */
const POLL = 100;

/**
 * Resolves once nothing is ready or running, and nothing delayed is due by `horizon`, or when the
 * loop stops. With `'ready'`, it waits neither for other consumers nor for what it has deferred.
 * A paused queue counts as empty. It rejects if the backend stays unreachable.
 */
export async function drain(loop: ConsumerLoop, horizon: number | 'ready'): Promise<void> {
  const endDrain = loop.beginDrain();
  try {
    for (let polls = 0; !loop.stopping; polls++) {
      const gathering = sum(loop.feeds.map((feed) => feed.gathering));
      if (loop.held > gathering) {
        polls = 0;
        await loop.changed.next();
        continue;
      }
      const { received } = loop;
      const asking = loop.feeds.map(({ remaining }) =>
        gathering > 0 || horizon === 'ready' ? remaining.hasReady() : remaining.hasAny(horizon),
      );
      const left = (await Promise.all(asking)).includes(true);
      if (loop.received !== received) continue;
      if (!left && gathering === 0) return;
      // Nothing more is coming that could fill the batches.
      if (!left) closeBatches(loop);
      await nextChange(loop, Math.min(POLL * (1 + polls / 10), 10 * POLL));
    }
  } finally {
    endDrain();
  }
}

/** Resolves once one message has been run and settled, or the queues have none ready. */
export async function runOne(loop: ConsumerLoop): Promise<boolean> {
  loop.beginDrain();
  loop.scheduler.limitStarts(1);
  const hasStarted = (): boolean => loop.scheduler.starts > 0;
  while (!loop.stopping && !(hasStarted() && loop.pool.busy === 0)) {
    closeBatches(loop);
    if (loop.held === 0) {
      const { received } = loop;
      const left = await Promise.all(loop.feeds.map(({ remaining }) => remaining.hasReady()));
      if (loop.received !== received) continue;
      if (!left.includes(true)) break;
    }
    await nextChange(loop, POLL);
  }
  return hasStarted();
}

function closeBatches(loop: ConsumerLoop): void {
  for (const feed of loop.feeds) feed.closeBatches();
}

async function nextChange(loop: ConsumerLoop, within: number): Promise<void> {
  if (loop.stopping) return;
  const timer = loop.clock.setTimer(within, loop.wake);
  await loop.changed.next();
  timer.cancel();
}
