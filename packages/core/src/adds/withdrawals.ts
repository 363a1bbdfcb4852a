import type { CancelMarks } from '../cancellation/cancel-marks.ts';
import { NO_META, type Envelope } from '../codec/envelope.ts';
import type { Debounces } from '../once/debounces.ts';
import type { ForwardedRequests } from '../results/forwarded-requests.ts';
import type { Results } from '../results/results.ts';

export interface WithdrawalsParts {
  /** Undefined for a store that removes what is cancelled. */
  readonly marks: CancelMarks | undefined;
  readonly debounces: Debounces;
  readonly forwardedRequests: ForwardedRequests;
  readonly results: Pick<Results, 'noteState'>;
}

/**
 * Tells a worker whether a message is no longer wanted: cancelled, replaced by a later debounced add,
 * or a forwarded request that was aborted. Most messages can be none of these, and need no call.
 */
export class Withdrawals {
  readonly #parts: WithdrawalsParts;

  constructor(parts: WithdrawalsParts) {
    this.#parts = parts;
  }

  needsCheckOnArrival(envelope: Envelope): boolean {
    return this.needsCheckAtStart(envelope) || this.#parts.marks?.mayCover(envelope.id) === true;
  }

  /** A cancel needs none, since whoever holds the message is told of it. */
  needsCheckAtStart({ meta }: Envelope): boolean {
    return meta !== NO_META && (meta.debounce === true || isForwardedRequest(meta));
  }

  async isWithdrawn(envelope: Envelope): Promise<boolean> {
    const { marks, forwardedRequests } = this.#parts;
    const answers = await Promise.all([
      marks?.mayCover(envelope.id) && marks.covers(envelope),
      this.isReplaced(envelope),
      isForwardedRequest(envelope.meta) && forwardedRequests.isAborted(envelope),
    ]);
    return answers.includes(true);
  }

  /** Reads the mark even if this process has not heard of it. Undefined for a store without marks. */
  hasMark(envelope: Envelope): Promise<boolean> | undefined {
    return this.#parts.marks?.covers(envelope);
  }

  /** The last check. A debounced message that passes it counts as running, and is spared. */
  async mayStart(envelope: Envelope): Promise<boolean> {
    if (await this.isWithdrawn(envelope)) return false;
    if (envelope.meta.debounce) await this.#parts.results.noteState(envelope, 'started');
    return true;
  }

  async isReplaced(envelope: Envelope): Promise<boolean> {
    return envelope.meta.debounce === true && this.#parts.debounces.isReplaced(envelope);
  }
}

function isForwardedRequest({ replyTo, hops }: Envelope['meta']): boolean {
  return replyTo !== undefined && hops !== undefined;
}
