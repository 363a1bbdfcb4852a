import { toError } from '../../model/errors.ts';
import { HOUR, SECOND } from '../../model/options/duration.ts';
import type { Reporter } from '../../model/reporter.ts';
import type { DeadLetterRetention } from '../../ports/backend.ts';
import type { MonotonicClock } from '../../ports/clock.ts';
import type { DeadLetterStore } from '../../store/dead-letter-store.ts';
import { Alarm } from '../../util/alarm.ts';
import { clamp } from '../../util/collections.ts';

export interface TrimmerParts {
  readonly dead: Pick<DeadLetterStore, 'trim'>;
  readonly retention: DeadLetterRetention;
  readonly reporter: Reporter;
  readonly clock: MonotonicClock;
}

/**
 * Keeps the dead letters within their bounds while a consumer runs. Only consumers trim: a process
 * that merely looks at a queue may not know its bounds.
 */
export class DeadLetterTrimmer {
  readonly #parts: TrimmerParts;
  readonly #alarm: Alarm;
  #running: Promise<void> | undefined;
  #again = false;
  #stopped = false;

  constructor(parts: TrimmerParts) {
    this.#parts = parts;
    this.#alarm = new Alarm(parts.clock, () => void this.trim());
  }

  /** Never rejects. Calls made during a trim share the next one. */
  trim(): Promise<void> {
    this.#again = true;
    return (this.#running ??= this.#run());
  }

  stop(): void {
    this.#stopped = true;
    this.#alarm.cancel();
  }

  async #run(): Promise<void> {
    const { retention, dead, reporter } = this.#parts;
    while (this.#again) {
      this.#again = false;
      try {
        const dropped = await dead.trim(retention);
        if (dropped > 0) {
          const message = `dropped ${dropped} of the oldest dead letters, to keep within the count and age that the "deadLetters" option allows`;
          reporter.log('warn', message, { dropped });
        }
      } catch (error) {
        if (!this.#stopped) reporter.error(toError(error));
      }
    }
    this.#running = undefined;
    if (!this.#stopped) this.#alarm.ringWithin(clamp(retention.maxAge / 2, SECOND, HOUR));
  }
}
