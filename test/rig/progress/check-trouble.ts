import type { Check, Ledger } from './ledger.ts';
import type { TaskMix } from './mix.ts';
import { describe, type Message, type ProcessRecord, type Run } from './records.ts';
import { isWaiting } from './waiting.ts';

const PROBE_GAP = 500;
/** This many batches of one in a row are no accident of timing. */
const MOST_SINGLE_BATCHES = 8;

/**
 * Rule 4: a breaker opens for an outage of its own task and for nothing else, and then only probes.
 * Two crashes do not break a batch up. `IdleCheck` sees to it that other lines go on meanwhile.
 */
export class TroubleCheck implements Check {
  readonly #ledger: Ledger;
  /** The attempt that a message must repeat, because its last run was its free probe. */
  readonly #freeAttempts = new Map<Message, number>();
  readonly #singleBatches = new Map<ProcessRecord, number>();
  readonly #newlyFailed = new Map<ProcessRecord, Set<TaskMix>>();

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  breakerOpened(process: ProcessRecord, name: string | undefined): void {
    const { tasks, pauseErrorsThreshold } = this.#ledger.mix;
    const named = tasks.filter((task) => name === undefined || task.name === name);
    const most = Math.max(0, ...named.map((task) => this.#mostFailures(process, task)));
    if (most >= pauseErrorsThreshold) return;
    this.#ledger.report(
      'Rule 4: a breaker opens without an outage',
      `${process.name} paused ${name ?? 'no one task'} after ${most} failed first attempts in a ` +
        `row, with a threshold of ${pauseErrorsThreshold}`,
    );
  }

  started(run: Run): void {
    this.#checkProbe(run);
    this.#checkBatch(run);
    for (const { message, attempt } of run.items) {
      if (attempt > (this.#freeAttempts.get(message) ?? Infinity))
        this.#ledger.report('Rule 4: a first probe used an attempt', describe(message));
      this.#freeAttempts.delete(message);
    }
  }

  ended(run: Run): void {
    const { process, line } = run;
    for (const { message, attempt, isFirst, outcome } of run.items) {
      if (outcome !== 'failed') continue;
      if (isFirst && isProbe(run)) this.#freeAttempts.set(message, attempt);
      this.#newlyFailed.set(process, (this.#newlyFailed.get(process) ?? new Set()).add(line.task));
    }
  }

  tick(): void {
    for (const [process, tasks] of this.#newlyFailed) {
      for (const task of process.state === 'started' ? tasks : []) {
        // An event without a task stops every task, this one included.
        if ((process.breakers.get(task.name) ?? process.breakers.get(undefined))?.open) continue;
        const failures = this.#leastFailures(process, task);
        if (failures < this.#ledger.mix.pauseErrorsThreshold) continue;
        this.#ledger.report(
          'Rule 4: a breaker stays closed in an outage',
          `${failures} first attempts of task ${task.name} failed in a row in ${process.name}`,
        );
      }
    }
    this.#newlyFailed.clear();
  }

  /** The longest that the row of failures can be, as runs that end together do so in any order. */
  #mostFailures(process: ProcessRecord, task: TaskMix): number {
    const runs = runsOf(process, task);
    const resetAt = lastEnd(
      runs.filter((run) => hasSuccess(run) && (run.endedAt ?? Infinity) < this.#ledger.now),
    );
    return runs
      .filter(({ endedAt, signal }) =>
        endedAt === undefined ? signal.aborted : endedAt >= resetAt,
      )
      .flatMap(({ items }) => items)
      .filter(({ attempt, outcome }) => attempt === 1 && outcome !== 'succeeded')
      .filter(({ outcome }) => outcome !== 'permanent').length;
  }

  /** The shortest that it can be, with a batch as one failure. */
  #leastFailures(process: ProcessRecord, task: TaskMix): number {
    const runs = runsOf(process, task);
    const resetAt = lastEnd(runs.filter(hasSuccess));
    return runs.filter(
      ({ endedAt = -1, items }) =>
        endedAt > resetAt && items.every(({ isFirst, outcome }) => isFirst && outcome === 'failed'),
    ).length;
  }

  #checkProbe(run: Run): void {
    if (!isProbe(run)) return;
    const last = run.process.runs.findLast(({ line }) => line.task === run.line.task);
    if (!last || !isProbe(last) || last.items.some(({ outcome }) => outcome === 'aborted')) return;
    // A run may ask the coordinator whether its job is still wanted, before the handler starts.
    const gap = PROBE_GAP - 2 * this.#ledger.mix.roundTrip;
    if (run.startedAt >= Math.max(last.endedAt ?? Infinity, last.startedAt + gap)) return;
    const details = `task ${run.line.task.name} in ${run.process.name}`;
    this.#ledger.report('Rule 4: probes come too close together', details);
  }

  #checkBatch({ process, line, items }: Run): void {
    const { batch } = line.task;
    const isLeftOut = (message: Message): boolean =>
      message.crashes === 2 &&
      isWaiting(message, this.#ledger.now) &&
      (message.holder?.process ?? process) === process;
    const isSplit =
      batch !== undefined &&
      items.length === 1 &&
      items[0]?.message.crashes === 2 &&
      !process.breakers.has(line.task.name) &&
      [...line.messages].filter(isLeftOut).length >= 5;
    const count = isSplit ? (this.#singleBatches.get(process) ?? 0) + 1 : 0;
    this.#singleBatches.set(process, count);
    if (count < MOST_SINGLE_BATCHES) return;
    const details = `${count} batches of one in a row, of ${line.usage.name}`;
    this.#ledger.report('Rule 4: two crashes break a batch up', details);
  }
}

/** It started while its task's breaker was open, and the breaker has not closed since. */
function isProbe({ process, line, startedAt }: Run): boolean {
  const breaker = process.breakers.get(line.task.name);
  return breaker?.open === true && startedAt > breaker.changedAt;
}

function runsOf({ runs }: ProcessRecord, task: TaskMix): Run[] {
  return runs.filter(({ line }) => line.task === task);
}

function hasSuccess({ items }: Run): boolean {
  return items.some(({ outcome }) => outcome === 'succeeded');
}

function lastEnd(runs: readonly Run[]): number {
  return runs.reduce((last, { endedAt = -1 }) => Math.max(last, endedAt), -1);
}
