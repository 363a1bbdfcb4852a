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
import { Picker, type Sharing } from './picker.ts';
import { WorkerPool } from './pool.ts';
import { Scaler } from './scaler.ts';
import type { Tally } from './tally.ts';
import type { RunResult } from './turn.ts';

/** How long handlers may follow one another before timers and I/O get a turn. A test's clock stands. */
const SLICE = { ms: 10, starts: 10_000 };

export interface ShiftPlan {
  readonly clock: Clock;
  readonly queues: readonly QueueRuntime[];
  readonly sharing: Sharing | undefined;
  readonly bounds: PoolBounds;
  readonly events: Events;
  readonly tally: Tally;
  /** Called after anything has been fetched, started or settled. */
  readonly onStep: () => void;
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
  readonly shared: boolean;
  /** Fires after anything has been fetched, started or settled. */
  readonly changed: Pulse = new Pulse();
  readonly wake: () => void = oncePerTick(() => this.#step());
  /** How many callers are waiting for the queues to be empty. */
  drainers = 0;
  quota: number = Infinity;

  readonly #scaler: Scaler;
  readonly #picker: Picker | undefined;
  readonly #onStep: () => void;
  readonly #abandon = new AbortController();
  #stopping = false;
  #dispatching = false;
  #closed: Promise<unknown> | undefined;
  #sliceStart: number | undefined;
  #sliceStarts = 0;

  constructor({ clock, queues, sharing, bounds, events, tally, onStep }: ShiftPlan) {
    setMaxListeners(0, this.#abandon.signal);
    this.clock = clock;
    this.events = events;
    this.tally = tally;
    this.shared = queues.length > 1;
    this.#onStep = onStep;
    this.#picker = sharing && this.shared ? new Picker(sharing) : undefined;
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

  /** One waiting message is how a full pool learns that it has reason to grow, or whose turn it is. */
  get lookahead(): number {
    return this.#scaler.canGrow || this.shared ? 1 : 0;
  }

  get held(): number {
    return sum(this.lanes.map((lane) => lane.held));
  }

  get received(): number {
    return sum(this.lanes.map((lane) => lane.received));
  }

  ran(duration: number, result: RunResult): void {
    this.tally.noteRun(duration);
    this.#scaler.noteRun(duration, result !== 'succeeded');
  }

  /** May be called again, as by a close during a stop. The earlier shutdown then ends both. */
  async stop(shutdown: Shutdown): Promise<void> {
    if (!this.#stopping) {
      this.#stopping = true;
      this.#scaler.stop();
      for (const lane of this.lanes) lane.stop();
      this.wake();
    }
    const finished = this.#until((lane) => lane.held + lane.fetcher.active === 0);
    if (!(await finishesBefore(finished, shutdown.patienceOver))) {
      this.pool.interruptAll(new TaskqError('STOPPED', 'The consumer is stopping'));
      await finishesBefore(
        this.#until((lane) => lane.held === 0),
        shutdown.over,
      );
    }
    await finishesBefore((this.#closed ??= this.#close()), shutdown.over);
  }

  async #until(isDone: (lane: Lane) => boolean): Promise<void> {
    while (!this.lanes.every(isDone) && !this.abandoned.aborted) await this.changed.next();
  }

  #close(): Promise<unknown> {
    for (const { held, queue } of this.lanes) {
      if (held === 0) continue;
      queue.reporter.warn(
        `${held} messages could not be settled, and return when their leases end`,
      );
    }
    this.#abandon.abort();
    this.pool.close();
    this.changed.fire();
    return Promise.all(this.lanes.map((lane) => lane.close()));
  }

  #step(): void {
    if (this.abandoned.aborted) return;
    this.#dispatch();
    const now = this.clock.now();
    for (const lane of this.lanes) {
      lane.refill(now);
      if (this.#stopping || (this.draining && this.pool.busy + lane.buffer.length === 0)) {
        lane.queue.store.hurry();
      }
    }
    this.#onStep();
    this.changed.fire();
  }

  #dispatch(): void {
    // A synchronous handler frees its worker from within the loop below.
    if (this.#dispatching) return;
    this.#dispatching = true;
    let now = this.clock.now();
    while (this.pool.free > 0 && this.#startNext(now)) now = this.clock.now();
    this.#dispatching = false;
    const backlogged = this.pool.free === 0 && this.lanes.some((lane) => lane.hasBacklog(now));
    this.#scaler.noteLoad(backlogged, now);
  }

  /** A lane keeps its turn while its next job is a round trip away. */
  #startNext(now: number): boolean {
    const { lanes } = this;
    const index =
      this.#picker?.pick((i) => Boolean(lanes[i]?.next(now) ?? lanes[i]?.isExpecting(now))) ?? 0;
    const lane = lanes[index];
    const work = lane?.next(now);
    if (!lane || !work || this.#sliceIsUsed(now)) return false;
    this.#picker?.started(index);
    this.quota--;
    lane.start(work, now);
    return true;
  }

  /** On memory, or with a full buffer, nothing else would ever let the event loop turn. */
  #sliceIsUsed(now: number): boolean {
    if (this.#sliceStart === undefined) {
      this.#sliceStart = now;
      this.#sliceStarts = 0;
      afterIo(() => {
        this.#sliceStart = undefined;
        this.wake();
      });
    }
    return now - this.#sliceStart >= SLICE.ms || ++this.#sliceStarts > SLICE.starts;
  }
}
