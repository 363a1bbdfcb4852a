import { packValue } from '../codec/args.ts';
import { toError } from '../model/errors.ts';
import { DAY } from '../model/options/duration.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';

/** Says whether a later add has taken the run's id, and with it the progress of that id. */
export type LostIdCheck = () => Promise<boolean>;

/** Writes one run's progress. Reports that come while a write is under way share the next one. */
export class ProgressWriter {
  readonly #scope: CoordinatorScope;
  readonly #onError: (error: Error) => void;
  readonly #key: string;
  readonly #hasLostId: LostIdCheck | undefined;
  #latest: Buffer | null = null;
  #last: Promise<void> = Promise.resolve();
  #next: Promise<void> | undefined;

  constructor(
    scope: CoordinatorScope,
    key: string,
    onError: (error: Error) => void,
    hasLostId?: LostIdCheck,
  ) {
    this.#scope = scope;
    this.#key = key;
    this.#onError = onError;
    this.#hasLostId = hasLostId;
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
      this.#last.then(() => this.#send()).catch((error: unknown) => this.#onError(toError(error))));
  }

  async #send(): Promise<void> {
    this.#next = undefined;
    if (this.#hasLostId && (await this.#hasLostId())) return;
    await this.#scope.record({ key: this.#key, value: this.#latest, ttl: DAY });
  }
}
