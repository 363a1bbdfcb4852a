import { ConsumerLoop, type LoopParts } from '../consumer/consumer-loop.ts';
import { drain, runOne } from '../consumer/drain.ts';
import { WorkerBudget } from '../consumer/run/pool.ts';
import { Events } from '../consumer/settle/events.ts';
import { RunStats } from '../consumer/settle/run-stats.ts';
import { Shutdown } from '../consumer/shutdown.ts';
import type {
  Consumer,
  ConsumerStats,
  ProcessAllOptions,
  StartOptions,
  StopOptions,
} from '../model/consumer.ts';
import { closedError, quote, TaskqError } from '../model/errors.ts';
import type { ConsumerEvents, Listener } from '../model/events.ts';
import { abortSignal, boolean, checkOptions, mustBe } from '../model/options/check.ts';
import { resolveStopOptions, type Sharing } from '../model/options/consumer.ts';
import type { PoolBounds } from '../model/options/queue.ts';
import type { Listing, WorkerState } from '../presence/worker-registry.ts';
import { finishesBefore, noop } from '../util/async.ts';
import { brand } from '../util/brand.ts';
import { sum } from '../util/collections.ts';
import { inEmptyContext } from '../util/empty-context.ts';
import { buildFeed, type ConsumerParts } from './build-feed.ts';
import type { FactoryParts } from './factory-parts.ts';
import type { QueueDirectory, QueueParts } from './queue-parts.ts';

export interface ConsumerPlan {
  readonly queues: readonly QueueParts[];
  readonly bounds: PoolBounds;
  readonly sharing?: Sharing;
}

/** For the rest of taskq, which gets a consumer back from the user under its public type. */
export function localOf(consumer: Consumer): LocalConsumer {
  if (consumer instanceof LocalConsumer) return consumer;
  throw mustBe('The consumer', 'one that taskq made', consumer);
}

/** A consumer's life: it opens a loop when there is a reason to work, and ends it when none is left. */
export class LocalConsumer implements Consumer {
  static {
    brand(this, 'LocalConsumer');
  }

  readonly queues: readonly QueueParts[];
  readonly queueNames: readonly string[];
  /** Also those that are stopping, and those of `processOne`. */
  readonly loops: Set<ConsumerLoop> = new Set();
  readonly #parts: ConsumerParts;
  readonly #bounds: PoolBounds;
  readonly #sharing: Sharing | undefined;
  readonly #budget: WorkerBudget;
  #main: ConsumerLoop | undefined;
  #started = false;
  #listing: Listing | undefined;
  #forgetSignal: () => void = noop;

  constructor(
    factory: FactoryParts,
    directory: QueueDirectory,
    { queues, bounds, sharing }: ConsumerPlan,
  ) {
    this.queues = queues;
    this.queueNames = queues.map(({ config }) => config.name);
    this.#parts = {
      factory,
      queues: directory,
      events: new Events(factory.logger),
      stats: new RunStats(),
    };
    this.#bounds = bounds;
    this.#sharing = queues.length > 1 ? sharing : undefined;
    this.#budget = new WorkerBudget(bounds.maxWorkers);
  }

  /** The loop that `start` or `processAll` keeps going, if any. */
  get working(): ConsumerLoop | undefined {
    return this.#main;
  }

  async start(options?: StartOptions): Promise<void> {
    const { signal } = checkOptions('start', options, { signal: abortSignal });
    if (signal?.aborted) return;
    this.#main ??= this.open(this.#bounds);
    this.#started = true;
    this.#listing ??= inEmptyContext(() =>
      this.#parts.factory.workers.register(() => this.#describe()),
    );
    if (signal) {
      const stop = (): void => void this.stop();
      this.#forgetSignal();
      this.#forgetSignal = () => signal.removeEventListener('abort', stop);
      signal.addEventListener('abort', stop);
    }
  }

  async stop(options?: StopOptions): Promise<void> {
    await this.#shutdown(options).run((shutdown) => this.shutDown(shutdown));
  }

  async shutDown(shutdown: Shutdown): Promise<void> {
    const listing = this.#listing;
    this.#started = false;
    this.#listing = undefined;
    this.#forgetSignal();
    await Promise.all([
      listing && finishesBefore(listing.remove(), shutdown.patienceOver),
      ...[...this.loops].map((loop) => this.end(loop, shutdown)),
    ]);
  }

  async processOne(): Promise<boolean> {
    const loop = this.open({ minWorkers: 1, maxWorkers: 1 });
    try {
      return await runOne(loop);
    } finally {
      await this.#shutdown().run((shutdown) => this.end(loop, shutdown));
    }
  }

  async processAll(options?: ProcessAllOptions): Promise<void> {
    const { delayed = false } = checkOptions('processAll', options, { delayed: boolean });
    const loop = (this.#main ??= this.open(this.#bounds));
    try {
      await drain(loop, delayed ? Infinity : -Infinity);
    } finally {
      if (!this.#started && !loop.draining) {
        await this.#shutdown().run((shutdown) => this.end(loop, shutdown));
      }
    }
  }

  stats(): ConsumerStats {
    const pools = [...this.loops].map(({ pool }) => pool);
    const feeds = [...this.loops].flatMap((loop) => loop.feeds.map((feed) => feed.stats()));
    const { processed, retries, fails, duration } = this.#parts.stats;
    return {
      workers: Math.min(sum(pools.map(({ size }) => size)), this.#bounds.maxWorkers),
      fetchers: sum(feeds.map(({ fetchers }) => fetchers)),
      buffered: sum(feeds.map(({ buffered }) => buffered)),
      inFlight: sum(pools.map(({ busy }) => busy)),
      processed,
      retries,
      fails,
      paused: feeds.some(({ paused }) => paused),
      duration,
    };
  }

  on<Name extends keyof ConsumerEvents>(name: Name, listener: Listener<Name>): this {
    this.#parts.events.on(name, listener);
    return this;
  }

  off<Name extends keyof ConsumerEvents>(name: Name, listener: Listener<Name>): this {
    this.#parts.events.off(name, listener);
    return this;
  }

  /** Throws unless the consumer could start now. */
  checkStartable(): void {
    if (this.#parts.factory.lifecycle.closing) throw closedError();
    for (const { config } of this.queues) {
      const bare = [...config.tasks.values()].find((task) => !task.handler);
      if (!bare) continue;
      throw new TaskqError(
        'INVALID_STATE',
        `Queue ${quote(config.name)}: task ${quote(bare.name)} has no handler. List task.withHandler(fn) in "tasks"`,
      );
    }
  }

  open(bounds: PoolBounds, queues: readonly QueueParts[] = this.queues): ConsumerLoop {
    this.checkStartable();
    const { clock, eventLoop, isolation } = this.#parts.factory;
    const parts: LoopParts = {
      clock,
      bounds,
      sharing: this.#sharing,
      budget: this.#budget,
      eventLoop,
      isolation,
      openFeeds: (loop) => queues.map((queue) => buildFeed(this.#parts, queue, loop)),
      onCycle: () => this.#listing?.touch(),
    };
    const opened = inEmptyContext(() => new ConsumerLoop(parts));
    this.loops.add(opened);
    return opened;
  }

  async end(loop: ConsumerLoop, shutdown: Shutdown): Promise<void> {
    if (this.#main === loop) this.#main = undefined;
    await loop.stop(shutdown);
    this.loops.delete(loop);
  }

  #shutdown(options?: StopOptions): Shutdown {
    return new Shutdown(this.#parts.factory.clock, resolveStopOptions('stop', options));
  }

  #describe(): WorkerState {
    const { minWorkers, maxWorkers } = this.#bounds;
    const { workers, inFlight, processed, paused } = this.stats();
    const holdups = this.queueNames
      .map((queue, index) => ({ queue, holdups: this.#main?.feeds[index]?.holdups() ?? [] }))
      .filter(({ holdups }) => holdups.length > 0);
    return {
      ...(holdups.length > 0 && { holdups }),
      queues: [...this.queueNames],
      minWorkers,
      maxWorkers,
      workers,
      inFlight,
      processed,
      paused,
    };
  }
}
