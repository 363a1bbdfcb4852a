import type { Call } from '@taskq/core';
import { afterIo, realTimer } from '@taskq/core/internal';

/** For work that no call of the core's is waiting for, and that so has no deadline of its own. */
export async function within<T>(timeout: number, work: (call: Call) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  // After a blocked event loop timers run first, while the answer may be waiting to be read.
  const timer = realTimer(timeout, () => afterIo(() => controller.abort()));
  try {
    return await work({ signal: controller.signal });
  } finally {
    timer.cancel();
  }
}
