import { nearest } from '../../util/nearest.ts';
import { quote, TaskqError } from '../errors.ts';

/** Returns the value in the form that the code uses, or throws an error that starts with `label`. */
export type Check<T> = (value: unknown, label: string) => T;

export type Checked<Spec> = {
  [Name in keyof Spec]?: Spec[Name] extends Check<infer T> ? T : never;
};

export function invalidOption(message: string): TaskqError {
  return new TaskqError('INVALID_OPTION', message);
}

export function mustBe(label: string, expected: string, value: unknown): TaskqError {
  return invalidOption(`${label} must be ${expected}, not ${describe(value)}`);
}

function describe(value: unknown): string {
  // A misplaced URL may hold a password.
  if (typeof value === 'string') return value.includes('@') ? 'a string' : quote(value);
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'an array';
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an invalid Date' : 'a Date';
  if (value instanceof Promise) return 'a promise';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/**
 * Checks each given option and refuses unknown ones. `undefined` counts as not given.
 * `hints` explains names that users bring from other libraries.
 */
export function checkOptions<Spec extends Record<string, Check<unknown>>>(
  where: string,
  options: unknown,
  spec: Spec,
  hints: Record<string, string> = {},
): Checked<Spec> {
  const checked: Record<string, unknown> = {};
  if (options === undefined) return checked as Checked<Spec>;

  for (const [name, value] of Object.entries(record(options, `${where}: the options`))) {
    const check = Object.hasOwn(spec, name) ? spec[name] : undefined;
    if (!check) {
      const names = Object.keys(spec);
      const meant = nearest(name, names);
      const advice = Object.hasOwn(hints, name)
        ? hints[name]
        : `${meant ? `Did you mean "${meant}"? ` : ''}The options are: ${names.join(', ')}.`;
      throw invalidOption(`${where}: unknown option ${quote(name)}. ${advice ?? ''}`);
    }
    if (value !== undefined) checked[name] = check(value, `${where}: option "${name}"`);
  }
  return checked as Checked<Spec>;
}

export function required<T>(value: T | undefined, where: string, name: string): T {
  if (value === undefined) throw invalidOption(`${where}: option "${name}" is required`);
  return value;
}

/** Builds a check from a test. The caller vouches that the test implies `T`. */
export function checkThat<T>(expected: string, test: (value: unknown) => boolean): Check<T> {
  return (value, label) => {
    if (!test(value)) throw mustBe(label, expected, value);
    return value as T;
  };
}

export const anything: Check<unknown> = (value) => value;

export const boolean: Check<boolean> = checkThat('true or false', (v) => typeof v === 'boolean');

export const text: Check<string> = checkThat(
  'a string that is not empty',
  (value) => typeof value === 'string' && value !== '',
);

export const record: Check<Record<string, unknown>> = checkThat(
  'an object',
  (value) => Object.prototype.toString.call(value) === '[object Object]',
);

export const abortSignal: Check<AbortSignal> = hasMethods('an AbortSignal', 'addEventListener');

export function callback<F>(): Check<F> {
  return checkThat('a function', (value) => typeof value === 'function');
}

export function hasMethods<T>(expected: string, ...names: string[]): Check<T> {
  return checkThat(expected, (value) =>
    names.every((name) => typeof (value as Record<string, unknown> | null)?.[name] === 'function'),
  );
}

export function integer(min: number, max: number = Number.MAX_SAFE_INTEGER): Check<number> {
  const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  return checkThat(
    `a whole number ${range}`,
    (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max,
  );
}

export function oneOf<const T extends string>(...choices: T[]): Check<T> {
  return checkThat(choices.map((choice) => `"${choice}"`).join(' or '), (value) =>
    choices.includes(value as T),
  );
}

export function arrayOf<T>(check: Check<T>): Check<T[]> {
  return (value, label) => {
    if (!Array.isArray(value)) throw mustBe(label, 'an array', value);
    return Array.from(value, (item, index) => check(item, `${label}[${index}]`));
  };
}

/** A Date, as milliseconds since the epoch. */
export const instant: Check<number> = (value, label) => {
  const isDate = Object.prototype.toString.call(value) === '[object Date]';
  const time = isDate ? (value as Date).getTime() : NaN;
  if (Number.isNaN(time)) throw mustBe(label, 'a valid Date', value);
  return time;
};
