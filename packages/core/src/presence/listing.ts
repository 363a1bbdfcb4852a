import { SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { Alarm } from '../util/alarm.ts';
import { noop } from '../util/async.ts';

/** How often an entry is written: when it has changed, and in any case. */
const REFRESH = { changed: 2 * SECOND, always: 30 * SECOND };
const TTL = 75 * SECOND;

/** Keeps one entry in a fleet-wide list until this process removes it or dies. */
export class ListEntry {
  readonly #scope: CoordinatorScope;
  readonly #clock: MonotonicClock;
  readonly #name: string;
  readonly #describe: () => object;
  readonly #alarm: Alarm;
  #written = { text: '', at: -Infinity };
  #noticed = false;
  #removed = false;

  constructor(
    scope: CoordinatorScope,
    clock: MonotonicClock,
    name: string,
    describe: () => object,
  ) {
    this.#scope = scope;
    this.#clock = clock;
    this.#name = name;
    this.#describe = describe;
    this.#alarm = new Alarm(clock, () => void this.refresh());
    void this.refresh();
  }

  /** The description may have changed. Cheap enough to call often. */
  touch(): void {
    if (this.#noticed || this.#removed) return;
    this.#noticed = true;
    this.#alarm.ringWithin(REFRESH.changed);
  }

  /** Never rejects: a list is for looking at, and other calls report an outage. */
  async refresh(): Promise<void> {
    const ttl = this.#scope.lifetime(TTL);
    const now = this.#clock.monotonic();
    const description = this.#describe();
    const text = JSON.stringify(description);
    // Timers may fire a millisecond early.
    const due = text !== this.#written.text || now - this.#written.at >= REFRESH.always - 1;
    this.#noticed = false;
    if (due) this.#written = { text, at: now };
    if (ttl < Infinity) this.#alarm.ringBy(this.#written.at + REFRESH.always);
    if (!due) return;
    const value = JSON.stringify({ ...description, lastSeen: this.#clock.now() });
    await this.#scope.mark({ name: this.#name, value, ttl }).catch(noop);
  }

  remove(): Promise<void> {
    this.#removed = true;
    this.#alarm.cancel();
    return this.#scope.mark({ name: this.#name, value: '', ttl: 0 }).catch(noop);
  }
}

/** The entries of a list, as `ListEntry` wrote them. */
export async function readList<T>(scope: CoordinatorScope): Promise<(T & { lastSeen: Date })[]> {
  return [...(await scope.marks())].sort().map(([, value]) => {
    const entry = JSON.parse(value) as T & { lastSeen: number };
    return { ...entry, lastSeen: new Date(entry.lastSeen) };
  });
}
