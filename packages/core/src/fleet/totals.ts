import { Alarm } from '../clock.ts';
import { BackendError } from '../errors.ts';
import { SECOND } from '../options/duration.ts';
import { CALL_TIMEOUT, type Caller } from '../store/caller.ts';
import type { Fleet } from './fleet.ts';

/** Outcomes across the fleet, since the queue was first used. */
export interface Totals {
  done: number;
  /** Runs that failed and were tried again. */
  retried: number;
  /** Messages that failed for good. */
  failed: number;
}

const NAMES = ['done', 'retried', 'failed'] as const;

/** Adds this process's outcomes to the fleet's, once a second and not once a message. */
export class TotalsWriter {
  readonly #fleet: Fleet;
  readonly #caller: Caller;
  readonly #alarm: Alarm;
  #unsent: Totals | undefined;
  #sending: Promise<void> = Promise.resolve();

  constructor(fleet: Fleet, caller: Caller) {
    this.#fleet = fleet;
    this.#caller = caller;
    this.#alarm = new Alarm(caller.clock, () => void this.flush());
  }

  count(name: keyof Totals, amount = 1): void {
    if (!this.#unsent) this.#alarm.ringWithin(SECOND);
    (this.#unsent ??= { done: 0, retried: 0, failed: 0 })[name] += amount;
  }

  async read(): Promise<Totals> {
    await this.flush();
    const { coordinator, scope } = this.#fleet;
    const all = await this.#caller.retrying((call) => coordinator.counters.add(scope, {}, call));
    return { done: all.done ?? 0, retried: all.retried ?? 0, failed: all.failed ?? 0 };
  }

  /** Never rejects. A call that may have been applied is not repeated, so nothing counts twice. */
  flush(): Promise<void> {
    this.#alarm.cancel();
    return (this.#sending = this.#sending.then(async () => {
      const { coordinator, scope } = this.#fleet;
      const amounts = this.#unsent;
      if (!amounts) return;
      this.#unsent = undefined;
      try {
        await this.#caller.once(CALL_TIMEOUT, (call) =>
          coordinator.counters.add(scope, { ...amounts }, call),
        );
      } catch (error) {
        if (!(error instanceof BackendError && error.applied === 'no') || this.#caller.closed)
          return;
        for (const name of NAMES) this.count(name, amounts[name]);
      }
    }));
  }

  close(): void {
    this.#alarm.cancel();
  }
}
