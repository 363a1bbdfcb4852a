import { Shutdown } from '../consumer/shutdown.ts';
import { ALL_QUEUES, readMetrics } from '../history/metrics.ts';
import { Inspector } from '../inspector/inspector.ts';
import type { Consumer, StopOptions, WorkerInfo } from '../model/consumer.ts';
import { closedError, quote, TaskqError } from '../model/errors.ts';
import type { Middleware, Queue, QueueInspector } from '../model/interfaces.ts';
import type { MetricsOptions, MetricsPoint } from '../model/metrics.ts';
import { checkMiddleware } from '../model/middleware.ts';
import type { AddResult } from '../model/options/add.ts';
import { invalidOption, text } from '../model/options/check.ts';
import {
  resolveConsumerOptions,
  resolveStopOptions,
  type ConsumerOptions,
} from '../model/options/consumer.ts';
import { resolveFactoryOptions, type FactoryOptions } from '../model/options/factory.ts';
import { DEAD_SUFFIX, ownerOfPriorityQueue, withoutFifoSuffix } from '../model/options/names.ts';
import type { QueueOptions } from '../model/options/queue.ts';
import type { ScheduleInfo } from '../model/schedule.ts';
import { brand } from '../util/brand.ts';
import { Coalescer } from '../util/coalescer.ts';
import { nearest } from '../util/nearest.ts';
import { afterTick } from '../util/ticks.ts';
import { closeFactory, stopConsumers } from './close.ts';
import { LocalConsumer } from './consumer.ts';
import { buildFactoryParts, type FactoryParts } from './factory-parts.ts';
import { attachInternals } from './internals.ts';
import { QueueDirectory } from './queue-parts.ts';
import { inspectorPartsOf, RegisteredQueue } from './queue.ts';

/** Where a factory keeps its queues. */
export interface FactoryInfo {
  /** The backend's name, such as `Redis`. */
  readonly backend: string;
  /** The `prefix` option, if one was given. */
  readonly prefix: string | undefined;
  /** Whether it has a coordinator, which features such as `once` and rate limits need. */
  readonly coordinated: boolean;
}

/** Owns the connection to one backend, and the queues on it. */
export class Factory {
  static {
    brand(this, 'Factory');
  }

  readonly #parts: FactoryParts;
  readonly #directory: QueueDirectory;
  /** Those of the queues, and those from `createConsumer`. */
  readonly #consumers: LocalConsumer[] = [];
  readonly #sharedConsumers: LocalConsumer[] = [];
  readonly #middleware: Middleware[] = [];
  /** Inspecting many queues at once lists them once. */
  readonly #listings = new Coalescer(afterTick, () => this.listQueues());
  #closing: { readonly shutdown: Shutdown; readonly done: Promise<void> } | undefined;

  constructor(options: FactoryOptions) {
    this.#parts = buildFactoryParts(resolveFactoryOptions(options));
    this.#directory = new QueueDirectory(this.#parts);
    attachInternals(this, {
      factory: this.#parts,
      queueNamed: (name) => this.#directory.named(name),
    });
  }

  get info(): FactoryInfo {
    const { backend, prefix, coordinator } = this.#parts;
    return { backend: backend.name, prefix, coordinated: coordinator !== undefined };
  }

  registerQueue(options: QueueOptions): Queue {
    const { acceptsAdds, closing } = this.#parts.lifecycle;
    // A handler that is still running during a close may need a queue to add to.
    if (!acceptsAdds) throw closedError();
    const { registered } = this.#directory;
    const parts = this.#directory.build(options);
    const { config } = parts;
    if (registered.has(config.name)) {
      throw new TaskqError(
        'INVALID_STATE',
        `Queue ${quote(config.name)} is already registered. Keep the queue that registerQueue returned`,
      );
    }
    for (const middleware of this.#middleware) parts.middleware.use(middleware, true);
    const consumer = new LocalConsumer(this.#parts, this.#directory, {
      queues: [parts],
      bounds: config,
    });
    if (config.autoStart && !closing) {
      consumer.checkStartable();
      void consumer.start();
    }
    const queue = new RegisteredQueue(this.#parts, this.#directory, parts, consumer);
    registered.set(config.name, parts);
    this.#consumers.push(consumer);
    this.#parts.queues.push(queue);
    return queue;
  }

  /** The queues registered in this factory. */
  queues(): Queue[] {
    return [...this.#parts.queues];
  }

  /** The consumer of each registered queue, and those from `createConsumer`. */
  consumers(): Consumer[] {
    return [...this.#consumers];
  }

  /**
   * Makes one consumer that serves several registered queues with one pool of workers. Each queue
   * keeps its own limits and pause.
   */
  createConsumer(options: ConsumerOptions): Consumer {
    const { registered } = this.#directory;
    const { names, bounds, sharing } = resolveConsumerOptions(options);
    const queues = names.map((name) => {
      const queue = registered.get(name);
      if (queue) return queue;
      throw invalidOption(
        `createConsumer: queue ${quote(name)} is not registered${hint(name, registered.keys())}`,
      );
    });
    const consumer = new LocalConsumer(this.#parts, this.#directory, { queues, bounds, sharing });
    this.#consumers.push(consumer);
    this.#sharedConsumers.push(consumer);
    return consumer;
  }

  /** Adds middleware to all queues, including those that are registered later. */
  use(middleware: Middleware): this {
    const checked = checkMiddleware(middleware);
    this.#middleware.push(checked);
    for (const queue of this.#directory.registered.values()) queue.middleware.use(checked, true);
    return this;
  }

  /**
   * Starts the consumers that `createConsumer` made, and the consumer of every other queue that has
   * tasks.
   */
  async startConsumers(): Promise<void> {
    const served = new Set(this.#sharedConsumers.flatMap(({ queues }) => queues));
    const own = this.#consumers.filter(({ queues }) =>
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
    await new Shutdown(this.#parts.clock, timeout).run((shutdown) =>
      stopConsumers(this.#consumers, shutdown),
    );
  }

  /** The names of the queues on the backend, whichever process made them. */
  async listQueues(): Promise<string[]> {
    const { backend, caller } = this.#parts;
    const names = await caller.retrying((call) => backend.listQueues(call));
    const { registered } = this.#directory;
    const isPart = (name: string, all: ReadonlySet<string>): boolean =>
      !backend.groups && !registered.has(name) && all.has(ownerOfPriorityQueue(name) ?? '');
    const all = new Set(names.map(withoutFifoSuffix));
    return [...all]
      .filter((name) => /^[\w-]+$/.test(name) && !name.endsWith(DEAD_SUFFIX) && !isPart(name, all))
      .sort();
  }

  /** The started consumers of all processes. */
  async listWorkers(): Promise<WorkerInfo[]> {
    return this.#parts.workers.list();
  }

  /** The schedules that any process runs. */
  listSchedules(): Promise<ScheduleInfo[]> {
    return this.#parts.schedules.list();
  }

  /**
   * Adds a message of a schedule now, beside its ticks. Any process may call this, as long as one runs
   * the schedule. With `overlap: false`, it is a duplicate while an earlier message is unfinished.
   */
  async runSchedule(queue: string, id: string): Promise<AddResult> {
    return this.#parts.schedules.runNow(
      text(queue, 'runSchedule: the queue'),
      text(id, 'runSchedule: the id'),
    );
  }

  /** The `metrics` of all queues together, without their `tasks`. */
  async metrics(options?: MetricsOptions): Promise<MetricsPoint[]> {
    const { scopes, caller } = this.#parts;
    const scope = scopes.named(ALL_QUEUES, 'metrics');
    await Promise.all(this.#directory.all.flatMap(({ metrics }) => metrics?.flush() ?? []));
    return readMetrics(scope, caller, options);
  }

  /**
   * Gives access to a queue that exists on the backend or is registered here. It never creates a
   * queue.
   */
  async inspect(name: string): Promise<QueueInspector> {
    const directory = this.#directory;
    const names = directory.registered.has(text(name, 'inspect: the name'))
      ? [name]
      : await this.#listings.submit('', undefined).answer;
    if (!names.includes(name))
      throw new TaskqError('NOT_FOUND', `There is no queue ${quote(name)}${hint(name, names)}`);
    const parts = directory.named(name);
    const inspector = new Inspector(inspectorPartsOf(this.#parts, parts));
    attachInternals(inspector, { factory: this.#parts, parts });
    return inspector;
  }

  /**
   * Stops the schedules and consumers, waits for the adds that are under way, and closes the
   * connections that the factory opened. On memory, running consumers first work off the messages
   * that become due within the timeout.
   *
   * A second call waits for the first. If its timeout is shorter, the close ends sooner.
   */
  async close(options?: StopOptions): Promise<void> {
    const timeout = resolveStopOptions('close', options);
    if (this.#closing) {
      this.#closing.shutdown.limit(timeout);
    } else {
      const shutdown = new Shutdown(this.#parts.clock, timeout);
      const done = shutdown.run(() =>
        closeFactory(this.#parts, this.#directory, this.#consumers, shutdown),
      );
      this.#closing = { shutdown, done };
    }
    await this.#closing.done;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

function hint(name: string, names: Iterable<string>): string {
  const meant = nearest(name, names);
  return meant ? `. Did you mean ${quote(meant)}?` : '';
}
