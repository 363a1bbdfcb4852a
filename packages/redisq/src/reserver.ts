import { BackendError, type Call, type Clock, type ReserveRequest } from '@taskq/core';
import { idSequence, monotonicOf, noop, Wakeups } from '@taskq/core/internal';
import { RESERVE, UNDO_RESERVE } from './lua/leases.ts';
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
];

/** Reserves from one queue. Waiting takes no connection: it sleeps until a wake-up is published. */
export class Reserver {
  readonly #queue: RedisQueue;
  readonly #clock: Clock;
  readonly #monotonic: () => number;
  readonly #wakeups = new Wakeups();
  readonly #nextToken = idSequence();
  /** The tokens of calls that may have taken messages that nobody got. */
  readonly #unanswered = new Set<string>();
  /** The queue is known to be empty until this time, unless there are more wake-ups. */
  #quiet = { until: -Infinity, wakeups: 0 };
  #listening = false;

  constructor(queue: RedisQueue, clock: Clock) {
    this.#queue = queue;
    this.#clock = clock;
    this.#monotonic = monotonicOf(clock);
  }

  async reserve(request: ReserveRequest, call: Call): Promise<RedisDelivery[]> {
    const { wait, interrupt } = request;
    if (wait === 0) return this.#take(request, call);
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
    this.#queue.connection.subscriber.listen(this.#queue.channel, { message: wake, resync: wake });
  }

  async #take({ max, lease }: ReserveRequest, call: Call): Promise<RedisDelivery[]> {
    const queue = this.#queue;
    if (this.#unanswered.size > 0) await this.#undo(call);
    const token = `${this.#nextToken()}:`;
    const wakeups = this.#wakeups.count;
    const subscribed = queue.connection.subscriber.isSubscribed(queue.channel);
    void queue.enlist();

    let reply: Reply;
    try {
      reply = await queue.run<Reply>(RESERVE, [token, max, lease], call);
    } catch (error) {
      if (error instanceof BackendError && error.applied === 'unknown') this.#unanswered.add(token);
      throw error;
    }
    const [quietFor, ids, bodies, lapses] = reply;
    const quiet = Math.min(quietFor < 0 ? Infinity : quietFor, subscribed ? LONGEST_QUIET : POLL);
    this.#quiet = { until: this.#monotonic() + quiet, wakeups };
    if (!ids) return [];

    if (call.givenUp) {
      this.#unanswered.add(token);
      this.#undo().catch(noop);
      return [];
    }
    return ids
      .toString()
      .split('\n')
      .map(
        (id, i) =>
          new RedisDelivery(
            id,
            bodies?.[i] ?? NO_BODY,
            Number(lapses?.[i]?.toString() ?? 0),
            token,
          ),
      );
  }

  /** Otherwise they would wait out their leases, and be suspected of a crash. */
  async #undo(call?: Call): Promise<void> {
    for (const token of this.#unanswered) {
      let cursor = '0';
      do cursor = String(await this.#queue.run<Buffer>(UNDO_RESERVE, [token, cursor], call));
      while (cursor !== '0');
      this.#unanswered.delete(token);
    }
  }
}
