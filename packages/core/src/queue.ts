import type { Consumer } from './consumer/consumer.ts';
import { Inspector, type QueueInspector } from './inspector.ts';
import type { Middleware } from './middleware.ts';
import { addMany } from './producer/add-many.ts';
import type { AddOptions, AddResult } from './producer/add-options.ts';
import { request, type RequestOptions } from './replies/request.ts';
import { Reserver, type ReservedMessage, type ReserveOptions } from './reserve.ts';
import { RUNTIME } from './runtime-of.ts';
import type { QueueRuntime } from './runtime.ts';
import type { Schedule, ScheduleOptions } from './schedule/options.ts';
import { Ticker } from './schedule/ticker.ts';
import type { AnyTask } from './task.ts';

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

export class RegisteredQueue extends Inspector implements Queue {
  readonly consumer: Consumer;
  readonly #runtime: QueueRuntime;
  #reserver: Reserver | undefined;

  constructor(runtime: QueueRuntime, consumer: Consumer) {
    super(runtime);
    this.consumer = consumer;
    this.#runtime = runtime;
    Object.defineProperty(this, RUNTIME, { value: runtime });
  }

  add(task: unknown, args?: unknown, options?: AddOptions): Promise<AddResult> {
    return this.#runtime.producer.add(task, args, options);
  }

  addMany(task: unknown, argsList: readonly unknown[], options?: unknown): Promise<AddResult[]> {
    return addMany(this.#runtime, task, argsList, options);
  }

  request<Result>(task: unknown, args?: unknown, options?: RequestOptions): Promise<Result> {
    return request(this.#runtime, task, args, options) as Promise<Result>;
  }

  schedule(task: unknown, args: unknown, options: ScheduleOptions): Schedule {
    const ticker = new Ticker(this.#runtime, task, args, options);
    return { stop: () => ticker.stop() };
  }

  reserve(count: number, options?: ReserveOptions): Promise<ReservedMessage[]> {
    return (this.#reserver ??= new Reserver(this.#runtime)).reserve(count, options);
  }

  use(middleware: Middleware): this {
    this.#runtime.middleware.use(middleware);
    return this;
  }
}
