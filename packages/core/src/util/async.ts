export type Awaitable<T> = T | Promise<T>;

export function noop(): void {
  // For a result or an error that is handled elsewhere.
}

export function isThenable<T>(value: T | PromiseLike<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | null | undefined)?.then === 'function';
}

/** For what may be a promise that nobody awaits in time. Its rejection must not end the process. */
export function unawaited<T>(result: T): T {
  if (isThenable(result)) result.then(noop, noop);
  return result;
}

/** `then` for a value that is seldom a promise, so that the usual case costs no tick. */
export function andThen<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Waits for a promise until the signal aborts, and says whether the promise came first. */
export function finishesBefore(promise: Promise<unknown>, signal: AbortSignal): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => resolve(false);
    if (signal.aborted) giveUp();
    else signal.addEventListener('abort', giveUp);
    promise
      .then(() => resolve(true), reject)
      .finally(() => signal.removeEventListener('abort', giveUp))
      .catch(noop);
  });
}

/** Lets callers wait for the next time that something happens. */
export class Pulse {
  #next: Promise<void> | undefined;
  #resolve: () => void = noop;

  next(): Promise<void> {
    return (this.#next ??= new Promise((resolve) => (this.#resolve = resolve)));
  }

  fire(): void {
    if (!this.#next) return;
    this.#next = undefined;
    this.#resolve();
  }
}

/** Calls that nobody waits for, except a close. */
export class PendingCalls {
  readonly #calls = new Set<Promise<void>>();

  /** Its error is ignored. */
  add(call: Promise<unknown>): void {
    const forget = (): void => void this.#calls.delete(watched);
    const watched: Promise<void> = call.then(forget, forget);
    this.#calls.add(watched);
  }

  /** Also waits for the calls that are added meanwhile. */
  async idle(): Promise<void> {
    while (this.#calls.size > 0) await Promise.all(this.#calls);
  }
}

/** Keeps steps in order when only some have to wait, as for compression. */
export class Sequencer {
  #tail: Promise<unknown> | undefined;

  get isIdle(): boolean {
    return !this.#tail;
  }

  /** Resolves when no earlier call holds up the next one, and before its step. Undefined if none does. */
  turn(): Promise<unknown> | undefined {
    return this.#tail;
  }

  /** Calls `step` with the value, after the steps of all earlier calls have been called. */
  run<T, U>(value: Awaitable<T>, step: (value: T) => Awaitable<U>): Awaitable<U> {
    return !this.#tail && !(value instanceof Promise) ? step(value) : this.#runLater(value, step);
  }

  #runLater<T, U>(value: Awaitable<T>, step: (value: T) => Awaitable<U>): Promise<U> {
    const turn = Promise.allSettled([this.#tail, value]);
    // The tail resolves to nothing, or each turn would keep all earlier values alive.
    const tail = (this.#tail = turn.then(noop));
    return turn.then(([, outcome]) => {
      if (this.#tail === tail) this.#tail = undefined;
      if (outcome.status === 'rejected') throw outcome.reason;
      return step(outcome.value);
    });
  }
}

/** Takes the answer in place of a promise, where there is one call for each message. */
export interface Sink<T> {
  resolve(value: T): void;
  reject(error: Error): void;
}
