import { hostname } from 'node:os';
import type { WorkerInfo } from '../model/consumer.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScopes } from '../store/coordinator-scope.ts';
import { ListEntry, readList } from './listing.ts';

const SCOPE = 'list.workers';

/** What a consumer says of itself. */
export type WorkerState = Omit<WorkerInfo, 'id' | 'host' | 'pid' | 'lastSeen'>;

/** The list of the fleet's started consumers. */
export class WorkerRegistry {
  readonly #scopes: CoordinatorScopes;
  readonly #clock: MonotonicClock;
  readonly #nextId: () => string;

  constructor(scopes: CoordinatorScopes, clock: MonotonicClock, nextId: () => string) {
    this.#scopes = scopes;
    this.#clock = clock;
    this.#nextId = nextId;
  }

  /** Undefined if there is no coordinator. */
  register(describe: () => WorkerState): ListEntry | undefined {
    if (!this.#scopes.exist) return undefined;
    const identity = { id: this.#nextId(), host: hostname(), pid: process.pid };
    const scope = this.#scopes.named(SCOPE, 'A list of workers');
    return new ListEntry(scope, this.#clock, identity.id, () => ({ ...identity, ...describe() }));
  }

  list(): Promise<WorkerInfo[]> {
    return readList<WorkerInfo>(this.#scopes.named(SCOPE, 'listWorkers'));
  }
}
