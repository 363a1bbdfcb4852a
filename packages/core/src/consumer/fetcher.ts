import type { Delivery } from '../backend.ts';
import { Alarm } from '../clock.ts';
import { toError } from '../errors.ts';
import type { QueueRuntime } from '../runtime.ts';
import { LazySignal, retryPause } from '../store/caller.ts';
import { Pulse } from '../util/async.ts';
import { decideFetchers } from './autoscaler.ts';

export interface FetcherHost {
  /** Aborts the fetches that are under way, whatever that may cost. */
  readonly abandoned: AbortSignal;
  /** Called after every fetch, also an empty or a failed one, and when a pause is over. */
  fetched(deliveries: Delivery[]): void;
}

/** Keeps as many reserve calls under way as the demand justifies, and backs off after a failure. */
export class Fetcher {
  /** Messages asked for by the fetches under way. */
  requested = 0;
  /** How many fetches may be under way at once. */
  limit = 1;
  /** The time in ms that a fetch takes when messages are ready, smoothed. */
  latency = 0;
  /** When the last fetch that came back empty had started. */
  emptyAsOf: number = -Infinity;
  /** The last fetch came back full. Until the first, that is assumed. */
  backlogged = true;
  /** Set while fetches fail. */
  trouble: { readonly since: number; error: Error; failures: number } | undefined;

  readonly #queue: QueueRuntime;
  readonly #host: FetcherHost;
  readonly #pause: Alarm;
  readonly #idle = new Pulse();
  #interrupt = new LazySignal();
  #active = 0;
  #pausing = false;
  /** Fetches under way that do not wait. */
  #probing = 0;

  constructor(queue: QueueRuntime, host: FetcherHost) {
    this.#queue = queue;
    this.#host = host;
    this.#pause = new Alarm(queue.factory.clock, () => {
      this.#pausing = false;
      host.fetched([]);
    });
  }

  get active(): number {
    return this.#active;
  }

  /** Whether messages are likely within a round trip. */
  get isExpecting(): boolean {
    return !this.trouble && (this.#probing > 0 || (this.backlogged && this.#active === 0));
  }

  /** Fetches toward holding `target` messages, of which `have` are here already. */
  fill(target: number, have: number, wait: number): void {
    const { reservationSize } = this.#queue.config;
    // Many small fetches cost more than waiting until half of the target is missing.
    const worthwhile = Math.min(reservationSize, Math.ceil(target / 2));
    while (this.#active < this.limit && !this.#pausing) {
      const missing = target - have - this.requested;
      if (missing <= 0 || missing < worthwhile) return;
      void this.#fetch(Math.min(missing, reservationSize), wait);
    }
  }

  /** Asks the fetches under way to stop waiting, and resolves when they have all returned. */
  async interrupt(): Promise<void> {
    if (this.#active === 0) return;
    this.#interrupt.abort(new Error('The wait was interrupted'));
    this.#interrupt = new LazySignal();
    await this.#idle.next();
  }

  close(): void {
    this.#pause.cancel();
  }

  async #fetch(max: number, wait: number): Promise<void> {
    const { config, factory, store } = this.#queue;
    const startedAt = factory.clock.now();
    const expectingMore = this.backlogged;
    const interrupt = this.#interrupt.signal;
    let deliveries: Delivery[] = [];
    this.#active++;
    this.#probing += Number(wait === 0);
    this.requested += max;
    try {
      deliveries = await store.reserve({ max, wait, interrupt }, this.#host.abandoned);
      this.trouble = undefined;
      if (deliveries.length === 0 && wait > 0 && !interrupt.aborted) this.emptyAsOf = startedAt;
    } catch (error) {
      this.#failed(toError(error));
    }
    this.#active--;
    this.#probing -= Number(wait === 0);
    this.requested -= max;

    this.backlogged = deliveries.length >= max;
    if (expectingMore && this.backlogged) {
      this.latency += (Math.min(factory.clock.now() - startedAt, 500) - this.latency) / 4;
    }
    this.limit = decideFetchers(this.limit, deliveries.length, config);
    this.#host.fetched(deliveries);
    if (this.#active === 0) this.#idle.fire();
  }

  #failed(error: Error): void {
    if (this.#host.abandoned.aborted) return;
    this.trouble ??= { since: this.#queue.factory.clock.now(), error, failures: 0 };
    this.trouble.error = error;
    this.#pausing = true;
    this.#pause.ringWithin(retryPause(++this.trouble.failures));
    this.#queue.reporter.error(error);
  }
}
