import { Batch, jobsOf, type Job, type Work } from '../job.ts';
import type { BatchCollector } from './batch-collector.ts';
import type { QueueCommands } from './commands.ts';
import { SURPLUS_WAIT } from './fetch-plan.ts';
import type { Parking } from './parking.ts';
import type { QueueLines, Removed } from './queue-lines.ts';

/** Takes work out of a queue's lines, best first, to go back to the backend and keep its place there. */
export class HandBacks {
  readonly #lines: QueueLines;
  readonly #collector: Pick<BatchCollector, 'removeBehind'>;
  readonly #parking: Parking | undefined;
  readonly #commands: Pick<QueueCommands, 'handBack'>;
  #nextOvertakenCheck = 0;
  /** The rank of the best job that is to go back because it is overtaken. */
  #overtakenFrom = Infinity;

  constructor(
    lines: QueueLines,
    collector: Pick<BatchCollector, 'removeBehind'>,
    parking: Parking | undefined,
    commands: Pick<QueueCommands, 'handBack'>,
  ) {
    this.#lines = lines;
    this.#collector = collector;
    this.#parking = parking;
    this.#commands = commands;
  }

  /** The eligible work but for the `keep` best, and the jobs that gather behind a batch of it. */
  takeWorst(keep: number, now: number): Job[] {
    return this.#withGathering(this.#lines.removeWorst(keep, now));
  }

  /** The chosen work of all lines, sorted in among `others`. */
  takeAll(chosen: (work: Work) => boolean, others: readonly Job[], now: number): Job[] {
    return byRank([...others, ...this.#mark(this.#lines.remove(chosen, now))]);
  }

  /** Jobs of this level have come. Asks for a hand-back if they keep grouped ones waiting. */
  noteFetched(level: number, now: number): void {
    const lines = this.#lines;
    if (now < this.#nextOvertakenCheck) return;
    if (lines.workUpTo(level, 'eligible') === lines.totals.eligibleWork) return;
    this.#nextOvertakenCheck = now + SURPLUS_WAIT;
    // Such a job may wait for ever, and keeps a slot that its group's urgent ones need.
    const isOvertaken = (work: Work): boolean =>
      work.level > level && keepsGroupSince(work) + SURPLUS_WAIT <= now;
    this.#overtakenFrom = lines
      .eligibleWork()
      .reduce((best, work) => (isOvertaken(work) ? Math.min(best, work.rank) : best), Infinity);
    if (this.#overtakenFrom < Infinity) this.#commands.handBack();
  }

  /** The jobs that were found to be overtaken, and all behind them, which must not get in front. */
  takeOvertaken(now: number): Job[] {
    const from = this.#overtakenFrom;
    if (from === Infinity) return [];
    this.#overtakenFrom = Infinity;
    return this.#withGathering(this.#lines.removeFrom(from, now));
  }

  /** The jobs of the work, and those that gather behind a batch of it. */
  #withGathering(removed: readonly Removed[]): Job[] {
    const all = removed.map(({ line, work }) => {
      const batches = work.filter((each) => each instanceof Batch);
      const behind = batches.flatMap((each) => this.#collector.removeBehind(each, line.key.key));
      return { line, work: [...work, ...behind] };
    });
    return byRank(this.#mark(all));
  }

  #mark(removed: readonly Removed[]): Job[] {
    return removed.flatMap(({ line, work }) => {
      const jobs = work.flatMap(jobsOf);
      for (const job of jobs) this.#parking?.markHandBack(job, line);
      return jobs;
    });
  }
}

/** A batch would have to fill again, so it counts only if it holds a slot, and after its `keepUntil`. */
function keepsGroupSince(work: Work): number {
  if (work instanceof Batch)
    return work.jobs.some(({ delivery }) => delivery.holdsGroupSlot) ? work.keepUntil : Infinity;
  return work.envelope.group === undefined ? Infinity : work.receivedAt;
}

function byRank(jobs: Job[]): Job[] {
  return jobs.sort((a, b) => a.rank - b.rank);
}
