import { DAY } from '../model/options/duration.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { randomId } from '../util/ids.ts';

const RECORD = 'group-change';
/** It has to outlast the leases of a worker that is cut off. */
const TTL = DAY;

/** Lets a worker that may have missed signals find out whether one of them was about a group. */
export class GroupChanges {
  readonly #scope: CoordinatorScope;
  /** The record as it was last read, or '' if there was none. */
  #known: string | undefined;

  constructor(scope: CoordinatorScope) {
    this.#scope = scope;
  }

  async note(): Promise<void> {
    await this.#scope.record({ key: RECORD, value: Buffer.from(randomId()), ttl: TTL });
  }

  /** Whether a group has changed since the last call. The first comes before any fetch, and says no. */
  async areNew(): Promise<boolean> {
    const current = (await this.#scope.record({ key: RECORD }))?.toString() ?? '';
    const before = this.#known ?? current;
    this.#known = current;
    return current !== '' && current !== before;
  }

  forget(): void {
    this.#known = undefined;
  }
}
