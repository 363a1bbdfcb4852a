import type { Sharing } from '../../model/options/consumer.ts';

/**
 * Picks the queue whose turn it is. Each start costs a queue the inverse of its weight, and the one
 * that has paid least goes next. A queue that has no work earns no credit meanwhile.
 */
export class QueueWeights {
  readonly #sharing: Sharing;
  readonly #paid: number[];
  #level = 0;

  constructor(sharing: Sharing) {
    this.#sharing = sharing;
    this.#paid = sharing.weights.map(() => 0);
  }

  /** The index of the next queue among those that have work, or -1. */
  pick(hasWork: (index: number) => boolean): number {
    let best = -1;
    for (let index = 0; index < this.#paid.length; index++) {
      if (!hasWork(index)) continue;
      if (this.#sharing.strict) return index;
      if (best < 0 || this.#due(index) < this.#due(best)) best = index;
    }
    return best;
  }

  started(index: number): void {
    this.#level = this.#due(index);
    this.#paid[index] = this.#level + 1 / (this.#sharing.weights[index] ?? 1);
  }

  #due(index: number): number {
    return Math.max(this.#paid[index] ?? 0, this.#level);
  }
}
