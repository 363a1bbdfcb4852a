import type { MonotonicClock } from '../ports/clock.ts';
import type { Logger } from '../ports/logger.ts';
import { cutToBytes } from '../util/text.ts';
import { quote } from './errors.ts';

/** An outage repeats one error many times a second. The log gets it once in this long. */
const QUIET_FOR = 30_000;
const REMEMBERED = 100;

/** Where a queue's problems go: to the log, and to the `error` listeners of its consumers. */
export class Reporter {
  readonly listeners: Set<(error: Error) => void> = new Set();
  readonly #queue: string;
  readonly #logger: Logger;
  readonly #clock: MonotonicClock;
  readonly #loggedAt = new Map<string, number>();

  constructor(queue: string, logger: Logger, clock: MonotonicClock) {
    this.#queue = queue;
    this.#logger = logger;
    this.#clock = clock;
  }

  error(error: Error): void {
    if (this.#isNews(error.message)) this.log('error', error.message, { err: error });
    for (const listener of this.listeners) listener(error);
  }

  warn(message: string): void {
    if (this.#isNews(message)) this.log('warn', message);
  }

  log(level: keyof Logger, message: string, fields?: object): void {
    this.#logger[level](
      { queue: this.#queue, ...fields },
      `Queue ${quote(this.#queue)}: ${message}`,
    );
  }

  #isNews(whole: string): boolean {
    const message = cutToBytes(whole, 1000);
    const now = this.#clock.monotonic();
    if (now - (this.#loggedAt.get(message) ?? -Infinity) < QUIET_FOR) return false;
    if (this.#loggedAt.size >= REMEMBERED) this.#loggedAt.clear();
    this.#loggedAt.set(message, now);
    return true;
  }
}
