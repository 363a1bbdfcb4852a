import type { Sharing } from '../../model/options/consumer.ts';
import type { QueueSetup, ScheduleContext, Workers } from './commands.ts';
import type { CrashIsolation } from './crash-isolation.ts';
import { QueueSchedule } from './queue-schedule.ts';
import { QueueWeights } from './queue-weights.ts';

/**
 * Decides what starts next, for one consumer. It does no I/O and reads no clock. Events come in as
 * calls that carry the time, and commands go out to each queue's `QueueCommands` and `Condition`s.
 *
 * A message waits in the line of its queue, task, key and priority. A line has conditions: not paused,
 * breaker closed, slots, tokens. It is blocked while one of its own says no, and otherwise eligible.
 *
 *     received ─▶ waiting in line ─▶ has a worker, and waits for permits ─▶ started
 *                  ├─▶ parked        its line is at its limit and full, so it waits in the backend
 *                  ├─▶ deferred      its line is blocked and full, and cannot park, so it returns later
 *                  ├─▶ handed back   no worker here will be free for it soon
 *                  └─▶ exempt        it has expired, and is settled without any permit
 *
 * Each free worker goes to the best queue by rank or weight, and there to the most urgent and
 * then the oldest work of an eligible line. If all its permits are at hand, that starts. If not, the worker is reserved for it,
 * and the search goes on behind it. Only work with a reserved worker asks for permits. Reservations
 * are dropped and made anew whenever something has changed, so they cannot go stale.
 *
 * The caller repeats one cycle: `reconsider`, `startNext` until it says no, `plan`. When a worker
 * comes free, `startNext` alone may go ahead of the next cycle.
 */
export class Scheduler {
  /** How many it has made. */
  starts = 0;
  readonly #queues: QueueSchedule[] = [];
  readonly #weights: QueueWeights | undefined;
  readonly #context: ScheduleContext;

  /** Give `sharing` only if there are several queues. */
  constructor(workers: Workers, isolation: CrashIsolation, sharing: Sharing | undefined) {
    this.#weights = sharing && new QueueWeights(sharing);
    this.#context = { workers, isolation, shared: sharing !== undefined, startsLeft: Infinity };
  }

  /** Once they are used up, all that waits is handed back. */
  limitStarts(count: number): void {
    this.#context.startsLeft = count;
  }

  /** In the order of the weights. */
  addQueue(setup: QueueSetup): QueueSchedule {
    const queue = new QueueSchedule(setup, this.#context);
    this.#queues.push(queue);
    return queue;
  }

  /** Takes in the permits that have come, and the time that has passed. */
  reconsider(now: number): void {
    this.#context.isolation.noteTime(now);
    for (const queue of this.#queues) queue.reconsider(now);
  }

  /** Starts one piece of work, and says whether there was any. */
  startNext(now: number): boolean {
    while (this.#unreservedWorkers() > 0) {
      // A queue keeps its turn while its next message is a round trip away.
      const index = this.#weights?.pick((i) => this.#queues[i]?.wantsWorker(now) ?? false) ?? 0;
      const outcome = this.#queues[index]?.offerWorker(now) ?? 'unused';
      if (outcome === 'unused') return false;
      if (outcome === 'again') continue;
      this.#weights?.started(index);
      this.starts++;
      return true;
    }
    return false;
  }

  /** Gives the commands other than starts. Returns when to run the next cycle at the latest. */
  plan(now: number): number {
    let next = this.#context.isolation.endsAt;
    for (const queue of this.#queues) next = Math.min(next, queue.plan(now));
    return next;
  }

  /** Whether more workers would get more done. */
  hasBacklog(now: number): boolean {
    return this.#unreservedWorkers() <= 0 && this.#queues.some((queue) => queue.hasBacklog(now));
  }

  #unreservedWorkers(): number {
    const { workers, startsLeft } = this.#context;
    let count = Math.min(workers.free, startsLeft);
    for (const queue of this.#queues) count -= queue.reservedWorkers;
    return count;
  }
}
