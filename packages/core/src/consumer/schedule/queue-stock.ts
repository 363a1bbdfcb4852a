import type { Deque } from '../../util/deque.ts';
import type { Holdings, Job } from '../job.ts';
import type { BatchCollector } from './batch-collector.ts';
import type { QueueSetup, ScheduleContext } from './commands.ts';
import { SURPLUS_WAIT, type FetchPlan, type Stock } from './fetch-plan.ts';
import type { QueueLines } from './queue-lines.ts';

export interface StockParts {
  readonly setup: Pick<QueueSetup, 'commands' | 'supply' | 'taskCount'>;
  readonly context: Pick<ScheduleContext, 'workers' | 'startsLeft'>;
  readonly lines: Pick<
    QueueLines,
    'totals' | 'ofQueue' | 'blockedTasks' | 'reservations' | 'workUpTo'
  >;
  readonly collector: Pick<BatchCollector, 'noteFetching' | 'missing'>;
  readonly exempt: Pick<Deque<Job>, 'length'>;
  readonly plan: FetchPlan;
}

/** Counts the work that one queue holds, and fetches or hands back to keep that at the plan's target. */
export class QueueStock {
  readonly #parts: StockParts;

  constructor(parts: StockParts) {
    this.#parts = parts;
  }

  /** Pieces of work that could start soon, given a worker. */
  get eligible(): number {
    const { lines, exempt, setup } = this.#parts;
    return lines.totals.eligibleWork + exempt.length + setup.supply.imminent;
  }

  /** Then no message in the queue could start, and looking further would only move them about. */
  get allTasksBlocked(): boolean {
    const { blockedTasks } = this.#parts.lines;
    return blockedTasks > 0 && blockedTasks >= this.#parts.setup.taskCount;
  }

  /** Call it when the surplus is handed back. Returns how many pieces of work stay in the lines. */
  beginHandBack(now: number): number {
    const { plan, exempt } = this.#parts;
    const stock = this.#count(now);
    // A fetch that has returned meanwhile must not make an old surplus look new.
    plan.surplusSince(stock, now);
    const keep = plan.target(stock, now);
    plan.noteHandBack();
    return Math.max(0, keep - exempt.length);
  }

  /** Gives the commands to fetch and to hand back. Returns when to look again. */
  adjust(now: number): number {
    const { setup, context, lines, collector, plan } = this.#parts;
    const stock = this.#count(now);
    const surplusSince = plan.surplusSince(stock, now);
    const wanted = plan.target(stock, now);
    let next = stock.opensAt - SURPLUS_WAIT > now ? stock.opensAt - SURPLUS_WAIT : Infinity;
    if (surplusSince !== undefined) {
      if (now - surplusSince >= SURPLUS_WAIT && lines.totals.eligibleWork > wanted)
        setup.commands.handBack();
      next = Math.min(next, now + SURPLUS_WAIT / 2);
    }
    const isLimited = this.allTasksBlocked || !lines.reservations.queueHasRoom(now);
    collector.noteFetching(isLimited && wanted <= stock.have, now);
    const toFillBatch = wanted > stock.have ? Math.max(0, collector.missing - 1) : 0;
    setup.commands.fetch(Math.min(wanted + toFillBatch, context.startsLeft), this.#holdings(stock));
    return next;
  }

  #count(now: number): Stock {
    const { ofQueue, totals } = this.#parts.lines;
    const { free } = this.#parts.context.workers;
    const { eligible, allTasksBlocked } = this;
    const blocker = ofQueue.find(({ condition }) => condition.capacity(now) === 0);
    return {
      usableWorkers: blocker || allTasksBlocked ? Math.min(free, 1) : free,
      opensAt: blocker?.condition.opensAt(now) ?? 0,
      eligible,
      have: allTasksBlocked ? eligible + totals.work - totals.eligibleWork : eligible,
    };
  }

  #holdings({ have }: Stock): Holdings {
    const { lines, exempt, setup } = this.#parts;
    const among = this.allTasksBlocked ? 'all' : 'eligible';
    // The level of these is not looked at, so they count for every one.
    const unsorted = exempt.length + setup.supply.imminent;
    return { all: have, upTo: (level) => unsorted + lines.workUpTo(level, among) };
  }
}
