import {
  amend,
  concernsWorkflow,
  encodeEnvelope,
  type Envelope,
  type Meta,
} from '../../codec/envelope.ts';
import type { DoneJobs } from '../../history/done-jobs.ts';
import { LONGEST_ROUND_TRIP } from '../../limits/condition.ts';
import { isRetryable, toError } from '../../model/errors.ts';
import type { Claims } from '../../once/claims.ts';
import { Debounces } from '../../once/debounces.ts';
import type { LeaseOutcome } from '../../ports/backend.ts';
import type { MonotonicClock } from '../../ports/clock.ts';
import { wantsOutcome, type Ending } from '../../results/outcome.ts';
import type { Results } from '../../results/results.ts';
import type { LeaseKeeper } from '../../store/leases.ts';
import type { Holder, MessageStore } from '../../store/message-store.ts';
import { sleep } from '../../util/alarm.ts';
import type { Workflows } from '../../workflows/workflows.ts';
import type { Forward, Job } from '../job.ts';
import type { TrailKeeper } from './trail-keeper.ts';

export interface MovesParts {
  readonly store: MessageStore;
  readonly leases: LeaseKeeper<Job>;
  /** These two are undefined without a coordinator. */
  readonly claims: Pick<Claims, 'free'> | undefined;
  readonly debounces: Pick<Debounces, 'free' | 'isReplaced'> | undefined;
  readonly results: Pick<Results, 'record' | 'areKept' | 'noteState'>;
  /** Undefined unless the coordinator keeps journals. */
  readonly workflows: Pick<Workflows, 'endings' | 'parents' | 'unburied'> | undefined;
  /** Undefined unless the queue has `keepDone`. */
  readonly doneJobs: Pick<DoneJobs, 'keep'> | undefined;
  readonly clock: MonotonicClock;
  readonly report: (error: Error) => void;
  /** Aborts when the consumer has given up. What is unsettled then returns after its lease. */
  readonly abandoned: AbortSignal;
}

/** The ways in which a held message moves. One that moves is always written before it is deleted. */
export class Moves implements Holder {
  readonly #parts: MovesParts;
  readonly #trails: TrailKeeper;

  constructor(parts: MovesParts, trails: TrailKeeper) {
    this.#parts = parts;
    this.#trails = trails;
  }

  /** An outcome outlasts an outage: the lease may well still be this process's afterwards. */
  async persist<T>(call: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await call();
      } catch (error) {
        if (!isRetryable(error) || this.#parts.abandoned.aborted) throw error;
      }
    }
  }

  confirm(job: Job): Promise<boolean> {
    return this.#parts.leases.confirm(job);
  }

  delete(job: Job): Promise<LeaseOutcome> {
    return this.#parts.leases.endWith(job, () =>
      this.persist(() => this.#parts.store.delete(job.delivery)),
    );
  }

  requeue(job: Job, delay: number, given?: Meta): Promise<LeaseOutcome> {
    const changes = job.turn === undefined ? given : { turn: job.turn, ...given };
    if (!this.#trails.mustNote(job, changes)) return this.#requeue(job, delay, changes);
    return this.#trails
      .note(job, changes, { state: 'waiting', runAt: this.#parts.clock.now() + delay })
      .then((noted) => this.#requeue(job, delay, noted));
  }

  #requeue(job: Job, delay: number, changes: Meta | undefined): Promise<LeaseOutcome> {
    const { store, clock } = this.#parts;
    const { delivery, envelope } = job;
    return this.#parts.leases.endWith(job, () => {
      if (job.unwritable) return this.persist(() => store.release(delivery, delay));
      // Without a delay these stay unset, or a worker whose clock is behind would hold the message back.
      const delayedAt = delay > 0 ? clock.now() : undefined;
      const dueAt = delayedAt === undefined ? undefined : delayedAt + delay;
      const crashes = job.crashes > 0 ? job.crashes : undefined;
      const body =
        changes !== undefined || job.needsEnvelope
          ? encodeEnvelope(amend(envelope, { dueAt, delayedAt, crashes, ...changes }))
          : undefined;
      const { id, group } = envelope;
      const returnsTokenTo = job.takeUnspentToken(clock.monotonic())?.window;
      const line = job.parkedLine;
      const leavesLineIn = line === undefined ? undefined : job.mostTimeAway(clock.monotonic());
      return store.requeue(
        job,
        { id, body, delay, group, returnsTokenTo, line, leavesLineIn },
        this,
      );
    });
  }

  releaseLapsed(job: Job): Promise<LeaseOutcome> {
    return this.#parts.leases.endWith(job, () => this.#parts.store.releaseLapsed(job.delivery));
  }

  async bury(job: Job, failure: Meta): Promise<LeaseOutcome> {
    const { store } = this.#parts;
    const { delivery } = job;
    const envelope = job.envelope.meta.journalPending ? await this.#noteJournal(job) : job.envelope;
    const changes = this.#trails.mustNote(job, failure)
      ? await this.#trails.note(job, failure, { state: 'dead' })
      : failure;
    const annotated = encodeEnvelope(
      amend(envelope, { ...changes, dueAt: undefined, delayedAt: undefined }),
    );
    // A body from another producer may have left no room for the error.
    if (annotated.length > (delivery.maxBytes ?? store.limits.maxBytes)) job.unwritable = true;
    const body = job.unwritable ? delivery.body : annotated;
    return this.#parts.leases.endWith(job, () => store.bury(job, { id: envelope.id, body }, this));
  }

  /** A letter that keeps `journalPending` is retried from its start if no journal is found, which would repeat saved steps. */
  async #noteJournal({ envelope }: Job): Promise<Envelope> {
    const { workflows } = this.#parts;
    const hasJournal = await this.persist(async () => workflows?.endings.hasJournal(envelope));
    return hasJournal ? amend(envelope, { journalPending: undefined }) : envelope;
  }

  /** Puts the message at the back of its own queue, as a forward to that queue asks. */
  restart(job: Job, forward: Forward): Promise<LeaseOutcome> {
    const [{ meta }, delay] = forward.apply(job.envelope);
    const { once, debounce, tracked, hasTrail } = job.envelope.meta;
    return this.requeue(job, Math.max(1, delay), { ...meta, once, debounce, tracked, hasTrail });
  }

  /** Whether `leave` has more to do than the move. */
  concernsFleet({ envelope }: Job): boolean {
    const { once, debounce } = envelope.meta;
    const hasRecords =
      (once ?? debounce) !== undefined || wantsOutcome(envelope) || concernsWorkflow(envelope);
    return (hasRecords && this.#parts.results.areKept) || this.#parts.doneJobs !== undefined;
  }

  /**
   * Whether a lease was lost only because a debounced add with the same id has taken the message's
   * place. Its run is spared then, like that of any replaced message. It never rejects.
   */
  isSuperseded(job: Job): Promise<boolean> | false {
    const { debounces, clock } = this.#parts;
    if (!debounces || !this.#canBeSuperseded(job)) return false;
    const ask = (): Promise<boolean> => debounces.isReplaced(job.envelope).catch(() => false);
    // The producer says so one round trip after it has taken the id.
    return ask().then((isReplaced) => isReplaced || sleep(clock, LONGEST_ROUND_TRIP).then(ask));
  }

  /**
   * The message leaves the queue for good. Its outcome is recorded and its call-once key freed
   * first, so that a crash in between repeats the run, and strands neither a requester nor the key.
   * A workflow's journal ends after that if a replay would give the same outcome, and otherwise before.
   */
  async leave<T>(
    job: Job,
    ending: Ending | undefined,
    move: () => Promise<T>,
  ): Promise<T | 'lost' | 'diverted'> {
    if (!this.concernsFleet(job)) return move();
    const { claims, debounces, workflows, leases, abandoned, report } = this.#parts;
    const { envelope } = job;
    const { once, debounce } = envelope.meta;
    const keyHolder = debounce ? debounces : once === undefined ? undefined : claims;
    // Its outcome must not overwrite that of the add which has its id now.
    if (this.#canBeSuperseded(job) && !job.lost) await leases.renew(job);
    if (!(await this.confirm(job))) return 'lost';
    if (ending && ending.state !== 'done' && !(await this.#endJournal(job, ending)))
      return this.delete(job).then(() => 'diverted');
    const isBurial = ending?.state === 'dead' && !ending.discard;
    const unburied = isBurial && envelope.meta.parent ? workflows?.unburied : undefined;
    await Promise.all([
      envelope.meta.parent &&
        ending &&
        this.persist(async () => {
          if (unburied && ending.state === 'dead') await unburied.remember(envelope, ending.error);
          return workflows?.parents.record(envelope, ending);
        }),
      keyHolder && this.persist(() => keyHolder.free(envelope)),
      this.#record(job, ending),
    ]).catch((error: unknown) => {
      if (abandoned.aborted) throw error;
      report(toError(error));
    });
    if (ending?.state === 'done' && !(await this.#endJournal(job, ending)))
      return this.delete(job).then(() => 'diverted');
    const moved = await move();
    if (unburied && moved === 'ok') await unburied.forget(envelope);
    return moved;
  }

  /** A job that is done takes its trail along into whatever is kept of it. */
  #record(job: Job, ending: Ending | undefined): Promise<unknown> {
    const { results, doneJobs, report } = this.#parts;
    const { envelope } = job;
    if (ending?.state !== 'done' || !(doneJobs ?? envelope.meta.keepResult))
      return this.persist(() => results.record(envelope, ending));
    const { result, duration = 0 } = ending;
    return this.#trails.read(job).then((trail) =>
      Promise.all([
        this.persist(() =>
          results.record(envelope, envelope.meta.keepResult ? { ...ending, trail } : ending),
        ),
        // Nobody waits for this as for a result, so the job is finished even if it cannot be kept.
        doneJobs
          ?.keep(envelope, { result, duration, trail })
          .catch((error: unknown) => report(toError(error))),
      ]),
    );
  }

  /** Gives false for the message of a workflow that has ended in another way. */
  #endJournal({ envelope, summary, mayHaveCrashed }: Job, ending: Ending): Promise<boolean> | true {
    const { workflows } = this.#parts;
    if (envelope.meta.run === undefined || !workflows) return true;
    return workflows.endings.end(envelope, ending, {
      summary,
      mayBeRepeat: mayHaveCrashed || envelope.meta.failedAt !== undefined,
      persist: (call) => this.persist(call),
    });
  }

  #canBeSuperseded({ envelope: { meta } }: Job): boolean {
    return meta.debounce === true && meta.addId !== undefined && this.#parts.store.reportsReplaced;
  }
}
