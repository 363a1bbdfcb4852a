import type { Priority } from '../../ports/groups.ts';
import { quote } from '../errors.ts';
import { PRIORITIES } from '../priority.ts';
import { checkThat, invalidOption, type Check } from './check.ts';

/** Where a backend has no place of its own for dead letters, they go to a queue with this suffix. */
export const DEAD_SUFFIX = '-dead';

/** SQS demands it of a FIFO queue's name. */
export const FIFO_SUFFIX = '.fifo';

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

export function longestStoredName(prefix: string | undefined): number {
  return LONGEST_STORED_NAME - (prefix ? prefix.length + 1 : 0);
}

/** Users are likely to have a queue such as `mail-high` already, so this is made to be unlike that. */
export function priorityQueueName(queue: string, priority: Priority): string {
  return `${queue}--priority-${priority}`;
}

/** The queue whose priority a name of `priorityQueueName` is for. */
export function ownerOfPriorityQueue(name: string): string | undefined {
  return /^(.+)--priority-(?:highest|high|low|lowest)$/.exec(name)?.[1];
}

export function withoutFifoSuffix(name: string): string {
  return name.endsWith(FIFO_SUFFIX) ? name.slice(0, -FIFO_SUFFIX.length) : name;
}

/** The names that a queue may have at a backend without `groups`, its own first. */
export function storedNamesOf(queue: string): string[] {
  const priorities = PRIORITIES.filter((priority) => priority !== 'normal');
  return [queue, queue + FIFO_SUFFIX, ...priorities.map((each) => priorityQueueName(queue, each))];
}

/** One rule on all backends, so that a name accepted in tests is accepted in production. */
export function queueName(prefix: string | undefined): Check<string> {
  const longest = longestStoredName(prefix) - DEAD_SUFFIX.length;
  const check = matching(
    new RegExp(`^[\\w-]{1,${longest}}$`),
    `1 to ${longest} letters, digits, "_" and "-"`,
  );
  return (value, label) => {
    if (typeof value === 'string' && value.endsWith(FIFO_SUFFIX)) {
      throw invalidOption(
        `${label}: ${quote(value)} names a FIFO queue. Leave "${FIFO_SUFFIX}" out, and give the queue groups: { ordered: true }`,
      );
    }
    const name = check(value, label);
    if (name.endsWith(DEAD_SUFFIX)) {
      throw invalidOption(`${label} must not end in "${DEAD_SUFFIX}", which marks dead letters`);
    }
    return name;
  };
}
