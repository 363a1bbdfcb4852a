import { SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { OptionalScope } from '../store/coordinator-scope.ts';
import { Subscription, type Followed } from '../store/subscription.ts';
import { Alarm } from '../util/alarm.ts';
import { noop } from '../util/async.ts';

const RECORD = 'paused';
const SIGNAL = 'pause';
/** No signal comes when the record is lost, as by a flush, so a paused process looks this often. */
const RECHECK_AFTER = 5 * SECOND;

/** A queue's fleet-wide pause. */
export class Pause {
  /** Known only while someone follows it, and once it has been read. */
  paused: boolean | undefined;

  readonly #coordinator: OptionalScope;
  readonly #subscription: Subscription<() => void> | undefined;
  readonly #recheck: Alarm | undefined;
  /** Goes up with each change, so that an older read does not undo a newer one. */
  #version = 0;

  constructor(coordinator: OptionalScope, clock: MonotonicClock, report: (error: Error) => void) {
    const { scope } = coordinator;
    const state: Followed = {
      read: () => this.#refresh(),
      hear: (kind) => kind === SIGNAL && this.#subscription?.refresh(),
      forget: () => {
        this.paused = undefined;
        this.#recheck?.cancel();
      },
    };
    this.#coordinator = coordinator;
    this.#subscription = scope && new Subscription(scope, state, clock, report);
    if (!scope?.coordinator.volatile)
      this.#recheck = new Alarm(clock, () => this.#subscription?.refresh());
    this.paused = scope ? undefined : false;
  }

  /** Calls the listener whenever `paused` changes. Returns the function that ends it. */
  follow(listener: () => void): () => void {
    return this.#subscription?.join(listener) ?? noop;
  }

  /** Asks the coordinator. */
  async read(): Promise<boolean> {
    return (await this.#coordinator.scope?.record({ key: RECORD })) !== undefined;
  }

  async set(paused: boolean): Promise<void> {
    const scope = this.#coordinator.require(paused ? 'pause' : 'resume');
    await scope.record({ key: RECORD, value: paused ? Buffer.from('1') : null, ttl: Infinity });
    this.#version++;
    this.#apply(paused);
    await scope.publish(Buffer.from(`${SIGNAL}:`));
  }

  async #refresh(): Promise<void> {
    const version = ++this.#version;
    const paused = await this.read();
    if (version === this.#version) this.#apply(paused);
  }

  #apply(paused: boolean): void {
    if (!this.#subscription?.isActive) return;
    if (paused) this.#recheck?.ringWithin(RECHECK_AFTER);
    if (paused === this.paused) return;
    this.paused = paused;
    for (const listener of this.#subscription.listeners) listener();
  }
}
