import { Cron, CronPattern } from 'croner';
import { messageOf, quote } from '../model/errors.ts';
import { invalidOption } from '../model/options/check.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../model/options/duration.ts';

/** No zone moves its clocks by more for daylight saving. */
const LARGEST_CHANGE = 3 * HOUR;

/** The first tick after a time, or Infinity if there is none. */
export type NextTick = (after: number) => number;

export function everyTicks(period: number): NextTick {
  return (after) => (Math.floor(after / period) + 1) * period;
}

export function cronTicks(
  expression: string,
  timezone: string,
  label: string,
  now: number,
): NextTick {
  let offsetAt: (time: number) => number;
  try {
    offsetAt = offsetsOf(timezone);
  } catch {
    throw invalidOption(
      `${label}: ${quote(timezone)} is not a time zone. Use a name like 'Europe/Berlin'`,
    );
  }
  try {
    // croner would take a date for an expression.
    if (expression.includes(':')) throw new Error('it must have five or six fields');
    const next = inZone(expression, offsetAt);
    if (next(now) === Infinity) throw new Error('it never comes due');
    return next;
  } catch (error) {
    throw invalidOption(
      `${label}: ${quote(expression)} is not a usable cron expression: ${messageOf(error)}`,
    );
  }
}

/** The last tick in (after, now]. There must be one. */
export function latestTick(next: NextTick, after: number, now: number): number {
  // Looks back ever further, so that a long gap is not walked tick by tick.
  let tick = Infinity;
  for (let span = SECOND; tick > now; span *= 2) tick = next(Math.max(after, now - span));
  for (let later; (later = next(tick)) <= now;) tick = later;
  return tick;
}

/**
 * croner matches the times on the wall, and this places them as cron daemons do. When the clocks
 * change, a job for every hour keeps its pace. Any other runs once: at the first of two equal
 * times, and for a time that is skipped, as if the clocks had not changed yet.
 */
function inZone(expression: string, offsetAt: (time: number) => number): NextTick {
  const cron = new Cron(expression, { utcOffset: 0 });
  const keepsPace = new CronPattern(expression).hour.every(Boolean);
  const nextWith = (offset: number, after: number): number =>
    (cron.nextRun(new Date(after + offset))?.getTime() ?? Infinity) - offset;

  /** Exact for a tick within a day. A later one may be off by a change of the clocks before it. */
  const estimate = (after: number): number => {
    const [from, to] = [after - LARGEST_CHANGE, after + DAY + LARGEST_CHANGE];
    const [before, later] = [offsetAt(from), offsetAt(to)];
    if (before === later) return nextWith(before, after);

    const change = firstSecond(from, to, (time) => offsetAt(time) !== before);
    const skipped = keepsPace ? 0 : Math.max(0, later - before);
    const repeated = keepsPace ? 0 : Math.max(0, before - later);
    const early = nextWith(before, after);
    const late = nextWith(later, Math.max(after, change + repeated - SECOND));
    return early < change + skipped ? Math.min(early, late) : late;
  };

  return (after) => {
    for (;;) {
      const tick = estimate(after);
      if (tick <= after + DAY || tick === Infinity) return tick;
      after = Math.max(after + DAY, tick - DAY / 2);
    }
  };
}

/** The first whole second in (from, to] of those that pass the test, which `to` does. */
function firstSecond(from: number, to: number, test: (time: number) => boolean): number {
  let [low, high] = [Math.floor(from / SECOND), Math.ceil(to / SECOND)];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (test(middle * SECOND)) high = middle;
    else low = middle;
  }
  return high * SECOND;
}

/** By how many ms the zone's clocks are ahead of UTC. */
function offsetsOf(timeZone: string): (time: number) => number {
  const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  return (time) => {
    const [, sign = '+', hours = 0, minutes = 0] =
      /GMT([+-])(\d\d):(\d\d)/.exec(format.format(time)) ?? [];
    return Number(`${sign}1`) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
  };
}
