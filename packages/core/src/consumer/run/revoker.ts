import type { Cancellations } from '../../cancellation/cancellations.ts';
import { quote, TaskqError } from '../../model/errors.ts';
import type { LeaseKeeper } from '../../store/leases.ts';
import type { Job } from '../job.ts';
import type { Settler } from '../settle/settler.ts';

export interface RevokerParts {
  readonly leases: LeaseKeeper<Job>;
  readonly settler: Settler;
  readonly cancellations: Pick<Cancellations, 'covers'>;
  readonly report: (error: Error) => void;
  /** A job that had not started has been taken away. */
  readonly onWithdrawn: () => void;
}

/** Takes held jobs away: those whose lease has ended, and those that were cancelled. */
export class Revoker {
  readonly #parts: RevokerParts;
  /** Ids that were cancelled while a fetch was under way, which may be about to bring them. */
  readonly #recent = new Set<string>();
  /** Running jobs whose lease is being renewed to find out whether they were cancelled. */
  readonly #verifying = new WeakSet<Job>();

  constructor(parts: RevokerParts) {
    this.#parts = parts;
  }

  leaseEnded(job: Job, reason: TaskqError): void {
    const { settler, report } = this.#parts;
    if (job.settling) return;
    if (this.#verifying.has(job)) {
      settler.abandon(job);
      return this.#interrupt(job, cancelled(job));
    }
    if (reason.code === 'LEASE_LOST') {
      const message = `Message ${quote(job.envelope.id)} may run elsewhere. ${reason.message}`;
      report(new TaskqError('LEASE_LOST', message));
      settler.abandon(job);
    } else if (!job.run) {
      void settler.handBack(job);
    }
    this.#interrupt(job, reason);
  }

  cancel(id: string, fetching: boolean): void {
    if (fetching) this.#recent.add(id);
    for (const job of this.#parts.leases.all()) if (job.envelope.id === id) this.#revoke(job);
  }

  /** Call it for every fetch that returns, with its jobs. */
  fetched(jobs: readonly Job[], stillFetching: boolean): void {
    if (this.#recent.size === 0) return;
    for (const job of jobs) if (this.#recent.delete(job.envelope.id)) this.#revoke(job);
    if (!stillFetching) this.#recent.clear();
  }

  #revoke(job: Job): void {
    const { cancellations, settler } = this.#parts;
    const covered = cancellations.covers(job.envelope);
    if (job.settling || !covered) return;
    // The cancelled message may be gone from the backend, and this one may have taken its id since.
    // So the backend decides: only the new one can be handed back, or have its lease renewed.
    if (covered === 'unknown' && job.run) return void this.#verify(job);
    void (covered === true ? settler.drop(job) : settler.handBack(job));
    this.#interrupt(job, cancelled(job));
  }

  async #verify(job: Job): Promise<void> {
    this.#verifying.add(job);
    // A renewal that is under way may have been answered before the cancel.
    await job.renewal;
    if (!job.settling) await this.#parts.leases.renew(job);
    this.#verifying.delete(job);
  }

  #interrupt(job: Job, reason: TaskqError): void {
    // A batch goes on for the sake of its other items.
    const neededStill = reason.code === 'CANCELLED' && job.batch?.some(({ settling }) => !settling);
    if (!job.run) this.#parts.onWithdrawn();
    else if (!neededStill) job.run.interrupt(reason);
  }
}

function cancelled(job: Job): TaskqError {
  return new TaskqError('CANCELLED', `Message ${quote(job.envelope.id)} was cancelled`);
}
