import type { Adapter, Backend } from './backend.ts';
import { systemClock, type Clock } from './clock.ts';
import { PoolConsumer } from './consumer/consumer.ts';
import { Isolation } from './consumer/isolation.ts';
import { messageOf, quote, TaskqError } from './errors.ts';
import { defaultLogger, guarded, type Logger } from './logger.ts';
import { checkMiddleware, type Middleware } from './middleware.ts';
import { checkOptions, hasMethods, integer, required } from './options/check.ts';
import { keyPrefix } from './options/names.ts';
import { Backlog } from './producer/backlog.ts';
import { resolveQueueOptions, type QueueOptions } from './queue-options.ts';
import { RegisteredQueue, type Queue } from './queue.ts';
import { QueueRuntime, type FactoryRuntime } from './runtime.ts';
import { resolveStopOptions, withShutdown, type Shutdown, type StopOptions } from './shutdown.ts';
import { Caller, closedError } from './store/caller.ts';
import { finishesBefore } from './util/async.ts';
import { idSequence } from './util/ids.ts';
import { reportDropped, workOff } from './work-off.ts';

export interface FactoryOptions {
  /** As from `memoryBackend()` or `redisBackend(url)`. */
  backend: Adapter<Backend>;
  /**
   * Keeps applications apart that share a server or an account. It starts every Redis key.
   * @default 'taskq' on Redis, none elsewhere
   */
  prefix?: string;
  /**
   * Gets warnings and errors, as `(fields, message)`.
   * @default one line each on standard error
   */
  logger?: Logger;
  /**
   * The most bytes of adds that may wait for the backend. Beyond it, `add` rejects at once.
   * @default 134_217_728 (128 MiB)
   */
  maxPendingBytes?: number;
  /**
   * The source of time, for tests.
   * @default the system's
   */
  clock?: Clock;
}

interface Registration {
  readonly queue: Queue;
  readonly runtime: QueueRuntime;
  readonly consumer: PoolConsumer;
}

/** Owns the connection to one backend, and the queues on it. */
export class Factory {
  readonly #runtime: FactoryRuntime;
  readonly #prefix: string | undefined;
  readonly #registered = new Map<string, Registration>();
  readonly #middleware: Middleware[] = [];
  #closed: Promise<void> | undefined;

  constructor(options: FactoryOptions) {
    const given = checkOptions('Factory', options, {
      backend: hasMethods<Adapter<Backend>>('a backend, as from memoryBackend()', 'open'),
      prefix: keyPrefix,
      logger: hasMethods<Logger>('a logger with "warn" and "error"', 'warn', 'error'),
      maxPendingBytes: integer(1),
      clock: hasMethods<Clock>('a clock with "now" and "setTimer"', 'now', 'setTimer'),
    });
    const { prefix, clock = systemClock, maxPendingBytes = 128 * 1024 * 1024 } = given;
    const logger = guarded(given.logger ?? defaultLogger);
    this.#prefix = prefix;
    this.#runtime = {
      backend: required(given.backend, 'Factory', 'backend').open({ clock, logger, prefix }),
      clock,
      logger,
      caller: new Caller(clock),
      backlog: new Backlog(maxPendingBytes),
      isolation: new Isolation(),
      nextId: idSequence(),
      closing: false,
      acceptsAdds: true,
    };
  }

  registerQueue(options: QueueOptions): Queue {
    if (this.#runtime.closing) throw closedError();
    const config = resolveQueueOptions(options, this.#runtime.backend.limits, this.#prefix);
    if (this.#registered.has(config.name)) {
      throw new TaskqError(
        'INVALID_STATE',
        `Queue ${quote(config.name)} is already registered. Keep the queue that registerQueue returned`,
      );
    }
    const runtime = new QueueRuntime(this.#runtime, config);
    for (const middleware of this.#middleware) runtime.middleware.use(middleware, true);
    const consumer = new PoolConsumer(this.#runtime, [runtime], config);
    const queue = new RegisteredQueue(runtime, consumer);
    if (config.autoStart) {
      consumer.checkStartable();
      void consumer.start();
    }
    this.#registered.set(config.name, { queue, runtime, consumer });
    return queue;
  }

  /** The queues registered in this factory. */
  queues(): Queue[] {
    return [...this.#registered.values()].map(({ queue }) => queue);
  }

  /** Applies to all queues, also to those registered later. */
  use(middleware: Middleware): this {
    const checked = checkMiddleware(middleware);
    this.#middleware.push(checked);
    for (const { runtime } of this.#registered.values()) runtime.middleware.use(checked, true);
    return this;
  }

  /** Starts the consumer of every queue that has something to handle messages with. */
  async startConsumers(): Promise<void> {
    const consumers = this.#consumers().filter(({ queues }) =>
      queues.some(({ config }) => config.tasks.size > 0 || config.catchAll),
    );
    for (const consumer of consumers) consumer.checkStartable();
    await Promise.all(consumers.map((consumer) => consumer.start()));
  }

  async stopConsumers(options?: StopOptions): Promise<void> {
    const timeout = resolveStopOptions('stopConsumers', options);
    await withShutdown(this.#runtime.clock, timeout, (shutdown) => this.#stopAll(shutdown));
  }

  /**
   * Stops the consumers, waits for the adds under way, and closes the connections that the factory
   * opened. On memory, running consumers first work off what is due within the timeout.
   */
  async close(options?: StopOptions): Promise<void> {
    const timeout = resolveStopOptions('close', options);
    this.#closed ??= withShutdown(this.#runtime.clock, timeout, (shutdown) =>
      this.#close(shutdown),
    );
    await this.#closed;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #consumers(): PoolConsumer[] {
    return [...this.#registered.values()].map(({ consumer }) => consumer);
  }

  async #stopAll(shutdown: Shutdown): Promise<void> {
    await Promise.all(this.#consumers().map((consumer) => consumer.shutDown(shutdown)));
  }

  async #close(shutdown: Shutdown): Promise<void> {
    const { backend, backlog, caller, logger } = this.#runtime;
    this.#runtime.closing = true;
    const doomed = backend.volatile
      ? this.#consumers().flatMap(({ working }) => working ?? [])
      : [];
    if (doomed.length > 0) await workOff(doomed, shutdown);
    await this.#stopAll(shutdown);

    this.#runtime.acceptsAdds = false;
    await finishesBefore(backlog.emptied(), shutdown.over);
    const doomedQueues = new Set(doomed.flatMap(({ lanes }) => lanes.map(({ queue }) => queue)));
    await finishesBefore(Promise.allSettled([...doomedQueues].map(reportDropped)), shutdown.over);

    caller.close();
    try {
      await finishesBefore(backend.close(), shutdown.over);
    } catch (error) {
      logger.error({ err: error }, `Closing ${backend.name} failed: ${messageOf(error)}`);
    }
  }
}
