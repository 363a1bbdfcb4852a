import { Alarm, type Clock } from '../clock.ts';
import { SECOND } from '../options/duration.ts';
import { noop } from '../util/async.ts';
import type { Fleet } from './fleet.ts';

/** How often an entry is written: when it has changed, and in any case. */
const REFRESH = { changed: 2 * SECOND, always: 30 * SECOND };
const TTL = 75 * SECOND;

/** Keeps one entry in a fleet-wide list for as long as this process stands behind it. */
export class RosterEntry {
  readonly #fleet: Fleet;
  readonly #clock: Clock;
  readonly #name: string;
  readonly #describe: () => object;
  readonly #alarm: Alarm;
  #written = { text: '', at: -Infinity };
  #noticed = false;
  #left = false;

  constructor(fleet: Fleet, clock: Clock, name: string, describe: () => object) {
    this.#fleet = fleet;
    this.#clock = clock;
    this.#name = name;
    this.#describe = describe;
    this.#alarm = new Alarm(clock, () => void this.refresh());
    void this.refresh();
  }

  /** The description may have changed. Cheap enough to call often. */
  touch(): void {
    if (this.#noticed || this.#left) return;
    this.#noticed = true;
    this.#alarm.ringWithin(REFRESH.changed);
  }

  /** Never rejects: a list is for looking at, and other calls report an outage. */
  async refresh(): Promise<void> {
    const { volatile } = this.#fleet.coordinator;
    const now = this.#clock.now();
    const description = this.#describe();
    const text = JSON.stringify(description);
    // Timers may fire a millisecond early.
    const due = text !== this.#written.text || now - this.#written.at >= REFRESH.always - 1;
    this.#noticed = false;
    if (due) this.#written = { text, at: now };
    if (!volatile) this.#alarm.ringBy(this.#written.at + REFRESH.always);
    if (!due) return;
    const value = JSON.stringify({ ...description, lastSeen: now });
    await this.#fleet.mark({ name: this.#name, value, ttl: volatile ? Infinity : TTL }).catch(noop);
  }

  leave(): Promise<void> {
    this.#left = true;
    this.#alarm.cancel();
    return this.#fleet.mark({ name: this.#name, value: '', ttl: 0 }).catch(noop);
  }
}

/** The entries of a list, as `RosterEntry` wrote them. */
export async function readRoster<T>(fleet: Fleet): Promise<(T & { lastSeen: Date })[]> {
  return [...(await fleet.marks())].sort().map(([, value]) => {
    const entry = JSON.parse(value) as T & { lastSeen: number };
    return { ...entry, lastSeen: new Date(entry.lastSeen) };
  });
}
