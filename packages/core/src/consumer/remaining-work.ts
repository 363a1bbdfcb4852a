import type { Pause } from '../limits/pause.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { BacklogWatch } from '../store/backlog-watch.ts';
import { CALL_TIMEOUT } from '../store/caller.ts';
import type { Repairer } from '../workflows/repairer.ts';
import type { Fetchers } from './fetch/fetchers.ts';

export interface RemainingWorkParts {
  readonly backlog: BacklogWatch;
  readonly pause: Pick<Pause, 'paused' | 'read'>;
  readonly fetchers: Pick<Fetchers, 'trouble'>;
  /** Whether the consumer knows of parked messages. They look delayed, and yet are ready. */
  readonly hasParked: () => boolean;
  /** This process's adds to the queue that have not settled. */
  readonly pendingAdds: () => number;
  /** Undefined for a queue without workflows. */
  readonly repairer: Pick<Repairer, 'hasTimers'> | undefined;
  readonly clock: MonotonicClock;
}

/** Says whether a queue has work left that a drain should wait for. A paused queue has none. */
export class RemainingWork {
  readonly #parts: RemainingWorkParts;
  /** When the last message that this consumer deferred is due. To a caller, it is still ready. */
  #deferredUntil = 0;

  constructor(parts: RemainingWorkParts) {
    this.#parts = parts;
  }

  get isKnownPaused(): boolean {
    return this.#parts.pause.paused === true;
  }

  noteActivity(now: number): void {
    this.#parts.backlog.noteActivity(now);
  }

  noteDeferred(dueAt: number): void {
    this.#deferredUntil = Math.max(this.#deferredUntil, dueAt);
  }

  /** It rejects if the backend stays unreachable. */
  async hasReady(): Promise<boolean> {
    return (await this.#isRunnable()) && this.#parts.backlog.hasReady();
  }

  /** Whether anything is being added, ready, running, or due by `horizon`. It rejects likewise. */
  async hasAny(horizon: number): Promise<boolean> {
    const { backlog, pendingAdds, hasParked, repairer, clock } = this.#parts;
    if (pendingAdds() > 0) return true;
    if (!(await this.#isRunnable())) return false;
    if (repairer && (await repairer.hasTimers(horizon - clock.monotonic()))) return true;
    return hasParked() || backlog.hasWork(horizon, this.#deferredUntil);
  }

  async #isRunnable(): Promise<boolean> {
    const { pause, fetchers, clock } = this.#parts;
    const { trouble } = fetchers;
    if (trouble && clock.monotonic() - trouble.since >= CALL_TIMEOUT) throw trouble.error;
    return !(pause.paused ?? (await pause.read()));
  }
}
