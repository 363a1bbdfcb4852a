import { DAY } from '../model/options/duration.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';

/**
 * Lambda receives a message also for an invocation that is then throttled, so the count of receipts
 * says little about crashes. A message that has come back is marked by each invocation that gets it.
 */
export class InvocationMarks {
  readonly #scope: CoordinatorScope;

  constructor(scope: CoordinatorScope) {
    this.#scope = scope;
  }

  /** Marks this invocation, and gives the number of earlier ones that did not see the message through. */
  async note(deliveryId: string, deadline: number): Promise<number> {
    const key = `invoked:${deliveryId}`;
    const earlier = Number((await this.#scope.record({ key }, deadline))?.toString() ?? 0);
    await this.#scope.record({ key, value: Buffer.from(String(earlier + 1)), ttl: DAY }, deadline);
    return earlier;
  }
}
