// Shared with the other @taskq packages, which are released together. Not a public API.
export { Alarm, sleep, systemClock } from './clock.ts';
export { packValue } from './codec/args.ts';
export { encodeEnvelope, NO_META } from './codec/envelope.ts';
export { isRetryable, messageOf, quote, toError } from './errors.ts';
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
export { runtimeOf } from './runtime-of.ts';
