import { quote, TaskqError } from '../model/errors.ts';
import type { Schedule, ScheduleInfo } from '../model/schedule.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { ListEntry, readList } from '../presence/listing.ts';
import type { CoordinatorScopes } from '../store/coordinator-scope.ts';
import { ticksOf, type SchedulePlan } from './plan.ts';
import type { Ticker } from './ticker.ts';

const SCOPE = 'list.schedules';

/** The schedules that this factory runs, and the list of those that the fleet runs. */
export class ScheduleRegistry {
  readonly #scopes: CoordinatorScopes;
  readonly #clock: MonotonicClock;
  readonly #nextId: () => string;
  readonly #running = new Map<string, Schedule>();

  constructor(scopes: CoordinatorScopes, clock: MonotonicClock, nextId: () => string) {
    this.#scopes = scopes;
    this.#clock = clock;
    this.#nextId = nextId;
  }

  /** `startTicker` is called only if the schedule's id is free in its queue. */
  start(info: SchedulePlan['info'], startTicker: () => Ticker): Schedule {
    const name = `${info.queue}:${info.id}`;
    if (this.#running.has(name)) {
      const message = `Queue ${quote(info.queue)} already has a schedule ${quote(info.id)}. Give this one another "id"`;
      throw new TaskqError('INVALID_STATE', message);
    }
    const scope = this.#scopes.named(SCOPE, 'schedule');
    const entry = new ListEntry(scope, this.#clock, this.#nextId(), () => info);
    const ticker = startTicker();
    const schedule: Schedule = {
      stop: async () => {
        if (this.#running.get(name) === schedule) this.#running.delete(name);
        await Promise.all([ticker.stop(), entry.remove()]);
      },
    };
    this.#running.set(name, schedule);
    return schedule;
  }

  stopAll(): Promise<unknown> {
    return Promise.allSettled([...this.#running.values()].map((schedule) => schedule.stop()));
  }

  async list(): Promise<ScheduleInfo[]> {
    const entries = await readList<SchedulePlan['info']>(
      this.#scopes.named(SCOPE, 'listSchedules'),
    );
    const now = this.#clock.now();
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
}
