import { Alarm, type Clock } from '../clock.ts';
import type { TaskqError } from '../errors.ts';
import { LazySignal } from '../store/caller.ts';
import { isThenable } from '../util/async.ts';
import { Bag } from '../util/bag.ts';

/** How long an aborted handler keeps its worker, before it is reported and left behind. */
export const GRACE = 1000;

/** One call of a handler. Exactly one of `succeeded`, `failed` and `interrupted` is called. */
export abstract class Run extends LazySignal {
  readonly startedAt: number;
  expiresAt: number;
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
  /** The reason to interrupt it with at `expiresAt`. */
  abstract expired(): TaskqError;
  /** Nothing more is to start on its worker. */
  abstract dropFollowUps(): void;
  /** Its worker is free again. `stuck` if the handler is still going, despite its signal. */
  abstract vacated(stuck: boolean): void;
}

/** Runs handlers, counts the busy workers, and enforces every timeout from one timer. */
export class WorkerPool {
  /** The number of workers. Lowering it interrupts nothing. */
  size: number;
  readonly #clock: Clock;
  readonly #onVacancy: () => void;
  readonly #runs = new Bag<Run>();
  readonly #alarm: Alarm;

  constructor(size: number, clock: Clock, onVacancy: () => void) {
    this.size = size;
    this.#clock = clock;
    this.#onVacancy = onVacancy;
    this.#alarm = new Alarm(clock, () => this.#expire());
  }

  get busy(): number {
    return this.#runs.size;
  }

  get free(): number {
    return Math.max(0, this.size - this.busy);
  }

  /** A handler that returns no promise is over when this returns. */
  start(run: Run): void {
    this.#runs.add(run);
    let result: unknown;
    try {
      result = run.work();
      if (isThenable(result)) return this.#follow(run, result);
    } catch (error) {
      return this.#fail(run, error);
    }
    this.#succeed(run, result);
  }

  interrupt(run: Run, reason: TaskqError): void {
    if (run.reason || !this.#runs.has(run)) return;
    run.expiresAt = this.#clock.now() + GRACE;
    this.#alarm.ringBy(run.expiresAt);
    run.abort(reason);
    run.interrupted(reason);
  }

  interruptAll(reason: TaskqError): void {
    for (const run of this.#runs.all()) {
      this.interrupt(run, reason);
      run.dropFollowUps();
    }
  }

  /** Forgets the handlers that are still going. */
  close(): void {
    this.#runs.clear();
    this.#alarm.cancel();
  }

  #follow(run: Run, result: PromiseLike<unknown>): void {
    this.#alarm.ringBy(run.expiresAt);
    Promise.resolve(result).then(
      (value) => this.#succeed(run, value),
      (error: unknown) => this.#fail(run, error),
    );
  }

  #succeed(run: Run, result: unknown): void {
    if (!run.reason) run.succeeded(result);
    this.#vacate(run, false);
  }

  #fail(run: Run, error: unknown): void {
    if (!run.reason) run.failed(error);
    this.#vacate(run, false);
  }

  #expire(): void {
    const now = this.#clock.now();
    for (const run of this.#runs.all()) {
      if (run.expiresAt > now) this.#alarm.ringBy(run.expiresAt);
      else if (run.reason) this.#vacate(run, true);
      else this.interrupt(run, run.expired());
    }
  }

  #vacate(run: Run, stuck: boolean): void {
    if (!this.#runs.delete(run)) return;
    run.vacated(stuck);
    this.#onVacancy();
  }
}
