import { levelOf } from '@taskq/core/internal';
import type { Check, Ledger } from './ledger.ts';
import { isLimited } from './mix.ts';
import { describe, type Message, type ProcessRecord, type Run } from './records.ts';
import {
  hasBreakerOpened,
  longestWaiting,
  orderedConsumer,
  readySince,
  runsAfter,
  undisturbedSince,
} from './waiting.ts';

/** Starts are not counted for this many ms after a message could start, while its permit comes. */
const PERMIT_TIME = 1000;

/** Rule 2: nothing starves. It is checked where there is an order: one consumer, on plain memory. */
export class OrderCheck implements Check {
  readonly #ledger: Ledger;
  readonly #lastInOrder = new Map<string, number>();

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  started({ line, items: [item] }: Run): void {
    const ledger = this.#ledger;
    if (!orderedConsumer(ledger) || !item?.isFirst || item.message.kind !== 'plain') return;
    // The jobs of a group that has been paused or at its rate may have been parked a second time.
    const { groupRecord: group } = item.message;
    if (group?.isPaused !== undefined || group?.rules?.rate) return;
    if (!isLimited(line.task) || line.task.batch) return;
    if (ledger.mix.crashes || line.queue.hasFailedReleases || hasBreakerOpened(ledger, line))
      return;
    const place = JSON.stringify([line.usage.name, item.message.group, item.message.priority]);
    const last = this.#lastInOrder.get(place) ?? -1;
    this.#lastInOrder.set(place, item.message.n);
    if (item.message.n > last) return;
    const details = `${describe(item.message)} started after job ${last}`;
    ledger.report('Rule 2: the jobs of a key are out of order', details);
  }

  tick(): void {
    const process = orderedConsumer(this.#ledger);
    if (!process) return;
    const heads = [...this.#ledger.lines.values()].flatMap((line) =>
      line.task.batch ? [] : (longestWaiting(line, this.#ledger.now) ?? []),
    );
    for (const message of heads) this.#checkOvertaking(process, message);
    if (!this.#ledger.mix.strict) this.#checkWeights(process, heads);
  }

  #checkOvertaking(process: ProcessRecord, message: Message): void {
    const { usage, queue, task } = message.line;
    const since = Math.max(
      readySince(message),
      undisturbedSince(process, message.line),
      usage.unusedSince,
      usage.tokenDueAt,
    );
    const younger = runsAfter(process, since + PERMIT_TIME).filter(
      ({ line, items }) =>
        line.queue === queue && items.every((item) => isYounger(item.message, message)),
    );
    this.#limit(process, younger, 'Rule 2: younger jobs overtake one whose limit is free', message);

    // A limiter may refuse at any time, as it drops the tokens that are not used.
    if (!this.#ledger.mix.strict || task.queue.ownLimiter) return;
    const queueOpenSince = Math.max(since, queue.usage.unusedSince, queue.usage.tokenDueAt);
    const lower = runsAfter(process, queueOpenSince + PERMIT_TIME).filter(
      ({ line }) => line.task.queue.weight < task.queue.weight,
    );
    this.#limit(process, lower, 'Rule 2: a lower queue overtakes a strictly higher one', message);
  }

  /** Every worker may come free at once, and start another job while one is kept for this one. */
  #limit({ pool }: ProcessRecord, runs: readonly Run[], rule: string, message: Message): void {
    if (runs.length <= pool.maxWorkers + 10) return;
    this.#ledger.report(rule, `${runs.length} started before ${describe(message)}`);
  }

  /** Over the stretch in which both queues have had a message that waits only for a worker. */
  #checkWeights(process: ProcessRecord, heads: readonly Message[]): void {
    const [high, low] = this.#ledger.mix.queues;
    if (!high || !low) return;
    if ([high, low].some((queue) => isLimited(this.#ledger.queue(queue).usage))) return;
    const backlogSince = [high, low].map((queue) =>
      Math.min(
        ...heads
          .filter(({ task }) => task.queue === queue && !isLimited(task))
          .map((message) => Math.max(readySince(message), undisturbedSince(process, message.line))),
      ),
    );
    const runs = runsAfter(process, Math.max(...backlogSince) + PERMIT_TIME);
    const actual = runs.filter(({ line }) => line.task.queue === high).length;
    const expected = (runs.length * high.weight) / (high.weight + low.weight);
    if (Math.abs(actual - expected) <= 0.1 * runs.length + process.pool.maxWorkers + 10) return;
    this.#ledger.report(
      'Rule 2: starts do not follow the weights',
      `at ${high.weight}:${low.weight}, queue ${high.name} had ${actual} of ${runs.length}`,
    );
  }
}

/** By every measure of age: it was added later, and was first due after the other's last delay. */
function isYounger(message: Message, than: Message): boolean {
  if (message.n < than.n || message.crashes > 0) return false;
  if (message.group !== than.group || levelOf(message.priority) !== levelOf(than.priority))
    return false;
  // A hand-back goes to the front, so what was here after the other one left may get ahead of it.
  const leftAt = than.handedBackAt ?? -Infinity;
  if ((message.firstReceivedAt ?? Infinity) <= leftAt) return false;
  if (than.handedBackAt !== undefined && (message.handedBackAt ?? 0) > leftAt) return false;
  const isUndelayed = than.kind === 'plain' && than.readyAt === than.dueAt;
  return isUndelayed || message.dueAt > than.readyAt;
}
