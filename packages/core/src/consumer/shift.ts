import { setMaxListeners } from 'node:events';
import type { Clock } from '../clock.ts';
import { TaskqError } from '../errors.ts';
import type { PoolBounds } from '../queue-options.ts';
import type { QueueRuntime } from '../runtime.ts';
import type { Shutdown } from '../shutdown.ts';
import { finishesBefore, Pulse } from '../util/async.ts';
import { sum } from '../util/collections.ts';
import { afterIo, oncePerTick } from '../util/ticks.ts';
import type { Events } from './events.ts';
import { Lane, type LaneHost } from './lane.ts';
import { WorkerPool } from './pool.ts';
import { Scaler } from './scaler.ts';
import type { Tally } from './tally.ts';

/** How long handlers may follow one another before timers and I/O get a turn. */
const TIME_SLICE = 10;

export interface ShiftPlan {
  readonly clock: Clock;
  readonly queues: readonly QueueRuntime[];
  readonly bounds: PoolBounds;
  readonly events: Events;
  readonly tally: Tally;
}

/**
 * A consumer's work from one start to the next stop. It feeds the pool from the lanes.
 *
 *     working → stopping (nothing new starts) → interrupting (handlers are aborted) → closed
 *
 * The last step comes as soon as nothing is held, and at the latest when the shutdown is over.
 */
export class Shift implements LaneHost {
  readonly pool: WorkerPool;
  readonly lanes: readonly Lane[];
  readonly events: Events;
  readonly tally: Tally;
  readonly clock: Clock;
  /** Fires after anything has been fetched, started or settled. */
  readonly changed: Pulse = new Pulse();
  readonly wake: () => void = oncePerTick(() => this.#step());
  /** How many callers are waiting for the queues to be empty. */
  drainers = 0;

  readonly #scaler: Scaler;
  readonly #abandon = new AbortController();
  #stopping = false;
  #sliceStart: number | undefined;

  constructor({ clock, queues, bounds, events, tally }: ShiftPlan) {
    setMaxListeners(0, this.#abandon.signal);
    this.clock = clock;
    this.events = events;
    this.tally = tally;
    this.pool = new WorkerPool(bounds.minWorkers, clock, () => {
      this.#dispatch();
      this.wake();
    });
    this.#scaler = new Scaler(this.pool, bounds, clock, this.wake);
    this.lanes = queues.map((queue) => new Lane(queue, this));
    this.wake();
  }

  get abandoned(): AbortSignal {
    return this.#abandon.signal;
  }

  get stopping(): boolean {
    return this.#stopping;
  }

  get draining(): boolean {
    return this.drainers > 0;
  }

  /** One waiting message is how a full pool learns that it has reason to grow. */
  get lookahead(): number {
    return this.#scaler.canGrow ? 1 : 0;
  }

  get held(): number {
    return sum(this.lanes.map((lane) => lane.held));
  }

  get received(): number {
    return sum(this.lanes.map((lane) => lane.received));
  }

  ran(duration: number, failed: boolean): void {
    this.tally.noteRun(duration);
    this.#scaler.noteRun(duration, failed);
  }

  /** May be called again, as by a close during a stop. The earlier shutdown then ends both. */
  async stop(shutdown: Shutdown): Promise<void> {
    if (!this.#stopping) {
      this.#stopping = true;
      this.#scaler.stop();
      for (const lane of this.lanes) lane.stop();
      this.wake();
    }
    const finished = this.#finished();
    if (!(await finishesBefore(finished, shutdown.patienceOver))) {
      this.pool.interruptAll(new TaskqError('STOPPED', 'The consumer is stopping'));
      await finishesBefore(
        this.#until(() => this.held === 0),
        shutdown.over,
      );
    }
    this.#close();
  }

  #finished(): Promise<void> {
    return this.#until(() => this.lanes.every((lane) => lane.held + lane.fetcher.active === 0));
  }

  async #until(condition: () => boolean): Promise<void> {
    while (!condition() && !this.abandoned.aborted) await this.changed.next();
  }

  #close(): void {
    if (this.abandoned.aborted) return;
    for (const { held, queue } of this.lanes) {
      if (held === 0) continue;
      queue.reporter.warn(
        `${held} messages could not be settled, and return when their leases end`,
      );
    }
    this.#abandon.abort();
    this.pool.close();
    for (const lane of this.lanes) lane.close();
    this.changed.fire();
  }

  #step(): void {
    this.#dispatch();
    const now = this.clock.now();
    for (const lane of this.lanes) {
      lane.refill(now);
      if (this.#stopping || (this.draining && this.pool.busy + lane.buffered === 0)) {
        lane.queue.store.hurry();
      }
    }
    this.changed.fire();
  }

  #dispatch(): void {
    for (;;) {
      const now = this.clock.now();
      const lane = this.lanes.find((candidate) => candidate.canStart(now));
      if (!lane || this.pool.free === 0) return this.#scaler.noteLoad(lane !== undefined, now);
      if (this.#sliceIsUsed(now)) return;
      lane.startNext(now);
    }
  }

  /** On memory, or with a full buffer, nothing else would ever let the event loop turn. */
  #sliceIsUsed(now: number): boolean {
    if (this.#sliceStart === undefined) {
      this.#sliceStart = now;
      afterIo(() => {
        this.#sliceStart = undefined;
        this.wake();
      });
    }
    return now - this.#sliceStart >= TIME_SLICE;
  }
}
