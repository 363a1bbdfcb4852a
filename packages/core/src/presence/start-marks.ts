import { CRASHES_BEFORE_SUSPICION } from '../model/crashes.ts';
import { DAY } from '../model/options/duration.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';

const keyOf = (id: string): string => `started:${id}`;

/**
 * A lease also runs out on messages that were only waiting when their process died. So a crash
 * suspect leaves a mark before each run, and only the crashes during its runs count against it.
 */
export class StartMarks {
  readonly #scope: CoordinatorScope;

  constructor(scope: CoordinatorScope) {
    this.#scope = scope;
  }

  /** `crashes` is the count that the message has if this run does not end. */
  async write(id: string, crashes: number): Promise<void> {
    await this.#scope.record({ key: keyOf(id), value: Buffer.from(String(crashes)), ttl: DAY });
  }

  /** The most crashes that can count against the message. */
  async read(id: string): Promise<number> {
    const mark = await this.#scope.record({ key: keyOf(id) });
    return Math.max(CRASHES_BEFORE_SUSPICION, Number(mark?.toString()) || 0);
  }
}
