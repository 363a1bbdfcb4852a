import { toError } from '../../model/errors.ts';
import type { Delivery } from '../../ports/backend.ts';
import type { MonotonicClock } from '../../ports/clock.ts';
import { Held, LeaseKeeper } from '../../store/leases.ts';
import type { Holder, MessageStore } from '../../store/message-store.ts';
import { noop } from '../../util/async.ts';
import type { Arrival } from './intake.ts';

export interface FollowersParts {
  readonly store: MessageStore;
  readonly clock: MonotonicClock;
  readonly report: (error: Error) => void;
}

/**
 * One fetch from a FIFO queue may bring several messages of a group. The first goes on as usual. Its
 * _followers_ wait here, unread, and each gets its turn once the one in front has been deleted. If
 * that one ends in any other way, the rest go back.
 */
export class Followers {
  /** They count until they have had their turn, or are back in the queue. */
  count = 0;
  readonly leases: LeaseKeeper;
  readonly #parts: FollowersParts;
  readonly #behind = new Map<Delivery, Held[]>();
  readonly #holder: Holder = {
    persist: (call) => call(),
    confirm: (held) => this.leases.confirm(held),
  };

  constructor(parts: FollowersParts) {
    this.#parts = parts;
    this.leases = new LeaseKeeper(parts.store, parts.clock, noop);
  }

  /** Keeps the followers among the deliveries of one fetch, and returns the others. */
  keep(deliveries: Delivery[], { now, leaseEndsAt }: Arrival): Delivery[] {
    if (deliveries[0]?.fifoGroup === undefined) return deliveries;
    const firsts = new Map<string | undefined, Delivery>();
    for (const delivery of deliveries) {
      const first = firsts.get(delivery.fifoGroup);
      if (!first) {
        firsts.set(delivery.fifoGroup, delivery);
        continue;
      }
      const held = new Held(delivery, now, leaseEndsAt);
      this.leases.keep(held);
      this.#behind.set(first, [...(this.#behind.get(first) ?? []), held]);
      this.count++;
    }
    return [...firsts.values()];
  }

  areBehind(delivery: Delivery): boolean {
    return this.count > 0 && this.#behind.has(delivery);
  }

  /** `first` has been settled. Calls `onTurn` if another is next. It never rejects. */
  async moveUp(first: Held, onTurn: (next: Held) => void): Promise<void> {
    const { store, clock } = this.#parts;
    const { delivery } = first;
    const [next, ...rest] = this.#behind.get(delivery) ?? [];
    // A delete that ends after the lease can count as done though the message is back in the queue.
    const isGone = store.isDeleted?.(delivery) && first.isLeased(clock.monotonic());
    if (!next || !isGone) return this.handBack(delivery);
    await this.leases.end(next);
    if (!next.isLeased(clock.monotonic())) return this.handBack(delivery);
    if (!this.#behind.delete(delivery)) return;
    if (rest.length > 0) this.#behind.set(next.delivery, rest);
    this.count--;
    onTurn(next);
  }

  /** Hands back those behind the delivery. It never rejects. */
  async handBack(delivery: Delivery): Promise<void> {
    const { store, report } = this.#parts;
    const followers = this.#behind.get(delivery) ?? [];
    this.#behind.delete(delivery);
    const handBackOne = async (held: Held): Promise<void> => {
      await this.leases.end(held);
      await store.requeue(held, { id: held.delivery.id, body: undefined, delay: 0 }, this.#holder);
    };
    // One that fails comes back when its lease ends, and its group waits for that.
    await Promise.all(
      followers.map((held) => handBackOne(held).catch((error: unknown) => report(toError(error)))),
    );
    this.count -= followers.length;
  }

  close(): void {
    this.#behind.clear();
    this.leases.endAll();
  }
}
