import { quote } from '../errors.ts';
import { checkThat, invalidOption, type Check } from './check.ts';

/** Where a backend has no place of its own for dead letters, they go to a queue with this suffix. */
export const DEAD_SUFFIX = '-dead';

/** The limit of SQS, the strictest backend. */
const LONGEST_STORED_NAME = 80;

const matching = (pattern: RegExp, expected: string): Check<string> =>
  checkThat(expected, (value) => typeof value === 'string' && pattern.test(value));

/** Task names and message ids. */
export const identifier: Check<string> = matching(
  /^[^\p{Cc}\p{Cs}]{1,128}$/u,
  'a string of 1 to 128 characters, none of them a control character',
);

export const keyPrefix: Check<string> = matching(
  /^[\w:.-]{1,40}$/,
  '1 to 40 letters, digits and the signs _ - . :',
);

/** One rule on all backends, so that a name accepted in tests is accepted in production. */
export function queueName(prefix: string | undefined): Check<string> {
  const longest = LONGEST_STORED_NAME - DEAD_SUFFIX.length - (prefix ? prefix.length + 1 : 0);
  const check = matching(
    new RegExp(`^[\\w-]{1,${longest}}$`),
    `1 to ${longest} letters, digits, "_" and "-"`,
  );
  return (value, label) => {
    if (typeof value === 'string' && value.endsWith('.fifo')) {
      throw invalidOption(
        `${label}: ${quote(value)} names a FIFO queue. Those cannot delay a message, so retries would not work. Use a standard queue.`,
      );
    }
    const name = check(value, label);
    if (name.endsWith(DEAD_SUFFIX)) {
      throw invalidOption(`${label} must not end in "${DEAD_SUFFIX}", which marks dead letters`);
    }
    return name;
  };
}
