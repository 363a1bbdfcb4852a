import { TaskqError, toError } from '../model/errors.ts';
import { HOUR, MINUTE } from '../model/options/duration.ts';
import type { Delivery } from '../ports/backend.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { Alarm } from '../util/alarm.ts';
import { Bag } from '../util/bag.ts';
import type { QueueClient } from './queue-client.ts';

/** No lease is stretched beyond this for a blocked event loop, since a crash would delay it as long. */
const LONGEST_STRETCH = HOUR;

/** A message that this process holds a lease on. */
export class Held {
  readonly delivery: Delivery;
  receivedAt: number;
  /** When it was received or last renewed, or earlier after a long fetch. The next renewal is timed from this. */
  renewedAt: number;
  /** Counted from when the lease was asked for, since it may have begun long before the answer came. */
  leaseEndsAt: number;
  /** The latest renewal, while it is under way, and the end of the lease that it asked for. */
  renewal: Promise<void> | undefined = undefined;
  askedUntil = 0;
  /** Why the last renewal got no answer. */
  renewalError: Error | undefined = undefined;
  lost = false;
  place = -1;

  constructor(delivery: Delivery, now: number, leaseEndsAt: number) {
    this.delivery = delivery;
    this.receivedAt = this.renewedAt = now;
    this.leaseEndsAt = leaseEndsAt;
  }

  /** For a delivery that has been held as `other` until now. */
  takeLeaseOf({ receivedAt, renewedAt, leaseEndsAt }: Held): void {
    Object.assign(this, { receivedAt, renewedAt, leaseEndsAt });
  }

  /** False once the lease is lost, or has run out for all that this process knows. */
  isLeased(now: number): boolean {
    return now < this.leaseEndsAt && !this.lost;
  }
}

type LeaseCalls = Pick<
  QueueClient,
  'lease' | 'limits' | 'backendName' | 'pipelined' | 'extend' | 'sendAll'
>;

/**
 * Renews all leases of a queue from one timer. A lease is renewed once a quarter of it has passed,
 * so at least half is left for retries. `onEnd` hears of one that is lost (`LEASE_LOST`), and of one
 * that the backend will not renew any further (`TIMEOUT`), while there is still time to settle it.
 */
export class LeaseKeeper<H extends Held = Held> {
  /** The length of a lease, in ms. */
  readonly lease: number;
  readonly #store: LeaseCalls;
  readonly #clock: MonotonicClock;
  readonly #onEnd: (held: H, reason: TaskqError) => void;
  readonly #kept = new Bag<H>();
  readonly #alarm: Alarm;

  constructor(
    store: LeaseCalls,
    clock: MonotonicClock,
    onEnd: (held: H, reason: TaskqError) => void,
  ) {
    this.lease = store.lease;
    this.#store = store;
    this.#clock = clock;
    this.#onEnd = onEnd;
    this.#alarm = new Alarm(clock, () => this.#renewDue());
  }

  all(): H[] {
    return this.#kept.all();
  }

  keep(held: H): void {
    this.#kept.add(held);
    // A long fetch may have used up part of the lease, and over half must be left at the renewal.
    // The first eighth is overlooked, so that with the default options a short job needs no renewal.
    held.renewedAt = Math.min(held.renewedAt, held.leaseEndsAt - (this.lease * 7) / 8);
    this.#alarm.ringBy(Math.max(held.receivedAt, held.renewedAt + this.lease / 4));
  }

  /** Whether the message is still held. It asks the backend only if the lease may have run out. */
  async confirm(held: H): Promise<boolean> {
    if (!held.lost && !held.isLeased(this.#clock.monotonic())) await this.renew(held);
    return !held.lost;
  }

  /** Never rejects. */
  renew(held: H): Promise<void> {
    return (held.renewal ??= this.#renew(held, this.lease));
  }

  async renewAll(): Promise<void> {
    await Promise.all(this.all().map((held) => this.renew(held)));
  }

  /**
   * If the timer is overdue, handlers are blocking the event loop one after the other. No answer can
   * be read until they are through, so this one renewal has to last for all that are still running.
   */
  renewIfOverdue(now: number, runningHandlers: number): void {
    if (now < this.#alarm.ringsAt + this.lease / 16) return;
    const stretched = Math.min(this.lease * (1 + runningHandlers / 2), LONGEST_STRETCH);
    for (const held of this.all()) {
      // The renewal under way may have been sent before the first block, for too short a time.
      const isOutdated = this.#store.pipelined && held.askedUntil < now + (this.lease * 3) / 4;
      if (held.renewal && !isOutdated) continue;
      held.renewal = this.#renew(held, Math.max(this.lease, stretched));
    }
    this.#store.sendAll();
  }

  /** Stops renewing. Await the result before any other call for the delivery. */
  end(held: H): Promise<void> | undefined {
    this.#kept.delete(held);
    return this.#store.pipelined ? undefined : held.renewal;
  }

  /** Stops renewing, and makes the last call for the delivery. That must not meet a renewal. */
  endWith<T>(held: H, call: () => Promise<T>): Promise<T> {
    const renewal = this.end(held);
    return renewal ? renewal.then(call) : call();
  }

  endAll(): void {
    this.#kept.clear();
    this.#alarm.cancel();
  }

  #renewDue(): void {
    const now = this.#clock.monotonic();
    const { lease, limits, backendName } = this.#store;
    const interval = lease / 4;
    const longest = limits.maxHold - lease - Math.min(lease, MINUTE);
    let oldest = now;
    for (const held of this.all()) {
      if (!this.#kept.has(held)) continue;
      if (now - held.receivedAt >= longest) {
        this.#kept.delete(held);
        const message = `${backendName} lets a message be held for only ${limits.maxHold} ms`;
        this.#onEnd(held, new TaskqError('TIMEOUT', message));
      } else if (now - held.renewedAt >= interval / 2) {
        // Those that are nearly due go along, so that the calls stay few.
        void this.renew(held);
      } else {
        oldest = Math.min(oldest, held.renewedAt);
      }
    }
    if (this.#kept.size > 0) this.#alarm.ringBy(oldest + interval);
  }

  async #renew(held: H, lease: number): Promise<void> {
    const askedAt = this.#clock.monotonic();
    const askedUntil = (held.askedUntil = askedAt + lease);
    held.renewalError = undefined;
    const answer = await this.#store.extend(held.delivery, lease).catch(toError);
    // A later renewal has been sent meanwhile, and its answer is the one that counts.
    if (held.askedUntil !== askedUntil) return held.renewal;
    held.renewal = undefined;
    if (answer === 'ok') {
      held.renewedAt = askedAt;
      held.leaseEndsAt = askedUntil;
    } else if (answer === 'lost') {
      this.#lose(held, 'another consumer has the message now, or it was removed');
    } else {
      held.renewalError = answer;
      if (held.isLeased(this.#clock.monotonic())) return;
      this.#lose(held, `it could not be renewed in time (${answer.message})`);
    }
  }

  #lose(held: H, cause: string): void {
    held.lost = true;
    if (this.#kept.delete(held)) {
      this.#onEnd(held, new TaskqError('LEASE_LOST', `The lease was lost: ${cause}`));
    }
  }
}
