// These refer to one another in a circle, so they share a file: a queue takes a task, whose handler
// gets a context, which forwards to a queue.
import type { Consumer } from './consumer.ts';
import type { QueueInspector } from './inspector.ts';
import type { AddOptions, AddResult, ForwardOptions, RequestOptions } from './options/add.ts';
import type { ReservedMessage, ReserveOptions } from './reserved-message.ts';
import type { Schedule, ScheduleOptions } from './schedule.ts';

/** What a handler knows about its run. */
export interface Context {
  /** The message's id, the same on every attempt. */
  readonly id: string;
  readonly task: string;
  readonly queue: string;
  /** Counts from 1. */
  readonly attempt: number;
  /** Aborts on a timeout, a cancel, a lost lease or a shutdown. Its `reason` is a `TaskqError`. */
  readonly signal: AbortSignal;
  readonly headers: Readonly<Record<string, string>>;
  readonly addedAt: Date;
  /** Since when this run has been due: `addedAt`, or the end of its delay or backoff. */
  readonly readyAt: Date;
  /** Only in a run of a batch task: all its messages as they are now, for middleware. */
  readonly batch?: readonly BatchMember[] | undefined;
  /** Shows a value in `queue.get(id)` while this run lasts. There is no need to await it. */
  readonly progress: (value: unknown) => Promise<void>;
  /** If this run succeeds, the message moves to that queue, with its id and fresh attempts. */
  readonly forward: (queue: Queue | string, options?: ForwardOptions) => void;
}

export interface BatchMember extends Pick<Context, 'id' | 'attempt' | 'headers' | 'readyAt'> {
  /** What the handler has passed to this item's `fail` so far. */
  readonly error: Error | undefined;
}

export type Handler<Args = unknown, Result = unknown> = (
  args: Args,
  ctx: Context,
) => Result | PromiseLike<Result>;

/** A kind of job. The handler gets `Args`; `add` takes `Input`, which differs if a schema transforms. */
export interface Task<Args = unknown, Result = unknown, Input = Args> {
  readonly name: string;
  /** The same task with a handler. This one stays as it is. */
  withHandler<R extends Result>(handler: Handler<Args, R>): Task<Args, R, Input>;
  /** Carries the types; it has no value at run time. */
  readonly '~types'?: { args: Args; result: Result; input: Input };
}

/** A task or a batch task that `add` takes `Input` for. */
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

/** Wraps adds and handlers. The first one used is the outermost, and the factory's come first. */
export interface Middleware {
  /**
   * Call `next` to store the message, or throw to refuse it.
   * @default none
   */
  add?: (message: OutgoingMessage, next: () => Promise<AddResult>) => unknown;
  /**
   * Call `next` to run the handler. A throw fails the run. With neither, the message counts as done.
   * @default none
   */
  handle?: (ctx: Context, next: () => Promise<unknown>) => unknown;
}

/** The args may be left out for a task that takes none. */
export type ArgsAnd<Input, Options> = undefined extends Input
  ? [args?: Input, options?: Options]
  : [args: Input, options?: Options];

/** A named queue, from `factory.registerQueue`. A task may also be given by its name alone. */
export interface Queue extends QueueInspector {
  readonly consumer: Consumer;

  /** Resolves once the backend has the message, and otherwise rejects with an `AddError`. */
  add<Input>(
    task: AnyTask<Input> | string,
    ...rest: ArgsAnd<NoInfer<Input>, AddOptions>
  ): Promise<AddResult>;
  /** One result per item. If any fails, it rejects with an `AddManyError` that says which. */
  addMany<Input>(
    task: AnyTask<Input> | string,
    argsList: readonly NoInfer<Input>[],
    options?: AddOptions | ((args: NoInfer<Input>, index: number) => AddOptions),
  ): Promise<AddResult[]>;
  /** Resolves with the handler's result, or rejects with its error as a `RemoteError`. */
  request<Input, Result>(
    task: AnyTask<Input, Result> | string,
    ...rest: ArgsAnd<NoInfer<Input>, RequestOptions>
  ): Promise<Result>;
  /** Adds one message per tick, however many processes call this. A bad option throws at once. */
  schedule<Input>(
    task: AnyTask<Input> | string,
    args: NoInfer<Input>,
    options: ScheduleOptions,
  ): Schedule;
  /** Takes up to `count` ready messages, for the caller to settle. No limit applies to them. */
  reserve(count: number, options?: ReserveOptions): Promise<ReservedMessage[]>;
  use(middleware: Middleware): this;
}
