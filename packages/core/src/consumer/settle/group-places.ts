import type { Clock } from '../../ports/clock.ts';
import type { LeaseKeeper } from '../../store/leases.ts';
import type { MessageStore } from '../../store/message-store.ts';
import { sleep } from '../../util/alarm.ts';
import { PendingCalls } from '../../util/async.ts';
import type { Job } from '../job.ts';

export interface GroupPlacesParts {
  readonly store: Pick<MessageStore, 'releaseLapsed'>;
  readonly leases: LeaseKeeper<Job>;
  readonly clock: Clock;
}

/**
 * A message that was removed while it was held still counts for its group, so that the next one cannot
 * start beside its handler. It does so until its lease ends, or its holder says that the handler has ended.
 */
export class GroupPlaces {
  readonly #parts: GroupPlacesParts;
  /** Each one aborts when its job's place is freed. */
  readonly #kept = new WeakMap<Job, AbortController>();
  readonly #releases = new PendingCalls();

  constructor(parts: GroupPlacesParts) {
    this.#parts = parts;
  }

  /** For a job that goes on without its message. Renews the lease until `free` is called. It never rejects. */
  async keep(job: Job): Promise<void> {
    const { leases, clock } = this.#parts;
    const isOver = job.settling && !job.run?.ending();
    if (!hasPlace(job) || isOver || this.#kept.has(job)) return;
    const freed = new AbortController();
    this.#kept.set(job, freed);
    for (;;) {
      await sleep(clock, leases.lease / 4, freed.signal);
      if (freed.signal.aborted) return;
      await leases.renew(job);
    }
  }

  /** The job's handler and fallback have ended, or will not start. */
  free(job: Job): void {
    if (!hasPlace(job)) return;
    const { store, leases } = this.#parts;
    this.#kept.get(job)?.abort();
    this.#releases.add(leases.endWith(job, () => store.releaseLapsed(job.delivery)));
  }

  /** A close of the factory would cut the calls of `free` off, and their groups would wait for a lease. */
  idle(): Promise<void> {
    return this.#releases.idle();
  }
}

function hasPlace(job: Job): boolean {
  return job.lost && job.envelope.group !== undefined;
}
