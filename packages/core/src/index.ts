export { Factory, type FactoryInfo } from './api/factory.ts';
export { AddError, AddManyError } from './model/add-errors.ts';
export { defineBatchTask } from './model/batch-task.ts';
export { BackendError, TaskqError } from './model/errors.ts';
export { PermanentError, RetryAfterError } from './model/handler-errors.ts';
export { defineTask } from './model/task.ts';
export { defineWorkflow } from './model/workflow.ts';
export { RemoteError } from './model/remote-error.ts';

export type {
  BatchContext,
  BatchHandler,
  BatchItem,
  BatchTask,
  BatchTaskOptions,
} from './model/batch-task.ts';
export type {
  Consumer,
  ConsumerStats,
  ProcessAllOptions,
  StartOptions,
  StopOptions,
  WorkerInfo,
} from './model/consumer.ts';
export type { BackendErrorOptions, ErrorCode } from './model/errors.ts';
export type { ConsumerEvents } from './model/events.ts';
export type { Explanation, Reason, ReasonCode } from './model/explanation.ts';
export type {
  CallManyOptions,
  CallOptions,
  Flow,
  SleepOptions,
  StepContext,
  StepOptions,
  WaitOptions,
} from './model/flow.ts';
export type { RetryAfterOptions } from './model/handler-errors.ts';
export type {
  Counts,
  DeadLetter,
  DeadLetterChange,
  DeadLetterChoice,
  DeadLetterFilter,
  DeadLetterGroup,
  DeadLetters,
  DeadRetryOptions,
  DeadSummaryOptions,
  QueueGroups,
  QueueWorkflows,
  Totals,
} from './model/inspector.ts';
export type {
  AnyTask,
  BatchMember,
  Context,
  Handler,
  Middleware,
  OutgoingMessage,
  Queue,
  QueueInspector,
  RunContext,
  Task,
} from './model/interfaces.ts';
export type {
  DoneMessage,
  FailedAttempt,
  ListedMessage,
  ListOptions,
  MessageFilter,
  MessageInfo,
  MessageStatus,
  PageOptions,
} from './model/message-info.ts';
export type { Figures, MetricsOptions, MetricsPoint, Timing } from './model/metrics.ts';
export type { AddOptions, AddResult, ForwardOptions, RequestOptions } from './model/options/add.ts';
export type { ConsumerOptions } from './model/options/consumer.ts';
export type { Duration } from './model/options/duration.ts';
export type { FactoryOptions } from './model/options/factory.ts';
export type { GroupLimits, GroupOptions } from './model/options/groups.ts';
export type {
  LimitChanges,
  LimitOverrides,
  RateGrant,
  RateLimit,
  RateLimiter,
  TaskLimit,
} from './model/options/limits.ts';
export type { OnceOptions } from './model/options/once.ts';
export type { KeepDoneOptions, QueueOptions } from './model/options/queue.ts';
export type { EventsOptions, QueueEvent, QueueEvents } from './model/queue-events.ts';
export type { ReservedMessage, ReserveOptions } from './model/reserved-message.ts';
export type { Schedule, ScheduleInfo, ScheduleOptions } from './model/schedule.ts';
export type { StoredError } from './model/stored-error.ts';
export type { FallbackContext, TaskOptions } from './model/task.ts';
export type {
  ChildInfo,
  SignalOptions,
  StepInfo,
  StepKind,
  StepState,
  WaitInfo,
  WorkflowInfo,
} from './model/workflow-info.ts';
export type { Workflow, WorkflowHandler, WorkflowOptions } from './model/workflow.ts';
export type { Clock, MonotonicClock, Timer } from './ports/clock.ts';
export type { Logger } from './ports/logger.ts';

// For adapters.
export type * from './ports/adapter.ts';
export type * from './ports/backend.ts';
export type * from './ports/coordinator.ts';
export type * from './ports/diagnosis.ts';
export type * from './ports/groups.ts';
export type * from './ports/history.ts';
export type * from './ports/journals.ts';
