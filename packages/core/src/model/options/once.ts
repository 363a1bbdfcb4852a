import { checkOptions, invalidOption, oneOf, text, type Check } from './check.ts';
import { durationFrom, type Duration } from './duration.ts';

/** Give at most one of `for`, `per`, `until` and `debounce`. */
export interface OnceOptions {
  /**
   * Adds with the same key are the same, within one queue and task.
   * @default a hash of the args, whatever the order of their keys
   */
  key?: string;
  /**
   * A second add is a duplicate for this long.
   * @default '24h'
   */
  for?: Duration;
  /**
   * A second add is a duplicate in the same epoch-aligned slot of this length. The run is delayed
   * by one period, unless `delay` or `runAt` is given.
   * @default none
   */
  per?: Duration;
  /**
   * A second add is a duplicate until the first is done, dead, cancelled or purged.
   * @default none
   */
  until?: 'done';
  /**
   * A second add replaces the waiting one, and the last runs after this much quiet.
   * @default none
   */
  debounce?: Duration;
}

export type Once = Pick<OnceOptions, 'key' | 'until'> & {
  readonly for?: number;
  readonly per?: number;
  readonly debounce?: number;
};

const CHECKS = {
  key: text,
  for: durationFrom(1),
  per: durationFrom(1),
  until: oneOf('done'),
  debounce: durationFrom(1),
};

export const once: Check<Once> = (value, label) => {
  if (typeof value === 'string') return { key: text(value, label) };
  const checked = checkOptions(label, value, CHECKS);
  if (Object.keys(checked).length > (checked.key === undefined ? 1 : 2)) {
    throw invalidOption(`${label} takes only one of "for", "per", "until" and "debounce"`);
  }
  return checked;
};
