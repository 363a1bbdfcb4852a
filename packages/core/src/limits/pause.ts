import { SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { OptionalScope } from '../store/coordinator-scope.ts';
import { FleetSetting } from './fleet-setting.ts';

const RECORD = 'paused';

/** A queue's fleet-wide pause. */
export class Pause {
  readonly #coordinator: OptionalScope;
  readonly #setting: FleetSetting<boolean>;

  constructor(coordinator: OptionalScope, clock: MonotonicClock, report: (error: Error) => void) {
    this.#coordinator = coordinator;
    this.#setting = new FleetSetting({
      scope: coordinator.scope,
      clock,
      report,
      signal: 'pause',
      unset: false,
      recheckAfter: 5 * SECOND,
      read: () => this.read(),
    });
  }

  /** Known only while someone follows it, and once it has been read. */
  get paused(): boolean | undefined {
    return this.#setting.current;
  }

  /** Calls the listener whenever `paused` changes. Returns the function that ends it. */
  follow(listener: () => void): () => void {
    return this.#setting.follow(listener);
  }

  /** Asks the coordinator. */
  async read(): Promise<boolean> {
    return (await this.#coordinator.scope?.record({ key: RECORD })) !== undefined;
  }

  async set(paused: boolean): Promise<void> {
    const scope = this.#coordinator.require(paused ? 'pause' : 'resume');
    await scope.record({ key: RECORD, value: paused ? Buffer.from('1') : null, ttl: Infinity });
    this.#setting.noteStored(paused);
    await this.#setting.announce();
  }
}
