import { unpackValue } from '../codec/args.ts';
import { digest } from '../codec/digest.ts';
import { TaskqError, toError, type ErrorCode } from '../model/errors.ts';
import type { Lifecycle } from '../model/lifecycle.ts';
import type { AddResult, AddSettings } from '../model/options/add.ts';
import { DAY, MINUTE, SECOND } from '../model/options/duration.ts';
import type { Claims } from '../once/claims.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { sleep } from '../util/alarm.ts';
import { inEmptyContext } from '../util/empty-context.ts';
import type { SchedulePlan } from './plan.ts';
import { TickRecord, type LastTick } from './tick-record.ts';
import { latestTick } from './ticks.ts';

/** A timer does not notice a clock that is set, or a machine that slept. */
const LONGEST_SLEEP = 10 * MINUTE;
/** How far the clocks of a fleet may differ. */
const SKEW = 10 * MINUTE;

/** A tick that fails with one of these is added later. Any other failure would only repeat. */
const PASSING: readonly ErrorCode[] = ['BACKEND', 'OVERLOADED'];

export interface TickerParts {
  readonly scope: CoordinatorScope;
  readonly claims: Claims;
  readonly add: (args: unknown, settings: AddSettings) => Promise<AddResult>;
  readonly addTimeout: number;
  readonly lifecycle: Readonly<Lifecycle>;
  readonly clock: MonotonicClock;
  readonly nextId: () => string;
  readonly report: (error: Error) => void;
}

/** Runs one schedule in this process. Every process adds each tick, and a claim lets one through. */
export class Ticker {
  readonly #parts: TickerParts;
  readonly #plan: SchedulePlan;
  /** Packed, so that each tick gets its own copy. */
  readonly #args: Buffer;
  readonly #record: TickRecord;
  readonly #stopped = new AbortController();
  readonly #running: Promise<void>;
  /** The date of this process's start. Both dates move back when the clock is set back past them. */
  #startedAt: number;
  /** The date up to which the ticks are dealt with. Unknown until it is read, with `catchUp`. */
  #doneUntil: number | undefined;

  constructor(parts: TickerParts, plan: SchedulePlan, packedArgs: Buffer) {
    this.#parts = parts;
    this.#plan = plan;
    this.#args = packedArgs;
    this.#record = new TickRecord(parts.scope, plan.info.id);
    this.#startedAt = parts.clock.now();
    this.#doneUntil = plan.catchUp === 'none' ? this.#startedAt : undefined;
    this.#running = inEmptyContext(() => this.#run());
  }

  stop(): Promise<void> {
    this.#stopped.abort();
    return this.#running;
  }

  /** Adds a message beside the ticks. */
  runNow(): Promise<AddResult> {
    return this.#add(this.#parts.clock.now(), undefined);
  }

  async #run(): Promise<void> {
    const { clock, report, lifecycle } = this.#parts;
    const { signal } = this.#stopped;
    while (!signal.aborted) {
      const stepBegan = clock.monotonic();
      try {
        await this.#step();
      } catch (error) {
        if (lifecycle.closing) return;
        report(toError(error));
        await sleep(clock, SECOND, signal);
      }
      // Otherwise it would be silent until a clock that was ahead has been caught up with. The claims
      // keep a tick that was added early from being added again.
      const date = clock.now();
      const dateBeforeStep = date - (clock.monotonic() - stepBegan);
      if (this.#startedAt > date) this.#startedAt = dateBeforeStep;
      if ((this.#doneUntil ?? 0) > date) this.#doneUntil = dateBeforeStep;
    }
  }

  /** Adds one tick, or sleeps toward the next. */
  async #step(): Promise<void> {
    const { clock, report, lifecycle } = this.#parts;
    const { next, catchUp } = this.#plan;
    const wait = next((this.#doneUntil ??= await this.#join())) - clock.now();
    if (wait > 0) return sleep(clock, Math.min(wait, LONGEST_SLEEP), this.#stopped.signal);

    if (catchUp !== 'none') {
      this.#doneUntil = Math.max(this.#doneUntil, this.#coveredBy(await this.#record.read()) ?? 0);
    }
    const date = clock.now();
    if (next(this.#doneUntil) > date) return;
    const tick =
      catchUp === 'all' ? next(this.#doneUntil) : latestTick(next, this.#doneUntil, date);
    try {
      await this.#fire(tick);
    } catch (error) {
      if (lifecycle.closing || (error instanceof TaskqError && PASSING.includes(error.code)))
        throw error;
      report(toError(error));
    }
    this.#doneUntil = tick;
    // Without `catchUp` the record is only kept current, for a deploy that switches it on again.
    const when = catchUp === 'none' ? 'if there is one' : 'always';
    await this.#record.write({ date: tick, nextDue: next(tick) }, when);
  }

  /** Gives the date to go on from, and records it with this process's pattern. */
  async #join(): Promise<number> {
    const last = await this.#record.read();
    const date = this.#coveredBy(last) ?? this.#startedAt;
    const nextDue = this.#plan.next(date);
    if (nextDue !== last?.nextDue) await this.#record.write({ date, nextDue }, 'always');
    return date;
  }

  /** The date up to which the fleet has missed nothing. A tick in the future tells nothing. */
  #coveredBy(last: LastTick | undefined): number | undefined {
    if (!last || last.date > this.#parts.clock.now()) return undefined;
    return Math.max(last.date, Math.min(last.nextDue - 1, this.#startedAt));
  }

  #fire(tick: number): Promise<unknown> {
    const { claims, addTimeout, clock, nextId } = this.#parts;
    const { info, next, overlap } = this.#plan;
    // A process that stalled may come to a tick as late as the next one.
    const ttl = Math.min(next(tick) - tick, 400 * DAY) + SKEW;
    const add = (): Promise<unknown> =>
      this.#add(tick, { key: `schedule:${info.id}:${tick}`, for: ttl });
    if (overlap) return add();

    // The message's one claim is spent on the overlap, so the tick gets its own around it.
    return claims.add({
      id: nextId(),
      claim: { key: digest(['tick', info.id, tick]), ttl, replace: false },
      delay: 0,
      deadline: clock.monotonic() + addTimeout,
      send: () => add().then(() => 'stored'),
    });
  }

  /** `ofTick` lets one process's add through. Without `overlap`, another claim takes its place. */
  #add(date: number, ofTick: AddSettings['once']): Promise<AddResult> {
    const { info, overlap, settings } = this.#plan;
    const headers = { ...settings.headers, 'taskq-tick': new Date(date).toISOString() };
    const once = overlap ? ofTick : { key: `schedule:${info.id}`, until: 'done' as const };
    return inEmptyContext(() =>
      this.#parts.add(unpackValue(this.#args), { ...settings, headers, once }),
    );
  }
}
