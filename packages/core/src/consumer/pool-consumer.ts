import { hostname } from 'node:os';
import { quote, TaskqError } from '../errors.ts';
import { RosterEntry } from '../fleet/roster.ts';
import { abortSignal, boolean, checkOptions } from '../options/check.ts';
import type { PoolBounds } from '../queue-options.ts';
import { WORKERS, type FactoryRuntime } from '../factory-runtime.ts';
import type { QueueRuntime } from '../runtime.ts';
import { resolveStopOptions, withShutdown, type Shutdown, type StopOptions } from '../shutdown.ts';
import { closedError } from '../store/caller.ts';
import { finishesBefore, noop } from '../util/async.ts';
import { sum } from '../util/collections.ts';
import type {
  Consumer,
  ConsumerStats,
  ProcessAllOptions,
  StartOptions,
  WorkerInfo,
} from './consumer.ts';
import { drain, runOne } from './drain.ts';
import { Events, type ConsumerEvents, type Listener } from './events.ts';
import type { Sharing } from './picker.ts';
import { Shift } from './shift.ts';
import { Tally } from './tally.ts';

/** A consumer's life: it opens a shift when there is a reason to work, and ends it when none is left. */
export class PoolConsumer implements Consumer {
  readonly queues: readonly QueueRuntime[];
  readonly queueNames: readonly string[];
  /** Also those that are stopping, and those of `processOne`. */
  readonly shifts: Set<Shift> = new Set();
  readonly #factory: FactoryRuntime;
  readonly #bounds: PoolBounds;
  readonly #sharing: Sharing | undefined;
  readonly #events: Events;
  readonly #tally = new Tally();
  #main: Shift | undefined;
  #started = false;
  #listing: RosterEntry | undefined;
  #forgetSignal: () => void = noop;

  constructor(
    factory: FactoryRuntime,
    queues: readonly QueueRuntime[],
    bounds: PoolBounds,
    sharing?: Sharing,
  ) {
    this.queues = queues;
    this.queueNames = queues.map(({ config }) => config.name);
    this.#factory = factory;
    this.#bounds = bounds;
    this.#sharing = sharing;
    this.#events = new Events(factory.logger);
  }

  /** The shift that `start` or `processAll` keeps going, if any. */
  get working(): Shift | undefined {
    return this.#main;
  }

  async start(options?: StartOptions): Promise<void> {
    const { signal } = checkOptions('start', options, { signal: abortSignal });
    if (signal?.aborted) return;
    this.#main ??= this.open(this.#bounds);
    this.#started = true;
    this.#listing ??= this.#enlist();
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
    const listing = this.#listing;
    this.#started = false;
    this.#listing = undefined;
    this.#forgetSignal();
    await Promise.all([
      listing && finishesBefore(listing.leave(), shutdown.patienceOver),
      ...[...this.shifts].map((shift) => this.end(shift, shutdown)),
    ]);
  }

  async processOne(): Promise<boolean> {
    const shift = this.open({ minWorkers: 1, maxWorkers: 1 });
    try {
      return await runOne(shift);
    } finally {
      await this.#endIdle(shift);
    }
  }

  async processAll(options?: ProcessAllOptions): Promise<void> {
    const { delayed = false } = checkOptions('processAll', options, { delayed: boolean });
    const shift = (this.#main ??= this.open(this.#bounds));
    try {
      await drain(shift, delayed ? Infinity : -Infinity);
    } finally {
      if (!this.#started && !shift.draining) await this.#endIdle(shift);
    }
  }

  stats(): ConsumerStats {
    const shifts = [...this.shifts];
    const lanes = shifts.flatMap((shift) => shift.lanes);
    const { processed, retries, fails, duration } = this.#tally;
    return {
      workers: sum(shifts.map(({ pool }) => pool.size)),
      fetchers: sum(lanes.map(({ fetcher }) => fetcher.limit)),
      buffered: sum(lanes.map(({ buffer }) => buffer.size)),
      inFlight: sum(shifts.map(({ pool }) => pool.busy)),
      processed,
      retries,
      fails,
      paused: lanes.some(({ admission }) => admission.pausedBy),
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

  open(bounds: PoolBounds, queues: readonly QueueRuntime[] = this.queues): Shift {
    this.checkStartable();
    const shift = new Shift({
      clock: this.#factory.clock,
      queues,
      sharing: this.#sharing,
      bounds,
      events: this.#events,
      tally: this.#tally,
      onStep: () => this.#listing?.touch(),
    });
    this.shifts.add(shift);
    return shift;
  }

  #endIdle(shift: Shift): Promise<void> {
    const timeout = resolveStopOptions('stop', undefined);
    return withShutdown(this.#factory.clock, timeout, (shutdown) => this.end(shift, shutdown));
  }

  async end(shift: Shift, shutdown: Shutdown): Promise<void> {
    if (this.#main === shift) this.#main = undefined;
    await shift.stop(shutdown);
    this.shifts.delete(shift);
  }

  #enlist(): RosterEntry | undefined {
    const factory = this.#factory;
    if (!factory.coordinator) return undefined;
    const id = factory.nextId();
    const { minWorkers, maxWorkers } = this.#bounds;
    const queues = [...this.queueNames];
    const fixed = { id, host: hostname(), pid: process.pid, queues, minWorkers, maxWorkers };
    const describe = (): Omit<WorkerInfo, 'lastSeen'> => {
      const { workers, inFlight, processed, paused } = this.stats();
      return { ...fixed, workers, inFlight, processed, paused };
    };
    return new RosterEntry(
      factory.fleetFor(WORKERS, 'A list of workers'),
      factory.clock,
      id,
      describe,
    );
  }
}
