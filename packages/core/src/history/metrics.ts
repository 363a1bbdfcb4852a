import type { MetricsOptions, MetricsPoint } from '../model/metrics.ts';
import { checkOptions, instant, mustBe, type Check } from '../model/options/check.ts';
import { DAY, duration, HOUR, MINUTE } from '../model/options/duration.ts';
import type { Caller } from '../store/caller.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { chunks, getOrCreate } from '../util/collections.ts';
import { addTo, figuresOf, type Sums } from './figures.ts';

/** The scope with the metrics of all queues together. */
export const ALL_QUEUES = 'metrics.all';

export interface Resolution {
  readonly name: string;
  readonly length: number;
  readonly keptFor: number;
}

const BY_MINUTE: Resolution = { name: 'minute', length: MINUTE, keptFor: DAY };
const BY_HOUR: Resolution = { name: 'hour', length: HOUR, keptFor: 30 * DAY };
export const RESOLUTIONS: readonly Resolution[] = [BY_MINUTE, BY_HOUR];

const KEYS_PER_CALL = 120;
/** As a duration, this is over 30 years. So a larger number is a date. */
const EARLIEST_TIMESTAMP = 1e12;

export function tallyKeyOf({ name, length }: Resolution, date: number): string {
  return `${name}:${Math.floor(date / length)}`;
}

const stepLength: Check<number> = (value, label) => {
  const step = RESOLUTIONS.find(({ name }) => name === value)?.length ?? duration(value, label);
  if (step === 0 || step % MINUTE !== 0) throw mustBe(label, 'a whole number of minutes', value);
  return step;
};

function dateSince(now: number): Check<number> {
  return (value, label) => {
    if (typeof value === 'object') return instant(value, label);
    const ms = duration(value, label);
    return typeof value === 'number' && ms >= EARLIEST_TIMESTAMP ? ms : now - ms;
  };
}

/** A point for each step up to now, also for those in which nothing happened. */
export async function readMetrics(
  scope: CoordinatorScope,
  caller: Caller,
  options: MetricsOptions | undefined,
): Promise<MetricsPoint[]> {
  const tallies = scope.ability('tallies', 'metrics');
  const now = caller.clock.now();
  const given = checkOptions('metrics', options, { since: dateSince(now), step: stepLength });
  const { since = now - HOUR, step = now - since > DAY + MINUTE ? HOUR : MINUTE } = given;
  const resolution = step % HOUR === 0 ? BY_HOUR : BY_MINUTE;
  const oldest = now - resolution.keptFor;
  const from = Math.max(floorTo(since, step), floorTo(oldest, resolution.length));
  const dates: number[] = [];
  for (let date = from; date <= now; date += resolution.length) dates.push(date);

  const steps = new Map<number, Sums>();
  for (const some of chunks(dates, KEYS_PER_CALL)) {
    const keys = some.map((date) => tallyKeyOf(resolution, date));
    const found = await caller.retrying((call) => tallies.read(scope.name, keys, call));
    for (const [index, date] of some.entries()) {
      const sums = getOrCreate(steps, floorTo(date, step), (): Sums => new Map());
      for (const [name, amount] of Object.entries(found[index] ?? {})) addTo(sums, name, amount);
    }
  }
  return [...steps].map(([at, sums]) => ({ at: new Date(at), ...figuresOf(sums) }));
}

export function floorTo(date: number, length: number): number {
  return Math.floor(date / length) * length;
}
