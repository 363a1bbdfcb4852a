// These refer to one another in a circle, so they share a file: a queue takes a task, whose handler
// gets a context, which forwards to a queue.
import type { MessageState, Page } from '../ports/backend.ts';
import type { Priority } from '../ports/groups.ts';
import type { Consumer } from './consumer.ts';
import type { Explanation } from './explanation.ts';
import type { Counts, DeadLetters, QueueGroups, QueueWorkflows, Totals } from './inspector.ts';
import type { DoneMessage, ListedMessage, ListOptions, MessageStatus } from './message-info.ts';
import type { MetricsOptions, MetricsPoint } from './metrics.ts';
import type { AddOptions, AddResult, ForwardOptions, RequestOptions } from './options/add.ts';
import type { LimitChanges, LimitOverrides } from './options/limits.ts';
import type { EventsOptions, QueueEvents } from './queue-events.ts';
import type { ReservedMessage, ReserveOptions } from './reserved-message.ts';
import type { Schedule, ScheduleOptions } from './schedule.ts';
import type { SignalOptions } from './workflow-info.ts';

/** What a handler knows about its run. */
export interface Context {
  /** The message's id, the same on every attempt. */
  readonly id: string;
  readonly task: string;
  readonly queue: string;
  /** The number of this attempt, starting at 1. */
  readonly attempt: number;
  /**
   * Is aborted when the run times out, passes its deadline, is cancelled or loses its lease, or
   * when a shutdown runs out of time. Its `reason` is a `TaskqError` that says which.
   */
  readonly signal: AbortSignal;
  readonly headers: Readonly<Record<string, string>>;
  /** The message's group, if it has one. In a batch, this is what `groupBy` returned instead. */
  readonly group?: string | undefined;
  /** The message's priority, unless that is `'normal'`. */
  readonly priority?: Priority | undefined;
  readonly addedAt: Date;
  /** When this run became due. That is `addedAt`, or the end of its delay or backoff. */
  readonly readyAt: Date;
  /**
   * In a run of a batch task, the current state of all its messages. It is meant for middleware.
   */
  readonly batch?: readonly BatchMember[] | undefined;
  /** Publishes a value that `queue.get(id)` shows while this run lasts. You need not await it. */
  readonly progress: (value: unknown) => Promise<void>;
  /**
   * Moves the message to another queue, if this run succeeds. There it keeps its id, and starts
   * again at attempt 1.
   */
  readonly forward: (queue: Queue | string, options?: ForwardOptions) => void;
}

/** The context that a handler is given. A handler that does not log can take a plain `Context`. */
export interface RunContext extends Context {
  /**
   * Adds a line to the message's log, which `queue.get(id)` gives as `logs`. You need not await it. In
   * a batch, it applies to all items.
   */
  readonly log: (text: string) => Promise<void>;
}

export interface BatchMember extends Pick<Context, 'id' | 'attempt' | 'headers' | 'readyAt'> {
  /** What the handler has passed to this item's `fail` so far. */
  readonly error: Error | undefined;
}

/** With `RunContext` for `Ctx`, it can call `ctx.log`. */
export type Handler<Args = unknown, Result = unknown, Ctx = Context> = (
  args: Args,
  ctx: Ctx,
) => Result | PromiseLike<Result>;

/**
 * A kind of job. `add` takes `Input`, and the handler gets `Args`. They differ only if a schema
 * transforms the args.
 */
export interface Task<Args = unknown, Result = unknown, Input = Args> {
  readonly name: string;
  /** Returns a copy of this task that has the handler. This task is not changed. */
  withHandler<R extends Result>(handler: Handler<Args, R, RunContext>): Task<Args, R, Input>;
  /** Exists only to carry the types. It has no value at run time. */
  readonly '~types'?: { args: Args; result: Result; input: Input };
}

/** Any task or batch task that is added with args of the type `Input`. */
export type AnyTask<Input = unknown, Result = unknown> = Omit<
  Task<unknown, Result, Input>,
  'withHandler'
>;

/** A message on its way to the backend. Middleware may change `args` and `headers`. */
export interface OutgoingMessage {
  readonly id: string;
  readonly queue: string;
  readonly task: string;
  args: unknown;
  headers: Record<string, string>;
}

/**
 * Wraps adds and handlers. Middleware that was added earlier wraps later middleware, and the
 * factory's wraps the queue's.
 */
export interface Middleware {
  /**
   * Call `next` to store the message, or throw to refuse it.
   * @default none
   */
  add?: (message: OutgoingMessage, next: () => Promise<AddResult>) => unknown;
  /**
   * Call `next` to run the handler, or throw to fail the run. If you do neither, the handler is
   * skipped and the message counts as done.
   * @default none
   */
  handle?: (ctx: Context, next: () => Promise<unknown>) => unknown;
}

/** The args may be left out for a task that takes none. */
export type ArgsAnd<Input, Options> = undefined extends Input
  ? [args?: Input, options?: Options]
  : [args: Input, options?: Options];

/**
 * The methods that inspect and manage a queue. Every `Queue` has them, and `factory.inspect`
 * returns them.
 */
export interface QueueInspector {
  readonly name: string;
  readonly dead: DeadLetters;
  readonly groups: QueueGroups;
  readonly workflows: QueueWorkflows;
  counts(): Promise<Counts>;
  /**
   * Counts the outcomes of all processes. Those of other processes can be up to a second behind.
   */
  totals(): Promise<Totals>;
  /** Returns the outcomes and times of all processes, as one point for each step of time up to now. */
  metrics(options?: MetricsOptions): Promise<MetricsPoint[]>;
  /**
   * Says why messages are not starting, and what to do about it. What the workers of other processes
   * report can be two seconds behind.
   */
  explain(): Promise<Explanation>;
  /** Gives the progress and the outcomes of messages as they happen, in any process. */
  events(options?: EventsOptions): QueueEvents;
  /** Returns a page of the jobs that `keepDone` has kept, with the latest first. */
  list(state: 'done', options?: ListOptions): Promise<Page<DoneMessage>>;
  /**
   * Returns a page of messages. Ready and delayed ones come in the order in which they will run,
   * except that the ready ones of one priority come group by group.
   */
  list(state: MessageState, options?: ListOptions): Promise<Page<ListedMessage>>;
  /** Returns undefined if there is no such message, or if it has ended and nothing of it is kept. */
  get(id: string): Promise<MessageStatus | undefined>;
  /**
   * The result of a message that was added with `keepResult`, or undefined if none is kept.
   * If the message failed for good or was cancelled, it rejects with that error.
   */
  result(id: string): Promise<unknown>;
  /** The same, with the type of that task's result. It rejects if the message is of another task. */
  result<Result>(id: string, task: AnyTask<unknown, Result>): Promise<Result | undefined>;
  /**
   * Cancels a message. If it is waiting, it never runs. If it is running, it is aborted and not
   * retried. Returns whether there was such a message, or `null` if the backend cannot tell.
   */
  cancel(id: string): Promise<boolean | null>;
  /**
   * Sends a value to a workflow's `flow.waitFor(name)`. It is kept until a wait takes it. It rejects
   * with `NOT_FOUND` unless the id is that of an unfinished workflow.
   */
  signal(id: string, name: string, value: unknown, options?: SignalOptions): Promise<void>;
  /** Makes a delayed message ready, and returns whether there was such a message. */
  runNow(id: string): Promise<boolean>;
  /**
   * Keeps all consumers, in all processes, from starting jobs until `resume`. Running handlers go
   * on.
   */
  pause(): Promise<void>;
  resume(): Promise<void>;
  isPaused(): Promise<boolean>;
  /**
   * Overrides limits of the queue's code in all processes, until they are given `null`. With `null` in
   * place of the object, both are the code's again.
   */
  setLimits(limits: LimitChanges | null): Promise<void>;
  /** The overrides that `setLimits` has made. */
  getLimits(): Promise<LimitOverrides>;
  /** Deletes all messages except the dead letters. */
  purge(): Promise<void>;
}

/**
 * A named queue, from `factory.registerQueue`. Its methods take a task, or just the task's name.
 */
export interface Queue extends QueueInspector {
  readonly consumer: Consumer;

  /**
   * Adds a message. It resolves once the backend has stored it, and otherwise rejects with an
   * `AddError`.
   */
  add<Input>(
    task: AnyTask<Input> | string,
    ...rest: ArgsAnd<NoInfer<Input>, AddOptions>
  ): Promise<AddResult>;
  /**
   * Adds a message for each item, and returns a result for each. If any item fails, it rejects with
   * an `AddManyError` that says which.
   */
  addMany<Input>(
    task: AnyTask<Input> | string,
    argsList: readonly NoInfer<Input>[],
    options?: AddOptions | ((args: NoInfer<Input>, index: number) => AddOptions),
  ): Promise<AddResult[]>;
  /**
   * Adds a message, and waits for it to run. It resolves with the handler's result, or rejects with
   * the handler's error as a `RemoteError`.
   */
  request<Input, Result>(
    task: AnyTask<Input, Result> | string,
    ...rest: ArgsAnd<NoInfer<Input>, RequestOptions>
  ): Promise<Result>;
  /**
   * Adds a message at regular times. Each tick gets one message, however many processes call this.
   * An invalid option throws at once.
   */
  schedule<Input>(
    task: AnyTask<Input> | string,
    args: NoInfer<Input>,
    options: ScheduleOptions,
  ): Schedule;
  /**
   * Fetches up to `count` ready messages, which you then delete, release or reject yourself. It
   * ignores rate and worker limits.
   */
  reserve(count: number, options?: ReserveOptions): Promise<ReservedMessage[]>;
  use(middleware: Middleware): this;
}
