import type { Limits, Rate } from '../model/options/limits.ts';
import type { Caller } from '../store/caller.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { splitSignal } from '../store/subscription.ts';
import { noop } from '../util/async.ts';
import type { Condition, PermitContext } from './condition.ts';
import { evenSpacing } from './even-spacing.ts';
import { RoundTrip } from './round-trip.ts';
import { SlotCondition, type SlotSource } from './slots.ts';
import { fixedWindows, type SharedRate } from './token-sources.ts';
import { TokenCondition } from './tokens.ts';

/** The scope of all tasks' limits, since such a limit holds wherever its task is listed. */
export const TASK_LIMITS = 'task.limits';

export interface LimitScopeParts {
  readonly scope: CoordinatorScope;
  readonly caller: Caller;
  /** How long in ms a slot lasts without being renewed. */
  readonly lease: number;
  readonly nextId: () => string;
  readonly report: (error: Error) => void;
}

/** One consumer's conditions for the limits of a scope. It passes the other holders' signals on. */
export class LimitScope {
  readonly #parts: LimitScopeParts;
  readonly #context: PermitContext;
  readonly #byKey = new Map<string, (SlotCondition | TokenCondition)[]>();
  /** How many have opened each key, and not yet forgotten it. */
  readonly #users = new Map<string, number>();
  readonly #bookingTrip = new RoundTrip();
  readonly #stopListening: () => void;

  constructor(parts: LimitScopeParts) {
    this.#parts = parts;
    this.#context = {
      clock: parts.caller.clock,
      failing: false,
      roundTrip: new RoundTrip(),
      report: parts.report,
    };
    this.#stopListening = parts.scope.listen({
      message: (signal) => this.#freed(...splitSignal(signal)),
      resync: () => {
        for (const key of this.#byKey.keys()) this.#freed('slots', key);
      },
    });
  }

  /** The slots come before the tokens. */
  open(key: string, { concurrency, rate }: Limits): Condition[] {
    this.#users.set(key, (this.#users.get(key) ?? 0) + 1);
    const known = this.#byKey.get(key);
    if (known) return known;
    return [
      ...(concurrency ? [this.openSlots(key, concurrency)] : []),
      ...(rate ? [this.openTokens(key, rate)] : []),
    ];
  }

  /** For a condition from `openSlots` or `openTokens` that no longer applies. */
  closeOne(key: string, condition: Condition): void {
    const others = this.#byKey.get(key)?.filter((other) => other !== condition) ?? [];
    if (others.length > 0) this.#byKey.set(key, others);
    else this.#byKey.delete(key);
    void condition.close();
  }

  /** For a key whose conditions are idle. */
  forget(key: string): void {
    const users = (this.#users.get(key) ?? 0) - 1;
    if (users > 0) return void this.#users.set(key, users);
    this.#users.delete(key);
    for (const condition of this.#byKey.get(key) ?? []) void condition.close();
    this.#byKey.delete(key);
  }

  /** Gives all permits back. It never rejects. */
  async close(): Promise<void> {
    this.#stopListening();
    await Promise.all([...this.#byKey.values()].flat().map((condition) => condition.close()));
  }

  openSlots(key: string, limit: number): SlotCondition {
    const { scope, nextId, lease } = this.#parts;
    const source: SlotSource = {
      request: { key, holder: nextId(), limit, lease },
      sync: (request) => scope.syncSlots(request),
      announce: () => this.#announce('slots', key),
    };
    return this.#keep(key, new SlotCondition(source, this.#context));
  }

  openTokens(key: string, rate: Rate): TokenCondition {
    const { scope, caller } = this.#parts;
    const shared: SharedRate = {
      rates: scope.coordinator.rates,
      scope: scope.name,
      key,
      rate,
      caller,
      announce: () => this.#announce('tokens', key),
    };
    const source = rate.even ? evenSpacing(shared, this.#bookingTrip) : fixedWindows(shared);
    return this.#keep(key, new TokenCondition(source, this.#context));
  }

  #keep<T extends SlotCondition | TokenCondition>(key: string, condition: T): T {
    this.#byKey.set(key, [...(this.#byKey.get(key) ?? []), condition]);
    return condition;
  }

  /** Tells the other holders that the limit has more to give. */
  #announce(kind: Condition['kind'], key: string): void {
    this.#parts.scope.publish(Buffer.from(`${kind}:${key}`)).catch(noop);
  }

  #freed(kind: string, key: string): void {
    for (const condition of this.#byKey.get(key) ?? []) {
      if (condition.kind === kind) condition.freed();
    }
  }
}
