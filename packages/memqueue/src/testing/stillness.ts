import { realTimer, sum, type FactoryRuntime, type Shift } from '@taskq/core/internal';
import { nextTurn } from './virtual-clock.ts';

const POLL = 2;

/** Waits until a factory has done all that it can do without its clock moving. */
export class Stillness {
  /** Handlers that are known to be waiting for the clock. */
  sleepers = 0;
  readonly #factory: FactoryRuntime;
  readonly #patience: number;
  /** Handlers that outlasted the patience, and are taken to be waiting for the clock too. */
  #givenUp = 0;

  constructor(factory: FactoryRuntime, patience: number) {
    this.#factory = factory;
    this.#patience = patience;
  }

  readonly reach = async (): Promise<void> => {
    for (let waited = 0, before = ''; ;) {
      await nextTurn();
      const busy = this.#busy();
      const state = `${busy} ${sum(this.#shifts().map(({ received }) => received))}`;
      this.#givenUp = Math.min(this.#givenUp, busy);
      if (state !== before) {
        [before, waited] = [state, 0];
      } else if (busy === this.#givenUp) {
        return;
      } else if ((waited += POLL) > this.#patience) {
        this.#givenUp = busy;
      } else {
        await new Promise<void>((resolve) => realTimer(POLL, resolve));
      }
    }
  };

  #shifts(): Shift[] {
    return this.#factory.consumers.flatMap(({ shifts }) => [...shifts]);
  }

  /** What may be waiting for real I/O: handlers, adds, and args that are being decompressed. */
  #busy(): number {
    const adds = sum([...this.#factory.queues.values()].map(({ producer }) => producer.pending));
    const runs = this.#shifts().map(
      ({ pool, lanes }) => pool.busy + sum(lanes.map(({ buffer }) => buffer.sorting)),
    );
    return Math.max(0, adds + sum(runs) - this.sleepers);
  }
}
