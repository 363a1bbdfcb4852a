import { callbackFailed } from '../errors.ts';
import type { Logger } from '../logger.ts';
import { callback, oneOf } from '../options/check.ts';
import { isThenable } from '../util/async.ts';

export interface JobEvent {
  id: string;
  task: string;
  queue: string;
  /** The run that just ended, from 1. It is 0 for a message that went dead without any. */
  attempt: number;
}

export interface PauseEvent {
  queue: string;
  /** `'manual'` for `queue.pause()`, and `'errors'` for `pauseErrorsThreshold`. */
  reason: 'manual' | 'errors';
}

/** Each outcome is emitted once the backend has confirmed it. */
export interface ConsumerEvents {
  completed: JobEvent & {
    result: unknown;
    /** In ms. */
    duration: number;
    /** The queue that `ctx.forward` moved it to. */
    forwardedTo: string | undefined;
  };
  retried: JobEvent & { error: Error; /** In ms. */ delay: number };
  /** It failed for good: it is a dead letter, unless its fallback discarded it. */
  failed: JobEvent & { error: Error; discarded: boolean };
  paused: PauseEvent;
  resumed: PauseEvent;
  /** A problem that is not a handler's failure, such as an outage. The consumer goes on. */
  error: Error;
}

export type Listener<Name extends keyof ConsumerEvents> = (event: ConsumerEvents[Name]) => unknown;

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
        const result = listener(event);
        if (isThenable(result))
          result.then(undefined, (error: unknown) => this.#failed(name, error));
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
