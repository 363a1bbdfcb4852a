// Shared with the other @taskq packages, which are released together. Not a public API.
export { activityOf, hasMessages, pendingAddsOf } from './api/activity.ts';
export { deliveredProcessor, type DeliveredProcessor } from './api/delivered.ts';
export { diagnose } from './api/doctor.ts';
export { internalsOf } from './api/internals.ts';
export { packValue, unpackValue } from './codec/args.ts';
export { argsToRetryWith, fromEditable, isExactNumber, toEditable } from './codec/editable.ts';
export { digest } from './codec/digest.ts';
export { decodeReplies, encodeChanges, NEVER, type WireReply } from './codec/journal-wire.ts';
export { ERROR_ROOM } from './codec/limits.ts';
export { pack, unpackInPlace } from './codec/msgpack.ts';
export { tooLarge } from './codec/too-large.ts';
export { addByName, addTask, OPENED_AT, repairWorkflows, taskNamesOf } from './api/internals.ts';
export { errorLines, toStoredError } from './model/stored-error.ts';
export { verdictOf, withVerdict, type Verdict } from './model/handler-errors.ts';
export { definitionOf } from './model/task.ts';
export { encodeEnvelope, NO_META, tryDecodeEnvelope } from './codec/envelope.ts';
export { fromText, toText } from './codec/text-body.ts';
export { findDeadLetter } from './inspector/dead-letters.ts';
export { toLogLine } from './history/log-lines.ts';
export { describeBody } from './inspector/describe.ts';
export {
  isError,
  isRetryable,
  messageOf,
  missingPackage,
  neverConnected,
  quote,
  toError,
  TransactionEndedError,
} from './model/errors.ts';
export { addChecks } from './model/options/add.ts';
export * from './model/options/check.ts';
export * from './model/options/duration.ts';
export { READ_ONLY } from './model/options/factory.ts';
export { LONGEST_GROUP } from './model/options/groups.ts';
export {
  DEAD_SUFFIX,
  FIFO_SUFFIX,
  ownerOfPriorityQueue,
  storedNamesOf,
  withoutFifoSuffix,
} from './model/options/names.ts';
export { parseUrl, type UrlParts } from './model/options/url.ts';
export { isPlain, levelOf, NORMAL_LEVEL, PRIORITIES } from './model/priority.ts';
export * from './model/service-limits.ts';
export { monotonicOf, systemClock } from './ports/clock.ts';
export { naturalOrder, printable } from './util/text.ts';
export { ServiceQueues } from './store/service-queues.ts';
export { sleep } from './util/alarm.ts';
export { noop } from './util/async.ts';
export { Bag } from './util/bag.ts';
export { chunks, clamp, getOrCreate, sum } from './util/collections.ts';
export { Deque } from './util/deque.ts';
export { idSequence, randomId } from './util/ids.ts';
export { KeyedSequencer } from './util/keyed-sequencer.ts';
export { RankedHeap, type Ranked } from './util/ranked-heap.ts';
export { afterIo, oncePerTick, realTimer } from './util/ticks.ts';
export { Wakeups } from './util/wakeups.ts';
