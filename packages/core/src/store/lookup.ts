import { MINUTE } from '../model/options/duration.ts';
import type { Call } from '../ports/adapter.ts';
import { noop } from '../util/async.ts';
import type { Caller } from './caller.ts';

/** Another process may change the answer, as in a deploy. */
const REFRESH_AFTER = MINUTE;

/** A fact about a queue that is asked of the backend once, and then again now and then. */
export class Lookup<T> {
  /** The latest answer, however old. */
  latest: T | undefined = undefined;
  readonly #caller: Caller;
  readonly #ask: (call: Call) => Promise<T>;
  #asking: Promise<T> | undefined;
  /** Undefined while the latest answer must not be relied on. */
  #refreshAt: number | undefined;
  #answeredAt = -Infinity;

  constructor(caller: Caller, ask: (call: Call) => Promise<T>) {
    this.#caller = caller;
    this.#ask = ask;
  }

  /** Whether the latest answer is due to be replaced. */
  get isOld(): boolean {
    return this.#caller.clock.monotonic() >= this.#answeredAt + REFRESH_AFTER;
  }

  /** The answer if it is known. An old one is still given, while a new one is fetched. */
  peek(): T | undefined {
    if (this.#refreshAt === undefined) return undefined;
    const now = this.#caller.clock.monotonic();
    if (now >= this.#refreshAt) {
      this.#refreshAt = now + REFRESH_AFTER;
      this.load().catch(noop);
    }
    return this.latest;
  }

  async get(): Promise<T> {
    return this.peek() ?? this.load();
  }

  /** Asks the backend. Callers at one time share the call. */
  load(timeout?: number): Promise<T> {
    return (this.#asking ??= this.#caller
      .retrying(this.#ask, timeout)
      .then((answer) => {
        this.#answeredAt = this.#caller.clock.monotonic();
        this.#refreshAt = this.#answeredAt + REFRESH_AFTER;
        return (this.latest = answer);
      })
      .finally(() => (this.#asking = undefined)));
  }

  /** The next caller waits for a new answer. */
  expire(): void {
    this.#refreshAt = undefined;
  }
}
