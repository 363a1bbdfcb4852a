import type { PoolBounds } from '../../model/options/queue.ts';
import { clamp } from '../../util/collections.ts';

/** What happened in one tick, about a tenth of a second. */
export interface Observation {
  /** The length of the tick in ms. */
  readonly elapsed: number;
  /** The share of the tick, 0 to 1, in which a message was waiting for a worker. */
  readonly backlogged: number;
  /** The most handlers that ran at once. */
  readonly peakBusy: number;
  /** The share of the tick, 0 to 1, in which the event loop was busy. */
  readonly loopLoad: number;
  /** Runs that ended, and how many of them failed. */
  readonly runs: number;
  readonly failures: number;
  /** The sum of ln(1 + duration in ms) over those runs, and of its squares. */
  readonly logTime: number;
  readonly logTimeSquared: number;
}

/** Observations at one pool size, added up. `loopLoad` is weighted by time. */
type Sample = Omit<Observation, 'backlogged' | 'peakBusy'>;

export interface ScalerState {
  readonly workers: number;
  readonly sample: Sample;
  /** Time still to pass before the runs that end are runs of this pool size. */
  readonly settling: number;
  /** The size that this one is on trial against. */
  readonly baseline: { readonly workers: number; readonly sample: Sample } | undefined;
  /** What the next trial multiplies the size by. */
  readonly step: number;
  /** How long to stay at this size before the next trial. */
  readonly rest: number;
  /** The typical run in ms, as last measured. */
  readonly latency: number;
  /** For how long no run has ended, in all and at this size. */
  readonly stalled: { readonly total: number; readonly here: number };
  /** For how long no message has had to wait, and the most workers used in that time. */
  readonly slack: { readonly time: number; readonly peakBusy: number };
}

const EMPTY: Sample = {
  elapsed: 0,
  loopLoad: 0,
  runs: 0,
  failures: 0,
  logTime: 0,
  logTimeSquared: 0,
};

const BACKLOGGED = 0.2;
const LOOP_SATURATED = 0.9;
/** A busy tick that took this many ms was held up by handlers that block the event loop. */
const LOOP_BLOCKED = 500;
const MOSTLY_FAILING = 0.5;
/** Added workers are kept unless more than this share of them only made the others slower. */
const WASTE_ALLOWED = 0.75;
/** Waiting in line explains a waste of 1 at most. Well past that, the handler itself may have changed. */
const WASTE_SUSPECT = 1.5;
const GENTLE_STEP = 1.25;
const REST = 1000;
const SHRINK_AFTER = 1000;

export function initialState(workers: number): ScalerState {
  return {
    workers,
    sample: EMPTY,
    settling: 0,
    baseline: undefined,
    step: 2,
    rest: 0,
    latency: 0,
    stalled: { total: 0, here: 0 },
    slack: { time: 0, peakBusy: 0 },
  };
}

/**
 * Picks the size of the pool. With a backlog it climbs: it tries another size, keeps it if the
 * workers paid off, and otherwise goes back and tries the other way later. Only neighbouring
 * samples are compared, so a handler that has become slower for its own reasons is not mistaken
 * for an overloaded one for long. `docs/autoscaling.md` gives the rules in prose.
 */
export function decideWorkers(
  state: ScalerState,
  seen: Observation,
  bounds: PoolBounds,
): ScalerState {
  if (seen.elapsed >= LOOP_BLOCKED && seen.loopLoad >= LOOP_SATURATED) {
    // Each further worker could block it as long again, so there is no time for a trial.
    const workers = Math.floor((state.workers * LOOP_BLOCKED) / 2 / seen.elapsed);
    return { ...initialState(Math.max(workers, bounds.minWorkers)), step: GENTLE_STEP };
  }
  if (seen.backlogged < BACKLOGGED) return shrinkToUse(state, seen, bounds);

  const { total, here } = state.stalled;
  const stalled =
    seen.runs > 0
      ? { total: 0, here: 0 }
      : { total: total + seen.elapsed, here: here + seen.elapsed };
  const next: ScalerState = {
    ...state,
    stalled,
    slack: { time: 0, peakBusy: 0 },
    settling: state.settling - seen.elapsed,
    sample: state.settling > seen.elapsed / 2 ? state.sample : add(state.sample, seen),
  };

  // Nothing ends, so there is nothing to measure, and waiting costs no CPU: grow, ever more slowly.
  const overdue = stalled.total > 2 * state.latency && stalled.here >= stalled.total / 3;
  if (seen.runs === 0 && overdue && seen.loopLoad < LOOP_SATURATED) {
    const workers = Math.min(state.workers * 2, bounds.maxWorkers);
    return { ...initialState(workers), stalled: { total: stalled.total, here: 0 } };
  }
  if (!isRipe(next)) return next;
  return next.baseline ? judgeTrial(next, next.baseline, bounds) : startTrial(next, bounds);
}

function shrinkToUse(state: ScalerState, seen: Observation, bounds: PoolBounds): ScalerState {
  const time = state.slack.time + seen.elapsed;
  const peakBusy = Math.max(state.slack.peakBusy, seen.peakBusy);
  if (time < SHRINK_AFTER) return { ...state, slack: { time, peakBusy } };
  const needed = Math.max(Math.ceil(peakBusy * GENTLE_STEP), Math.floor(state.workers / 4));
  return initialState(clamp(needed, bounds.minWorkers, state.workers));
}

function isRipe({ sample, rest }: ScalerState): boolean {
  // With a busy loop, sizes are compared by counting runs, which takes longer to be sure of.
  const shortest = isCpuBound(sample) ? 300 : latencyOf(sample) * 0.8;
  return sample.runs > 0 && sample.elapsed >= Math.max(shortest, rest);
}

function startTrial(state: ScalerState, bounds: PoolBounds): ScalerState {
  const { workers, sample } = state;
  const latency = latencyOf(sample);
  // More workers would only fail faster.
  const failing = sample.failures > sample.runs * MOSTLY_FAILING;
  const scaled =
    state.step > 1 ? Math.ceil(workers * state.step) : Math.floor(workers * state.step);
  const size = clamp(scaled, bounds.minWorkers, failing ? workers : bounds.maxWorkers);
  if (size === workers) return settleAt(workers, state);
  return {
    ...state,
    workers: size,
    baseline: { workers, sample },
    sample: EMPTY,
    settling: latency,
    rest: 0,
    latency,
  };
}

function judgeTrial(
  state: ScalerState,
  baseline: NonNullable<ScalerState['baseline']>,
  bounds: PoolBounds,
): ScalerState {
  const grew = state.workers > baseline.workers;
  const { waste, doubt } = wasteBetween(baseline, state);
  const undecided = Math.abs(waste - WASTE_ALLOWED) < doubt;
  if (undecided && state.sample.elapsed < 3 * Math.max(baseline.sample.elapsed, 100)) return state;

  // When the runs vary too much to tell, too many workers do less harm than too few.
  const largerPaysOff = waste < WASTE_ALLOWED || (undecided && doubt > 1);
  if (largerPaysOff !== grew) {
    const back = settleAt(baseline.workers, state);
    const tryAgain = waste > WASTE_SUSPECT && state.step > GENTLE_STEP;
    return tryAgain ? { ...back, step: GENTLE_STEP, rest: 0 } : back;
  }
  // A clear result earns a bold next step.
  const bold = grew ? waste < WASTE_ALLOWED / 2 : !undecided;
  const stride = bold ? Math.min(2, Math.max(state.step, 1 / state.step) ** 2) : GENTLE_STEP;
  return startTrial({ ...state, baseline: undefined, step: grew ? stride : 1 / stride }, bounds);
}

/** Stays at a size for a while, and then tries the other direction. */
function settleAt(workers: number, state: ScalerState): ScalerState {
  const latency = latencyOf(state.sample);
  return {
    ...initialState(workers),
    step: state.step > 1 ? 1 / GENTLE_STEP : GENTLE_STEP,
    rest: REST,
    settling: workers === state.workers ? 0 : latency,
    latency,
  };
}

/**
 * How the time per run grew with the number of workers: 0 if the extra workers were pure gain, 1 if
 * throughput stayed the same. Logarithms keep a few slow tasks from drowning out the quick ones.
 */
function wasteBetween(
  a: { workers: number; sample: Sample },
  b: { workers: number; sample: Sample },
): { waste: number; doubt: number } {
  const growth = Math.log(b.workers / a.workers);
  if (isCpuBound(a.sample) && isCpuBound(b.sample)) {
    // Handlers that block the loop do not see their wait for it, but throughput does.
    const gain = Math.log(b.sample.runs / b.sample.elapsed / (a.sample.runs / a.sample.elapsed));
    return { waste: 1 - gain / growth, doubt: 0 };
  }
  const slowdown = b.sample.logTime / b.sample.runs - a.sample.logTime / a.sample.runs;
  const error = Math.sqrt(varianceOfMean(a.sample) + varianceOfMean(b.sample));
  return { waste: slowdown / growth, doubt: (2 * error) / Math.abs(growth) };
}

function varianceOfMean({ runs, logTime, logTimeSquared }: Sample): number {
  return Math.max(0, logTimeSquared / runs - (logTime / runs) ** 2) / runs;
}

function latencyOf({ runs, logTime }: Sample): number {
  return runs > 0 ? Math.expm1(logTime / runs) : 0;
}

function isCpuBound({ loopLoad, elapsed }: Sample): boolean {
  return loopLoad >= elapsed * LOOP_SATURATED;
}

function add(sample: Sample, seen: Observation): Sample {
  return {
    elapsed: sample.elapsed + seen.elapsed,
    loopLoad: sample.loopLoad + seen.loopLoad * seen.elapsed,
    runs: sample.runs + seen.runs,
    failures: sample.failures + seen.failures,
    logTime: sample.logTime + seen.logTime,
    logTimeSquared: sample.logTimeSquared + seen.logTimeSquared,
  };
}
