import { SECOND } from '../../model/options/duration.ts';
import type { ScheduleContext } from './commands.ts';
import { Prefetch } from './prefetch.ts';

/** How long a surplus may wait here before it goes back to the other workers. */
export const SURPLUS_WAIT: number = SECOND;
/** How long a message may wait for its queue's turn, in a consumer of several queues. */
const TURN_WAIT = 5 * SECOND;

/** How things stand in one queue. Work is counted in pieces, of which a batch is one. */
export interface Stock {
  /** Workers that the queue could use now. */
  readonly usableWorkers: number;
  /** The time until which the queue's own limits are sure to block. */
  readonly opensAt: number;
  /** Work that could start soon, given a worker. */
  readonly eligible: number;
  /** Work that makes a further fetch needless. */
  readonly have: number;
}

/** Decides how much work one queue should hold, and notices when it has held too much for too long. */
export class FetchPlan {
  readonly prefetch: Prefetch = new Prefetch();
  /** The messages in the last piece of work, as a guess at the next. */
  workSize = 1;
  /** Isolating a suspect hands back all else, so they are fetched one at a time while they arrive. */
  suspectsArriving = false;

  readonly #context: Pick<ScheduleContext, 'workers' | 'shared'>;
  readonly #bufferSize: number;
  #surplusSince: number | undefined;
  #receivedAt = 0;
  #startedAt = 0;
  /** False once a message has waited in vain for the queue's turn. */
  #waitsForTurn = true;

  constructor(context: Pick<ScheduleContext, 'workers' | 'shared'>, bufferSize: number) {
    this.#context = context;
    this.#bufferSize = bufferSize;
  }

  noteFetch(count: number, now: number): void {
    if (count > 0) this.#receivedAt = now;
    this.#waitsForTurn = true;
  }

  noteStart(now: number): void {
    this.#startedAt = now;
    this.#waitsForTurn = true;
  }

  /** What is left after a hand-back gets a full wait before the next. */
  noteHandBack(): void {
    this.#surplusSince = undefined;
  }

  /** How many pieces of work to hold. */
  target({ usableWorkers, opensAt }: Stock, now: number): number {
    if (opensAt - now > SURPLUS_WAIT) return 0;
    // One waiting message is how a full pool learns that it has reason to grow, or whose turn it is.
    const { workers, shared } = this.#context;
    const lookahead = Number(workers.canGrow || (shared && this.#waitsForTurn));
    const ahead = Math.min(
      Math.max(this.prefetch.size(now), lookahead),
      Math.ceil(this.#bufferSize / this.workSize),
    );
    return Math.min(usableWorkers + ahead, this.suspectsArriving ? 1 : Infinity);
  }

  /** Since when the queue has held more than it needs now, with nothing new coming in. */
  surplusSince({ usableWorkers, eligible }: Stock, now: number): number | undefined {
    if (eligible <= usableWorkers + Number(this.#context.workers.canGrow)) {
      return (this.#surplusSince = undefined);
    }
    const since = Math.max((this.#surplusSince ??= now), this.#receivedAt);
    if (now - Math.max(since, this.#startedAt) >= TURN_WAIT) this.#waitsForTurn = false;
    return since;
  }
}
