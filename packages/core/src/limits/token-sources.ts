import { callbackFailed } from '../model/errors.ts';
import { integer } from '../model/options/check.ts';
import { duration, SECOND } from '../model/options/duration.ts';
import type { Rate, RateLimiter } from '../model/options/limits.ts';
import type { Call } from '../ports/adapter.ts';
import type { Rates, WindowRequest } from '../ports/coordinator.ts';
import { CALL_TIMEOUT, type Caller } from '../store/caller.ts';
import { LIMIT_TIMEOUT } from '../store/coordinator-scope.ts';

/** Tokens in hand. The first is good from `from` until `until`, and each further one `step` later. */
export interface TokenGrant {
  count: number;
  from: number;
  until: number;
  readonly step: number;
  /** Asking before this time is in vain. */
  readonly askAfter: number;
  /** Gives the last `count` of them back. It returns nothing if that is no longer of any use. */
  readonly giveBack?: ((count: number, now: number) => Promise<void> | undefined) | undefined;
}

/** Where the tokens of one rate limit come from. */
export interface TokenSource {
  /** The most tokens that can be good at the same time. */
  readonly mostAtOnce: number;
  /** The most to take for starts that have no worker yet. A crash would lose them. */
  readonly mostAhead: number;
  /** A token that is good within this many ms is as near as the answer to a call. */
  readonly imminent: number;
  readonly takesBack: boolean;
  /** Over a slow link, for how many ms of starts it takes tokens in one call. Otherwise 0. */
  readonly reach?: number;
  take(count: number): Promise<TokenGrant>;
  /** A token has ended while work was waiting for it. */
  noteMissed?(): void;
}

/** One rate limit at the coordinator. */
export interface SharedRate {
  readonly rates: Rates;
  readonly scope: string;
  readonly key: string;
  readonly rate: Rate;
  readonly caller: Caller;
  /** Tells the other holders to ask again. */
  announce(): void;
}

/** The share of a window that may be taken ahead. */
const AHEAD = 0.02;

/**
 * Tokens end with their window, so that an idle process saves none up. If answers keep taking most
 * of a window or more, every token would be over when it came. Their time then counts from the answer,
 * which only moves all windows by the same lag.
 */
export function fixedWindows(shared: SharedRate): TokenSource {
  const { rates, scope, key, rate, caller } = shared;
  const returnTokens = rates.returnTokens?.bind(rates);
  const requestFor = (count: number): WindowRequest => ({
    key,
    count,
    limit: rate.limit,
    per: rate.per,
    returnable: true,
  });
  let slowAnswers = 0;
  return {
    mostAtOnce: rate.limit,
    mostAhead: Math.floor(rate.limit * AHEAD),
    imminent: 0,
    takesBack: returnTokens !== undefined,
    async take(count) {
      const askedAt = caller.clock.monotonic();
      const { granted, resetIn, receipt } = await caller.once(LIMIT_TIMEOUT, (call) =>
        rates.take(scope, requestFor(count), call),
      );
      const answeredAt = caller.clock.monotonic();
      slowAnswers = answeredAt - askedAt >= rate.per / 2 ? slowAnswers + 1 : 0;
      const until = (slowAnswers > 1 ? answeredAt : askedAt) + resetIn;
      const askAfter = granted < count ? answeredAt + Math.max(1, resetIn) : 0;
      const grant = { count: granted, from: 0, until, step: 0, askAfter };
      if (!returnTokens || receipt === undefined) return grant;
      const giveBack = (unused: number, now: number): Promise<void> | undefined =>
        now < until
          ? sendBack(shared, (call) => returnTokens(scope, requestFor(unused), receipt, call))
          : undefined;
      return { ...grant, giveBack };
    },
  };
}

export function usersLimiter(limiter: RateLimiter, caller: Caller): TokenSource {
  const take = async (count: number): Promise<TokenGrant> => {
    try {
      const { granted, retryAfter = 100 } = await limiter.take(count);
      integer(0, count)(granted, '"granted"');
      const now = caller.clock.monotonic();
      const askAfter =
        granted < count ? now + Math.max(1, duration(retryAfter, '"retryAfter"')) : 0;
      return { count: granted, from: 0, until: now + SECOND, step: 0, askAfter };
    } catch (error) {
      throw callbackFailed('The "rateLimiter"', error);
    }
  };
  return {
    mostAtOnce: Infinity,
    mostAhead: Infinity,
    imminent: 0,
    takesBack: false,
    take: (count) => caller.once(CALL_TIMEOUT, () => take(count)),
  };
}

/** It is tried once, since a repeat could give the same tokens back twice. */
export async function sendBack(
  shared: SharedRate,
  send: (call: Call) => Promise<void>,
): Promise<void> {
  await shared.caller.once(LIMIT_TIMEOUT, send);
  shared.announce();
}
