import { notSent } from '../model/errors.ts';
import type { Call } from '../ports/adapter.ts';

export interface QueueFinder<Queue> {
  /** Undefined if the queue is missing and was not created. */
  find(fullName: string, create: boolean, call: Call): Promise<Queue | undefined>;
  /** Whether an error says that the queue does not exist. */
  isMissing(error: unknown): boolean;
}

/** What the backends of hosted queue services share: names, and finding each queue once. */
export class ServiceQueues<Queue> {
  /** Starts the name of each queue at the service. */
  readonly stem: string;
  readonly #finder: QueueFinder<Queue>;
  readonly #known = new Map<string, Promise<Queue | undefined>>();

  constructor(prefix: string | undefined, finder: QueueFinder<Queue>) {
    this.stem = prefix ? `${prefix.replace(/[:.]/g, '-')}-` : '';
    this.#finder = finder;
  }

  /** Works on a queue. Undefined if the queue is missing, or has gone since it was found. */
  async on<T>(
    name: string,
    create: boolean,
    call: Call,
    work: (queue: Queue) => Promise<T>,
  ): Promise<T | undefined> {
    const queue = await this.#get(name, create, call).catch(notSent);
    try {
      return queue && (await work(queue));
    } catch (error) {
      if (!this.#finder.isMissing(error)) throw error;
      this.#known.delete(name);
      return undefined;
    }
  }

  /** Whether the queue exists. It fails with the finder's own error. */
  async has(name: string, create: boolean, call: Call): Promise<boolean> {
    return (await this.#get(name, create, call)) !== undefined;
  }

  /** Its settings are read again at the next use. */
  forget(name: string): void {
    this.#known.delete(name);
  }

  /** The names that are under the prefix, without it. */
  own(fullNames: readonly string[]): string[] {
    return fullNames
      .filter((name) => name.startsWith(this.stem))
      .map((name) => name.slice(this.stem.length));
  }

  /** Callers at one time share a look-up. Only a queue that was found is remembered. */
  async #get(name: string, create: boolean, call: Call): Promise<Queue | undefined> {
    for (let shared; (shared = this.#known.get(name));) {
      const queue = await shared;
      if (queue ?? !create) return queue;
    }
    let found: Queue | undefined;
    const finding = this.#finder
      .find(this.stem + name, create, call)
      .then((queue) => (found = queue))
      .finally(() => found ?? this.#known.delete(name));
    this.#known.set(name, finding);
    return finding;
  }
}
