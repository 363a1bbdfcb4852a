import type { Factory, QueueInspector } from '@taskq/core';
import { chunks, getOrCreate } from '@taskq/core/internal';
import type { Overview, QueueSummary } from './wire.ts';

/** Viewers share an overview for at least this long, so that more of them cost the backend no more. */
const FRESH = 900;
const QUEUES_AT_ONCE = 50;

export type QueueFinder = (name: string | undefined) => Promise<QueueInspector>;

/** The counts and the status of all queues, or of one. */
export class Overviews {
  readonly #factory: Factory;
  readonly #queueNamed: QueueFinder;
  readonly #readOnly: boolean;
  /** By the name of their queue. That of all queues is under ''. */
  readonly #shared = new Map<string, { overview: Promise<Overview>; until: number }>();

  constructor(factory: Factory, queueNamed: QueueFinder, readOnly: boolean) {
    this.#factory = factory;
    this.#queueNamed = queueNamed;
    this.#readOnly = readOnly;
  }

  read(name = ''): Promise<Overview> {
    const startedAt = performance.now();
    for (const [key, { until }] of this.#shared) if (until < startedAt) this.#shared.delete(key);
    return getOrCreate(this.#shared, name, () => {
      const fresh = { overview: this.#load(name), until: Infinity };
      fresh.overview = fresh.overview.finally(() => {
        // One that is slow to make is kept for longer, so that the backend rests in between.
        const now = performance.now();
        fresh.until = now + Math.max(FRESH, 2 * (now - startedAt));
      });
      return fresh;
    }).overview;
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
