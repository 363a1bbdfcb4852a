import type { CancelMarks } from '../cancellation/cancel-marks.ts';
import { amend, type Envelope } from '../codec/envelope.ts';
import { SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { wantsOutcome } from '../results/outcome.ts';
import type { Results } from '../results/results.ts';
import { noop } from '../util/async.ts';

/** An add works without the coordinator, so it waits no longer for it than this. */
const PATIENCE = SECOND / 2;

export interface RegistrarParts {
  /** Undefined for a store that keeps one message per id, and so needs none of this. */
  readonly marks: CancelMarks | undefined;
  readonly results: Pick<Results, 'track'>;
  readonly clock: MonotonicClock;
}

export interface Registration {
  /** The one to store. */
  readonly envelope: Envelope;
  /** Call it if that fails. */
  readonly undo: () => void;
}

/**
 * Separates a message that enters a queue from those that had its id before: their cancels spare it,
 * and the id's result is now its own. Adds, forwards and retried dead letters all come through here.
 */
export class AddRegistrar {
  readonly #parts: RegistrarParts;

  constructor(parts: RegistrarParts) {
    this.#parts = parts;
  }

  /** Whether a new add must be registered. */
  concerns(envelope: Envelope): boolean {
    return (
      this.#parts.marks !== undefined &&
      (envelope.meta.addId !== undefined || wantsOutcome(envelope))
    );
  }

  /** It never rejects. */
  async register(envelope: Envelope, isIdNew: boolean = false): Promise<Registration> {
    const { marks, results, clock } = this.#parts;
    if (!marks) return { envelope, undo: noop };
    const deadline = clock.monotonic() + PATIENCE;
    const [stamp, untrack] = await Promise.all([
      isIdNew ? undefined : marks.stampFor(envelope.id, deadline),
      results.track(envelope, deadline),
    ]);
    const isOwnId = (envelope.meta.addId ?? envelope.meta.stamp) !== undefined;
    return {
      envelope: amend(envelope, {
        stamp: stamp ?? (isOwnId ? 0 : undefined),
        tracked: untrack && true,
      }),
      undo: () => void untrack?.().catch(noop),
    };
  }
}
