import type { Clock } from '../clock.ts';
import type { QueueRuntime } from '../runtime.ts';
import { noop } from '../util/async.ts';
import type { Limits } from './options.ts';
import { RateGate } from './rate-gate.ts';
import { evenSpacing, fixedWindows, usersLimiter, type RateSource } from './rate-sources.ts';
import { SlotGate } from './slot-gate.ts';

export interface GateHost {
  readonly clock: Clock;
  /** The gate may have opened or closed. Answer with `want`. */
  changed(): void;
  report(error: Error): void;
}

export interface Demand {
  /** Jobs that have a free worker. */
  readonly now: number;
  /** Those, and the ones that will have a worker within some tens of milliseconds. */
  readonly soon: number;
}

export const NO_DEMAND: Demand = { now: 0, soon: 0 };

/** The limits of a queue or of one key. Tokens come first, so that no slot is held to wait for one. */
export class Gate {
  readonly #rate: RateGate | undefined;
  readonly #slots: SlotGate | undefined;

  constructor(queue: QueueRuntime, key: string, limits: Limits, changed: () => void) {
    const { clock, nextId } = queue.factory;
    const host = { clock, changed, report: (error: Error) => queue.reporter.error(error) };
    const source = rateSource(queue, key, limits);
    this.#rate = source && new RateGate(source, host);
    if (limits.concurrency === undefined) return;

    const { fleet, watch } = queue.shared('a limit');
    this.#slots = new SlotGate(
      {
        request: { key, holder: nextId(), limit: limits.concurrency, lease: queue.config.lease },
        sync: (request) => fleet.syncSlots(request),
        announce: () => void watch.announce('slots', key).catch(noop),
      },
      host,
    );
  }

  get isIdle(): boolean {
    return this.#slots?.isIdle ?? true;
  }

  isOpen(now: number): boolean {
    return (this.#rate?.isOpen(now) ?? true) && (this.#slots?.isOpen(now) ?? true);
  }

  /** A limit has said no. Otherwise the gate is open, or only has to ask. */
  isBlocked(now: number): boolean {
    return this.opensIn(now) > 0 || (this.#slots?.isBlocked ?? false);
  }

  /** The ms for which it is certain to stay closed. */
  opensIn(now: number): number {
    return this.#rate?.opensIn(now) ?? 0;
  }

  want(demand: Demand, now: number): void {
    const tokens = this.#rate?.want(demand.soon, now) ?? Infinity;
    this.#slots?.want(Math.min(demand.now, tokens), now);
  }

  enter(): void {
    this.#rate?.enter();
    this.#slots?.enter();
  }

  leave(): void {
    this.#slots?.leave();
  }

  slotsFreed(): void {
    this.#slots?.freed();
  }

  async close(): Promise<void> {
    this.#rate?.close();
    await this.#slots?.close();
  }
}

function rateSource(
  queue: QueueRuntime,
  key: string,
  { rate, limiter }: Limits,
): RateSource | undefined {
  const { caller } = queue.factory;
  if (limiter) return usersLimiter(limiter, caller);
  return (
    rate &&
    (rate.even ? evenSpacing : fixedWindows)(queue.shared('a limit').fleet, caller, key, rate)
  );
}
