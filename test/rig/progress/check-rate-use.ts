import type { Check, Ledger } from './ledger.ts';
import type { LimitUsage } from './limit-usage.ts';
import type { Line } from './records.ts';
import { longestWaiting, readySince, undisturbedSince, workerFreeSince } from './waiting.ts';

/** A shorter stretch, in ms, says little about the share of a rate that is used. */
const SHORTEST_STRETCH = 8000;

/**
 * Rule 3: a rate with a backlog and free workers behind it is used to 90%. Tokens that are lost at
 * a pause or a restart, or spent on messages that do not start, show in `IdleCheck` as a stall.
 */
export class RateUseCheck implements Check {
  readonly #ledger: Ledger;

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  tick(): void {
    // A slow link costs a share of a rate, which the tests of even rates measure.
    if (this.#ledger.mix.roundTrip > 2) return;
    for (const line of this.#ledger.lines.values()) {
      // Behind two rates, or while a batch gathers, neither rate need be used in full.
      const [usage, second] = [line.usage, line.queue.usage].filter(({ rate }) => rate);
      if (usage && !second && !line.task.batch) this.#check(usage, this.#onlyRateSince(line));
    }
  }

  /** Since when one message of the line has waited for nothing but a token. */
  #onlyRateSince(line: Line): number {
    const { now, mix, processes } = this.#ledger;
    const fleet = processes.filter(({ state }) => state !== 'gone');
    const usages = [line.usage, line.queue.usage];
    // A slot that no run uses may still be on its way from one process to another.
    const sharesSlots =
      fleet.length > 1 && [...usages, line.task.queue.groups].some((limits) => limits?.concurrency);
    if (sharesSlots || fleet.length < mix.pools.length) return Infinity;
    const first = longestWaiting(line, now);
    return Math.max(
      first ? readySince(first) : Infinity,
      ...usages.map(({ slotFreeSince }) => slotFreeSince),
      ...fleet.flatMap((process) => [workerFreeSince(process), undisturbedSince(process, line)]),
    );
  }

  #check(usage: LimitUsage, since: number): void {
    const stretch = this.#ledger.now - since;
    if (!usage.rate || stretch < SHORTEST_STRETCH) return;
    const { limit, per } = usage.rate;
    // The stretch begins and ends within a window, and a second is left for getting under way.
    const allowed = limit * (Math.floor((stretch - 1000) / per) - 1);
    const starts = usage.startsAfter(since);
    if (starts >= Math.floor(0.9 * allowed)) return;
    this.#ledger.report(
      'Rule 3: a rate is used to less than 90%',
      `${usage.name} had ${starts} starts in ${stretch} ms, at ${limit} per ${per} ms`,
    );
  }
}
