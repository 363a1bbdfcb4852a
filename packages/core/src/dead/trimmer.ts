import { Alarm } from '../clock.ts';
import { toError } from '../errors.ts';
import { HOUR, SECOND } from '../options/duration.ts';
import type { QueueRuntime } from '../runtime.ts';
import { clamp } from '../util/collections.ts';

/**
 * Keeps the dead letters within their bounds while a consumer runs. Only consumers trim: a process
 * that merely looks at a queue may not know its bounds.
 */
export class Trimmer {
  readonly #queue: QueueRuntime;
  readonly #alarm: Alarm;
  #running: Promise<void> | undefined;
  #again = false;
  #stopped = false;

  constructor(queue: QueueRuntime) {
    this.#queue = queue;
    this.#alarm = new Alarm(queue.factory.clock, () => void this.trim());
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
    const { config, dead, reporter } = this.#queue;
    while (this.#again) {
      this.#again = false;
      try {
        const dropped = await dead.trim(config.deadLetters);
        if (dropped > 0) {
          const message = `dropped ${dropped} of the oldest dead letters, beyond the bounds of the "deadLetters" option`;
          reporter.log('warn', message, { dropped });
        }
      } catch (error) {
        if (!this.#stopped) reporter.error(toError(error));
      }
    }
    this.#running = undefined;
    if (!this.#stopped) this.#alarm.ringWithin(clamp(config.deadLetters.maxAge / 2, SECOND, HOUR));
  }
}
