import { checkOptions, integer, invalidOption, type Check } from '../model/options/check.ts';
import { SECOND } from '../model/options/duration.ts';
import { rateLimit, type LimitOverrides } from '../model/options/limits.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { OptionalScope } from '../store/coordinator-scope.ts';
import { Subscription, type Followed } from '../store/subscription.ts';
import { Alarm } from '../util/alarm.ts';
import { noop } from '../util/async.ts';

const SIGNAL = 'limits';
/** No signal comes when the records are lost, as by a flush. */
const RECHECK_AFTER = 30 * SECOND;

const NAMES = ['rateLimit', 'workerLimit'] as const;
/** Each has a record of its own, so that two changes at one time cannot undo each other. */
const keyOf = (name: string): string => `override:${name}`;

function orNone<T>(check: Check<T>): Check<T | false | null> {
  return (value, label) => (value === null || value === false ? value : check(value, label));
}

/** The limits that `setLimits` has given a queue, in place of those in its code. */
export class FleetLimits {
  /** Known only while someone follows them, and once they have been read. */
  current: LimitOverrides | undefined;

  readonly #coordinator: OptionalScope;
  readonly #subscription: Subscription<() => void> | undefined;
  readonly #recheck: Alarm | undefined;
  /** The reads are numbered, so that an older one does not undo a newer one. */
  readonly #reads = { begun: 0, applied: 0 };

  constructor(coordinator: OptionalScope, clock: MonotonicClock, report: (error: Error) => void) {
    const { scope } = coordinator;
    const state: Followed = {
      read: () => this.#refresh(),
      hear: (kind) => kind === SIGNAL && this.#subscription?.refresh(),
      forget: () => {
        this.current = undefined;
        this.#reads.applied = this.#reads.begun;
        this.#recheck?.cancel();
      },
    };
    this.#coordinator = coordinator;
    this.#subscription = scope && new Subscription(scope, state, clock, report);
    if (!scope?.coordinator.volatile)
      this.#recheck = new Alarm(clock, () => this.#subscription?.refresh());
    this.current = scope ? undefined : {};
  }

  /** Calls the listener whenever `current` has been read. Returns the function that ends it. */
  follow(listener: () => void): () => void {
    return this.#subscription?.join(listener) ?? noop;
  }

  async read(): Promise<LimitOverrides> {
    const scope = this.#coordinator.require('getLimits');
    const values = await Promise.all(NAMES.map((name) => scope.record({ key: keyOf(name) })));
    const given = NAMES.flatMap((name, index) => {
      const value = values[index];
      return value ? [[name, JSON.parse(value.toString()) as unknown]] : [];
    });
    return Object.fromEntries(given) as LimitOverrides;
  }

  async set(limits: unknown): Promise<void> {
    const changes = Object.entries(
      checkOptions('setLimits', limits === null ? { rateLimit: null, workerLimit: null } : limits, {
        rateLimit: orNone(rateLimit),
        workerLimit: orNone(integer(1)),
      }),
    );
    if (changes.length === 0)
      throw invalidOption('setLimits: give "rateLimit" or "workerLimit", or null for neither');
    const scope = this.#coordinator.require('setLimits');
    await Promise.all(
      changes.map(([name, limit]) => {
        const value = limit === null ? null : Buffer.from(JSON.stringify(limit));
        return scope.record({ key: keyOf(name), value, ttl: Infinity });
      }),
    );
    await Promise.all([
      scope.publish(Buffer.from(`${SIGNAL}:`)),
      this.#subscription?.isActive && this.#refresh(),
    ]);
  }

  async #refresh(): Promise<void> {
    const read = ++this.#reads.begun;
    const overrides = await this.read();
    if (read <= this.#reads.applied || !this.#subscription?.isActive) return;
    this.#reads.applied = read;
    if (Object.keys(overrides).length > 0) this.#recheck?.ringWithin(RECHECK_AFTER);
    this.current = overrides;
    for (const listener of this.#subscription.listeners) listener();
  }
}
