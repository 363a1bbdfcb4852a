import { toError } from '../../model/errors.ts';
import type { Delivery } from '../../ports/backend.ts';
import type { MonotonicClock } from '../../ports/clock.ts';
import type { Priority } from '../../ports/groups.ts';
import { retryPause } from '../../store/caller.ts';
import type { MessageStore, Source } from '../../store/message-store.ts';
import { Alarm } from '../../util/alarm.ts';
import { Pulse, type Sequencer } from '../../util/async.ts';
import { LazySignal } from '../../util/lazy-signal.ts';

/** Limits the renewals of one fetch, so that a backend which is always slow still delivers. */
const MOST_RENEWALS = 3;
/** For this many ms at most, other queues and priorities wait for one whose messages are on their way. */
export const LONGEST_TURN_KEPT = 1000;

export interface Fetched {
  readonly deliveries: Delivery[];
  /** None of their leases ends before this time. */
  readonly leaseEndsAt: number;
}

const NOTHING: Fetched = { deliveries: [], leaseEndsAt: 0 };

export interface FetcherParts {
  readonly source: Pick<Source, 'reserve'>;
  readonly store: Pick<MessageStore, 'extend' | 'lease'>;
  readonly bounds: { readonly maxFetchers: number; readonly reservationSize: number };
  /** Where the order matters: it keeps an answer behind earlier ones whose leases are being renewed. */
  readonly renewals?: Sequencer | undefined;
  readonly clock: MonotonicClock;
  /** Aborts the fetches that are under way, whatever that may cost. */
  readonly abandoned: AbortSignal;
  readonly report: (error: Error) => void;
  /** Called after every fetch, also an empty or a failed one, and when a pause is over. */
  readonly onFetched: (fetched: Fetched) => void;
  /** A fetch has taken so long that nothing should wait for it. */
  readonly onOverdue: () => void;
  /** A poll that began at this time waited to its end, and found nothing. */
  readonly onEmptyPoll: (startedAt: number) => void;
}

/** Keeps as many reserve calls under way as the demand justifies, and backs off after a failure. */
export class Fetcher {
  /** Messages asked for by the fetches under way. */
  requested = 0;
  /** How many fetches may be under way at once. */
  limit = 1;
  /** The time in ms that a fetch takes when messages are ready, smoothed. */
  latency = 0;
  /** The last fetch came back full. Until the first, that is assumed. */
  backlogged = true;
  /** Set while fetches fail. */
  trouble: { readonly since: number; error: Error; failures: number } | undefined;

  readonly #parts: FetcherParts;
  readonly #pause: Alarm;
  readonly #idle = new Pulse();
  #interrupt: LazySignal | undefined;
  #active = 0;
  #pausing = false;
  /** Fetches under way that do not wait, and are not overdue. */
  #probing = 0;

  constructor(parts: FetcherParts) {
    this.#parts = parts;
    this.#pause = new Alarm(parts.clock, () => {
      this.#pausing = false;
      parts.onFetched(NOTHING);
    });
  }

  get active(): number {
    return this.#active;
  }

  /** Whether messages are likely within a round trip. */
  get isExpecting(): boolean {
    return !this.trouble && (this.#probing > 0 || (this.backlogged && this.#active === 0));
  }

  /** Fetches toward holding `target` messages, of which `have` are here already. */
  fill(target: number, have: number, wait: number, above?: Priority): void {
    const { reservationSize } = this.#parts.bounds;
    // Many small fetches cost more than waiting until half of the target is missing.
    const worthwhile = Math.min(reservationSize, Math.ceil(target / 2));
    while (this.#active < this.limit && !this.#pausing) {
      const missing = target - have - this.requested;
      if (missing <= 0 || missing < worthwhile) return;
      void this.#fetch(Math.min(missing, reservationSize), wait, above);
    }
  }

  /** Asks the fetches under way to stop waiting. */
  interrupt(): void {
    if (this.#active === 0) return;
    this.#interrupt?.abort(new Error('The wait was interrupted'));
    this.#interrupt = undefined;
  }

  /** Resolves when no fetch is under way. */
  async idle(): Promise<void> {
    if (this.#active > 0) await this.#idle.next();
  }

  close(): void {
    this.#pause.cancel();
  }

  async #fetch(max: number, wait: number, above: Priority | undefined): Promise<void> {
    const { source, store, bounds, renewals, clock, abandoned, onFetched, onEmptyPoll } =
      this.#parts;
    const startedAt = clock.monotonic();
    const expectingMore = this.backlogged;
    const interrupt = (this.#interrupt ??= new LazySignal()).signal;
    let fetched = NOTHING;
    this.#active++;
    const endProbe = wait === 0 ? this.#beginProbe() : undefined;
    this.requested += max;
    try {
      const deliveries = await source.reserve({ max, wait, interrupt, above }, abandoned);
      fetched = { deliveries, leaseEndsAt: startedAt + store.lease };
      this.trouble = undefined;
      if (deliveries.length === 0 && wait > 0 && !interrupt.aborted) onEmptyPoll(startedAt);
      if (deliveries.length > 0 && (this.#wasSlow(startedAt) || renewals?.isIdle === false)) {
        const renewing = this.#renew(fetched);
        fetched = await (renewals?.run(renewing, (kept) => kept) ?? renewing);
      }
    } catch (error) {
      this.#failed(toError(error));
    }
    this.#active--;
    endProbe?.();
    this.requested -= max;

    const received = fetched.deliveries.length;
    this.backlogged = received >= max;
    if (expectingMore && this.backlogged) {
      this.latency += (Math.min(clock.monotonic() - startedAt, 500) - this.latency) / 4;
    }
    this.limit = decideFetchers(this.limit, received, bounds);
    onFetched(fetched);
    if (this.#active === 0) this.#idle.fire();
  }

  /** Returns the function to call when the answer has come. */
  #beginProbe(): () => void {
    let isOverdue = false;
    const timer = this.#parts.clock.setTimer(LONGEST_TURN_KEPT, () => {
      isOverdue = true;
      this.#probing--;
      this.#parts.onOverdue();
    });
    this.#probing++;
    return () => {
      timer.cancel();
      if (!isOverdue) this.#probing--;
    };
  }

  /** The answer may have lain unread while the event loop was blocked, with its leases running. */
  #wasSlow(askedAt: number): boolean {
    const { clock, store } = this.#parts;
    return clock.monotonic() - askedAt > store.lease / 2;
  }

  /** Leaves out the messages that have gone back to the queue, or may have. Never rejects. */
  async #renew(
    { deliveries, leaseEndsAt }: Fetched,
    triesLeft: number = MOST_RENEWALS,
  ): Promise<Fetched> {
    const { clock, store } = this.#parts;
    const askedAt = clock.monotonic();
    const answers = await Promise.all(
      deliveries.map((delivery) => store.extend(delivery, store.lease).catch(toError)),
    );
    const mayHaveRunOut = clock.monotonic() >= leaseEndsAt;
    // Those behind a lost message of a FIFO group would overtake it. They return after their leases.
    const brokenGroups = new Set<string>();
    const kept = deliveries.filter(({ fifoGroup }, index) => {
      const isLost = answers[index] === 'lost' || (mayHaveRunOut && answers[index] !== 'ok');
      if (fifoGroup === undefined) return !isLost;
      if (isLost) brokenGroups.add(fifoGroup);
      return !brokenGroups.has(fifoGroup);
    });
    // Once the old leases may have run out, only the renewed messages are left.
    const areAllRenewed = mayHaveRunOut || !answers.some((answer) => answer instanceof Error);
    const left = {
      deliveries: kept,
      leaseEndsAt: areAllRenewed ? askedAt + store.lease : leaseEndsAt,
    };
    const isOutdated = answers.includes('ok') && this.#wasSlow(askedAt);
    return isOutdated && triesLeft > 1 ? this.#renew(left, triesLeft - 1) : left;
  }

  #failed(error: Error): void {
    if (this.#parts.abandoned.aborted) return;
    this.trouble ??= { since: this.#parts.clock.monotonic(), error, failures: 0 };
    this.trouble.error = error;
    this.#pausing = true;
    this.#pause.ringWithin(retryPause(++this.trouble.failures));
    this.#parts.report(error);
  }
}

/** More fetches while they come back full, fewer when they do not. */
export function decideFetchers(
  fetchers: number,
  received: number,
  bounds: { readonly maxFetchers: number; readonly reservationSize: number },
): number {
  if (received === 0) return 1;
  if (received >= bounds.reservationSize) return Math.min(fetchers + 1, bounds.maxFetchers);
  return Math.max(1, fetchers - 1);
}
