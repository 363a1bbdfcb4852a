import {
  BackendError,
  type Call,
  type Clock,
  type GroupRules,
  type Priority,
  type ReserveRequest,
} from '@taskq/core';
import {
  idSequence,
  levelOf,
  monotonicOf,
  noop,
  NORMAL_LEVEL,
  PRIORITIES,
  Wakeups,
} from '@taskq/core/internal';
import { HAS_MORE_KINDS, RESERVE, UNDO_RESERVE } from './lua/leases.ts';
import { UNDO_RESERVE_ALL } from './lua/v2/leases.ts';
import { RESERVE_ALL } from './lua/v2/reserve.ts';
import { RedisDelivery, type RedisQueue } from './redis-queue.ts';

/** Wake-ups are pushed. This is only a net under them, and how an idle connection is checked. */
const LONGEST_QUIET = 20_000;
/** How often to look while there is no subscription. */
const POLL = 500;

const NO_BODY = Buffer.alloc(0);

type Reply = [
  quietFor: number,
  ids?: Buffer,
  bodies?: (Buffer | null)[],
  lapses?: (Buffer | null)[] | null,
  kinds?: Buffer,
  windows?: ([left: number, end: number] | null)[] | null,
];

/** The bits in the digit that RESERVE_ALL gives for each message. */
const KIND = { placed: 1, wasParked: 2, holdsGroupSlot: 4 };

/** Reserves from one queue. Waiting takes no connection: it sleeps until a wake-up is published. */
export class Reserver {
  readonly #queue: RedisQueue;
  readonly #clock: Clock;
  readonly #monotonic: () => number;
  /** It takes only messages of a lower level than this. */
  readonly #aboveLevel: number;
  readonly #wakeups = new Wakeups();
  readonly #nextToken = idSequence();
  /** The tokens of calls that may have taken messages that nobody got. */
  readonly #unanswered = new Set<string>();
  /** The queue is known to be empty until this time, unless there are more wake-ups. */
  #quiet = { until: -Infinity, wakeups: 0 };
  /** Whether the last script said that there is more at once. */
  #hasMore = false;
  #listening = false;

  constructor(queue: RedisQueue, clock: Clock, above: Priority | undefined) {
    this.#aboveLevel = above ? levelOf(above) : PRIORITIES.length;
    this.#queue = queue;
    this.#clock = clock;
    this.#monotonic = monotonicOf(clock);
  }

  async reserve(request: ReserveRequest, call: Call): Promise<RedisDelivery[]> {
    const { wait, interrupt } = request;
    if (wait === 0) return this.#takeNow(request, call);
    this.#listen();
    const deadline = this.#monotonic() + wait;
    do {
      const now = this.#monotonic();
      if (now < this.#quiet.until && this.#quiet.wakeups === this.#wakeups.count) {
        const delay = Math.min(deadline, this.#quiet.until) - now;
        await this.#wakeups.wait(this.#clock, delay, interrupt);
      } else {
        const deliveries = await this.#take(request, call);
        if (deliveries.length > 0) return deliveries;
      }
    } while (!interrupt.aborted && this.#monotonic() < deadline);
    return [];
  }

  #listen(): void {
    if (this.#listening) return;
    this.#listening = true;
    const wake = (): void => this.#wakeups.wakeAll();
    const message = (announcement: Buffer): void => {
      const level = announcement.length > 0 ? Number(announcement.toString()) : NORMAL_LEVEL;
      if (!(level >= this.#aboveLevel)) wake();
    };
    this.#queue.connection.subscriber.listen(this.#queue.channel, { message, resync: wake });
  }

  /** A script does a bounded amount of work, which may be used up before it has found a message. */
  async #takeNow(request: ReserveRequest, call: Call): Promise<RedisDelivery[]> {
    for (;;) {
      const deliveries = await this.#take(request, call);
      if (deliveries.length > 0 || !this.#hasMore) return deliveries;
    }
  }

  async #ask(token: string, { max, lease, rules }: ReserveRequest, call: Call): Promise<Reply> {
    const queue = this.#queue;
    if (!queue.hasMoreKinds && !rules) {
      const args = [token, this.#aboveLevel > NORMAL_LEVEL ? max : 0, lease];
      const reply = await queue.run<Reply>(RESERVE, 'plainIfAlone', args, call);
      if (reply[0] !== HAS_MORE_KINDS) return reply;
    }
    queue.hasMoreKinds = true;
    const args = [token, max, lease, this.#aboveLevel, queue.orderFlag, rules ? textOf(rules) : ''];
    return queue.run<Reply>(RESERVE_ALL, 'all', args, call);
  }

  async #take(request: ReserveRequest, call: Call): Promise<RedisDelivery[]> {
    const queue = this.#queue;
    if (this.#unanswered.size > 0) await this.#undo(call);
    const token = `${this.#nextToken()}:`;
    const wakeups = this.#wakeups.count;
    const subscribed = queue.connection.subscriber.isSubscribed(queue.channel);
    void queue.enlist();

    let reply: Reply;
    try {
      reply = await this.#ask(token, request, call);
    } catch (error) {
      if (error instanceof BackendError && error.applied === 'unknown') this.#unanswered.add(token);
      throw error;
    }
    const [quietFor, ids] = reply;
    const quiet = Math.min(quietFor < 0 ? Infinity : quietFor, subscribed ? LONGEST_QUIET : POLL);
    this.#quiet = { until: this.#monotonic() + quiet, wakeups };
    this.#hasMore = quietFor === 0;
    if (!ids) return [];

    if (call.givenUp) {
      this.#unanswered.add(token);
      this.#undo().catch(noop);
      return [];
    }
    return deliveriesOf(reply, token);
  }

  /** Otherwise they would wait out their leases, and be suspected of a crash. */
  async #undo(call?: Call): Promise<void> {
    for (const token of this.#unanswered) {
      await this.#undoIn('plain', token, call);
      if (this.#queue.hasMoreKinds) await this.#undoIn('placed', token, call);
      this.#unanswered.delete(token);
    }
  }

  async #undoIn(space: 'plain' | 'placed', token: string, call?: Call): Promise<void> {
    const queue = this.#queue;
    const step = (cursor: string): Promise<Buffer> =>
      queue.hasMoreKinds
        ? queue.run(UNDO_RESERVE_ALL, 'all', [token, cursor, space], call)
        : queue.run(UNDO_RESERVE, 'plain', [token, cursor], call);
    let cursor = '0';
    do cursor = String(await step(cursor));
    while (cursor !== '0');
  }
}

function deliveriesOf(reply: Reply, token: string): RedisDelivery[] {
  const [, ids = '', bodies, lapses, kinds, windows] = reply;
  return ids
    .toString()
    .split('\n')
    .map((id, i) => {
      const delivery = new RedisDelivery(
        id,
        bodies?.[i] ?? NO_BODY,
        Number(lapses?.[i]?.toString() ?? 0),
        token,
      );
      const kind = kinds?.[i] ?? 0;
      delivery.isPlaced = (kind & KIND.placed) > 0;
      delivery.wasParked = (kind & KIND.wasParked) > 0;
      delivery.holdsGroupSlot = (kind & KIND.holdsGroupSlot) > 0;
      delivery.windowLeft = windows?.[i]?.[0];
      delivery.window = windows?.[i]?.[1];
      return delivery;
    });
}

/** With no rules at all it is `{}`, which the script need not store. */
function textOf({ concurrency, rate, blockOnDead }: GroupRules): string {
  return JSON.stringify({ concurrency, rate, blockOnDead: blockOnDead || undefined });
}
