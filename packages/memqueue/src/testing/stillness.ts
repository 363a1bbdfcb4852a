import type { Factory } from '@taskq/core';
import { activityOf, pendingAddsOf, realTimer, sum } from '@taskq/core/internal';
import { nextTurn } from './virtual-clock.ts';

const POLL = 2;

/** Waits until a factory has done all that it can do without its clock moving. */
export class Stillness {
  /** Handlers that are known to be waiting for the clock. */
  sleepers = 0;
  readonly #factory: Factory;
  readonly #patience: number;
  /** Handlers that outlasted the patience, and are taken to be waiting for the clock too. */
  #givenUp = 0;

  constructor(factory: Factory, patience: number) {
    this.#factory = factory;
    this.#patience = patience;
  }

  readonly reach = async (): Promise<void> => {
    for (let waited = 0, before = ''; ;) {
      await nextTurn();
      const busy = this.#busy();
      const state = `${busy} ${this.#total('received')}`;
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

  /** What may be waiting for real I/O. */
  #busy(): number {
    const adds = sum(this.#factory.queues().map(pendingAddsOf));
    return Math.max(0, adds + this.#total('busy') - this.sleepers);
  }

  #total(field: 'busy' | 'received'): number {
    return sum(this.#factory.consumers().map((consumer) => activityOf(consumer)[field]));
  }
}
