import { setMaxListeners } from 'node:events';
import { TaskqError } from '../model/errors.ts';
import type { Sharing } from '../model/options/consumer.ts';
import type { PoolBounds } from '../model/options/queue.ts';
import { Alarm } from '../util/alarm.ts';
import { finishesBefore, Pulse } from '../util/async.ts';
import { sum } from '../util/collections.ts';
import { inEmptyContext } from '../util/empty-context.ts';
import type { FactoryClock } from '../util/factory-clock.ts';
import { oncePerTick } from '../util/ticks.ts';
import { PoolScaler } from './autoscale/pool-scaler.ts';
import type { FeedHost, QueueFeed } from './queue-feed.ts';
import type { EventLoopGuard } from './run/event-loop-guard.ts';
import { WorkerPool, type WorkerBudget } from './run/pool.ts';
import type { Workers } from './schedule/commands.ts';
import type { CrashIsolation } from './schedule/crash-isolation.ts';
import { Scheduler } from './schedule/scheduler.ts';
import type { Shutdown } from './shutdown.ts';

export interface LoopParts {
  readonly clock: FactoryClock;
  readonly bounds: PoolBounds;
  /** Only for a consumer of several queues. */
  readonly sharing: Sharing | undefined;
  /** That of the consumer. The other two are the factory's. */
  readonly budget: WorkerBudget;
  readonly eventLoop: EventLoopGuard;
  readonly isolation: CrashIsolation;
  readonly openFeeds: (loop: ConsumerLoop) => QueueFeed[];
  /** Called after anything has been fetched, started or settled. */
  readonly onCycle: () => void;
}

/**
 * A consumer's work from one start to the next stop. It runs the scheduler's cycle whenever
 * something has happened, and gives it the time.
 *
 *     working → stopping (nothing new starts) → interrupting (handlers are aborted) → closed
 *
 * The last step comes as soon as nothing is held or running, and at the latest when the shutdown is over.
 */
export class ConsumerLoop implements FeedHost {
  readonly clock: FactoryClock;
  readonly shared: boolean;
  readonly pool: WorkerPool;
  readonly scaler: PoolScaler;
  readonly scheduler: Scheduler;
  readonly feeds: readonly QueueFeed[];
  /** Fires after anything has been fetched, started or settled. */
  readonly changed: Pulse = new Pulse();
  readonly wake: () => void = oncePerTick(() => this.#cycle());
  stopping = false;

  readonly #parts: LoopParts;
  readonly #nextCycle: Alarm;
  readonly #abandon = new AbortController();
  /** How many callers are waiting for the queues to be empty. */
  #drainers = 0;
  #dispatching = false;
  #lastEndedAt: number | undefined;
  #closed: Promise<unknown> | undefined;

  constructor(parts: LoopParts) {
    const { clock, bounds, sharing, budget, eventLoop, isolation } = parts;
    setMaxListeners(0, this.#abandon.signal);
    this.#parts = parts;
    this.clock = clock;
    this.shared = sharing !== undefined;
    this.#nextCycle = new Alarm(clock, this.wake);
    const onVacancy = (now: number): void => {
      this.#dispatch(now);
      this.wake();
    };
    const pool = (this.pool = new WorkerPool({
      size: bounds.minWorkers,
      budget,
      eventLoop,
      clock,
      onVacancy,
    }));
    const scaler = (this.scaler = new PoolScaler(pool, bounds, clock, this.wake));
    const workers: Workers = {
      get free() {
        return pool.free;
      },
      get canGrow() {
        return scaler.canGrow;
      },
    };
    this.scheduler = new Scheduler(workers, isolation, sharing);
    this.feeds = parts.openFeeds(this);
    for (const feed of this.feeds) eventLoop.leaseholders.add(feed);
    isolation.listeners.add(this.wake);
    budget.listeners.add(this.wake);
    this.wake();
  }

  get abandoned(): AbortSignal {
    return this.#abandon.signal;
  }

  get draining(): boolean {
    return this.#drainers > 0;
  }

  get held(): number {
    return sum(this.feeds.map((feed) => feed.held));
  }

  get received(): number {
    return sum(this.feeds.map((feed) => feed.received));
  }

  /** For a caller that waits for the queues to be empty. Returns the function to call afterwards. */
  beginDrain(): () => void {
    this.#drainers++;
    for (const feed of this.feeds) feed.beginDrain();
    this.wake();
    return () => {
      this.#drainers--;
    };
  }

  /** May be called again, as by a close during a stop. The earlier shutdown then ends both. */
  async stop(shutdown: Shutdown): Promise<void> {
    this.stopping = true;
    this.scaler.stop();
    this.scheduler.limitStarts(0);
    this.wake();
    // The handler of a cancelled job holds no message, but needs its slots until it has ended.
    const finished = this.#until(
      (feed) => feed.held === 0 && !feed.isFetching && this.pool.busy === 0,
    );
    if (!(await finishesBefore(finished, shutdown.patienceOver))) {
      this.pool.interruptAll(new TaskqError('STOPPED', 'The consumer is stopping'));
      await finishesBefore(
        this.#until(() => this.pool.busy === 0),
        shutdown.cleanUpOver,
      );
      this.pool.giveUpAll();
      // With a short timeout, a fetch may still be about to bring messages, which must go back too.
      await finishesBefore(
        this.#until((feed) => !feed.awaitsPromptFetch),
        shutdown.fetchingOver,
      );
      await finishesBefore(
        this.#until((feed) => feed.held === 0),
        shutdown.over,
      );
    }
    await finishesBefore((this.#closed ??= this.#close()), shutdown.over);
  }

  async #until(isDone: (feed: QueueFeed) => boolean): Promise<void> {
    while (!this.feeds.every(isDone) && !this.abandoned.aborted) await this.changed.next();
  }

  #close(): Promise<unknown> {
    const { eventLoop, isolation, budget } = this.#parts;
    this.#abandon.abort();
    this.#nextCycle.cancel();
    this.pool.close();
    for (const feed of this.feeds) eventLoop.leaseholders.delete(feed);
    isolation.listeners.delete(this.wake);
    budget.listeners.delete(this.wake);
    this.changed.fire();
    return Promise.all(this.feeds.map((feed) => feed.close()));
  }

  /** Whoever woke the loop, its fetches and timers must not carry that caller's context. */
  readonly #cycle = (): void => inEmptyContext(() => this.#runCycle());

  #runCycle(): void {
    if (this.abandoned.aborted) return;
    const { eventLoop, onCycle } = this.#parts;
    let now = this.clock.monotonic();
    this.scheduler.reconsider(now);
    now = this.#dispatch(now);
    // More starts follow within this turn of the event loop, and one plan after them is enough.
    if (eventLoop.isBrieflyClosed && this.pool.free > 0 && !eventLoop.admits(now, this.#cycle))
      return;

    this.#nextCycle.ringBy(this.scheduler.plan(now));
    if (this.stopping || (this.draining && this.pool.busy === 0)) {
      for (const feed of this.feeds) feed.hurry(this.stopping);
    }
    onCycle();
    this.changed.fire();
  }

  /** Starts what can start, and returns the time after that. */
  #dispatch(startedAt: number): number {
    let now = startedAt;
    // A synchronous handler frees its worker from within the loop below, and brings it the time.
    if (this.#dispatching) return (this.#lastEndedAt = now);
    this.#dispatching = true;
    const { eventLoop } = this.#parts;
    while (
      this.pool.free > 0 &&
      eventLoop.admits(now, this.#cycle) &&
      this.scheduler.startNext(now)
    ) {
      // A handler that has returned a promise is not followed at once, whatever the time.
      if (!eventLoop.isBrieflyClosed) now = this.#lastEndedAt ?? this.clock.monotonic();
      this.#lastEndedAt = undefined;
    }
    this.#dispatching = false;
    if (this.scaler.enabled) this.scaler.noteLoad(this.scheduler.hasBacklog(now), now);
    return now;
  }
}
