import { callbackFailed } from '../model/errors.ts';
import { integer } from '../model/options/check.ts';
import { duration, SECOND } from '../model/options/duration.ts';
import { evenSlack, type Rate, type RateLimiter } from '../model/options/limits.ts';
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
  take(count: number): Promise<TokenGrant>;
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

/** How far ahead even starts are booked, in ms. */
const HORIZON = 50;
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

/**
 * A start comes a little after its booked time, by at most the slack. Any `limit` + 1 bookings span
 * the window plus that slack, so the starts themselves never crowd into one window.
 */
export function evenSpacing(shared: SharedRate): TokenSource {
  const { rates, scope, key, rate, caller } = shared;
  const returnBookings = rates.returnBookings?.bind(rates);
  const usualSlack = evenSlack(rate.per);
  const interval = (rate.per + usualSlack) / rate.limit;
  // Quick starts are booked ahead, to leave no gaps. Slow ones are not, so that the token of a queue
  // and that of a task are good at the same time.
  const isQuick = interval < HORIZON / 2;
  const lead = isQuick ? HORIZON / 2 : 4;
  let roundTrip = 0;
  return {
    mostAtOnce: 1,
    mostAhead: Math.floor(HORIZON / interval),
    // Quick tokens are always near, and a worker that waited for them would do nothing else.
    imminent: isQuick ? 0 : lead + 1,
    takesBack: returnBookings !== undefined,
    async take(count) {
      const askedAt = caller.clock.monotonic();
      // A slow link needs more slack, and pays for it with a gap after its bookings.
      const slack = Math.max(usualSlack, 2 * roundTrip + 6);
      const gap = slack - usualSlack;
      const request = { key, count, interval, horizon: HORIZON, gap, returnable: !isQuick };
      const { granted, startIn, receipt } = await caller.once(LIMIT_TIMEOUT, (call) =>
        rates.book(scope, request, call),
      );
      const now = caller.clock.monotonic();
      roundTrip += (now - askedAt - roundTrip) / 4;
      const grant = {
        count: granted,
        from: now + startIn,
        // The last quarter is for the way from here into the handler.
        until: askedAt + startIn + slack * 0.75,
        step: interval,
        askAfter: now + startIn + granted * interval - lead,
      };
      if (!returnBookings || receipt === undefined) return grant;
      const giveBack = (unused: number): Promise<void> =>
        sendBack(shared, (call) =>
          returnBookings(scope, { ...request, count: unused }, receipt, call),
        );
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
async function sendBack(shared: SharedRate, send: (call: Call) => Promise<void>): Promise<void> {
  await shared.caller.once(LIMIT_TIMEOUT, send);
  shared.announce();
}
