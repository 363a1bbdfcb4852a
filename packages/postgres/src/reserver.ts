import { BackendError, type Call, type Clock, type ReserveRequest } from '@taskq/core';
import { afterIo, idSequence, monotonicOf, noop, Wakeups } from '@taskq/core/internal';
import type { Database, Reply } from './database.ts';
import type { PostgresDelivery } from './leases.ts';
import { Shortcuts } from './shortcuts.ts';
import { HORIZON } from './sql/reserve.ts';
import { bodyReader } from './wire.ts';

/** In ms. Messages that look ready and cannot be taken are locked by a fetch that is about to end. */
const SHORTEST_QUIET = 5;

/** What `reserve_messages` returns. Its lists are null if it has taken nothing. */
interface Taken {
  ids: string[] | null;
  sizes: number[];
  lapses: number[];
  wereParked: boolean[];
  needLock: boolean[];
  holdSlots: boolean[];
  windowsLeft: (number | null)[];
  windows: (number | null)[];
  lastDueAt: string | null;
  hasMore: boolean | null;
  eventsTook: number;
  quietFor: number | null;
}

/** Reserves from one queue. Waiting takes no connection: it sleeps until it is woken. */
export class Reserver {
  readonly queue: string;
  /** It takes only messages of a lower level than this. */
  readonly aboveLevel: number;
  readonly wakeups: Wakeups = new Wakeups();
  /** How many calls are waiting for a wake-up. */
  sleepers = 0;

  readonly #database: Pick<Database, 'run' | 'exchange'>;
  readonly #clock: Clock;
  readonly #monotonic: () => number;
  readonly #nextToken = idSequence();
  /** The tokens of calls that may have taken messages that nobody got. */
  readonly #unanswered = new Set<string>();
  /** The queue is empty until `until`, unless there are more wake-ups. That holds until `knownUntil`. */
  #quiet = { until: -Infinity, knownUntil: -Infinity, wakeups: 0 };
  readonly #shortcuts = new Shortcuts();
  /** The last fetch. Two at once could bring their messages in the wrong order. */
  #fetching: Promise<unknown> = Promise.resolve();

  constructor(
    database: Pick<Database, 'run' | 'exchange'>,
    clock: Clock,
    queue: string,
    aboveLevel: number,
  ) {
    this.#database = database;
    this.#clock = clock;
    this.#monotonic = monotonicOf(clock);
    this.queue = queue;
    this.aboveLevel = aboveLevel;
  }

  /** While it waits, something must wake it for what becomes due beyond the horizon. */
  async reserve(request: ReserveRequest, call: Call): Promise<PostgresDelivery[]> {
    const { wait, interrupt } = request;
    const deadline = this.#monotonic() + wait;
    let isKnown = wait > 0 && this.#monotonic() < this.#quiet.knownUntil;
    do {
      const now = this.#monotonic();
      if (isKnown && now < this.#quiet.until && this.#quiet.wakeups === this.wakeups.count) {
        const delay = Math.min(deadline, this.#quiet.until) - now;
        this.sleepers++;
        await this.wakeups.wait(this.#clock, delay, interrupt);
        this.sleepers--;
      } else {
        const deliveries = await this.#takeInTurn(request, call);
        if (deliveries.length > 0) return deliveries;
        isKnown = true;
      }
    } while (!interrupt.aborted && this.#monotonic() < deadline);
    return [];
  }

  /** Resolves when the fetches that are under way have been answered. */
  get answered(): Promise<unknown> {
    return this.#fetching;
  }

  async #takeInTurn(request: ReserveRequest, call: Call): Promise<PostgresDelivery[]> {
    const taking = this.#fetching.then(() => this.#take(request, call));
    const own = (this.#fetching = taking.then(noop, noop));
    const deliveries = await taking;
    // The next fetch leaves before the handlers keep this process busy, so the server works meanwhile.
    if (this.#fetching !== own) await new Promise<void>(afterIo);
    return deliveries;
  }

  async #take(request: ReserveRequest, call: Call): Promise<PostgresDelivery[]> {
    await this.#undo(call);
    for (;;) {
      const [token, wakeups] = [this.#nextToken(), this.wakeups.count];
      const { data, bytes } = await this.#ask(token, request, call);
      const { ids, hasMore, quietFor } = data;
      const now = this.#monotonic();
      const quiet = Math.max(quietFor ?? Infinity, ids ? 0 : SHORTEST_QUIET);
      this.#quiet = { until: now + quiet, knownUntil: now + HORIZON / 4, wakeups };
      if (ids) return deliveriesOf(data, bytes, token);
      // A call does a bounded amount of housekeeping, which may be used up before a message is ready.
      if (!hasMore) return [];
    }
  }

  async #ask(token: string, request: ReserveRequest, call: Call): Promise<Reply<Taken>> {
    const { max, lease, rules } = request;
    const startedAt = this.#monotonic();
    const shortcuts = this.#shortcuts.at(startedAt);
    const args = { token, max, lease, rules, above: this.aboveLevel, ...shortcuts };
    try {
      const reply = await this.#database.exchange<Taken>(
        { operation: 'reserve', name: this.queue, args },
        call,
      );
      const { ids, lastDueAt, eventsTook } = reply.data;
      const [isFull, now] = [ids?.length === max, this.#monotonic()];
      this.#shortcuts.note(
        shortcuts,
        { isFull, lastDueAt, eventsTook, took: now - startedAt },
        now,
      );
      return reply;
    } catch (error) {
      if (error instanceof BackendError && error.applied === 'unknown') this.#unanswered.add(token);
      this.#quiet.until = -Infinity;
      throw error;
    }
  }

  /** Otherwise the messages would wait out their leases, and be suspected of a crash. */
  async #undo(call: Call): Promise<void> {
    if (this.#unanswered.size === 0) return;
    const args = [...this.#unanswered];
    await this.#database.run({ operation: 'undoReserves', name: this.queue, args }, call);
    this.#unanswered.clear();
  }
}

function deliveriesOf(taken: Taken, bytes: Buffer | undefined, token: string): PostgresDelivery[] {
  const nextBody = bodyReader(bytes);
  return (taken.ids ?? []).map((id, index) => ({
    id,
    body: nextBody(taken.sizes[index] ?? 0),
    lapses: taken.lapses[index] ?? 0,
    wasParked: taken.wereParked[index],
    holdsGroupSlot: taken.holdSlots[index],
    windowLeft: taken.windowsLeft[index] ?? undefined,
    window: taken.windows[index] ?? undefined,
    needsLock: taken.needLock[index] ?? false,
    token,
  }));
}
