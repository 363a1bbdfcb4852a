import { callbackFailed } from '../../model/errors.ts';
import type { ConsumerEvents, Listener } from '../../model/events.ts';
import { callback, oneOf } from '../../model/options/check.ts';
import type { Logger } from '../../ports/logger.ts';
import { isThenable } from '../../util/async.ts';
import { inEmptyContext } from '../../util/empty-context.ts';

const eventName = oneOf<keyof ConsumerEvents>(
  'completed',
  'retried',
  'failed',
  'paused',
  'resumed',
  'error',
);

/** Unlike EventEmitter, it survives a listener that throws and an `error` that nobody hears. */
export class Events {
  // Lists are replaced, never changed, so that a listener may remove itself during an emit.
  readonly #listeners: { [Name in keyof ConsumerEvents]?: Listener<Name>[] } = {};
  readonly #logger: Logger;

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  on<Name extends keyof ConsumerEvents>(name: Name, listener: Listener<Name>): void {
    eventName(name, 'The name of an event');
    callback()(listener, 'The listener');
    this.#replace(name, (listeners) => [...listeners, listener]);
  }

  off<Name extends keyof ConsumerEvents>(name: Name, listener: Listener<Name>): void {
    this.#replace(name, (listeners) => listeners.filter((other) => other !== listener));
  }

  has(name: keyof ConsumerEvents): boolean {
    return this.#listeners[name] !== undefined;
  }

  emit<Name extends keyof ConsumerEvents>(name: Name, event: ConsumerEvents[Name]): void {
    for (const listener of this.#listeners[name] ?? []) {
      try {
        const result = inEmptyContext(listener, event);
        if (isThenable(result)) result.then(undefined, this.#failed.bind(this, name));
      } catch (error) {
        this.#failed(name, error);
      }
    }
  }

  #replace<Name extends keyof ConsumerEvents>(
    name: Name,
    change: (listeners: Listener<Name>[]) => Listener<Name>[],
  ): void {
    const listeners = change(this.#listeners[name] ?? []);
    Object.assign(this.#listeners, { [name]: listeners.length > 0 ? listeners : undefined });
  }

  #failed(name: keyof ConsumerEvents, thrown: unknown): void {
    const error = callbackFailed(`A listener for "${name}"`, thrown);
    this.#logger.error({ err: error }, error.message);
    if (name !== 'error') this.emit('error', error);
  }
}
