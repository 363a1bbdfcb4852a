export { defineBatchTask } from './batch-task.ts';
export { BackendError, TaskqError } from './errors.ts';
export { Factory, type FactoryInfo } from './factory.ts';
export { PermanentError, RetryAfterError } from './handler-errors.ts';
export { AddError, AddManyError } from './producer/add-errors.ts';
export { RemoteError } from './replies/outcome.ts';
export { defineTask } from './task.ts';

export type {
  BatchContext,
  BatchHandler,
  BatchItem,
  BatchTask,
  BatchTaskOptions,
} from './batch-task.ts';
export type { Clock, Timer } from './clock.ts';
export type { StoredError } from './codec/stored-error.ts';
export type {
  Consumer,
  ConsumerStats,
  ProcessAllOptions,
  StartOptions,
  WorkerInfo,
} from './consumer/consumer.ts';
export type { ConsumerEvents } from './consumer/events.ts';
export type { ConsumerOptions } from './consumer/shared-options.ts';
export type {
  DeadLetter,
  DeadLetterChange,
  DeadLetterChoice,
  DeadLetters,
} from './dead/dead-letters.ts';
export type { BackendErrorOptions, ErrorCode } from './errors.ts';
export type { FactoryOptions } from './factory-options.ts';
export type { Totals } from './fleet/totals.ts';
export type { RetryAfterOptions } from './handler-errors.ts';
export type { Counts, QueueInspector } from './inspector.ts';
export type { RateGrant, RateLimit, RateLimiter, TaskLimit } from './limits/options.ts';
export type { Logger } from './logger.ts';
export type { ListedMessage, MessageInfo, MessageStatus, PageOptions } from './message-info.ts';
export type { Middleware, OutgoingMessage } from './middleware.ts';
export type { OnceOptions } from './once/options.ts';
export type { Duration } from './options/duration.ts';
export type { AddOptions, AddResult } from './producer/add-options.ts';
export type { ForwardOptions } from './producer/forward.ts';
export type { QueueOptions } from './queue-options.ts';
export type { Queue } from './queue.ts';
export type { RequestOptions } from './replies/request.ts';
export type { ReservedMessage, ReserveOptions } from './reserve.ts';
export type { Schedule, ScheduleInfo, ScheduleOptions } from './schedule/options.ts';
export type { StopOptions } from './shutdown.ts';
export type { AnyTask, Context, FallbackContext, Handler, Task, TaskOptions } from './task.ts';

// For adapters.
export type * from './backend.ts';
export type * from './coordinator.ts';
