import type { MonotonicClock } from '../../ports/clock.ts';
import type { LeaseKeeper } from '../../store/leases.ts';
import { Alarm } from '../../util/alarm.ts';
import type { Pulse } from '../../util/async.ts';
import type { Job } from '../job.ts';
import type { Settler } from '../settle/settler.ts';
import { LONGEST_TURN_KEPT } from './fetcher.ts';
import type { Fetchers } from './fetchers.ts';

export interface ReturnsParts {
  readonly fetchers: Pick<Fetchers, 'interrupt' | 'idle' | 'noteBacklog'>;
  readonly leases: Pick<LeaseKeeper<Job>, 'end'>;
  readonly settler: Pick<Settler, 'handBack'>;
  readonly keepsOrder: boolean;
  /** Whether to wait for jobs that are about to join their lines. */
  readonly isSorting: () => boolean;
  /** Fires when that may have changed. */
  readonly changed: Pick<Pulse, 'next'>;
  readonly clock: MonotonicClock;
  readonly wake: () => void;
}

/** Hands messages back in a way that keeps the order of their queue. No fetch may begin meanwhile. */
export class Returns {
  /** They are taking so long that no other queue should wait for this one's next fetch. */
  areOverdue = false;
  readonly #parts: ReturnsParts;
  readonly #alarm: Alarm;
  #underWay = 0;
  #isHandingBack = false;

  constructor(parts: ReturnsParts) {
    this.#parts = parts;
    this.#alarm = new Alarm(parts.clock, () => {
      this.areOverdue = true;
      parts.wake();
    });
  }

  get areUnderWay(): boolean {
    return this.#underWay > 0;
  }

  /** For a hand-back that has begun elsewhere. It must not reject. */
  track(handBack: Promise<unknown>): void {
    void this.#during(() => handBack);
  }

  /** Hands back what `take` gives, best first, unless an earlier call is still at work. */
  handBack(take: () => Job[]): void {
    if (!this.#isHandingBack) void this.#during(() => this.#handBack(take));
  }

  close(): void {
    this.#alarm.cancel();
  }

  async #during(work: () => Promise<unknown>): Promise<void> {
    if (this.#underWay++ === 0) this.#alarm.ringWithin(LONGEST_TURN_KEPT);
    await work();
    if (--this.#underWay === 0) {
      this.#alarm.cancel();
      this.areOverdue = false;
    }
    this.#parts.wake();
  }

  async #handBack(take: () => Job[]): Promise<void> {
    const { fetchers, leases, settler, keepsOrder, isSorting, changed } = this.#parts;
    this.#isHandingBack = true;
    // What a fetch is about to bring is younger, and must not end up in front.
    fetchers.interrupt();
    if (keepsOrder) await fetchers.idle();
    // A job can keep its place among those of its key only once that key is known.
    while (keepsOrder && isSorting()) await changed.next();

    const jobs = take();
    // A renewal under way would hold its job's hand-back up, and so change the order.
    // No further one may begin, or on a slow link there might always be one.
    const renewals = jobs.flatMap((job) => leases.end(job) ?? []);
    if (renewals.length > 0) await Promise.all(renewals);
    await Promise.all(jobs.reverse().map((job) => settler.handBack(job)));
    if (jobs.length > 0) fetchers.noteBacklog();
    this.#isHandingBack = false;
  }
}
