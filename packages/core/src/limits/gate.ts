import type { Clock } from '../clock.ts';
import type { Fleet } from '../fleet/fleet.ts';
import type { QueueRuntime } from '../runtime.ts';
import { noop } from '../util/async.ts';
import type { Limits } from './options.ts';
import { RateGate } from './rate-gate.ts';
import { evenSpacing, fixedWindows, usersLimiter } from './rate-sources.ts';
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

/** Starts the signal that slots have come free. The key of the limit follows. */
export const SLOTS_FREED = 'slots:';

export const NO_DEMAND: Demand = { now: 0, soon: 0 };

/** The limits of a queue or of one key. Tokens come first, so that no slot is held to wait for one. */
export class Gate {
  readonly #rate: RateGate | undefined;
  readonly #slots: SlotGate | undefined;

  /** `key` names the limits in the fleet's scope. A limiter of the user's own needs no fleet. */
  constructor(
    queue: QueueRuntime,
    fleet: Fleet | undefined,
    key: string,
    limits: Limits,
    changed: () => void,
  ) {
    const { clock, caller, nextId } = queue.factory;
    const { rate, limiter, concurrency } = limits;
    const host = { clock, changed, report: (error: Error) => queue.reporter.error(error) };
    if (limiter) this.#rate = new RateGate(usersLimiter(limiter, caller), host);
    if (!fleet) return;
    if (rate)
      this.#rate = new RateGate(
        (rate.even ? evenSpacing : fixedWindows)(fleet, caller, key, rate),
        host,
      );
    if (concurrency === undefined) return;
    this.#slots = new SlotGate(
      {
        request: { key, holder: nextId(), limit: concurrency, lease: queue.config.lease },
        sync: (request) => fleet.syncSlots(request),
        announce: () => void fleet.publish(Buffer.from(SLOTS_FREED + key)).catch(noop),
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

  /** It is open, or only confirming a free slot that it holds. */
  isPassable(now: number): boolean {
    return (this.#rate?.isOpen(now) ?? true) && (this.#slots?.isHolding ?? true);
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
