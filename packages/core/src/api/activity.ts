import type { Consumer } from '../model/consumer.ts';
import type { Queue } from '../model/interfaces.ts';
import { sum } from '../util/collections.ts';
import { localOf } from './consumer.ts';
import { internalsOf } from './internals.ts';

/** What a consumer is doing, for a test's clock to know when it may move on. */
export interface Activity {
  /** Whether `start` or `processAll` keeps it going. */
  readonly isWorking: boolean;
  readonly held: number;
  readonly received: number;
  /** What may be waiting for real I/O: handlers, and args that are being decompressed. */
  readonly busy: number;
}

export function activityOf(consumer: Consumer): Activity {
  const { working, loops } = localOf(consumer);
  const feeds = [...loops].flatMap((loop) => loop.feeds);
  return {
    isWorking: working !== undefined,
    held: working?.held ?? 0,
    received: sum(feeds.map(({ received }) => received)),
    busy: sum([...loops].map(({ pool }) => pool.busy)) + sum(feeds.map(({ unsorted }) => unsorted)),
  };
}

/** The adds of a queue that have not settled. */
export function pendingAddsOf(queue: Queue): number {
  return internalsOf(queue, 'The queue').parts.producer.pending;
}

/** Whether a working consumer's queues have messages that will run, however far ahead. */
export async function hasMessages(consumer: Consumer): Promise<boolean> {
  for (const { remaining } of localOf(consumer).working?.feeds ?? [])
    if (await remaining.hasAny(Infinity)) return true;
  return false;
}
