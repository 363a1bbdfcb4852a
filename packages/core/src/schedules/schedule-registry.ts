import { quote, TaskqError } from '../model/errors.ts';
import type { AddResult } from '../model/options/add.ts';
import type { Schedule, ScheduleInfo } from '../model/schedule.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { ListEntry, readList } from '../presence/listing.ts';
import type { CoordinatorScopes } from '../store/coordinator-scope.ts';
import { inEmptyContext } from '../util/empty-context.ts';
import { ticksOf, type SchedulePlan } from './plan.ts';
import { RunRequests } from './run-requests.ts';
import type { Ticker } from './ticker.ts';

const SCOPE = 'list.schedules';

/** The schedules that this factory runs, and the list of those that the fleet runs. */
export class ScheduleRegistry {
  readonly #scopes: CoordinatorScopes;
  readonly #clock: MonotonicClock;
  readonly #nextId: () => string;
  readonly #running = new Map<string, { schedule: Schedule; ticker: Ticker }>();
  #stopServing: (() => void) | undefined;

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
        if (this.#running.get(name)?.schedule === schedule) this.#forget(name);
        await Promise.all([ticker.stop(), entry.remove()]);
      },
    };
    this.#running.set(name, { schedule, ticker });
    this.#stopServing ??= inEmptyContext(() =>
      new RunRequests(scope, this.#clock).serve((wanted) => {
        const found = this.#running.get(wanted)?.ticker;
        return found && (() => found.runNow());
      }),
    );
    return schedule;
  }

  async runNow(queue: string, id: string): Promise<AddResult> {
    const name = `${queue}:${id}`;
    const own = this.#running.get(name)?.ticker;
    if (own) return own.runNow();
    const scope = this.#scopes.named(SCOPE, 'runSchedule');
    if (!(await this.list()).some((each) => each.queue === queue && each.id === id))
      throw new TaskqError(
        'NOT_FOUND',
        `No process runs a schedule ${quote(id)} on queue ${quote(queue)}`,
      );
    return new RunRequests(scope, this.#clock).send(this.#nextId(), name);
  }

  stopAll(): Promise<unknown> {
    return Promise.allSettled([...this.#running.values()].map(({ schedule }) => schedule.stop()));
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

  #forget(name: string): void {
    this.#running.delete(name);
    if (this.#running.size > 0) return;
    this.#stopServing?.();
    this.#stopServing = undefined;
  }
}
