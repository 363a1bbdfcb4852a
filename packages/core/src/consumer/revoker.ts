import { quote, TaskqError } from '../errors.ts';
import type { Job } from './job.ts';
import type { Leases } from './leases.ts';
import type { Surroundings } from './turn.ts';

/** Takes held jobs away: those whose lease has ended, and those that were cancelled. */
export class Revoker {
  readonly #around: Surroundings;
  readonly #leases: Leases<Job>;
  /** Ids that were cancelled while a fetch was under way, which may be about to bring them. */
  readonly #recent = new Set<string>();
  readonly #suspected = new WeakSet<Job>();

  constructor(around: Surroundings, leases: Leases<Job>) {
    this.#around = around;
    this.#leases = leases;
  }

  leaseEnded(job: Job, reason: TaskqError): void {
    const { queue, settler } = this.#around;
    if (job.settling) return;
    if (this.#suspected.has(job)) {
      settler.abandon(job);
      return this.#interrupt(job, cancelled(job));
    }
    if (reason.code === 'LEASE_LOST') {
      const message = `Message ${quote(job.envelope.id)} may run elsewhere. ${reason.message}`;
      queue.reporter.error(new TaskqError('LEASE_LOST', message));
      settler.abandon(job);
    } else if (!job.run) {
      void settler.handBack(job);
    }
    this.#interrupt(job, reason);
  }

  cancel(id: string, fetching: boolean): void {
    if (fetching && this.#around.queue.store.backend.byId) this.#recent.add(id);
    for (const job of this.#leases.all()) if (job.envelope.id === id) this.#revoke(job);
  }

  /** Call it for every fetch that returns, with its jobs. */
  fetched(jobs: readonly Job[], stillFetching: boolean): void {
    if (this.#recent.size === 0) return;
    for (const job of jobs) if (this.#recent.delete(job.envelope.id)) this.#revoke(job);
    if (!stillFetching) this.#recent.clear();
  }

  #revoke(job: Job): void {
    const { queue, settler } = this.#around;
    if (job.settling) return;
    if (!queue.store.backend.byId) {
      if (!queue.watch?.cancelled.covers(job.envelope)) return;
      void settler.drop(job);
      this.#interrupt(job, cancelled(job));
    } else if (!job.run) {
      // The cancelled message is gone from the backend, but a new one may have taken its id since.
      // So the backend decides: only the new one can be handed back, or have its lease renewed.
      void settler.handBack(job);
    } else {
      void this.#verify(job);
    }
  }

  async #verify(job: Job): Promise<void> {
    this.#suspected.add(job);
    // A renewal that is under way may have been answered before the cancel.
    await job.renewal;
    if (!job.settling) await this.#leases.renew(job);
    this.#suspected.delete(job);
  }

  #interrupt(job: Job, reason: TaskqError): void {
    // A batch goes on for the sake of its other items.
    const neededStill = reason.code === 'CANCELLED' && job.batch?.some(({ settling }) => !settling);
    if (job.run && !neededStill) this.#around.pool.interrupt(job.run, reason);
  }
}

function cancelled(job: Job): TaskqError {
  return new TaskqError('CANCELLED', `Message ${quote(job.envelope.id)} was cancelled`);
}
