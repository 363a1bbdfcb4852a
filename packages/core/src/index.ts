export { Factory, type FactoryOptions } from './factory.ts';
export { defineTask } from './task.ts';
export { BackendError, TaskqError, type BackendErrorOptions, type ErrorCode } from './errors.ts';
export { PermanentError, RetryAfterError, type RetryAfterOptions } from './handler-errors.ts';
export { AddError, AddManyError } from './producer/add-errors.ts';

export type { Clock, Timer } from './clock.ts';
export type { StoredError } from './codec/stored-error.ts';
export type {
  Consumer,
  ConsumerStats,
  ProcessAllOptions,
  StartOptions,
} from './consumer/consumer.ts';
export type { ConsumerEvents } from './consumer/events.ts';
export type {
  DeadLetter,
  DeadLetterChange,
  DeadLetterChoice,
  DeadLetters,
} from './dead/dead-letters.ts';
export type { Logger } from './logger.ts';
export type { MessageInfo, PageOptions } from './message-info.ts';
export type { Middleware, OutgoingMessage } from './middleware.ts';
export type { Duration } from './options/duration.ts';
export type { AddOptions, AddResult } from './producer/add-options.ts';
export type { QueueOptions } from './queue-options.ts';
export type { Counts, Queue } from './queue.ts';
export type { StopOptions } from './shutdown.ts';
export type { Context, FallbackContext, Handler, Task, TaskOptions } from './task.ts';

// For adapters.
export type * from './backend.ts';
