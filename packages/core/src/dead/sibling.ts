import type { Delivery, LeaseOutcome, Page, PageRequest } from '../backend.ts';
import { tryDecodeEnvelope } from '../codec/envelope.ts';
import { Held, Leases } from '../consumer/leases.ts';
import { quote, TaskqError } from '../errors.ts';
import { DEAD_SUFFIX } from '../options/names.ts';
import { SHORTEST_SURE_WAIT, Store, type StoreOptions } from '../store/store.ts';
import { noop } from '../util/async.ts';
import type { Choice, DeadBody, DeadShelf, Persist } from './shelf.ts';

const LEASE = 60_000;
/** A search holds all that it has passed over, and SQS allows about 120,000 held messages. */
const MOST_PASSED_OVER = 50_000;

interface Received extends DeadBody {
  readonly held: Held;
}

/**
 * Dead letters in a queue of their own, for a backend that cannot look messages up. The only way to
 * read them is to receive them, so every operation receives, acts, and releases the rest.
 */
export class SiblingShelf implements DeadShelf {
  readonly #live: Store;
  readonly #dead: Store;
  readonly #options: StoreOptions;
  /** One operation hides letters from another, so they take turns. */
  #turn: Promise<unknown> = Promise.resolve();

  constructor(live: Store, options: StoreOptions) {
    this.#live = live;
    this.#options = options;
    this.#dead = new Store({ ...options, queue: options.queue + DEAD_SUFFIX, lease: LEASE });
  }

  async bury(delivery: Delivery, letter: DeadBody, persist: Persist): Promise<LeaseOutcome> {
    await this.#dead.add({ ...letter, delay: 0 });
    await persist(() => this.#live.delete(delivery));
    // The letter exists, even if the lease had run out.
    return 'ok';
  }

  async list({ limit, cursor }: PageRequest): Promise<Page<DeadBody>> {
    if (cursor !== undefined) {
      throw new TaskqError(
        'UNSUPPORTED',
        `Queue ${quote(this.#live.queue)}: dead letters on ${this.#live.backend.name} have no cursor. Raise "limit" instead`,
      );
    }
    const items = new Map<string, DeadBody>();
    await this.#browse(
      () => limit - items.size,
      ({ id, body }) => void items.set(id, { id, body }),
    );
    return { items: [...items.values()], cursor: null };
  }

  retry(choice: Choice, revived: (body: Buffer) => Promise<Buffer>): Promise<string[]> {
    return this.#take(choice, async ({ id, body }) => {
      await this.#live.add({ id, body: await revived(body), delay: 0 });
    });
  }

  delete(choice: Choice): Promise<string[]> {
    return this.#take(choice, () => Promise.resolve());
  }

  /** The service's own retention bounds the sibling queue. */
  async trim(): Promise<number> {
    return 0;
  }

  async count(): Promise<number | null> {
    const { ready, running } = await this.#dead.counts();
    return ready === null ? null : ready + (running ?? 0);
  }

  /** Deletes the chosen letters, each after `first` has succeeded for it. */
  async #take(choice: Choice, first: (letter: DeadBody) => Promise<void>): Promise<string[]> {
    const wanted = 'ids' in choice ? new Set(choice.ids) : undefined;
    const limit = 'ids' in choice ? choice.ids.length : choice.limit;
    const taken = new Set<string>();
    await this.#browse(
      () => (wanted && taken.size < limit ? Infinity : limit - taken.size),
      (letter) => {
        // An id seen before is a letter that was retried and has died again.
        if (taken.has(letter.id) || (wanted && !wanted.has(letter.id))) return undefined;
        taken.add(letter.id);
        return first(letter);
      },
    );
    return [...taken];
  }

  /** Receives while `missing` is positive. A letter is deleted if `visit` returns a promise. */
  #browse(
    missing: () => number,
    visit: (letter: DeadBody) => Promise<void> | undefined,
  ): Promise<void> {
    const browse = async (): Promise<void> => {
      const leases = new Leases(this.#dead, this.#options.caller.clock, noop);
      const passedOver = new Set<Held>();
      const visitOne = async ({ held, ...letter }: Received): Promise<void> => {
        passedOver.add(held);
        const taking = visit(letter);
        if (!taking) return;
        await taking;
        passedOver.delete(held);
        await leases.end(held);
        const deleting = this.#dead.delete(held.delivery);
        this.#dead.hurry();
        await deleting;
      };
      try {
        while (missing() > 0 && passedOver.size < MOST_PASSED_OVER) {
          const letters = await this.#receive(missing(), leases);
          if (letters.length === 0) return;
          const results = await Promise.allSettled(letters.map(visitOne));
          for (const result of results) if (result.status === 'rejected') throw result.reason;
        }
      } finally {
        // A letter whose release fails comes back when its lease ends.
        await Promise.allSettled(
          [...passedOver].reverse().map(async (held) => {
            await leases.end(held);
            await this.#dead.release(held.delivery, 0);
          }),
        );
        leases.endAll();
      }
    };
    const result = this.#turn.then(browse);
    this.#turn = result.catch(noop);
    return result;
  }

  async #receive(max: number, leases: Leases): Promise<Received[]> {
    const { backend, caller } = this.#options;
    const deliveries = await caller.retrying((call) =>
      backend.reserve(
        this.#dead.queue,
        {
          max: Math.min(max, backend.limits.maxBatch),
          lease: LEASE,
          wait: backend.approximate ? SHORTEST_SURE_WAIT : 0,
          interrupt: call.signal,
        },
        call,
      ),
    );
    return deliveries.map((delivery) => {
      const held = new Held(delivery, caller.clock.now());
      leases.keep(held);
      return { held, id: tryDecodeEnvelope(delivery.body)?.id ?? delivery.id, body: delivery.body };
    });
  }
}
