import { markCovers } from '../../cancellation/cancel-marks.ts';
import { addIdOf, tryDecodeEnvelope } from '../../codec/envelope.ts';
import { quote, TaskqError } from '../../model/errors.ts';
import type { Delivery, StoredMessage } from '../../ports/backend.ts';
import type { MonotonicClock } from '../../ports/clock.ts';
import type { LeaseKeeper } from '../../store/leases.ts';
import type { MessageStore } from '../../store/message-store.ts';
import type { Job } from '../job.ts';
import type { GroupPlaces } from '../settle/group-places.ts';
import type { Settler } from '../settle/settler.ts';

export interface RevokerParts {
  readonly store: Pick<MessageStore, 'find'>;
  readonly clock: MonotonicClock;
  readonly leases: LeaseKeeper<Job>;
  readonly settler: Settler;
  readonly places: Pick<GroupPlaces, 'keep'>;
  /** Whether a cancel leaves a mark. Otherwise it removes the message from the store. */
  readonly cancelsByMark: boolean;
  readonly report: (error: Error) => void;
  /** The waiting jobs that are chosen are about to be handed back. */
  readonly beforeHandBacks: (isChosen: (job: Job) => boolean) => void;
  /** A fetch before the end of the hand-back could bring younger messages ahead of it. */
  readonly fetchAfter: (handBack: Promise<unknown>) => void;
  /** A job that had not started has been taken away. */
  readonly onWithdrawn: () => void;
}

/** What was announced while a fetch was under way, which may be about to bring such messages. */
interface News {
  ids?: Set<string>;
  /** `null` stands for any group. */
  groups?: Set<string | null>;
}

/**
 * Takes held jobs away: those whose lease has ended, those that were cancelled or replaced, and those
 * whose group has changed.
 */
export class Revoker {
  readonly #parts: RevokerParts;
  /** One for each fetch under way. */
  readonly #news = new Set<News>();
  #newsOfDeliveries: WeakMap<Delivery, News> | undefined;
  /** For each running job, how many renewals are finding out whether it was cancelled. */
  readonly #verifying = new WeakMap<Job, number>();
  /** Running jobs with no lease, since a debounced add has taken their id. */
  #spared: Job[] = [];

  constructor(parts: RevokerParts) {
    this.#parts = parts;
  }

  leaseEnded(job: Job, reason: TaskqError): void {
    const { settler, places, cancelsByMark } = this.#parts;
    // Even a handler that is about to be aborted may outlast a short lease.
    if (job.run && !cancelsByMark) void places.keep(job);
    if (job.settling) return;
    if (this.#verifying.get(job)) {
      settler.abandon(job);
      return this.#interrupt(job, cancelled(job));
    }
    if (reason.code === 'LEASE_LOST') return void this.#leaseLost(job, reason);
    if (!job.run) void settler.handBack(job);
    this.#interrupt(job, reason);
  }

  cancelled(marks: ReadonlyMap<string, number>): void {
    const { leases, settler, cancelsByMark } = this.#parts;
    for (const news of cancelsByMark ? [] : this.#news) {
      for (const id of marks.keys()) (news.ids ??= new Set()).add(id);
    }
    for (const job of [...leases.all(), ...this.#spared]) {
      const mark = marks.get(job.envelope.id);
      if (mark === undefined || job.settling) continue;
      if (job.lost) {
        settler.abandon(job);
        this.#interrupt(job, cancelled(job));
      } else if (!cancelsByMark) {
        this.#revokeIfRemoved(job);
      } else if (markCovers(mark, job.envelope)) {
        void settler.drop(job);
        this.#interrupt(job, cancelled(job));
      }
    }
  }

  /** Its jobs that wait go back, for the backend to judge them anew. `null` stands for any group. */
  groupChanged(group: string | null): void {
    for (const news of this.#news) (news.groups ??= new Set()).add(group);
    const groups = new Set([group]);
    this.#parts.beforeHandBacks((job) => isInOneOf(groups, job));
    for (const job of this.#parts.leases.all()) {
      if (isInOneOf(groups, job) && !job.settling) this.#revokeIfRemoved(job);
    }
  }

  /** A job that waits is dropped now, so that it takes no permit. */
  replaced(addId: string, hasLostId: boolean): void {
    const { leases, settler, onWithdrawn } = this.#parts;
    for (const job of leases.all()) {
      if (job.settling || addIdOf(job.envelope) !== addId) continue;
      if (hasLostId) Object.assign(job, { hasLostId, progress: undefined });
      if (job.run) continue;
      void settler.drop(job);
      onWithdrawn();
    }
  }

  /** Pass every fetch through this, and then its jobs to `fetched`. */
  async watch(fetch: Promise<Delivery[]>): Promise<Delivery[]> {
    const news: News = {};
    this.#news.add(news);
    try {
      const deliveries = await fetch;
      for (const delivery of (news.ids ?? news.groups) ? deliveries : [])
        (this.#newsOfDeliveries ??= new WeakMap()).set(delivery, news);
      return deliveries;
    } finally {
      this.#news.delete(news);
    }
  }

  fetched(jobs: readonly Job[]): void {
    const newsOfDeliveries = this.#newsOfDeliveries;
    if (!newsOfDeliveries) return;
    const isAffected = (job: Job): boolean => {
      const news = newsOfDeliveries.get(job.delivery);
      if (!news || job.settling) return false;
      return news.ids?.has(job.envelope.id) === true || isInOneOf(news.groups, job);
    };
    const affected = jobs.filter(isAffected);
    if (affected.length > 0) this.#parts.beforeHandBacks(isAffected);
    for (const job of affected) this.#revokeIfRemoved(job);
  }

  async #leaseLost(job: Job, reason: TaskqError): Promise<void> {
    const { settler, report } = this.#parts;
    const looking = this.#isRemovedFromBatch(job);
    const asking = settler.isSuperseded(job);
    const isSuperseded = asking && (await asking);
    const isRemoved = looking && (await looking);
    if (job.settling) return;
    if (isSuperseded && job.run) {
      this.#spared = [...this.#spared.filter(({ settling }) => !settling), job];
      return;
    }
    const message = `Message ${quote(job.envelope.id)} may run elsewhere. ${reason.message}`;
    if (!isSuperseded && !isRemoved) report(new TaskqError('LEASE_LOST', message));
    settler.abandon(job);
    this.#interrupt(job, isRemoved ? cancelled(job) : reason);
  }

  /**
   * A renewal may find an item gone before the signal of its cancel has come. That must not abort
   * its batch, whose other items would run twice. It never rejects.
   */
  #isRemovedFromBatch(job: Job): Promise<boolean> | false {
    const { store, clock, cancelsByMark } = this.#parts;
    // After the end of its lease, it may be gone because another consumer has run it.
    if (!job.batch || cancelsByMark || clock.monotonic() >= job.leaseEndsAt) return false;
    return store.find(job.envelope.id).then(
      (found) => found === undefined || (found !== 'unknown' && isOtherAdd(found, job)),
      () => false,
    );
  }

  /**
   * The cancelled message is gone from the backend, and this one may have taken its id since. So the
   * backend decides: only the new one can be handed back, or have its lease renewed.
   */
  #revokeIfRemoved(job: Job): void {
    if (job.run) return void this.#verify(job);
    const { settler, fetchAfter, onWithdrawn } = this.#parts;
    fetchAfter(settler.handBack(job));
    onWithdrawn();
  }

  async #verify(job: Job): Promise<void> {
    const count = (change: number): unknown =>
      this.#verifying.set(job, (this.#verifying.get(job) ?? 0) + change);
    count(1);
    // A renewal that is under way may have been answered before the cancel.
    await job.renewal;
    if (!job.settling) await this.#parts.leases.renew(job);
    count(-1);
  }

  #interrupt(job: Job, reason: TaskqError): void {
    // A batch goes on for the sake of its other items.
    const neededStill = reason.code === 'CANCELLED' && job.batch?.some(({ settling }) => !settling);
    if (!job.run) this.#parts.onWithdrawn();
    else if (!neededStill) job.run.interrupt(reason);
  }
}

function isInOneOf(groups: News['groups'], { envelope: { group } }: Job): boolean {
  return groups !== undefined && group !== undefined && (groups.has(group) || groups.has(null));
}

/** Whether a later add has used the job's id again. Not every add has an `addId`. */
function isOtherAdd({ body }: StoredMessage, { envelope }: Job): boolean {
  const other = tryDecodeEnvelope(body);
  if (!other) return false;
  return other.addedAt !== envelope.addedAt || addIdOf(other) !== addIdOf(envelope);
}

function cancelled(job: Job): TaskqError {
  return new TaskqError('CANCELLED', `Message ${quote(job.envelope.id)} was cancelled`);
}
