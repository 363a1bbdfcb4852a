import type { DeadLetter } from '@taskq/core';
import type { Check, Ledger } from './ledger.ts';
import type { LimitUsage } from './limit-usage.ts';
import { describe, numberIn, type Message, type Run, type RunItem } from './records.ts';

/** A pause, a cancel and a new worker limit reach the fleet within this many ms. */
export const NEWS_DELAY = 1000;

/** Nothing is lost, nothing runs that should not, and no limit is exceeded. */
export class SafetyCheck implements Check {
  readonly #ledger: Ledger;

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  started({ process, line, items }: Run): void {
    const { queue, task } = line;
    const where = `${process.name}, ${line.usage.name}`;
    const newsDelay = Math.max(NEWS_DELAY, 2 * this.#ledger.mix.roundTrip);
    const isPaused = queue.resumedAt === Infinity && this.#ledger.now > queue.pausedAt + newsDelay;
    this.#forbid(isPaused, 'a start during a pause', where);
    this.#forbid(process.active.size >= process.pool.maxWorkers, 'maxWorkers exceeded', where);
    this.#forbid(items.length > (task.batch?.size ?? 1), 'a batch is too large', where);
    for (const item of items) this.#checkItem(item);
    this.#checkSlots(line.usage);
    this.#checkSlots(queue.usage);
    this.#checkRate(line.usage, 0);
    // What a `rateLimiter` grants is good for a second, which is one more of its windows.
    this.#checkRate(queue.usage, task.queue.ownLimiter ? 1 : 0);
  }

  /** Call it once the queues are empty. */
  close(deadLetters: readonly DeadLetter[]): void {
    const { messages, now } = this.#ledger;
    const dead = new Map(deadLetters.map(({ args, error }) => [numberIn(String(args)), error]));
    for (const message of messages) {
      const error = dead.get(message.n);
      if (error) {
        this.#checkDeath(message, error.code);
        continue;
      }
      const isUnwanted =
        (message.cancelledAt ?? message.replacedAt) !== undefined ||
        (message.kind === 'request' && message.expiresAt <= now);
      this.#forbid(!message.succeeded && !isUnwanted, 'a job was lost', describe(message));
    }
  }

  #checkItem({ message, attempt }: RunItem): void {
    const { now } = this.#ledger;
    const { dueAt, failed, cancelledAt = Infinity, replacedAt = Infinity } = message;
    const job = describe(message);
    this.#forbid(now < dueAt, 'a job ran early', job);
    this.#forbid(now > message.expiresAt, 'a job started after it expired', job);
    this.#forbid(now > cancelledAt + NEWS_DELAY, 'a job started after its cancel', job);
    this.#forbid(replacedAt < dueAt, 'a job ran although it was replaced', job);
    this.#forbid(attempt > failed + 1, 'a job lost an attempt without failing', job);
    // A stop that cuts a run off in the instant in which it ends may ignore its outcome.
    if (message.runAtStop?.signal.aborted) return;
    this.#forbid(message.running || message.succeeded, 'a job ran twice', job);
    // One failure beyond the limit is the breaker's free probe.
    const limit = retryLimitOf(message);
    this.#forbid(attempt > limit || failed > limit, 'a job ran too often', job);
  }

  #checkDeath(message: Message, code: string | number | undefined): void {
    const { starts, crashes, failed, permanent, expiresAt } = message;
    const job = `${describe(message)}, with code ${code ?? 'none'}`;
    if (code === 'CRASHED') {
      this.#forbid(starts === 0, 'a job that never started is dead as CRASHED', job);
      this.#forbid(crashes < 3, 'a job is dead before its crashLimit', job);
      return;
    }
    const hasCause =
      failed >= retryLimitOf(message) || (permanent && starts > 0) || expiresAt <= this.#ledger.now;
    this.#forbid(!hasCause, 'a job died with attempts left', job);
  }

  #checkSlots({ running, concurrency = Infinity, name, changedAt }: LimitUsage): void {
    if (this.#ledger.now <= changedAt + NEWS_DELAY) return;
    this.#forbid(running >= concurrency, 'a concurrency limit was exceeded', name);
  }

  /** A stretch of some windows' length touches one window more, unless the rate is even. */
  #checkRate(usage: LimitUsage, extraWindows: number): void {
    if (!usage.rate) return;
    const { limit, per, even } = usage.rate;
    for (const windows of [1, 5]) {
      const most = limit * (windows + extraWindows + (even ? 0 : 1));
      const since = Math.max(this.#ledger.now - windows * per, usage.rateChangedAt);
      const before = usage.startsAfter(since);
      this.#forbid(before >= most, 'a rate limit was exceeded', usage.name);
    }
  }

  #forbid(happened: boolean, what: string, details: string): void {
    if (happened) this.#ledger.report(`Safety: ${what}`, details);
  }
}

function retryLimitOf({ kind, task }: Message): number {
  return kind === 'request' ? 1 : task.retryLimit;
}
