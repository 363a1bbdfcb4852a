import { MINUTE } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { noop } from '../util/async.ts';

const KEY = 'invoked';
/** Longer than an invocation can last. */
const TTL = 20 * MINUTE;

/** Lambda functions are in no list of workers. This says whether one has lately served a queue. */
export class RecentInvocations {
  readonly #scope: CoordinatorScope;
  readonly #clock: MonotonicClock;
  #notedAt = -Infinity;

  constructor(scope: CoordinatorScope, clock: MonotonicClock) {
    this.#scope = scope;
    this.#clock = clock;
  }

  /** It writes once a minute at most, gives up by the deadline, and never rejects. */
  async note(deadline: number): Promise<void> {
    const now = this.#clock.monotonic();
    if (now - this.#notedAt < MINUTE) return;
    this.#notedAt = now;
    await this.#scope.record({ key: KEY, value: Buffer.from('1'), ttl: TTL }, deadline).catch(noop);
  }

  async exist(): Promise<boolean> {
    return (await this.#scope.record({ key: KEY })) !== undefined;
  }
}
