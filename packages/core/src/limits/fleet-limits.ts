import { checkOptions, integer, invalidOption, type Check } from '../model/options/check.ts';
import { SECOND } from '../model/options/duration.ts';
import { rateLimit, type LimitOverrides } from '../model/options/limits.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { OptionalScope } from '../store/coordinator-scope.ts';
import { FleetSetting } from './fleet-setting.ts';

const NAMES = ['rateLimit', 'workerLimit'] as const;
/** Each has a record of its own, so that two changes at one time cannot undo each other. */
const keyOf = (name: string): string => `override:${name}`;

function orNone<T>(check: Check<T>): Check<T | false | null> {
  return (value, label) => (value === null || value === false ? value : check(value, label));
}

/** The limits that `setLimits` has given a queue, in place of those in its code. */
export class FleetLimits {
  readonly #coordinator: OptionalScope;
  readonly #setting: FleetSetting<LimitOverrides>;

  constructor(coordinator: OptionalScope, clock: MonotonicClock, report: (error: Error) => void) {
    this.#coordinator = coordinator;
    this.#setting = new FleetSetting({
      scope: coordinator.scope,
      clock,
      report,
      signal: 'limits',
      unset: {},
      recheckAfter: 30 * SECOND,
      read: () => this.read(),
    });
  }

  /** Known only while someone follows them, and once they have been read. */
  get current(): LimitOverrides | undefined {
    return this.#setting.current;
  }

  /** Calls the listener whenever `current` changes. Returns the function that ends it. */
  follow(listener: () => void): () => void {
    return this.#setting.follow(listener);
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
    await Promise.all([this.#setting.announce(), this.#setting.refresh()]);
  }
}
