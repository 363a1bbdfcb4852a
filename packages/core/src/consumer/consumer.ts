import { quote, TaskqError } from '../errors.ts';
import { abortSignal, boolean, checkOptions } from '../options/check.ts';
import type { PoolBounds } from '../queue-options.ts';
import type { FactoryRuntime, QueueRuntime } from '../runtime.ts';
import { resolveStopOptions, withShutdown, type Shutdown, type StopOptions } from '../shutdown.ts';
import { closedError } from '../store/caller.ts';
import { noop } from '../util/async.ts';
import { sum } from '../util/collections.ts';
import { drain, runOne } from './drain.ts';
import { Events, type ConsumerEvents, type Listener } from './events.ts';
import { Shift } from './shift.ts';
import { Tally } from './tally.ts';

export interface StartOptions {
  /**
   * Stops the consumer, as `stop()` would, when it aborts.
   * @default none
   */
  signal?: AbortSignal;
}

export interface ProcessAllOptions {
  /**
   * Also wait for delayed messages and retries.
   * @default false
   */
  delayed?: boolean;
}

export interface ConsumerStats {
  /** The current size of the pool. 0 while stopped. */
  workers: number;
  /** How many fetches may be under way at once. */
  fetchers: number;
  /** Messages fetched and not started. */
  buffered: number;
  /** Handlers running. */
  inFlight: number;
  processed: number;
  retries: number;
  /** Messages that failed for good. */
  fails: number;
  /** Of all runs, in ms. */
  duration: { avg: number; min: number; max: number };
}

/** Fetches messages and runs their handlers. */
export interface Consumer {
  /** Resolves at once; the consumer keeps running until it is stopped. */
  start(options?: StartOptions): Promise<void>;
  /**
   * Takes no new work, hands back what is buffered, waits for the running handlers, and then aborts
   * them and hands those back too. The consumer can be started again.
   */
  stop(options?: StopOptions): Promise<void>;
  /** Runs one ready message and settles it. Resolves to false if none is ready. */
  processOne(): Promise<boolean>;
  /** Works until nothing is ready or running. */
  processAll(options?: ProcessAllOptions): Promise<void>;
  stats(): ConsumerStats;
  on<Name extends keyof ConsumerEvents>(name: Name, listener: Listener<Name>): this;
  off<Name extends keyof ConsumerEvents>(name: Name, listener: Listener<Name>): this;
}

/** A consumer's life: it opens a shift when there is a reason to work, and ends it when none is left. */
export class PoolConsumer implements Consumer {
  readonly queues: readonly QueueRuntime[];
  readonly #factory: FactoryRuntime;
  readonly #bounds: PoolBounds;
  readonly #events: Events;
  readonly #tally = new Tally();
  /** Also those that are stopping, and those of `processOne`. */
  readonly #shifts = new Set<Shift>();
  #main: Shift | undefined;
  #started = false;
  #forgetSignal: () => void = noop;

  constructor(factory: FactoryRuntime, queues: readonly QueueRuntime[], bounds: PoolBounds) {
    this.queues = queues;
    this.#factory = factory;
    this.#bounds = bounds;
    this.#events = new Events(factory.logger);
  }

  /** The shift that `start` or `processAll` keeps going, if any. */
  get working(): Shift | undefined {
    return this.#main;
  }

  async start(options?: StartOptions): Promise<void> {
    const { signal } = checkOptions('start', options, { signal: abortSignal });
    if (signal?.aborted) return;
    this.#main ??= this.#open(this.#bounds);
    this.#started = true;
    if (signal) {
      const stop = (): void => void this.stop();
      this.#forgetSignal();
      this.#forgetSignal = () => signal.removeEventListener('abort', stop);
      signal.addEventListener('abort', stop);
    }
  }

  async stop(options?: StopOptions): Promise<void> {
    const timeout = resolveStopOptions('stop', options);
    await withShutdown(this.#factory.clock, timeout, (shutdown) => this.shutDown(shutdown));
  }

  async shutDown(shutdown: Shutdown): Promise<void> {
    this.#started = false;
    this.#forgetSignal();
    await Promise.all([...this.#shifts].map((shift) => this.#end(shift, shutdown)));
  }

  async processOne(): Promise<boolean> {
    const shift = this.#open({ minWorkers: 1, maxWorkers: 1 });
    try {
      return await runOne(shift);
    } finally {
      await this.#endIdle(shift);
    }
  }

  async processAll(options?: ProcessAllOptions): Promise<void> {
    const { delayed = false } = checkOptions('processAll', options, { delayed: boolean });
    const shift = (this.#main ??= this.#open(this.#bounds));
    try {
      await drain(shift, delayed ? Infinity : -Infinity);
    } finally {
      if (!this.#started && !shift.draining) await this.#endIdle(shift);
    }
  }

  stats(): ConsumerStats {
    const shifts = [...this.#shifts];
    const lanes = shifts.flatMap((shift) => shift.lanes);
    const { processed, retries, fails, duration } = this.#tally;
    return {
      workers: sum(shifts.map(({ pool }) => pool.size)),
      fetchers: sum(lanes.map(({ fetcher }) => fetcher.limit)),
      buffered: sum(lanes.map((lane) => lane.buffered)),
      inFlight: sum(shifts.map(({ pool }) => pool.busy)),
      processed,
      retries,
      fails,
      duration,
    };
  }

  on<Name extends keyof ConsumerEvents>(name: Name, listener: Listener<Name>): this {
    this.#events.on(name, listener);
    return this;
  }

  off<Name extends keyof ConsumerEvents>(name: Name, listener: Listener<Name>): this {
    this.#events.off(name, listener);
    return this;
  }

  /** Throws unless the consumer could start now. */
  checkStartable(): void {
    if (this.#factory.closing) throw closedError();
    for (const { config } of this.queues) {
      const bare = [...config.tasks.values()].find((task) => !task.handler);
      if (!bare) continue;
      throw new TaskqError(
        'INVALID_STATE',
        `Queue ${quote(config.name)}: task ${quote(bare.name)} has no handler. List task.withHandler(fn) in "tasks"`,
      );
    }
  }

  #open(bounds: PoolBounds): Shift {
    this.checkStartable();
    const { clock } = this.#factory;
    const { queues } = this;
    const shift = new Shift({ clock, queues, bounds, events: this.#events, tally: this.#tally });
    this.#shifts.add(shift);
    return shift;
  }

  #endIdle(shift: Shift): Promise<void> {
    const timeout = resolveStopOptions('stop', undefined);
    return withShutdown(this.#factory.clock, timeout, (shutdown) => this.#end(shift, shutdown));
  }

  async #end(shift: Shift, shutdown: Shutdown): Promise<void> {
    if (this.#main === shift) this.#main = undefined;
    await shift.stop(shutdown);
    this.#shifts.delete(shift);
  }
}
