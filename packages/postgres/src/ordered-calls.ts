import { BackendError } from '@taskq/core';
import { messageOf } from '@taskq/core/internal';

/**
 * Keeps the calls of each queue in their order, as one connection would. They run one after the other,
 * and those that wait behind a failed one fail too, since they would otherwise overtake its retry.
 */
export class OrderedCalls {
  readonly #lastCalls = new Map<string, Promise<unknown>>();

  run<T>(queue: string, send: () => Promise<T>): Promise<T> {
    const calling = (this.#lastCalls.get(queue) ?? Promise.resolve()).then(send, failUnsent);
    const forget = (): void => {
      if (this.#lastCalls.get(queue) === calling) this.#lastCalls.delete(queue);
    };
    this.#lastCalls.set(queue, calling);
    calling.then(forget, forget);
    return calling;
  }
}

function failUnsent(cause: unknown): never {
  throw new BackendError(messageOf(cause), { cause, applied: 'no' });
}
