import { setMaxListeners } from 'node:events';
import type { Clock, Timer } from './clock.ts';
import { checkOptions } from './options/check.ts';
import { duration, SECOND, type Duration } from './options/duration.ts';
import { realTimer } from './util/ticks.ts';

/** Handing back takes a round trip, which even a timeout of 0 must allow. */
const SHORTEST_HAND_BACK = 250;

export interface StopOptions {
  /**
   * When to be done. Handlers that are still running in its last tenth (at most a second) are
   * aborted, and their messages handed back.
   * @default '30s'
   */
  timeout?: Duration;
}

/** The two moments of a stop or a close. */
export interface Shutdown {
  /** Time to abort the handlers. */
  readonly patienceOver: AbortSignal;
  readonly patienceEndsAt: number;
  /** Time to return, whatever is left. */
  readonly over: AbortSignal;
}

export function resolveStopOptions(where: string, options: StopOptions | undefined): number {
  return checkOptions(where, options, { timeout: duration }).timeout ?? 30 * SECOND;
}

export async function withShutdown(
  clock: Clock,
  timeout: number,
  work: (shutdown: Shutdown) => Promise<unknown>,
  patience: number = timeout - Math.min(timeout / 10, SECOND),
): Promise<void> {
  const timers: Timer[] = [];
  const after = (delay: number): AbortSignal => {
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    setMaxListeners(0, controller.signal);
    // In real time too, so that a test's frozen clock cannot hang its teardown.
    timers.push(clock.setTimer(delay, abort), realTimer(delay, abort));
    return controller.signal;
  };
  try {
    await work({
      patienceOver: after(patience),
      patienceEndsAt: clock.now() + patience,
      over: after(Math.max(timeout, patience + SHORTEST_HAND_BACK)),
    });
  } finally {
    for (const timer of timers) timer.cancel();
  }
}
