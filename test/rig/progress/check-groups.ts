import { levelOf } from '@taskq/core/internal';
import type { Check, Ledger } from './ledger.ts';
import { isLimited, type Rate } from './mix.ts';
import { NEWS_DELAY } from './check-safety.ts';
import {
  describe,
  type GroupRecord,
  type Message,
  type ProcessRecord,
  type Run,
} from './records.ts';
import {
  isWaiting,
  orderedConsumer,
  readySince,
  runsAfter,
  undisturbedSince,
  workerFreeSince,
} from './waiting.ts';

/** Starts are not counted for this many ms after a message could start, while it is fetched. */
const FETCH_TIME = 1000;
/** How long an expired message may stay while a process has a free worker, in ms. */
const MOST_EXPIRED = 5000;

/** The order and the limit of each group, the turns of the groups, and the priorities. */
export class GroupCheck implements Check {
  readonly #ledger: Ledger;

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  started({ items }: Run): void {
    for (const { message } of items) {
      const { groupRecord: group } = message;
      if (group?.rules?.ordered) this.#checkOrder(message, group, items.length);
      if (group?.rules?.concurrency) this.#checkConcurrency(group, group.rules.concurrency);
      if (group?.rules?.rate) this.#checkRate(message, group, group.rules.rate);
      if (group?.isPaused && this.#ledger.now > (group.pauseChangedAt ?? 0) + NEWS_DELAY)
        this.#ledger.report('Groups: a start during a pause', describe(message));
    }
  }

  tick(): void {
    const { processes, mix, groups, lines, now } = this.#ledger;
    for (const group of groups.values()) if (group.rules?.ordered) this.#checkExpired(group);
    const [process] = mix.pools.length === 1 ? processes.slice(-1) : [];
    if (!process) return;
    for (const { messages, task } of lines.values()) {
      // A service has to be read through before a key's message behind those of others is found.
      if (!task.queue.priorities || task.batch || (mix.like && isLimited(task))) continue;
      const urgent = [...messages].find((it) => it.priority === 'high' && isWaiting(it, now));
      if (urgent?.crashes === 0) this.#checkPriority(process, urgent);
    }
    if (!orderedConsumer(this.#ledger)) return;
    for (const group of groups.values()) this.#checkTurn(process, group);
  }

  #checkOrder(message: Message, { messages }: GroupRecord, batchSize: number): void {
    const hasEnded = (other: Message): boolean =>
      !other.running && (other.cancelledAt ?? other.replacedAt) !== undefined;
    const inFront = [...messages].find((other) => other.n < message.n && !hasEnded(other));
    const beside = [...messages].find((other) => other !== message && other.running);
    if (!inFront && !beside) return;
    const details = `${describe(message)}, in a run of ${batchSize}, before job ${(inFront ?? beside)?.n} ended`;
    this.#ledger.report('Groups: a job starts out of order', details);
  }

  #checkConcurrency(group: GroupRecord, limit: number): void {
    const runs = this.#ledger.processes
      .flatMap(({ active }) => [...active])
      .filter(({ items }) => items.some(({ message }) => message.groupRecord === group));
    if (runs.length >= limit)
      this.#ledger.report('Groups: a limit was exceeded', `${runs.length + 1} runs at once`);
  }

  /** A stretch touches one window more than it is long, and processes and batches may have kept tokens of earlier ones. */
  #checkRate({ task }: Message, { starts }: GroupRecord, { limit, per }: Rate): void {
    const { mix, now } = this.#ledger;
    const kept = mix.like ? 0 : mix.pools.length * (1 + (task.queue.priorities?.length ?? 0));
    const waits = mix.tasks.map(({ queue, batch }) => (queue === task.queue && batch?.wait) || 0);
    const gathered = mix.like ? 0 : Math.ceil(Math.max(...waits) / per);
    for (const windows of [1, 10]) {
      const most = limit * (windows + 1 + kept + gathered);
      if ((starts.at(-most) ?? -Infinity) <= now - windows * per) continue;
      const details = `more than ${most} starts in ${windows * per} ms`;
      this.#ledger.report('Groups: a rate was exceeded', details);
    }
  }

  /** `IdleCheck` excuses a message while another is in front of it, even one that has expired. */
  #checkExpired({ messages: [first, next] }: GroupRecord): void {
    if (!first || first.running || !next) return;
    // Only a message that nothing else would keep from starting is held up.
    if (isLimited(next.task) || isLimited(next.line.queue.usage)) return;
    // One that has been fetched, and that nobody holds, may be parked.
    if (first.firstReceivedAt === undefined) return;
    const { mix, processes } = this.#ledger;
    const process =
      first.holder?.process ?? (mix.pools.length === 1 ? processes.at(-1) : undefined);
    if (!process) return;
    const since = Math.max(
      first.expiresAt,
      // A backoff or the lease of a crashed process is an excuse, and a delay for a limit is none.
      !first.holder && first.starts + first.crashes > 0 ? first.readyAt : 0,
      first.movedAt + (first.task.batch?.wait ?? 0),
      workerFreeSince(process),
      undisturbedSince(process, next.line),
    );
    if (this.#ledger.now - since <= MOST_EXPIRED) return;
    const details = `${describe(first)} is still in front of job ${next.n}`;
    this.#ledger.report('Rule 4: an expired job holds up its ordered group', details);
  }

  #checkPriority(process: ProcessRecord, message: Message): void {
    const { usage, queue } = message.line;
    const since = Math.max(readySince(message), undisturbedSince(process, message.line));
    // While its own limit binds, only jobs under that same limit must wait for it.
    const freeSince = Math.max(since, usage.unusedSince, usage.tokenDueAt);
    const lower = runsAfter(process, since + FETCH_TIME).filter(
      ({ line, items, startedAt }) =>
        (line === message.line || (line.queue === queue && startedAt > freeSince + FETCH_TIME)) &&
        items.every((item) => levelOf(item.message.priority) > levelOf(message.priority)),
    );
    if (lower.length <= process.pool.maxWorkers + 10) return;
    const details = `${lower.length} started before ${describe(message)}`;
    this.#ledger.report('Priorities: less urgent jobs overtake an urgent one', details);
  }

  /** While a group's next message waits only for its turn, no other group has many. */
  #checkTurn(process: ProcessRecord, group: GroupRecord): void {
    const [next] = group.messages;
    if (!next || next.holder || next.crashes > 0 || !isWaiting(next, this.#ledger.now)) return;
    if (isLimited(next.task) || next.task.batch) return;
    const since = Math.max(readySince(next), group.movedAt, undisturbedSince(process, next.line));
    const turns = new Map<GroupRecord | undefined, number>();
    for (const { line, items } of runsAfter(process, since)) {
      const { groupRecord, priority, firstReceivedAt = 0 } = items[0]?.message ?? next;
      // One that had been fetched before took no turn since.
      const isRival =
        line.queue === next.line.queue && priority === next.priority && firstReceivedAt > since;
      if (isRival && !isLimited(line.task) && !line.task.batch)
        turns.set(groupRecord, (turns.get(groupRecord) ?? 0) + 1);
    }
    const most = Math.max(0, ...turns.values());
    if (most <= process.pool.maxWorkers + 10) return;
    const details = `another group had ${most} starts before ${describe(next)}`;
    this.#ledger.report('Groups: one does not get its turn', details);
  }
}
