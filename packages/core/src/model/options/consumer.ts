import type { StopOptions } from '../consumer.ts';
import { quote } from '../errors.ts';
import {
  boolean,
  checkOptions,
  checkThat,
  invalidOption,
  record,
  required,
  text,
} from './check.ts';
import { duration, SECOND } from './duration.ts';
import { poolChecks, resolvePool, type PoolBounds, type PoolOptions } from './queue.ts';

export interface ConsumerOptions extends PoolOptions {
  /**
   * The names of registered queues, each with its weight. With an array, all have the same weight.
   */
  queues: Readonly<Record<string, number>> | readonly string[];
  /**
   * Always serves the queue with the highest weight first. Queues of equal weight are served in the
   * order listed.
   * @default false
   */
  strict?: boolean;
}

/** How several queues share one pool. */
export interface Sharing {
  /** One for each queue, in their order. */
  readonly weights: readonly number[];
  /** A queue gets a worker only while those before it have no use for one. */
  readonly strict: boolean;
}

const WHERE = 'createConsumer';
const weight = checkThat<number>(
  'a weight above 0',
  (value) => Number.isFinite(value) && (value as number) > 0,
);

export function resolveConsumerOptions(options: ConsumerOptions): {
  names: string[];
  bounds: PoolBounds;
  sharing: Sharing;
} {
  const given = checkOptions(WHERE, options, {
    ...poolChecks,
    strict: boolean,
    queues: (value, label) =>
      Array.isArray(value)
        ? [...new Set(value)].map((name) => [text(name, label), 1] as const)
        : Object.entries(record(value, label)).map(
            ([name, share]) => [name, weight(share, `${label}: ${quote(name)}`)] as const,
          ),
  });
  const queues = required(given.queues, WHERE, 'queues').sort(([, a], [, b]) => b - a);
  if (queues.length === 0) throw invalidOption(`${WHERE}: "queues" must name a queue`);
  return {
    names: queues.map(([name]) => name),
    bounds: resolvePool(WHERE, given),
    sharing: { weights: queues.map(([, share]) => share), strict: given.strict ?? false },
  };
}

export function resolveStopOptions(where: string, options: StopOptions | undefined): number {
  return checkOptions(where, options, { timeout: duration }).timeout ?? 30 * SECOND;
}
