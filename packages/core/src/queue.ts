import { tryDecodeEnvelope } from './codec/envelope.ts';
import type { Consumer } from './consumer/consumer.ts';
import { deadLettersOn, type DeadLetters } from './dead/dead-letters.ts';
import type { Middleware } from './middleware.ts';
import { addMany } from './producer/add-many.ts';
import type { AddOptions, AddResult } from './producer/add-options.ts';
import type { QueueRuntime } from './runtime.ts';
import type { Task } from './task.ts';

/** `null` stands for what the backend cannot tell. */
export interface Counts {
  ready: number | null;
  delayed: number | null;
  /** Held by a consumer: running, or fetched and about to. */
  running: number | null;
  dead: number | null;
  /** Since when the next message to run has been ready. Also `null` if none is. */
  oldestReadyAt: Date | null;
  /** The counts may lag, as on SQS. */
  approximate: boolean;
}

/** The args may be left out for a task that takes none. */
export type ArgsAnd<Input, Options> = undefined extends Input
  ? [args?: Input, options?: Options]
  : [args: Input, options?: Options];

/** A named queue, from `factory.registerQueue`. */
export interface Queue {
  readonly name: string;
  readonly consumer: Consumer;
  readonly dead: DeadLetters;

  /** Resolves once the backend has the message, and otherwise rejects with an `AddError`. */
  add<Input>(
    task: Task<unknown, unknown, Input> | string,
    ...rest: ArgsAnd<NoInfer<Input>, AddOptions>
  ): Promise<AddResult>;
  /** One result per item. If any fails, it rejects with an `AddManyError` that says which. */
  addMany<Input>(
    task: Task<unknown, unknown, Input> | string,
    argsList: readonly NoInfer<Input>[],
    options?: AddOptions | ((args: NoInfer<Input>, index: number) => AddOptions),
  ): Promise<AddResult[]>;
  counts(): Promise<Counts>;
  /** Deletes all messages but the dead letters. */
  purge(): Promise<void>;
  use(middleware: Middleware): this;
}

export class RegisteredQueue implements Queue {
  readonly name: string;
  readonly consumer: Consumer;
  readonly dead: DeadLetters;
  readonly #runtime: QueueRuntime;

  constructor(runtime: QueueRuntime, consumer: Consumer) {
    this.name = runtime.config.name;
    this.consumer = consumer;
    this.dead = deadLettersOn(runtime.dead);
    this.#runtime = runtime;
  }

  add(task: Task | string, args?: unknown, options?: AddOptions): Promise<AddResult> {
    return this.#runtime.producer.add(task, args, options);
  }

  addMany(
    task: Task | string,
    argsList: readonly unknown[],
    options?: unknown,
  ): Promise<AddResult[]> {
    return addMany(this.#runtime, task, argsList, options);
  }

  async counts(): Promise<Counts> {
    const { store, dead } = this.#runtime;
    const [counts, deadApart, oldestReadyAt] = await Promise.all([
      store.counts(),
      dead.count?.(),
      this.#oldestReadyAt(),
    ]);
    return {
      ...counts,
      dead: deadApart === undefined ? counts.dead : deadApart,
      oldestReadyAt,
      approximate: store.backend.approximate,
    };
  }

  purge(): Promise<void> {
    return this.#runtime.store.purge();
  }

  use(middleware: Middleware): this {
    this.#runtime.middleware.use(middleware);
    return this;
  }

  async #oldestReadyAt(): Promise<Date | null> {
    const { backend, caller } = this.#runtime.factory;
    const { byId } = backend;
    if (!byId) return null;
    const { items } = await caller.retrying((call) =>
      byId.list(this.name, 'ready', { limit: 1 }, call),
    );
    const envelope = items[0] && tryDecodeEnvelope(items[0].body);
    return envelope ? new Date(envelope.meta.dueAt ?? envelope.addedAt) : null;
  }
}
