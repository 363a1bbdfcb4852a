import type { Totals } from '../model/inspector.ts';
import { SECOND } from '../model/options/duration.ts';
import type { Caller } from '../store/caller.ts';
import type { OptionalScope } from '../store/coordinator-scope.ts';
import { Alarm } from '../util/alarm.ts';

const NAMES = ['done', 'retried', 'failed'] as const;

/** Adds this process's outcomes to the fleet's, once a second and not once a message. */
export class FleetTotals {
  readonly #coordinator: OptionalScope;
  readonly #caller: Caller;
  readonly #alarm: Alarm;
  #unsent: Totals | undefined;
  #sending: Promise<void> = Promise.resolve();

  constructor(coordinator: OptionalScope, caller: Caller) {
    this.#coordinator = coordinator;
    this.#caller = caller;
    this.#alarm = new Alarm(caller.clock, () => void this.flush());
  }

  count(name: keyof Totals, amount = 1): void {
    if (!this.#coordinator.scope) return;
    if (!this.#unsent) this.#alarm.ringWithin(SECOND);
    (this.#unsent ??= { done: 0, retried: 0, failed: 0 })[name] += amount;
  }

  async read(): Promise<Totals> {
    const { coordinator, name: scope } = this.#coordinator.require('totals');
    await this.flush();
    const all = await this.#caller.retrying((call) => coordinator.counters.add(scope, {}, call));
    return { done: all.done ?? 0, retried: all.retried ?? 0, failed: all.failed ?? 0 };
  }

  /** Never rejects. A call that may have been applied is not repeated, so nothing counts twice. */
  flush(): Promise<void> {
    this.#alarm.cancel();
    return (this.#sending = this.#sending.then(async () => {
      const amounts = this.#unsent;
      if (!amounts) return;
      const { coordinator, name: scope } = this.#coordinator.require('totals');
      this.#unsent = undefined;
      const { mayRepeat } = await this.#caller.atMostOnce((call) =>
        coordinator.counters.add(scope, { ...amounts }, call),
      );
      if (mayRepeat) for (const name of NAMES) this.count(name, amounts[name]);
    }));
  }

  close(): void {
    this.#alarm.close();
  }
}
