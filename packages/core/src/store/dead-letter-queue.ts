import { addIdOf, NO_META, tryDecodeEnvelope } from '../codec/envelope.ts';
import { quote, TaskqError } from '../model/errors.ts';
import { DEAD_SUFFIX } from '../model/options/names.ts';
import type { Page, PageRequest } from '../ports/backend.ts';
import { noop } from '../util/async.ts';
import type { Choice, DeadBody, DeadLetterStore, Matcher, Revival } from './dead-letter-store.ts';
import { Held, LeaseKeeper } from './leases.ts';
import { QueueClient } from './queue-client.ts';
import type { StoreOptions } from './store-options.ts';

const LEASE = 60_000;
/** A search holds all that it has passed over, and SQS allows about 120,000 held messages. */
const MOST_PASSED_OVER = 50_000;

interface Letter extends DeadBody {
  /** Several adds of one id may have died. */
  readonly addId: string;
}

interface Received extends Letter {
  readonly held: Held;
}

/** A search cannot know how many letters it has to receive for one that matches. */
function stillToReceive(missing: number, matches: Matcher | undefined): number {
  return matches && missing > 0 ? Infinity : missing;
}

/**
 * Dead letters in a queue of their own, for a backend that cannot look messages up. The only way to
 * read them is to receive them, so every operation receives, acts, and releases the rest.
 */
export class DeadLetterQueue implements DeadLetterStore {
  readonly #live: Pick<QueueClient, 'add'>;
  readonly #dead: QueueClient;
  readonly #options: StoreOptions;
  /** One operation hides letters from another, so they run one after the other. */
  #lastOperation: Promise<unknown> = Promise.resolve();

  constructor(live: Pick<QueueClient, 'add'>, options: StoreOptions) {
    const { backend, caller, queue, onRetry } = options;
    this.#live = live;
    this.#options = options;
    this.#dead = new QueueClient({
      backend,
      caller,
      onRetry,
      queue: queue + DEAD_SUFFIX,
      lease: LEASE,
    });
  }

  async add(letter: DeadBody): Promise<void> {
    await this.#dead.add({ ...letter, delay: 0 });
  }

  async list({ limit, cursor }: PageRequest, matches?: Matcher): Promise<Page<DeadBody>> {
    if (cursor !== undefined) {
      throw new TaskqError(
        'UNSUPPORTED',
        `Queue ${quote(this.#options.queue)}: dead letters on ${this.#dead.backendName} have no cursor. Raise "limit" instead`,
      );
    }
    const items = new Map<string, DeadBody>();
    await this.#browse(
      () => stillToReceive(limit - items.size, matches),
      async ({ id, addId, body }) => {
        if ((!matches || (await matches({ id, body }))) && items.size < limit)
          items.set(addId, { id, body });
        return false;
      },
    );
    return { items: [...items.values()], cursor: null };
  }

  scan(limit: number, visit: (letter: DeadBody) => Promise<void>): Promise<void> {
    const seen = new Set<string>();
    return this.#browse(
      () => limit - seen.size,
      async (letter) => {
        if (seen.has(letter.addId)) return false;
        seen.add(letter.addId);
        await visit(letter);
        return false;
      },
    );
  }

  retry(choice: Choice, revived: Revival): Promise<string[]> {
    return this.#take(choice, async ({ id, body }) => {
      const { group, priority } = tryDecodeEnvelope(body) ?? {};
      await this.#options.layout.prepare({ group, priority });
      const next = await revived(body);
      if (next) await this.#live.add({ id, body: next, delay: 0, group, priority });
      return next !== undefined;
    });
  }

  delete(choice: Choice): Promise<string[]> {
    return this.#take(choice, () => Promise.resolve(true));
  }

  /** The service's own retention bounds this queue. */
  async trim(): Promise<number> {
    return 0;
  }

  async count(): Promise<number | null> {
    const { ready, running } = await this.#dead.backendCounts();
    return ready === null ? null : ready + (running ?? 0);
  }

  /** Deletes the chosen letters, each after `first` has given true for it. */
  async #take(choice: Choice, first: (letter: DeadBody) => Promise<boolean>): Promise<string[]> {
    const wanted = 'ids' in choice ? new Set(choice.ids) : undefined;
    const { limit, matches } = 'ids' in choice ? { limit: Infinity, matches: undefined } : choice;
    const taken = new Map<string, string>();
    const left = new Set<string>();
    const missing = new Set(wanted);
    await this.#browse(
      () =>
        wanted ? (missing.size > 0 ? Infinity : 0) : stillToReceive(limit - taken.size, matches),
      async (letter) => {
        if (matches && (!(await matches(letter)) || taken.size >= limit)) return false;
        // An add seen before is a letter that was retried and has died again.
        if (taken.has(letter.addId) || (wanted && !wanted.has(letter.id))) return false;
        taken.set(letter.addId, letter.id);
        missing.delete(letter.id);
        const isTaken = await first(letter);
        if (!isTaken) left.add(letter.addId);
        return isTaken;
      },
    );
    return [...taken].flatMap(([addId, id]) => (left.has(addId) ? [] : [id]));
  }

  /** Receives while `missing` is positive. A letter is deleted if `visit` resolves to true. */
  #browse(missing: () => number, visit: (letter: Letter) => Promise<boolean>): Promise<void> {
    const browse = async (): Promise<void> => {
      const leases = new LeaseKeeper(this.#dead, this.#options.caller.clock, noop);
      const passedOver = new Set<Held>();
      const visitOne = async ({ held, ...letter }: Received): Promise<void> => {
        passedOver.add(held);
        if (!(await visit(letter))) return;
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
    const result = this.#lastOperation.then(browse);
    this.#lastOperation = result.catch(noop);
    return result;
  }

  async #receive(max: number, leases: LeaseKeeper): Promise<Received[]> {
    const { backend, caller } = this.#options;
    const leaseEndsAt = caller.clock.monotonic() + LEASE;
    const deliveries = await caller.retrying((call) =>
      backend.reserve(
        this.#dead.queue,
        {
          max: Math.min(max, backend.limits.maxBatch),
          lease: LEASE,
          wait: this.#dead.shortestPoll,
          interrupt: call.signal,
        },
        call,
      ),
    );
    return deliveries.map((delivery) => {
      const held = new Held(delivery, caller.clock.monotonic(), leaseEndsAt);
      leases.keep(held);
      const { id, meta } = tryDecodeEnvelope(delivery.body) ?? { id: delivery.id, meta: NO_META };
      return { held, id, addId: addIdOf({ id, meta }), body: delivery.body };
    });
  }
}
