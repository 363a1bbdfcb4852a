import { hostname } from 'node:os';
import type { WorkerInfo } from '../model/consumer.ts';
import type { Holdup } from '../model/explanation.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScopes } from '../store/coordinator-scope.ts';
import { Coalescer } from '../util/coalescer.ts';
import { afterIo } from '../util/ticks.ts';
import { ListEntry, readList } from './listing.ts';

const SCOPE = 'list.workers';

/** What a consumer says of itself. */
export interface WorkerState extends Omit<WorkerInfo, 'id' | 'host' | 'pid' | 'lastSeen'> {
  /** For those of its queues that have any. */
  holdups?: { queue: string; holdups: Holdup[] }[];
}

export type WorkerReport = WorkerInfo & WorkerState;

export type Listing = Pick<ListEntry, 'touch' | 'remove'>;

/** The list of the fleet's started consumers. */
export class WorkerRegistry {
  readonly #scopes: CoordinatorScopes;
  readonly #clock: MonotonicClock;
  readonly #nextId: () => string;
  /** Those of this factory, by id. They can be asked, and so need not be read from the list. */
  readonly #own = new Map<string, () => Omit<WorkerReport, 'lastSeen'>>();
  /** Explaining many queues at once reads the list once. */
  readonly #reads = new Coalescer(afterIo, () => this.#latestReports());

  constructor(scopes: CoordinatorScopes, clock: MonotonicClock, nextId: () => string) {
    this.#scopes = scopes;
    this.#clock = clock;
    this.#nextId = nextId;
  }

  /** Undefined if there is no coordinator. */
  register(describe: () => WorkerState): Listing | undefined {
    if (!this.#scopes.exist) return undefined;
    const identity = { id: this.#nextId(), host: hostname(), pid: process.pid };
    const scope = this.#scopes.named(SCOPE, 'A list of workers');
    const report = (): Omit<WorkerReport, 'lastSeen'> => ({ ...identity, ...describe() });
    const entry = new ListEntry(scope, this.#clock, identity.id, report);
    this.#own.set(identity.id, report);
    return {
      touch: () => entry.touch(),
      remove: () => {
        this.#own.delete(identity.id);
        return entry.remove();
      },
    };
  }

  async list(): Promise<WorkerInfo[]> {
    return (await this.#read()).map(({ holdups, ...info }) => info);
  }

  /** The latest word of each consumer that serves the queue. */
  async reportsOn(queue: string): Promise<WorkerReport[]> {
    const reports = await this.#reads.submit('', undefined).answer;
    return reports.filter(({ queues }) => queues.includes(queue));
  }

  async #latestReports(): Promise<WorkerReport[]> {
    const listed = await this.#read();
    const lastSeen = new Date(this.#clock.now());
    return [
      ...listed.filter(({ id }) => !this.#own.has(id)),
      ...[...this.#own.values()].map((report) => ({ ...report(), lastSeen })),
    ];
  }

  #read(): Promise<WorkerReport[]> {
    return readList<WorkerReport>(this.#scopes.named(SCOPE, 'listWorkers'));
  }
}
