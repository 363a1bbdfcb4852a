import { sleep } from '../clock.ts';
import { packValue, unpackValue } from '../codec/args.ts';
import { isRetryable, quote, TaskqError, toError } from '../errors.ts';
import { SCHEDULES, type FactoryRuntime } from '../factory-runtime.ts';
import { readRoster, RosterEntry } from '../fleet/roster.ts';
import { digest } from '../once/digest.ts';
import { DAY, MINUTE, SECOND } from '../options/duration.ts';
import type { QueueRuntime } from '../runtime.ts';
import { applySchema } from '../schema.ts';
import { closedError } from '../store/caller.ts';
import { noop } from '../util/async.ts';
import {
  resolveSchedule,
  ticksOf,
  type Schedule,
  type ScheduleInfo,
  type SchedulePlan,
} from './options.ts';
import { latestTick } from './ticks.ts';

/** A timer does not notice a clock that is set, or a machine that slept. */
const LONGEST_SLEEP = 10 * MINUTE;
/** How far the clocks of a fleet may differ. */
const SKEW = 10 * MINUTE;

/** Runs one schedule in this process. Every process adds each tick, and a claim lets one through. */
export class Ticker implements Schedule {
  readonly #queue: QueueRuntime;
  readonly #task: unknown;
  readonly #args: Buffer;
  readonly #plan: SchedulePlan;
  readonly #name: string;
  readonly #listing: RosterEntry;
  readonly #stopped = new AbortController();
  readonly #running: Promise<void>;

  constructor(queue: QueueRuntime, task: unknown, args: unknown, options: unknown) {
    const { factory, config, producer } = queue;
    if (factory.closing) throw closedError();
    const { name, definition } = producer.target(task);
    const plan = resolveSchedule(config.name, name, options, factory.clock.now());
    queue.shared('schedule');
    this.#args = packValue(args, 'args');
    // An asynchronous schema reports at the first tick.
    if (definition) void Promise.resolve(applySchema(definition, args)).catch(noop);
    this.#name = `${config.name}:${plan.info.id}`;
    if (factory.schedules.has(this.#name)) {
      const message = `Queue ${quote(config.name)} already has a schedule ${quote(plan.info.id)}. Give this one another "id"`;
      throw new TaskqError('INVALID_STATE', message);
    }
    factory.schedules.set(this.#name, this);

    this.#queue = queue;
    this.#task = task;
    this.#plan = plan;
    const list = factory.fleetFor(SCHEDULES, 'schedule');
    this.#listing = new RosterEntry(list, factory.clock, factory.nextId(), () => plan.info);
    this.#running = this.#run(factory.clock.now());
  }

  async stop(): Promise<void> {
    if (!this.#stopped.signal.aborted) this.#queue.factory.schedules.delete(this.#name);
    this.#stopped.abort();
    await Promise.all([this.#running, this.#listing.leave()]);
  }

  async #run(startedAt: number): Promise<void> {
    const { factory, reporter } = this.#queue;
    const { next, catchUp } = this.#plan;
    const { signal } = this.#stopped;
    let done = catchUp === 'none' ? startedAt : -Infinity;
    while (!signal.aborted) {
      const now = factory.clock.now();
      let tick = done > -Infinity ? next(done) : now;
      if (tick > now) {
        await sleep(factory.clock, Math.min(tick - now, LONGEST_SLEEP), signal);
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
        if (factory.closing) return;
        reporter.error(toError(error));
        // An outage is tried again. Any other failure costs this tick, and the ticks go on.
        if (isRetryable(error) || isRetryable(toError(error).cause))
          await sleep(factory.clock, SECOND, signal);
        else done = tick;
      }
    }
  }

  #fire(tick: number): Promise<unknown> {
    const { producer, factory, config } = this.#queue;
    const { info, next, overlap, settings } = this.#plan;
    // A process that stalled may come to a tick as late as the next one.
    const ttl = Math.min(next(tick) - tick, 400 * DAY) + SKEW;
    const headers = { ...settings.headers, 'taskq-tick': new Date(tick).toISOString() };
    const key = `schedule:${info.id}`;
    const once = overlap ? { key: `${key}:${tick}`, for: ttl } : { key, until: 'done' as const };
    const add = (): Promise<unknown> =>
      producer.add(this.#task, unpackValue(this.#args), undefined, { ...settings, headers, once });
    if (overlap) return add();

    // The message's one claim is spent on the overlap, so the tick gets its own around it.
    return this.#queue.shared('schedule').claims.add({
      id: factory.nextId(),
      claim: { key: digest(['tick', info.id, tick]), ttl, replace: false },
      delay: 0,
      deadline: factory.clock.now() + config.addTimeout,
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
    return this.#queue.shared('schedule').fleet.record({ ...record, when });
  }
}

export async function listSchedules(factory: FactoryRuntime): Promise<ScheduleInfo[]> {
  const entries = await readRoster<SchedulePlan['info']>(
    factory.fleetFor(SCHEDULES, 'listSchedules'),
  );
  const now = factory.clock.now();
  // Each process that runs a schedule lists it.
  const distinct = new Map(
    entries.map(({ lastSeen, ...info }) => [`${info.queue} ${info.id}`, info]),
  );
  return [...distinct]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, info]) => {
      // From 0, since a schedule that has had its last tick is still a valid one.
      const next = ticksOf(info, 0)(now);
      return { ...info, nextRunAt: next < Infinity ? new Date(next) : null };
    });
}
