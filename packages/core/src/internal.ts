// Shared with the other @taskq packages, which are released together. Not a public API.
export { sleep, systemClock } from './clock.ts';
export { packValue } from './codec/args.ts';
export { encodeEnvelope, NO_META, tryDecodeEnvelope } from './codec/envelope.ts';
export {
  isRetryable,
  messageOf,
  missingPackage,
  neverConnected,
  quote,
  toError,
  tooLarge,
} from './errors.ts';
export * from './options/check.ts';
export * from './options/duration.ts';
export { parseUrl, type UrlParts } from './options/url.ts';
export * from './service-limits.ts';
export { noop } from './util/async.ts';
export { chunks, clamp, getOrCreate, sum } from './util/collections.ts';
export { Deque } from './util/deque.ts';
export { idSequence, randomId } from './util/ids.ts';
export { afterIo, realTimer } from './util/ticks.ts';
export { Wakeups } from './util/wakeups.ts';
export { processDelivered } from './consumer/delivered.ts';
export { DEAD_SUFFIX } from './options/names.ts';
export { factoryRuntimeOf, runtimeOf } from './runtime-of.ts';
export { fromText, toText } from './codec/text-body.ts';
export { ServiceQueues } from './service-queues.ts';
export type { PoolConsumer } from './consumer/pool-consumer.ts';
export type { Shift } from './consumer/shift.ts';
export type { FactoryRuntime } from './factory-runtime.ts';
export { printable } from './logger.ts';
export { describeBody } from './message-info.ts';
export { addChecks } from './producer/add-options.ts';
export { Bag } from './util/bag.ts';
