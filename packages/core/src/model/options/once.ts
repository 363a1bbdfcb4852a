import { checkOptions, invalidOption, oneOf, text, type Check } from './check.ts';
import { durationFrom, type Duration } from './duration.ts';

/** Give at most one of `for`, `per`, `until` and `debounce`. */
export interface OnceOptions {
  /**
   * Says what counts as the same job. Equal keys in different queues or tasks are unrelated.
   * @default a hash of the args, whatever the order of their keys
   */
  key?: string;
  /**
   * A second add is a duplicate for this long.
   * @default '24h'
   */
  for?: Duration;
  /**
   * A second add in the same period of this length is a duplicate. Periods are counted from the
   * Unix epoch. The job is delayed by one period, unless you give `delay` or `runAt`.
   * @default none
   */
  per?: Duration;
  /**
   * A second add is a duplicate until the first is done, dead, cancelled or purged.
   * @default none
   */
  until?: 'done';
  /**
   * Each add replaces the message before it. The last one runs once this much time has passed
   * without another add.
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
