import type { Factory, QueueInspector } from '@taskq/core';
import { chunks } from '@taskq/core/internal';
import type { Overview, QueueSummary } from './wire.ts';

/** Viewers share an overview for at least this long, so that more of them cost the backend no more. */
const FRESH = 900;
/** One that has been out of date for this long is never shown. */
const OLDEST = 20_000;
const QUEUES_AT_ONCE = 50;

interface Shared {
  overview: Promise<Overview>;
  /** When it is to be made anew. */
  until: number;
  isSlow: boolean;
}

export type QueueFinder = (name: string | undefined) => Promise<QueueInspector>;

/** The counts and the status of all queues, or of one. */
export class Overviews {
  readonly #factory: Factory;
  readonly #queueNamed: QueueFinder;
  readonly #readOnly: boolean;
  /** By the name of their queue. That of all queues is under ''. */
  readonly #shared = new Map<string, Shared>();

  constructor(factory: Factory, queueNamed: QueueFinder, readOnly: boolean) {
    this.#factory = factory;
    this.#queueNamed = queueNamed;
    this.#readOnly = readOnly;
  }

  read(name = ''): Promise<Overview> {
    const now = performance.now();
    for (const [key, { until }] of this.#shared) if (until + OLDEST < now) this.#shared.delete(key);
    const known = this.#shared.get(name);
    if (known && now <= known.until) return known.overview;
    // Nobody waits for one that is slow to make while there is an earlier one to show.
    const earlier = known?.isSlow ? known.overview : undefined;
    const loading = this.#load(name);
    const shared: Shared = { overview: earlier ?? loading, until: Infinity, isSlow: false };
    const finish = (hasWorked: boolean): void => {
      const time = performance.now() - now;
      shared.overview = loading;
      shared.isSlow = hasWorked && time > FRESH;
      // The backend rests for twice as long as it has worked.
      shared.until = performance.now() + (shared.isSlow ? 2 * time : FRESH);
    };
    loading.then(
      () => finish(true),
      () => finish(false),
    );
    this.#shared.set(name, shared);
    return shared.overview;
  }

  /** Something has been changed. */
  expire(): void {
    this.#shared.clear();
  }

  async #load(name: string): Promise<Overview> {
    const factory = this.#factory;
    const names = name
      ? [name]
      : [...(await factory.listQueues()), ...factory.queues().map((queue) => queue.name)];
    const { coordinated } = factory.info;
    const summaryOf = async (each: string): Promise<QueueSummary> =>
      summarise(await this.#queueNamed(each), coordinated);
    const queues: QueueSummary[] = [];
    for (const step of chunks([...new Set(names)].sort(), QUEUES_AT_ONCE))
      queues.push(...(await Promise.all(step.map(summaryOf))));
    return { time: Date.now(), readOnly: this.#readOnly, queues };
  }
}

async function summarise(queue: QueueInspector, isCoordinated: boolean): Promise<QueueSummary> {
  const [counts, paused, totals] = await Promise.all([
    queue.counts(),
    queue.isPaused(),
    isCoordinated ? queue.totals() : null,
  ]);
  const mayBeHeldUp =
    isCoordinated && (paused || [counts.ready, counts.delayed, counts.running].some(Boolean));
  return {
    ...counts,
    name: queue.name,
    oldestReadyAt: counts.oldestReadyAt?.getTime() ?? null,
    paused,
    totals,
    reasons: mayBeHeldUp ? (await queue.explain()).reasons : [],
  };
}
