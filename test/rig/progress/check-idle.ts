import type { Check, Ledger } from './ledger.ts';
import { isLimited, type Rate } from './mix.ts';
import { describe, type Line, type Message, type ProcessRecord } from './records.ts';
import { hasBreakerOpened, isWaiting, readySince, workerFreeSince } from './waiting.ts';

/** How long a free worker may stand beside a message that could start, in ms. */
const MOST_IDLE = 5000;
/** Over a very slow link, it may stand there for this many round trips. */
const MOST_IDLE_TRIPS = 15;
/** Or this many, if processes compete for a group's, a task's and a queue's limit, which one must hold all at once. */
const STACKED_LIMITS_TRIPS = 400;
/** How long a process may keep a message for which it has no worker. */
const MOST_KEPT = 8000;
const LONGEST_PROBE_WAIT = 60_000;
/** A pace is expected to last at most this many times as long again as it has lasted. */
const PACE_TRUST = 8;

/**
 * No worker is idle beside a message that could start. That is rule 1, and rules 3, 4 and 5 each
 * forbid one cause of it, so a finding names the rule that fits what else the ledger sees.
 *
 * A message is excused while the backend delays it. So the length of each delay is checked too.
 */
export class IdleCheck implements Check {
  readonly #ledger: Ledger;

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  tick(): void {
    for (const process of this.#ledger.processes) {
      if (process.state !== 'started') continue;
      const { startedAt, isolatedAt, runs } = process;
      const lastStart = runs.at(-1)?.startedAt ?? 0;
      const idleSince = Math.max(workerFreeSince(process), startedAt, isolatedAt, lastStart);
      if (this.#ledger.now - idleSince > MOST_IDLE) this.#checkIdle(process, idleSince);
    }
  }

  putBack(message: Message, delay: number): void {
    const { line, crashes } = message;
    // Such a message rests for ever longer between its tries to have a process to itself.
    if (crashes >= 3) return;
    const { now } = this.#ledger;
    // A job whose dead letter could not be written waits long for the next try.
    if (now < line.queue.outageEndsAt + 1500) return;
    const hadBreaker = hasBreakerOpened(this.#ledger, line);
    const mayOverflow =
      isLimited(line.task) ||
      (line.task.queue.groups?.concurrency ?? line.task.queue.groups?.rate) !== undefined ||
      hadBreaker ||
      crashes === 2;
    const most =
      Math.max(2000, mayOverflow ? PACE_TRUST * (now - line.backlogSince) : 0) +
      timeToStart(line.peak, line.usage.rate) +
      timeToStart(line.peak, message.groupRecord?.rules?.rate) +
      (hadBreaker ? LONGEST_PROBE_WAIT : 0) +
      1000;
    if (delay <= most) return;
    this.#ledger.report(
      'Rule 1: a job is put back for too long',
      `${describe(message)}, for ${Math.round(delay)} ms where ${most} is the most`,
    );
  }

  #checkIdle(process: ProcessRecord, idleSince: number): void {
    const { now, lines, mix } = this.#ledger;
    const kept = new Map<string, number>();
    for (const line of lines.values()) {
      const openSince = Math.max(idleSince, this.#openSince(process, line));
      const patience = this.#patience(line);
      if (now - openSince <= patience) continue;
      const onlyProbes = process.breakers.get(line.task.name)?.open;

      for (const message of line.messages) {
        if (!isWaiting(message, now) || message.crashes >= 3) continue;
        if (onlyProbes && message.starts > 0) continue;
        // Until its last move another process may have had it, and a batch gathers anew.
        const movedAt = mix.pools.length > 1 ? message.movedAt : 0;
        const waited = now - Math.max(openSince, readySince(message), movedAt);
        if (waited <= patience) continue;
        const details = `${process.name} started nothing for ${waited} ms beside ${describe(message)}`;
        const holder = message.holder?.process ?? process;
        if (holder === process) {
          this.#ledger.report(this.#ruleFor(process, line), details);
        } else if (waited > patience + MOST_KEPT && this.#shouldHandBack(holder, line, kept)) {
          const rule = 'Rule 5: a job is kept from a free worker';
          this.#ledger.report(rule, `${details}, which ${holder.name} holds`);
        }
      }
    }
  }

  /** Since when the line has had all that it needs for a start in this process. */
  #openSince(process: ProcessRecord, { usage, queue, task }: Line): number {
    const since = Math.max(
      queue.resumedAt,
      queue.outageEndsAt,
      ...[usage, queue.usage].flatMap(({ unusedSince, tokenDueAt }) => [unusedSince, tokenDueAt]),
    );
    const breaker = process.breakers.get(task.name);
    if (!breaker?.open) return Math.max(since, breaker?.changedAt ?? 0);
    const runs = process.runs.filter(({ line }) => line.task === task);
    return Math.max(since, breaker.changedAt, ...runs.map(({ endedAt = Infinity }) => endedAt));
  }

  #patience({ usage, queue, task }: Line): number {
    // Another process may have the rest of a window's tokens, and a limiter's are dropped if unused.
    const isShared = this.#ledger.mix.pools.length > 1;
    const { like, roundTrip } = this.#ledger.mix;
    const isStacked =
      like && task.queue.groups?.concurrency && usage.concurrency && isLimited(queue.usage);
    const trips = isShared && isStacked ? STACKED_LIMITS_TRIPS : MOST_IDLE_TRIPS;
    return (
      Math.max(MOST_IDLE, trips * roundTrip) +
      2 * (task.batch?.wait ?? 0) +
      (isShared ? usage.longestTokenWait : 0) +
      (isShared || task.queue.ownLimiter ? queue.usage.longestTokenWait : 0)
    );
  }

  /** `kept` counts the overdue messages of each holder and queue. */
  #shouldHandBack(holder: ProcessRecord, { task }: Line, kept: Map<string, number>): boolean {
    const breaker = holder.breakers.get(task.name);
    const heldUpAt = Math.max(holder.isolatedAt, breaker?.changedAt ?? 0);
    if (breaker?.open || this.#ledger.now - heldUpAt <= MOST_IDLE + MOST_KEPT) return false;
    if (holder.pool.minWorkers === holder.pool.maxWorkers) return true;
    // A pool that can grow may keep one message or batch of each queue.
    const name = `${holder.name} ${task.queue.name}`;
    const count = (kept.get(name) ?? 0) + 1;
    kept.set(name, count);
    return count > (task.batch?.size ?? 1);
  }

  #ruleFor(process: ProcessRecord, { usage, queue, task }: Line): string {
    const { now, lines } = this.#ledger;
    if ([...process.breakers].some(([name, { open }]) => open && name !== task.name))
      return 'Rule 4: an open breaker holds up a task that it does not name';
    if (now - process.heldSuspectAt < MOST_IDLE)
      return 'Rule 4: a crash suspect holds up other jobs';
    const hasRate = (usage.rate ?? queue.usage.rate) !== undefined;
    const hasExpired = ({ messages }: Line): boolean =>
      [...messages].some(({ expiresAt }) => expiresAt <= now);
    const isSaturated = (other: Line): boolean =>
      other.messages.size > 50 && Math.max(other.usage.slotFreeSince, other.usage.tokenDueAt) > now;
    const neighbours = [...lines.values()].filter((other) => other.queue === queue);
    if (hasRate && neighbours.some(hasExpired)) return 'Rule 3: expired jobs use up a rate';
    if (neighbours.some(isSaturated)) return 'Rule 4: a saturated key holds up other jobs';
    if (hasRate) return 'Rule 3: tokens went to no start';
    return 'Rule 1: a worker is idle beside a job that could start';
  }
}

/** How long a rate takes to let so many messages start, in ms. */
function timeToStart(count: number, rate: Rate | undefined): number {
  return rate ? rate.per * (1 + count / rate.limit) : 0;
}
