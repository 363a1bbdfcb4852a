import { callbackFailed } from '../errors.ts';
import { LIMIT_TIMEOUT, type Fleet } from '../fleet/fleet.ts';
import { integer } from '../options/check.ts';
import { duration, SECOND } from '../options/duration.ts';
import { CALL_TIMEOUT, type Caller } from '../store/caller.ts';
import { clamp } from '../util/collections.ts';
import type { Rate, RateLimiter } from './options.ts';

/** Leave to start. The first is good from `from` until `until`, and each further one `step` later. */
export interface Tokens {
  count: number;
  from: number;
  until: number;
  readonly step: number;
  /** Asking before this time is in vain. */
  readonly askAfter: number;
}

export type RateSource = (count: number) => Promise<Tokens>;

/** How far ahead even starts are booked. */
const HORIZON = 50;

/** Tokens end with their window, so that an idle process saves none up. */
export function fixedWindows(fleet: Fleet, caller: Caller, key: string, rate: Rate): RateSource {
  const { coordinator, scope } = fleet;
  return async (count) => {
    const askedAt = caller.clock.now();
    const { granted, resetIn } = await caller.once(LIMIT_TIMEOUT, (call) =>
      coordinator.rates.take(scope, { key, count, limit: rate.limit, per: rate.per }, call),
    );
    const askAfter = granted < count ? caller.clock.now() + Math.max(1, resetIn) : 0;
    return { count: granted, from: 0, until: askedAt + resetIn, step: 0, askAfter };
  };
}

/**
 * A start comes a little after its booked time, by at most the slack. Any `limit` + 1 bookings span
 * the window plus that slack, so the starts themselves never crowd into one window.
 */
export function evenSpacing(fleet: Fleet, caller: Caller, key: string, rate: Rate): RateSource {
  const { coordinator, scope } = fleet;
  const usualSlack = clamp(rate.per * 0.02, 8, SECOND);
  const interval = (rate.per + usualSlack) / rate.limit;
  // Quick starts are booked ahead, to leave no gaps. Slow ones are not, so that the token of a queue
  // and that of a task are good at the same time.
  const lead = interval < HORIZON / 2 ? HORIZON / 2 : 4;
  let roundTrip = 0;
  return async (count) => {
    const askedAt = caller.clock.now();
    // A slow link needs more slack, and pays for it with a gap after its bookings.
    const slack = Math.max(usualSlack, 2 * roundTrip + 6);
    const request = { key, count, interval, horizon: HORIZON, gap: slack - usualSlack };
    const { granted, startIn } = await caller.once(LIMIT_TIMEOUT, (call) =>
      coordinator.rates.book(scope, request, call),
    );
    const now = caller.clock.now();
    roundTrip += (now - askedAt - roundTrip) / 4;
    const nextFree = now + startIn + granted * interval;
    return {
      count: granted,
      from: now + startIn,
      // The last quarter is for the way from here into the handler.
      until: askedAt + startIn + slack * 0.75,
      step: interval,
      askAfter: nextFree - lead,
    };
  };
}

export function usersLimiter(limiter: RateLimiter, caller: Caller): RateSource {
  return (count) =>
    caller.once(CALL_TIMEOUT, async () => {
      try {
        const { granted, retryAfter = 100 } = await limiter.take(count);
        integer(0, count)(granted, '"granted"');
        const now = caller.clock.now();
        const askAfter =
          granted < count ? now + Math.max(1, duration(retryAfter, '"retryAfter"')) : 0;
        return { count: granted, from: 0, until: now + SECOND, step: 0, askAfter };
      } catch (error) {
        throw callbackFailed('The "rateLimiter"', error);
      }
    });
}
