import { performance, type EventLoopUtilization } from 'node:perf_hooks';
import type { PoolBounds } from '../../model/options/queue.ts';
import { Alarm } from '../../util/alarm.ts';
import type { FactoryClock } from '../../util/factory-clock.ts';
import { decideWorkers, initialState, type ScalerState } from './autoscaler.ts';

const TICK = 100;

interface Resizable {
  size: number;
  readonly busy: number;
}

/** Measures a pool for the autoscaler, and applies its decisions. It sleeps while the pool is idle. */
export class PoolScaler {
  /** False for a pool of a fixed size, and after `stop`. */
  enabled: boolean;
  readonly #pool: Resizable;
  readonly #bounds: PoolBounds;
  readonly #clock: FactoryClock;
  readonly #onResize: () => void;
  readonly #alarm: Alarm;
  #state: ScalerState;
  #tick: { startedAt: number; loop: EventLoopUtilization } | undefined;
  #counts = noCounts();
  #backloggedSince: number | undefined;

  constructor(pool: Resizable, bounds: PoolBounds, clock: FactoryClock, onResize: () => void) {
    this.#pool = pool;
    this.#bounds = bounds;
    this.#clock = clock;
    this.#onResize = onResize;
    this.#alarm = new Alarm(clock, () => this.#decide());
    this.enabled = bounds.minWorkers < bounds.maxWorkers;
    this.#state = initialState(pool.size);
  }

  get canGrow(): boolean {
    return this.#pool.size < this.#bounds.maxWorkers;
  }

  noteRun(duration: number, failed: boolean): void {
    if (!this.#tick) return;
    const counts = this.#counts;
    const logTime = Math.log1p(duration);
    counts.runs++;
    counts.failures += Number(failed);
    counts.logTime += logTime;
    counts.logTimeSquared += logTime ** 2;
  }

  /** `backlogged`: a message could start now, if only a worker were free. */
  noteLoad(backlogged: boolean, now: number): void {
    if (!this.enabled || (!this.#tick && !backlogged)) return;
    if (!this.#tick) this.#beginTick(now);
    this.#counts.peakBusy = Math.max(this.#counts.peakBusy, this.#pool.busy);
    this.#counts.backloggedTime += now - (this.#backloggedSince ?? now);
    this.#backloggedSince = backlogged ? now : undefined;
  }

  stop(): void {
    this.enabled = false;
    this.#tick = undefined;
    this.#alarm.cancel();
  }

  #beginTick(now: number): void {
    this.#tick = { startedAt: now, loop: performance.eventLoopUtilization() };
    this.#counts = noCounts();
    this.#alarm.ringBy(now + TICK);
  }

  #decide(): void {
    if (!this.#tick) return;
    const now = this.#clock.monotonic();
    const backlogged = this.#backloggedSince !== undefined;
    this.noteLoad(backlogged, now);

    const { backloggedTime, ...counts } = this.#counts;
    const elapsed = Math.max(1, now - this.#tick.startedAt);
    // The real event loop says nothing about a tick of virtual time.
    const loop = performance.eventLoopUtilization(this.#tick.loop);
    const loopLoad = this.#clock.isSystem ? Math.min(1, loop.active / elapsed) : 0;
    const seen = { ...counts, elapsed, loopLoad, backlogged: backloggedTime / elapsed };
    this.#state = decideWorkers(this.#state, seen, this.#bounds);
    this.#pool.size = this.#state.workers;

    if (backloggedTime > 0 || this.#pool.size > this.#bounds.minWorkers) this.#beginTick(now);
    else this.#sleep();
    this.#onResize();
  }

  #sleep(): void {
    this.#tick = undefined;
    this.#backloggedSince = undefined;
    this.#state = initialState(this.#pool.size);
  }
}

function noCounts(): Record<
  'runs' | 'failures' | 'logTime' | 'logTimeSquared' | 'peakBusy' | 'backloggedTime',
  number
> {
  return { runs: 0, failures: 0, logTime: 0, logTimeSquared: 0, peakBusy: 0, backloggedTime: 0 };
}
