import { closeFactory, stopConsumers } from './close.ts';
import type { Consumer, WorkerInfo } from './consumer/consumer.ts';
import { PoolConsumer } from './consumer/pool-consumer.ts';
import { resolveConsumerOptions, type ConsumerOptions } from './consumer/shared-options.ts';
import { quote, TaskqError } from './errors.ts';
import { resolveFactoryOptions, type FactoryOptions } from './factory-options.ts';
import { FactoryRuntime, WORKERS } from './factory-runtime.ts';
import { readRoster } from './fleet/roster.ts';
import { Inspector, type QueueInspector } from './inspector.ts';
import { checkMiddleware, type Middleware } from './middleware.ts';
import { invalidOption, text } from './options/check.ts';
import { DEAD_SUFFIX } from './options/names.ts';
import type { QueueOptions } from './queue-options.ts';
import { RegisteredQueue, type Queue } from './queue.ts';
import { RUNTIME } from './runtime-of.ts';
import type { ScheduleInfo } from './schedule/options.ts';
import { listSchedules } from './schedule/ticker.ts';
import { resolveStopOptions, withShutdown, type StopOptions } from './shutdown.ts';
import { closedError } from './store/caller.ts';
import { nearest } from './util/nearest.ts';

/** Where a factory keeps its queues. */
export interface FactoryInfo {
  /** The backend's name, such as `Redis`. */
  readonly backend: string;
  /** The `prefix` option, if one was given. */
  readonly prefix: string | undefined;
  /** Whether it has a coordinator, which fleet-wide features need. */
  readonly coordinated: boolean;
}

/** Owns the connection to one backend, and the queues on it. */
export class Factory {
  readonly #runtime: FactoryRuntime;
  readonly #queues: Queue[] = [];
  readonly #sharedConsumers: PoolConsumer[] = [];
  readonly #middleware: Middleware[] = [];
  #closed: Promise<void> | undefined;

  constructor(options: FactoryOptions) {
    this.#runtime = new FactoryRuntime(resolveFactoryOptions(options));
    Object.defineProperty(this, RUNTIME, { value: this.#runtime });
  }

  get info(): FactoryInfo {
    const { backend, prefix, coordinator } = this.#runtime;
    return { backend: backend.name, prefix, coordinated: coordinator !== undefined };
  }

  registerQueue(options: QueueOptions): Queue {
    const factory = this.#runtime;
    if (factory.closing) throw closedError();
    const runtime = factory.createQueue(options);
    const { config } = runtime;
    if (factory.queues.has(config.name)) {
      throw new TaskqError(
        'INVALID_STATE',
        `Queue ${quote(config.name)} is already registered. Keep the queue that registerQueue returned`,
      );
    }
    for (const middleware of this.#middleware) runtime.middleware.use(middleware, true);
    const consumer = new PoolConsumer(factory, [runtime], config);
    if (config.autoStart) {
      consumer.checkStartable();
      void consumer.start();
    }
    const queue = new RegisteredQueue(runtime, consumer);
    factory.queues.set(config.name, runtime);
    factory.consumers.push(consumer);
    this.#queues.push(queue);
    return queue;
  }

  /** The queues registered in this factory. */
  queues(): Queue[] {
    return [...this.#queues];
  }

  /** The consumer of each registered queue, and those from `createConsumer`. */
  consumers(): Consumer[] {
    return [...this.#runtime.consumers];
  }

  /** One pool of workers for several registered queues. Each keeps its own limits and pause. */
  createConsumer(options: ConsumerOptions): Consumer {
    const factory = this.#runtime;
    const { names, bounds, sharing } = resolveConsumerOptions(options);
    const queues = names.map((name) => {
      const queue = factory.queues.get(name);
      if (queue) return queue;
      throw invalidOption(
        `createConsumer: queue ${quote(name)} is not registered${hint(name, factory.queues.keys())}`,
      );
    });
    const consumer = new PoolConsumer(factory, queues, bounds, sharing);
    factory.consumers.push(consumer);
    this.#sharedConsumers.push(consumer);
    return consumer;
  }

  /** Applies to all queues, also to those registered later. */
  use(middleware: Middleware): this {
    const checked = checkMiddleware(middleware);
    this.#middleware.push(checked);
    for (const queue of this.#runtime.queues.values()) queue.middleware.use(checked, true);
    return this;
  }

  /** Starts those from `createConsumer`, and that of every other queue that has tasks to handle. */
  async startConsumers(): Promise<void> {
    const served = new Set(this.#sharedConsumers.flatMap(({ queues }) => queues));
    const own = this.#runtime.consumers.filter(({ queues }) =>
      queues.some(
        (queue) => !served.has(queue) && (queue.config.tasks.size > 0 || queue.config.catchAll),
      ),
    );
    const consumers = [...this.#sharedConsumers, ...own];
    for (const consumer of consumers) consumer.checkStartable();
    await Promise.all(consumers.map((consumer) => consumer.start()));
  }

  async stopConsumers(options?: StopOptions): Promise<void> {
    const timeout = resolveStopOptions('stopConsumers', options);
    await withShutdown(this.#runtime.clock, timeout, (shutdown) =>
      stopConsumers(this.#runtime, shutdown),
    );
  }

  /** The names of the queues on the backend, whichever process made them. */
  async listQueues(): Promise<string[]> {
    const { backend, caller } = this.#runtime;
    const names = await caller.retrying((call) => backend.listQueues(call));
    return names.filter((name) => /^[\w-]+$/.test(name) && !name.endsWith(DEAD_SUFFIX)).sort();
  }

  /** The started consumers of the fleet. */
  async listWorkers(): Promise<WorkerInfo[]> {
    return readRoster<WorkerInfo>(this.#runtime.fleetFor(WORKERS, 'listWorkers'));
  }

  /** The schedules that some process of the fleet runs. */
  listSchedules(): Promise<ScheduleInfo[]> {
    return listSchedules(this.#runtime);
  }

  /** Looks at a queue that exists or is registered here. It never creates one. */
  async inspect(name: string): Promise<QueueInspector> {
    const factory = this.#runtime;
    const names = factory.queues.has(text(name, 'inspect: the name'))
      ? [name]
      : await this.listQueues();
    if (names.includes(name)) return new Inspector(factory.queueNamed(name));
    throw new TaskqError('NOT_FOUND', `There is no queue ${quote(name)}${hint(name, names)}`);
  }

  /**
   * Stops the schedules and consumers, waits for the adds under way, and closes the connections that
   * the factory opened. On memory, running consumers first work off what is due within the timeout.
   */
  async close(options?: StopOptions): Promise<void> {
    const factory = this.#runtime;
    const timeout = resolveStopOptions('close', options);
    await (this.#closed ??= withShutdown(factory.clock, timeout, (shutdown) =>
      closeFactory(factory, shutdown),
    ));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

function hint(name: string, names: Iterable<string>): string {
  const meant = nearest(name, names);
  return meant ? `. Did you mean ${quote(meant)}?` : '';
}
