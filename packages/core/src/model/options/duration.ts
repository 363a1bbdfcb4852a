import { mustBe, type Check } from './check.ts';

/** Milliseconds, or a string such as `'250ms'`, `'30s'`, `'5m'`, `'1h30m'` or `'7 days'`. */
export type Duration = number | string;

export const SECOND = 1000;
export const MINUTE = 60_000;
export const HOUR = 3_600_000;
export const DAY = 86_400_000;

/** The delay of a suspended workflow that has no timer. Nobody waits for such a message to be due. */
export const NO_END: number = 1000 * 365 * DAY;

/** Whether a delay is one of `NO_END`, of which some time may have passed. */
export function isEndless(delay: number): boolean {
  return delay > NO_END / 2;
}

/** Keeps now + duration a valid Date and an exact integer. */
const LONGEST = 10_000 * 365 * DAY;
const LONGEST_TEXT = 100;

const UNITS = new Map(
  Object.entries({
    'ms msec msecs millisecond milliseconds': 1,
    's sec secs second seconds': SECOND,
    'm min mins minute minutes': MINUTE,
    'h hr hrs hour hours': HOUR,
    'd day days': DAY,
    'w week weeks': 7 * DAY,
  }).flatMap(([names, ms]) => names.split(' ').map((name) => [name, ms] as const)),
);

function parse(input: string): number {
  const source = input.trim();
  if (source === '' || source.length > LONGEST_TEXT) return NaN;
  const part = /(\d+(?:\.\d+)?|\.\d+) *([a-z]+) */y;
  let total = 0;
  while (part.lastIndex < source.length) {
    const [, amount, unit = ''] = part.exec(source) ?? [];
    if (amount === undefined) return NaN;
    total += Number(amount) * (UNITS.get(unit) ?? NaN);
  }
  // 1.1 × 1000 is a hair above 1100, which would round up.
  return Number(total.toFixed(6));
}

/** Whole milliseconds, rounded up so that nothing runs early. */
export const duration: Check<number> = (value, label) => {
  const ms = typeof value === 'string' ? parse(value) : value;
  if (typeof ms !== 'number' || !(ms >= 0 && ms <= LONGEST)) {
    throw mustBe(
      label,
      `a duration: milliseconds from 0, or a string like '30s' or '1h30m'`,
      value,
    );
  }
  return Math.ceil(ms);
};

export function durationFrom(min: number): Check<number> {
  return (value, label) => {
    const ms = duration(value, label);
    if (ms < min) throw mustBe(label, `at least ${min} ms`, value);
    return ms;
  };
}

/** A positive duration, or `false` for no limit, which becomes Infinity. */
export const durationOrNone: Check<number> = (value, label) =>
  value === false ? Infinity : durationFrom(1)(value, label);
