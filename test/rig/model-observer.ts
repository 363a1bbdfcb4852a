import type { Queue, QueueEvent } from '@taskq/core';
import { sum } from '@taskq/core/internal';
import type { Ledger } from './model-ledger.ts';

/** The longest that a crash or a late call may delay a wake-up, with some slack. */
const LONGEST_WAKE_UP = 45_000;

function expect(holds: boolean, otherwise: string): void {
  if (!holds) throw new Error(otherwise);
}

/** An operator's view of the model's queue. It holds what taskq reports against the ledger. */
export class Observer {
  readonly #queue: Queue;
  readonly #ledger: Ledger;
  /** Undefined if it does not listen. */
  readonly #events: QueueEvent[] | undefined;
  #signalledAt = new Map<string, number>();

  constructor(queue: Queue, ledger: Ledger, listens: boolean) {
    this.#queue = queue;
    this.#ledger = ledger;
    this.#events = listens ? [] : undefined;
    if (listens) void this.#listen();
  }

  async checkPause(paused: boolean): Promise<void> {
    const { reasons } = await this.#queue.explain();
    expect(
      reasons.some(({ code }) => code === 'PAUSED') === paused,
      'The pause was explained wrongly',
    );
  }

  /** These still wait for a signal that they are sent. A repair, minutes later, would hide a lost wake-up. */
  checkWakeUps(ids: readonly string[], now: number): void {
    this.#signalledAt = new Map(ids.map((id) => [id, this.#signalledAt.get(id) ?? now]));
    for (const time of this.#signalledAt.values())
      expect(now - time <= LONGEST_WAKE_UP, 'A workflow has missed its wake-up');
  }

  /** For a queue that has run dry, in a history without faults. */
  async checkEnd(keepsDone: boolean): Promise<void> {
    const queue = this.#queue;
    const [totals, points, { reasons }] = await Promise.all([
      queue.totals(),
      queue.metrics({ since: '1d', step: '1h' }),
      queue.explain(),
    ]);
    expect(reasons.length === 0, 'An empty queue is said to be held up');
    for (const outcome of ['done', 'retried', 'failed'] as const)
      expect(
        sum(points.map((point) => point[outcome])) === totals[outcome],
        `The metrics count other ${outcome} runs than the totals`,
      );
    for (const [n, id] of this.#ledger.accepted()) await this.#checkJob(n, id, keepsDone);
  }

  async #checkJob(n: number, id: string, keepsDone: boolean): Promise<void> {
    const runs = this.#ledger.runsOf(n);
    if (!runs) return;
    const end = runs.succeeded > 0 ? 'completed' : 'failed';
    const ends = this.#events?.filter((event) => event.type === end && event.id === id);
    expect(!ends || ends.length === 1, `The end of job ${n} was heard ${ends?.length ?? 0} times`);
    if (end === 'completed' && !keepsDone) return;
    const { state, progress, history = [], logs = [] } = (await this.#queue.get(id)) ?? {};
    expect(
      state === (end === 'completed' ? 'done' : 'dead'),
      `Job ${n} is shown as ${state ?? 'missing'}`,
    );
    expect(progress === undefined, `Job ${n} has ended, and still shows its progress`);
    expect(runs.isWorkflow || history.length === runs.failed, `Job ${n} has a wrong history`);
    // A stop without time cuts a write off, with the rest of the run.
    const isWhole = logs.length >= runs.failed + runs.succeeded && logs.length <= runs.starts;
    expect(n % 2 === 0 ? isWhole : logs.length === 0, `Job ${n} has a wrong log`);
  }

  async #listen(): Promise<void> {
    for await (const event of this.#queue.events()) this.#events?.push(event);
  }
}
