import type { TaskqError } from '../../model/errors.ts';
import type { MonotonicClock } from '../../ports/clock.ts';
import { Alarm } from '../../util/alarm.ts';
import { isThenable } from '../../util/async.ts';
import { Bag } from '../../util/bag.ts';
import { inEmptyContext } from '../../util/empty-context.ts';
import { LazySignal } from '../../util/lazy-signal.ts';
import type { EventLoopGuard } from './event-loop-guard.ts';

/** How long an aborted handler keeps its worker, before it is reported and left behind. */
export const GRACE = 1000;

/** What goes on after a run's work has ended, such as an aborted step of a workflow. */
export interface CleanUp {
  /** It never rejects. */
  readonly ended: Promise<unknown>;
  readonly abortedAt: number;
}

/** One call of a handler. Exactly one of `succeeded`, `failed` and `interrupted` is called. */
export abstract class Run extends LazySignal {
  readonly startedAt: number;
  expiresAt: number;
  /** Set by a run that has read the clock as it ended, to spare the pool doing so again. */
  endedAt: number | undefined = undefined;
  /** One of `succeeded`, `failed` and `interrupted` has been called. */
  hasOutcome = false;
  place = -1;

  constructor(startedAt: number, expiresAt: number) {
    super();
    this.startedAt = startedAt;
    this.expiresAt = expiresAt;
  }

  abstract work(): unknown;
  abstract succeeded(result: unknown): void;
  abstract failed(error: unknown): void;
  /** The signal has been aborted, and whatever the handler does from here on is ignored. */
  abstract interrupted(reason: TaskqError): void;
  /** Called once its work has ended and it has its outcome. What it gives keeps the worker for the grace. */
  cleanUp?(): CleanUp | undefined;
  /** The reason to interrupt it with at `expiresAt`. */
  abstract expired(): TaskqError;
  /** Nothing more is to start on its worker. */
  abstract dropFollowUps(): void;
  /** Nothing is to wait for its handler any longer. */
  abstract giveUp(): void;
  /** Its worker is free again. `stuck` if the handler is still going, despite its signal. */
  abstract vacated(stuck: boolean, now: number): void;
}

/** The `maxWorkers` of a consumer. It has several pools while one run of it stops and the next starts. */
export class WorkerBudget {
  /** Called when a worker has come free, for the pools that the budget was holding back. */
  readonly listeners: Set<() => void> = new Set();
  left: number;

  constructor(maxWorkers: number) {
    this.left = maxWorkers;
  }

  release(count: number): void {
    this.left += count;
    if (this.listeners.size > 1) for (const listener of this.listeners) listener();
  }
}

export interface PoolParts {
  readonly size: number;
  readonly budget: WorkerBudget;
  readonly eventLoop: Pick<
    EventLoopGuard,
    'runStarted' | 'runAwaits' | 'runEnded' | 'renewIfOverdue'
  >;
  readonly clock: MonotonicClock;
  readonly onVacancy: (now: number) => void;
}

/** Runs handlers, counts the busy workers, and enforces every timeout from one timer. */
export class WorkerPool {
  /** The number of workers. Lowering it interrupts nothing. */
  size: number;
  firstStartAt: number | undefined = undefined;
  readonly #clock: MonotonicClock;
  readonly #budget: WorkerBudget;
  readonly #eventLoop: PoolParts['eventLoop'];
  readonly #onVacancy: PoolParts['onVacancy'];
  readonly #runs = new Bag<Run>();
  readonly #alarm: Alarm;

  constructor({ size, budget, eventLoop, clock, onVacancy }: PoolParts) {
    this.#budget = budget;
    this.#eventLoop = eventLoop;
    this.size = size;
    this.#clock = clock;
    this.#onVacancy = onVacancy;
    this.#alarm = new Alarm(clock, () => this.#expire());
  }

  get busy(): number {
    return this.#runs.size;
  }

  get free(): number {
    return Math.max(0, Math.min(this.size - this.busy, this.#budget.left));
  }

  /** A handler that returns no promise is over when this returns. */
  start(run: Run): void {
    this.firstStartAt ??= run.startedAt;
    this.#runs.add(run);
    this.#budget.left--;
    this.#eventLoop.runStarted(run.startedAt);
    let result: unknown;
    try {
      result = run.work();
      if (isThenable(result)) return this.#follow(run, result);
    } catch (error) {
      return this.#fail(run, error);
    }
    this.#succeed(run, result);
  }

  /** For a run that has waited, and whose handler may be next in a row of those that block. */
  renewIfOverdue(now: number): void {
    this.#eventLoop.renewIfOverdue(now);
  }

  /** Moves the end of a run that has no outcome yet. */
  expireAt(run: Run, time: number): void {
    if (run.hasOutcome || !this.#runs.has(run)) return;
    run.expiresAt = time;
    this.#alarm.ringBy(time);
  }

  interrupt(run: Run, reason: TaskqError): void {
    if (run.hasOutcome || !this.#runs.has(run)) return;
    run.hasOutcome = true;
    run.expiresAt = this.#clock.monotonic() + GRACE;
    this.#alarm.ringBy(run.expiresAt);
    // The signal's listeners are the handler's code.
    inEmptyContext(() => run.abort(reason));
    run.interrupted(reason);
  }

  /** Interrupts the runs that started by `time`, and says how many others are still going. */
  interruptOlder(time: number, reason: TaskqError): number {
    for (const run of this.#runs.all()) if (run.startedAt <= time) this.interrupt(run, reason);
    return this.#runs.all().filter((run) => !run.hasOutcome).length;
  }

  interruptAll(reason: TaskqError): void {
    for (const run of this.#runs.all()) {
      this.interrupt(run, reason);
      run.dropFollowUps();
    }
  }

  giveUpAll(): void {
    for (const run of this.#runs.all()) run.giveUp();
  }

  /** Forgets the handlers that are still going. */
  close(): void {
    const runs = this.#runs.all();
    this.#runs.clear();
    for (const run of runs) this.#eventLoop.runEnded(run, this.#clock.monotonic());
    this.#budget.release(runs.length);
    this.#alarm.cancel();
  }

  #follow(run: Run, result: PromiseLike<unknown>): void {
    this.#alarm.ringBy(run.expiresAt);
    this.#eventLoop.runAwaits(run);
    Promise.resolve(result).then(
      (value) => this.#succeed(run, value),
      (error: unknown) => this.#fail(run, error),
    );
  }

  #succeed(run: Run, result: unknown): void {
    if (!run.hasOutcome) run.succeeded(result);
    this.#afterWork(run);
  }

  #fail(run: Run, error: unknown): void {
    if (!run.hasOutcome) run.failed(error);
    this.#afterWork(run);
  }

  #afterWork(run: Run): void {
    run.hasOutcome = true;
    const cleanUp = run.cleanUp?.();
    if (!cleanUp || !this.#runs.has(run)) return this.#vacate(run, false);
    run.endedAt = undefined;
    run.expiresAt = cleanUp.abortedAt + GRACE;
    this.#alarm.ringBy(run.expiresAt);
    void cleanUp.ended.then(() => this.#vacate(run, false));
  }

  #expire(): void {
    const now = this.#clock.monotonic();
    for (const run of this.#runs.all()) {
      if (run.expiresAt > now) this.#alarm.ringBy(run.expiresAt);
      else if (run.hasOutcome) this.#vacate(run, run.reason !== undefined);
      else this.interrupt(run, run.expired());
    }
  }

  #vacate(run: Run, stuck: boolean): void {
    if (!this.#runs.delete(run)) return;
    const now = (run.reason ? undefined : run.endedAt) ?? this.#clock.monotonic();
    this.#budget.release(1);
    this.#eventLoop.runEnded(run, now);
    run.vacated(stuck, now);
    this.#onVacancy(now);
  }
}
