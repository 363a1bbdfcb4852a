import { PRIORITIES } from '../../model/priority.ts';
import type { Delivery } from '../../ports/backend.ts';
import type { MessageStore, Source } from '../../store/message-store.ts';
import { noop, Sequencer } from '../../util/async.ts';
import { sum } from '../../util/collections.ts';
import type { Holdings } from '../job.ts';
import { Fetcher, type Fetched, type FetcherParts } from './fetcher.ts';

export interface FetchersParts extends Omit<FetcherParts, 'source' | 'onFetched' | 'renewals'> {
  readonly store: FetcherParts['store'] & Pick<MessageStore, 'keepsOrder'>;
  readonly sources: readonly Source[];
  /** Whether other queues wait for this one while it has a backlog. */
  readonly isShared: boolean;
  /** `level` is that of the source. */
  readonly onFetched: (fetched: Fetched, level: number | undefined) => void;
  /** Each fetch passes through it. */
  readonly watch: (fetch: Promise<Delivery[]>) => Promise<Delivery[]>;
}

interface Polled {
  readonly source: Source;
  readonly fetcher: Fetcher;
  /** When its last poll began that waited and found nothing. */
  emptyAsOf: number;
}

/**
 * Fetches from all sources of a queue, the best level first. Messages that are waiting here never
 * keep a more urgent one from being fetched: each level counts only what is at least as urgent.
 */
export class Fetchers {
  readonly #parts: FetchersParts;
  readonly #renewals = new Sequencer();
  readonly #polled: readonly Polled[];
  /** Those of them whose queues exist. */
  #present: readonly Polled[];
  /** For a source that has every level. It waits for messages that are more urgent than those here. */
  readonly #urgent: Fetcher | undefined;
  #urgentAbove = 0;
  readonly #all: readonly Fetcher[];

  constructor(parts: FetchersParts) {
    this.#parts = parts;
    this.#present = this.#polled = parts.sources.map((source) => {
      const onEmptyPoll = (startedAt: number): void => this.#noteEmptyPoll(polled, startedAt);
      const polled = { source, fetcher: this.#open(source, { onEmptyPoll }), emptyAsOf: -Infinity };
      return polled;
    });
    const mixed = parts.sources.find(({ level }) => level === undefined);
    const bounds = { ...parts.bounds, maxFetchers: 1 };
    this.#urgent = mixed && this.#open(mixed, { bounds, onEmptyPoll: noop });
    this.#all = [
      ...this.#polled.map(({ fetcher }) => fetcher),
      ...(this.#urgent ? [this.#urgent] : []),
    ];
  }

  get isActive(): boolean {
    return this.#all.some(({ active }) => active > 0);
  }

  /** How many fetches may be under way at once. */
  get limit(): number {
    return sum(this.#polled.map(({ source, fetcher }) => (source.mayExist ? fetcher.limit : 0)));
  }

  get latency(): number {
    return this.#present.reduce((most, { fetcher }) => Math.max(most, fetcher.latency), 0);
  }

  /** Whether messages are likely within a round trip. */
  get isExpecting(): boolean {
    return this.#present.some(({ fetcher }) => fetcher.isExpecting);
  }

  get trouble(): Fetcher['trouble'] {
    return this.#present.find(({ fetcher }) => fetcher.trouble)?.fetcher.trouble;
  }

  /** Fetches toward holding `target` messages. */
  fill(target: number, holdings: Holdings, wait: number): void {
    if (this.#polled.length > 1) this.#present = this.#polled.filter((it) => it.source.mayExist);
    const lastLevel = this.#present.at(-1)?.source.level;
    let expectedLevel = Infinity;
    for (const { source, fetcher } of this.#present) {
      const { level = Infinity } = source;
      if (level > expectedLevel) return;
      const isLast = source.level === lastLevel;
      // Others wait for this source while it has a backlog, so it must learn at once when that ends.
      const mustProbe = fetcher.backlogged && (!isLast || this.#parts.isShared);
      fetcher.fill(target, isLast ? holdings.all : holdings.upTo(level), mustProbe ? 0 : wait);
      if (fetcher.isExpecting) expectedLevel = level;
    }
    if (this.#urgent && this.#present[0]?.fetcher.active === 0)
      this.#fillUrgent(this.#urgent, target, holdings, wait);
  }

  /** Messages have been handed back. */
  noteBacklog(): void {
    for (const { fetcher } of this.#present) fetcher.backlogged = true;
  }

  /** Asks the fetches under way to stop waiting. */
  interrupt(): void {
    for (const fetcher of this.#all) fetcher.interrupt();
  }

  /** Resolves when the fetches under way have returned. */
  async idle(): Promise<void> {
    await Promise.all(this.#all.map((fetcher) => fetcher.idle()));
  }

  close(): void {
    for (const fetcher of this.#all) fetcher.close();
  }

  #fillUrgent(urgent: Fetcher, target: number, holdings: Holdings, wait: number): void {
    const enough = Math.min(target, holdings.all);
    if (enough === 0) return;
    // The level of the least urgent message that is needed here, which a better one would replace.
    const above = PRIORITIES.findIndex((_, level) => holdings.upTo(level) >= enough);
    if (above <= 0) return;
    if (urgent.active > 0) {
      if (above > this.#urgentAbove) urgent.interrupt();
      return;
    }
    this.#urgentAbove = above;
    urgent.fill(target, holdings.upTo(above - 1), wait, PRIORITIES[above]);
  }

  #noteEmptyPoll(polled: Polled, startedAt: number): void {
    polled.emptyAsOf = startedAt;
    const existing = this.#polled.filter(({ source }) => source.mayExist);
    this.#parts.onEmptyPoll(Math.min(...existing.map(({ emptyAsOf }) => emptyAsOf)));
  }

  #open(source: Source, own: Partial<FetcherParts>): Fetcher {
    const { store, onFetched, watch } = this.#parts;
    return new Fetcher({
      ...this.#parts,
      ...own,
      renewals: store.keepsOrder ? this.#renewals : undefined,
      source: { reserve: (request, abandon) => watch(source.reserve(request, abandon)) },
      onFetched: (fetched) => onFetched(fetched, source.level),
    });
  }
}
