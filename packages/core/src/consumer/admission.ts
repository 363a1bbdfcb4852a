import { Gate, NO_DEMAND, type Demand } from '../limits/gate.ts';
import type { QueueRuntime } from '../runtime.ts';
import { Breaker } from './breaker.ts';
import type { Events, PauseEvent } from './events.ts';
import type { RunResult } from './turn.ts';

/** The name of a queue's own limits at the coordinator. */
const QUEUE_KEY = 'queue';

export interface AdmissionHost {
  readonly events: Events;
  /** Whether someone is waiting for the queue to be empty. Auto-pause would keep them for ever. */
  readonly draining: boolean;
  wake(): void;
}

/** Decides whether a queue's next handler may start: the pause, the breaker and the queue's limits. */
export class Admission {
  readonly #queue: QueueRuntime;
  readonly #host: AdmissionHost;
  readonly #onChange: () => void;
  readonly #breaker: Breaker;
  readonly #gate: Gate | undefined;
  #announced: PauseEvent['reason'] | undefined;

  /** `onChange` is called when `allowance` may have changed. */
  constructor(queue: QueueRuntime, host: AdmissionHost, onChange: () => void) {
    const { limits, pauseErrorsThreshold } = queue.config;
    this.#queue = queue;
    this.#host = host;
    this.#onChange = onChange;
    this.#breaker = new Breaker(pauseErrorsThreshold, queue.factory.clock, () =>
      this.pauseChanged(),
    );
    this.#gate = limits && new Gate(queue, queue.fleet, QUEUE_KEY, limits, () => host.wake());
  }

  get pausedBy(): PauseEvent['reason'] | undefined {
    if (this.#queue.watch?.paused) return 'manual';
    return this.#breaker.tripped ? 'errors' : undefined;
  }

  /** It is not known yet whether the queue is paused. */
  get isUndecided(): boolean {
    const { watch } = this.#queue;
    return watch !== undefined && watch.paused === undefined;
  }

  /** How many handlers may start, limits aside. */
  get allowance(): number {
    return this.isUndecided || this.#queue.watch?.paused ? 0 : this.#breaker.allowance;
  }

  isOpen(now: number): boolean {
    return this.#gate?.isOpen(now) ?? true;
  }

  isBlocked(now: number): boolean {
    return this.#gate?.isBlocked(now) ?? false;
  }

  opensIn(now: number): number {
    return this.#gate?.opensIn(now) ?? 0;
  }

  want(demand: Demand, now: number): void {
    if (this.#host.draining) this.#breaker.reset();
    this.#gate?.want(this.allowance > 0 ? demand : NO_DEMAND, now);
  }

  /** Returns the function to call when the worker is free again, if there is anything to do then. */
  enter(leaveRoom: (() => void) | undefined): (() => void) | undefined {
    const endProbe = this.#breaker.started();
    if (!this.#gate && !endProbe) return leaveRoom;
    this.#gate?.enter();
    return () => {
      this.#gate?.leave();
      leaveRoom?.();
      endProbe?.();
    };
  }

  ran(result: RunResult): void {
    if (!this.#host.draining) this.#breaker.ran(result);
  }

  slotsFreed(): void {
    this.#gate?.slotsFreed();
  }

  pauseChanged(): void {
    const { config, reporter } = this.#queue;
    const [was, reason] = [this.#announced, this.pausedBy];
    this.#announced = reason;
    this.#onChange();
    if (reason === was) return;
    if (reason === 'errors') {
      reporter.log(
        'warn',
        `paused after ${config.pauseErrorsThreshold} failures in a row. It tries single messages until one succeeds`,
      );
    }
    if (reason) this.#host.events.emit('paused', { queue: config.name, reason });
    else if (was) this.#host.events.emit('resumed', { queue: config.name, reason: was });
  }

  async close(): Promise<void> {
    this.#breaker.close();
    await this.#gate?.close();
  }
}
