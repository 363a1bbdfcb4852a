import { SECOND } from '../model/options/duration.ts';
import { evenSlack } from '../model/options/limits.ts';
import { LIMIT_TIMEOUT } from '../store/coordinator-scope.ts';
import type { RoundTrip } from './round-trip.ts';
import { sendBack, type SharedRate, type TokenSource } from './token-sources.ts';

/** How far ahead starts are booked over a quick link, in ms. */
const HORIZON = 50;
/** Over a slow link, one call books for so many round trips, up to so many ms. */
const REACH = { roundTrips: 10, most: 5 * SECOND };
/**
 * The slack in round trips, of which the call itself uses up one. It grows with each miss and shrinks
 * with each call. At its most, a token outlasts the two calls that return and renew another limit's.
 */
const SLACK = { least: 1.75, most: 4.5, perMiss: 1.5, perCall: 0.25 };

/**
 * A start comes a little after its booked time, by at most the slack. Any `limit` + 1 bookings span
 * the window plus that slack, so the starts themselves never crowd into one window.
 *
 * A slow link needs more slack, since it is not known when in the round trip the booking was made.
 * Other processes know nothing of that, so the call pays for it with a gap after its bookings. To
 * pay seldom, it books more starts at once.
 *
 * `roundTrip` must outlast the source. An idle key is forgotten, and a source that knew nothing of a
 * slow link would get its first tokens too late each time.
 */
export function evenSpacing(shared: SharedRate, roundTrip: RoundTrip): TokenSource {
  const { rates, scope, key, rate, caller } = shared;
  const returnBookings = rates.returnBookings?.bind(rates);
  const usualSlack = evenSlack(rate.per);
  const interval = (rate.per + usualSlack) / rate.limit;
  // Quick starts are booked ahead, to leave no gaps. Slow ones are not, so that the token of a queue
  // and that of a task are good at the same time.
  const isQuick = interval < HORIZON / 2;
  const lead = isQuick ? HORIZON / 2 : 4;
  let slackInTrips = SLACK.least;

  const source = {
    mostAtOnce: 1,
    mostAhead: Math.floor(HORIZON / interval),
    // Quick tokens are always near, and a worker that waited for them would do nothing else.
    imminent: isQuick ? 0 : lead + 1,
    takesBack: returnBookings !== undefined,
    reach: 0,
    noteMissed(): void {
      slackInTrips = Math.min(SLACK.most, slackInTrips + SLACK.perMiss);
    },
    async take(wanted: number) {
      const askedAt = caller.clock.monotonic();
      const slack = Math.max(usualSlack, slackInTrips * roundTrip.usual + 6);
      slackInTrips = Math.max(SLACK.least, slackInTrips - SLACK.perCall);
      const gap = slack - usualSlack;
      // The gap must lie between each start and the one that comes `limit` starts later.
      const count = gap > 0 ? Math.min(wanted, rate.limit) : wanted;
      const needed = HORIZON + (count - 1) * interval + roundTrip.usual;
      const horizon = Math.max(HORIZON, Math.min(needed, source.reach));
      const request = { key, count, interval, horizon, gap, returnable: !isQuick };
      const { granted, startIn, receipt } = await caller.once(LIMIT_TIMEOUT, (call) =>
        rates.book(scope, request, call),
      );
      const now = caller.clock.monotonic();
      roundTrip.note(askedAt, now);
      setReach();
      const isSlow = source.reach > 0;
      // The next call sets out in time to arrive when the next start is free.
      const early = isSlow ? lead + Math.max(0, roundTrip.usual - (granted > 0 ? gap : 0)) : lead;
      const grant = {
        count: granted,
        from: now + startIn,
        // The last quarter is for the way from here into the handler.
        until: askedAt + startIn + slack * 0.75,
        step: interval,
        askAfter: now + startIn + granted * interval - early,
      };
      if (!returnBookings || receipt === undefined) return grant;
      const giveBack = (unused: number): Promise<void> => {
        // If nothing has started, the gap has no use either.
        const each = isSlow && unused === granted ? interval + gap / unused : interval;
        const unneeded = { ...request, count: unused, interval: each };
        return sendBack(shared, (call) => returnBookings(scope, unneeded, receipt, call));
      };
      return { ...grant, giveBack };
    },
  };

  function setReach(): void {
    const reach = Math.min(REACH.roundTrips * roundTrip.usual, REACH.most);
    source.reach = reach > Math.max(HORIZON, 2 * interval) ? reach : 0;
    source.mostAhead = Math.floor(Math.max(HORIZON, source.reach) / interval);
  }

  return source;
}
