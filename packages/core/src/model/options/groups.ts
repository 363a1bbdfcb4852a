import type { BackendGroupLimits, GroupRules, Priority } from '../../ports/groups.ts';
import { PRIORITIES } from '../priority.ts';
import {
  arrayOf,
  boolean,
  checkOptions,
  checkThat,
  integer,
  invalidOption,
  oneOf,
  type Check,
} from './check.ts';
import { evenSlack, rateLimit, type Limits, type RateLimit } from './limits.ts';

export interface GroupLimits {
  /**
   * The most messages of one group that run at the same time, in all processes together.
   * @default no limit
   */
  concurrency?: number;
  /**
   * The most starts of one group in each window, in all processes together.
   * @default no limit
   */
  rate?: RateLimit;
}

export interface GroupOptions extends GroupLimits {
  /**
   * Runs the messages of each group one at a time, in the order in which they were added. A queue
   * that has been ordered stays so.
   * @default false
   */
  ordered?: boolean;
  /**
   * With `'block'`, a dead letter holds up its ordered group until it is retried or deleted.
   * @default 'continue'
   */
  onDead?: 'continue' | 'block';
}

/** A queue's checked `groups` option. */
export interface GroupConfig {
  readonly ordered: boolean;
  readonly blockOnDead: boolean;
  readonly limits: Limits | undefined;
}

/** A backend reads the names of a whole batch of groups in one step. */
export const LONGEST_GROUP = 32_768;

/** A lone surrogate has no UTF-8, so two such names would be stored alike. */
export const groupName: Check<string> = checkThat(
  `text of 1 to ${LONGEST_GROUP} characters`,
  (value) =>
    typeof value === 'string' &&
    value !== '' &&
    value.length <= LONGEST_GROUP &&
    !/\p{Cs}/u.test(value),
);

export const priority: Check<Priority> = oneOf(...PRIORITIES);

/** Without `'normal'`, and with the most urgent first. */
export const priorities: Check<Priority[]> = (value, label) => {
  const given = arrayOf(priority)(value, label);
  return PRIORITIES.filter((each) => each !== 'normal' && given.includes(each));
};

const LIMIT_CHECKS = { concurrency: integer(1), rate: rateLimit };

export const groupLimits: Check<Limits> = (value, label) =>
  checkOptions(label, value, LIMIT_CHECKS);

export const groups: Check<GroupConfig> = (value, label) => {
  const {
    ordered = false,
    onDead,
    ...limits
  } = checkOptions(label, value, {
    ...LIMIT_CHECKS,
    ordered: boolean,
    onDead: oneOf('continue', 'block'),
  });
  if (onDead === 'block' && !ordered)
    throw invalidOption(`${label}: "onDead" can only block a group that is "ordered"`);
  if (ordered && (limits.concurrency ?? 1) > 1)
    throw invalidOption(
      `${label}: an "ordered" group runs one at a time, so give no "concurrency"`,
    );
  const concurrency = ordered ? undefined : limits.concurrency;
  return {
    ordered,
    blockOnDead: onDead === 'block',
    limits: (concurrency ?? limits.rate) ? { concurrency, rate: limits.rate } : undefined,
  };
};

export function backendRulesOf({ limits = {}, blockOnDead }: GroupConfig): GroupRules {
  return { ...backendLimitsOf(limits), blockOnDead };
}

/** A backend knows only fixed windows. An even rate is a short window for each start. */
export function backendLimitsOf({ concurrency, rate }: Limits): BackendGroupLimits {
  if (!rate) return { concurrency };
  const { limit, per, even } = rate;
  return {
    concurrency,
    rate: even ? { limit: 1, per: (per + evenSlack(per)) / limit } : { limit, per },
  };
}
