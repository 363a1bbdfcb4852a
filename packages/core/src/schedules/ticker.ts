import { unpackValue } from '../codec/args.ts';
import { digest } from '../codec/digest.ts';
import { isRetryable, toError } from '../model/errors.ts';
import type { Lifecycle } from '../model/lifecycle.ts';
import type { AddSettings } from '../model/options/add.ts';
import { DAY, MINUTE, SECOND } from '../model/options/duration.ts';
import type { Claims } from '../once/claims.ts';
import type { Clock } from '../ports/clock.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { sleep } from '../util/alarm.ts';
import type { SchedulePlan } from './plan.ts';
import { latestTick } from './ticks.ts';

/** A timer does not notice a clock that is set, or a machine that slept. */
const LONGEST_SLEEP = 10 * MINUTE;
/** How far the clocks of a fleet may differ. */
const SKEW = 10 * MINUTE;

export interface TickerParts {
  readonly scope: CoordinatorScope;
  readonly claims: Claims;
  readonly add: (args: unknown, settings: AddSettings) => Promise<unknown>;
  readonly addTimeout: number;
  readonly lifecycle: Readonly<Lifecycle>;
  readonly clock: Clock;
  readonly nextId: () => string;
  readonly report: (error: Error) => void;
}

/** Runs one schedule in this process. Every process adds each tick, and a claim lets one through. */
export class Ticker {
  readonly #parts: TickerParts;
  readonly #plan: SchedulePlan;
  /** Packed, so that each tick gets its own copy. */
  readonly #args: Buffer;
  readonly #stopped = new AbortController();
  readonly #running: Promise<void>;

  constructor(parts: TickerParts, plan: SchedulePlan, packedArgs: Buffer) {
    this.#parts = parts;
    this.#plan = plan;
    this.#args = packedArgs;
    this.#running = this.#run(parts.clock.now());
  }

  stop(): Promise<void> {
    this.#stopped.abort();
    return this.#running;
  }

  async #run(startedAt: number): Promise<void> {
    const { clock, report, lifecycle } = this.#parts;
    const { next, catchUp } = this.#plan;
    const { signal } = this.#stopped;
    let done = catchUp === 'none' ? startedAt : -Infinity;
    while (!signal.aborted) {
      const now = clock.now();
      let tick = done > -Infinity ? next(done) : now;
      if (tick > now) {
        await sleep(clock, Math.min(tick - now, LONGEST_SLEEP), signal);
        continue;
      }
      try {
        if (catchUp !== 'none') done = Math.max(done, await this.#lastTick(startedAt));
        if ((tick = next(done)) > now) continue;
        if (catchUp !== 'all') tick = latestTick(next, done, now);
        await this.#fire(tick);
        if (catchUp !== 'none') await this.#noteTick(tick);
        done = tick;
      } catch (error) {
        if (lifecycle.closing) return;
        report(toError(error));
        // An outage is tried again. Any other failure costs this tick, and the ticks go on.
        if (isRetryable(error) || isRetryable(toError(error).cause))
          await sleep(clock, SECOND, signal);
        else done = tick;
      }
    }
  }

  #fire(tick: number): Promise<unknown> {
    const { claims, addTimeout, clock, nextId } = this.#parts;
    const { info, next, overlap, settings } = this.#plan;
    // A process that stalled may come to a tick as late as the next one.
    const ttl = Math.min(next(tick) - tick, 400 * DAY) + SKEW;
    const headers = { ...settings.headers, 'taskq-tick': new Date(tick).toISOString() };
    const key = `schedule:${info.id}`;
    const once = overlap ? { key: `${key}:${tick}`, for: ttl } : { key, until: 'done' as const };
    const add = (): Promise<unknown> =>
      this.#parts.add(unpackValue(this.#args), { ...settings, headers, once });
    if (overlap) return add();

    // The message's one claim is spent on the overlap, so the tick gets its own around it.
    return claims.add({
      id: nextId(),
      claim: { key: digest(['tick', info.id, tick]), ttl, replace: false },
      delay: 0,
      deadline: clock.now() + addTimeout,
      send: () => add().then(() => 'stored'),
    });
  }

  /** The last tick that any process has added. The first start of all counts as one. */
  async #lastTick(startedAt: number): Promise<number> {
    return Number((await this.#noteTick(startedAt, null))?.toString() ?? startedAt);
  }

  #noteTick(tick: number, when?: null): Promise<Buffer | undefined> {
    const record = {
      key: `schedule:${this.#plan.info.id}`,
      value: Buffer.from(String(tick)),
      ttl: 400 * DAY,
    };
    return this.#parts.scope.record({ ...record, when });
  }
}
