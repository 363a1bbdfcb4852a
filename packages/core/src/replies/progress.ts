import { packValue, unpackValue } from '../codec/args.ts';
import { toError } from '../errors.ts';
import type { Fleet } from '../fleet/fleet.ts';
import { DAY } from '../options/duration.ts';
import type { QueueRuntime } from '../runtime.ts';

const keyOf = (id: string): string => `progress:${id}`;

/** Writes one run's progress. Reports that come while a write is under way share the next one. */
export class Progress {
  readonly #queue: QueueRuntime;
  readonly #fleet: Fleet;
  readonly #key: string;
  #latest: Buffer | null = null;
  #last: Promise<void> = Promise.resolve();
  #next: Promise<void> | undefined;

  constructor(queue: QueueRuntime, id: string) {
    this.#queue = queue;
    this.#fleet = queue.shared('ctx.progress').fleet;
    this.#key = keyOf(id);
  }

  /** Throws for a value that cannot be stored. The promise never rejects. */
  report(value: unknown): Promise<void> {
    return this.#write(packValue(value, 'progress'));
  }

  clear(): Promise<void> {
    return this.#write(null);
  }

  #write(value: Buffer | null): Promise<void> {
    this.#latest = value;
    return (this.#next ??= this.#last =
      this.#last.then(async () => {
        this.#next = undefined;
        await this.#fleet
          .record({ key: this.#key, value: this.#latest, ttl: DAY })
          .catch((error: unknown) => this.#queue.reporter.error(toError(error)));
      }));
  }
}

export async function readProgress(
  fleet: Fleet,
  id: string,
): Promise<{ value: unknown } | undefined> {
  const bytes = await fleet.record({ key: keyOf(id) });
  return bytes && { value: unpackValue(bytes) };
}
