import { isDeepStrictEqual } from 'node:util';
import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { Subscription, type Followed } from '../store/subscription.ts';
import { Alarm } from '../util/alarm.ts';
import { noop } from '../util/async.ts';

export interface FleetSettingParts<T> {
  /** Undefined without a coordinator. The setting is then `unset` for good. */
  readonly scope: CoordinatorScope | undefined;
  readonly clock: MonotonicClock;
  readonly report: (error: Error) => void;
  /** The kind of signal that tells of a change. */
  readonly signal: string;
  /** Its value while the coordinator has no record of it. */
  readonly unset: T;
  /** No signal comes when records are lost, as by a flush. So while it is set, it is read this often. */
  readonly recheckAfter: number;
  readonly read: () => Promise<T>;
}

/** This process's copy of something that an operator sets for a queue's whole fleet. `T` is plain data. */
export class FleetSetting<T> {
  /** Known only while someone follows it, and once it has been read. */
  current: T | undefined;

  readonly #parts: FleetSettingParts<T>;
  readonly #subscription: Subscription<() => void> | undefined;
  readonly #recheck: Alarm | undefined;
  /** Reads and changes are numbered, so that an older read does not undo a newer value. */
  readonly #versions = { begun: 0, applied: 0 };

  constructor(parts: FleetSettingParts<T>) {
    const { scope, clock, report, signal, unset } = parts;
    const state: Followed = {
      read: () => this.refresh(),
      hear: (kind) => kind === signal && this.#subscription?.refresh(),
      forget: () => {
        this.current = undefined;
        this.#versions.applied = this.#versions.begun;
        this.#recheck?.cancel();
      },
    };
    this.#parts = parts;
    this.#subscription = scope && new Subscription(scope, state, clock, report);
    if (!scope?.coordinator.volatile)
      this.#recheck = new Alarm(clock, () => this.#subscription?.refresh());
    this.current = scope ? undefined : unset;
  }

  /** Calls the listener whenever `current` changes. Returns the function that ends it. */
  follow(listener: () => void): () => void {
    return this.#subscription?.join(listener) ?? noop;
  }

  /** Reads it anew, if someone follows it. */
  async refresh(): Promise<void> {
    if (!this.#subscription?.isActive) return;
    const version = ++this.#versions.begun;
    this.#apply(await this.#parts.read(), version);
  }

  /** This process has just stored the value, and so need not read it. */
  noteStored(value: T): void {
    this.#apply(value, ++this.#versions.begun);
  }

  /** Tells all processes to read it anew. */
  async announce(): Promise<void> {
    await this.#parts.scope?.publish(Buffer.from(`${this.#parts.signal}:`));
  }

  #apply(value: T, version: number): void {
    if (version <= this.#versions.applied || !this.#subscription?.isActive) return;
    this.#versions.applied = version;
    const { unset, recheckAfter } = this.#parts;
    if (!isDeepStrictEqual(value, unset)) this.#recheck?.ringWithin(recheckAfter);
    if (isDeepStrictEqual(value, this.current)) return;
    this.current = value;
    for (const listener of this.#subscription.listeners) listener();
  }
}
