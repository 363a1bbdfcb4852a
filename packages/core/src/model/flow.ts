import type { AnyTask, ArgsAnd, Context, Queue, RunContext } from './interfaces.ts';
import type { AddOptions } from './options/add.ts';
import type { Duration } from './options/duration.ts';
import type { RetryOptions } from './task.ts';

/** What the function of a step knows about its attempt. */
export interface StepContext extends Pick<RunContext, 'log'> {
  /** Is aborted when the attempt times out, or when the workflow ends or leaves this worker. */
  readonly signal: AbortSignal;
  /** The number of this attempt, starting at 1. */
  readonly attempt: number;
  /** The same on every attempt of this step, and unlike that of any other. Use it for idempotency. */
  readonly key: string;
}

/** Each of these overrides the workflow's option for one step. */
export interface StepOptions extends RetryOptions {
  /**
   * How many times the step may run in total. The first run counts.
   * @default the workflow's `retryLimit`
   */
  retryLimit?: number;
}

export interface CallOptions extends Omit<AddOptions, 'once' | 'id' | 'transaction'> {
  /**
   * Tells this call apart from the others when the workflow is replayed.
   * @default the task's name
   */
  name?: string;
  /**
   * The queue to add the child to. It must belong to the same factory.
   * @default the workflow's queue
   */
  queue?: Queue | string;
  /**
   * If true, the child goes on when the workflow has ended. Otherwise it is cancelled then.
   * @default false
   */
  detach?: boolean;
}

export interface CallManyOptions extends CallOptions {
  /**
   * If true, the call waits for all children and gives their outcomes as `Promise.allSettled` does.
   * Otherwise the first failure is thrown.
   * @default false
   */
  settled?: boolean;
}

export interface SleepOptions {
  /**
   * Tells this sleep apart from the others when the workflow is replayed.
   * @default 'sleep'
   */
  name?: string;
}

export interface WaitOptions {
  /**
   * After this long without a signal, the wait gives `undefined`.
   * @default none
   */
  timeout?: Duration;
}

/** The operations of a workflow. Their outcomes are saved, and so survive any crash or deploy. */
export interface Flow<Input = unknown> extends Pick<Context, 'id' | 'headers'> {
  /** Publishes a value that `queue.get(id)` shows until the workflow ends, for up to a day. */
  readonly progress: (value: unknown) => Promise<void>;
  /**
   * Runs `work` on this worker, with retries, and saves its result. A saved step never runs again.
   * After the last attempt, its error is saved and thrown as a `RemoteError`.
   */
  step<Result>(
    name: string,
    work: (step: StepContext) => Result | PromiseLike<Result>,
    options?: StepOptions,
  ): Promise<Result>;
  /** Adds a child job or workflow, and gives its result. If the child ends otherwise, it throws. */
  call<Args, Result>(
    task: AnyTask<Args, Result> | string,
    ...rest: ArgsAnd<NoInfer<Args>, CallOptions>
  ): Promise<Result>;
  /** Adds a child for each item, and gives their outcomes in order. */
  callMany<Args, Result>(
    task: AnyTask<Args, Result> | string,
    argsList: readonly NoInfer<Args>[],
    options: CallManyOptions & { settled: true },
  ): Promise<PromiseSettledResult<Result>[]>;
  /** Adds a child for each item, and gives their results in order. */
  callMany<Args, Result>(
    task: AnyTask<Args, Result> | string,
    argsList: readonly NoInfer<Args>[],
    options?: CallManyOptions & { settled?: false },
  ): Promise<Result[]>;
  /** Waits for a duration or until a date, without holding a worker. */
  sleep(time: Duration | Date, options?: SleepOptions): Promise<void>;
  /** Takes the next value that `queue.signal` sends under this name, or has sent already. */
  waitFor<Value = unknown>(name: string): Promise<Value>;
  /** The same, but it gives `undefined` at the timeout. */
  waitFor<Value = unknown>(name: string, options?: WaitOptions): Promise<Value | undefined>;
  /**
   * Starts the workflow again with these args and an empty journal. It keeps its id and its unread
   * signals. The promise never settles.
   */
  continueAsNew(args: Input): Promise<never>;
}
