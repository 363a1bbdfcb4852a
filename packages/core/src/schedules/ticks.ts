import { Cron } from 'croner';
import { messageOf, quote } from '../model/errors.ts';
import { invalidOption } from '../model/options/check.ts';
import { HOUR, MINUTE, SECOND } from '../model/options/duration.ts';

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
    const next = inZone(new Cron(expression, { utcOffset: 0 }), offsetAt);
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
 * times, and for a time that is skipped, an hour later.
 */
function inZone(cron: Cron, offsetAt: (time: number) => number): NextTick {
  const nextWall = (wall: number): number => cron.nextRun(new Date(wall))?.getTime() ?? Infinity;
  const isHourly = (wall: number): boolean =>
    [wall - HOUR, wall + HOUR].every((time) => nextWall(time - SECOND) === time);

  return (after) => {
    // Two offsets only near a change of the clocks.
    const offsets = new Set([after - 3 * HOUR, after + 3 * HOUR].map(offsetAt));
    let best = Infinity;
    for (const offset of offsets) {
      for (let wall = nextWall(after + offset); wall < Infinity; wall = nextWall(wall)) {
        const [early = 0, late = 0] = [wall - 27 * HOUR, wall + 27 * HOUR].map(
          (near) => wall - offsetAt(near),
        );
        const real = [...new Set([early, late])].filter((time) => time + offsetAt(time) === wall);
        const times = isHourly(wall) ? real : [real[0] ?? early];
        const time = Math.min(...times.filter((candidate) => candidate > after));
        best = Math.min(best, time);
        if (time < Infinity || wall - offset > best) break;
      }
    }
    return best;
  };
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
