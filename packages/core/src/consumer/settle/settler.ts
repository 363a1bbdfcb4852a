import { CancelMarks } from '../../cancellation/cancel-marks.ts';
import type { Meta } from '../../codec/envelope.ts';
import type { Trails } from '../../history/trails.ts';
import { TaskqError, toError } from '../../model/errors.ts';
import type { Retry } from '../../model/retry-policy.ts';
import { toStoredError } from '../../model/stored-error.ts';
import type { LeaseOutcome } from '../../ports/backend.ts';
import type { Ending } from '../../results/outcome.ts';
import { noop, Pulse } from '../../util/async.ts';
import { isSuspended } from '../../workflows/wakeups.ts';
import { UNREAD, type Forward, type Job } from '../job.ts';
import type { Announcer, RetryNews } from './announcer.ts';
import { Completion, type CompletionListener } from './completion.ts';
import type { DeadLetterTrimmer } from './dead-letter-trimmer.ts';
import type { GroupPlaces } from './group-places.ts';
import { Moves, type MovesParts } from './moves.ts';
import { TrailKeeper } from './trail-keeper.ts';

/** How long a failed message waits in its queue when the dead letters cannot be written. */
const REBURIAL_DELAY = 30_000;

/** How long to leave a message about which the coordinator gave no answer. */
export const NO_ANSWER_DELAY = 1000;

/** `'diverted'`: the message had to go another way, which has been reported, or was a surplus copy. */
type Settled = LeaseOutcome | 'diverted';

export interface SettlerParts extends MovesParts {
  readonly announcer: Announcer;
  readonly places: Pick<GroupPlaces, 'free'>;
  /** Undefined for a store that removes what is cancelled. */
  readonly marks: Pick<CancelMarks, 'dropped'> | undefined;
  /** Undefined without a coordinator. */
  readonly trails: Trails | undefined;
  readonly trimmer: Pick<DeadLetterTrimmer, 'trim'> | undefined;
  /** Called once for every job, however it ends, with the error if a call failed. */
  readonly onSettled: (job: Job, error: Error | undefined) => void;
}

export interface FinalFailure {
  readonly error: Error;
  /** Whether the failure used an attempt. */
  readonly ran: boolean;
  readonly discard?: boolean;
}

/**
 * Carries a job's first outcome out, and announces it once the backend has confirmed it. Each method
 * resolves to whether that happened, and none rejects.
 */
export class Settler {
  /** Outcomes that the backend has yet to confirm. */
  pending = 0;
  readonly #parts: SettlerParts;
  readonly #moves: Moves;
  readonly #trails: TrailKeeper;
  readonly #idle = new Pulse();
  readonly #completions: CompletionListener = {
    answered: ({ job, result, duration }, outcome) => {
      if (this.#confirmed(job, outcome)) this.#parts.announcer.completed(job, result, duration);
      this.#settled(job, undefined);
    },
    failed: ({ job, result, duration }) => {
      job.settling = false;
      this.pending--;
      void this.complete(job, result, duration);
    },
  };

  constructor(parts: SettlerParts) {
    this.#parts = parts;
    this.#trails = new TrailKeeper(parts.trails);
    this.#moves = new Moves(parts, this.#trails);
  }

  /** Resolves when no outcome is pending. */
  async idle(): Promise<void> {
    if (this.pending > 0) await this.#idle.next();
  }

  complete(job: Job, result: unknown, duration: number): Promise<boolean> {
    return this.#settle(job, async () => {
      const outcome = await (job.forward
        ? this.#forward(job, job.forward)
        : this.#delete(job, { state: 'done', result, duration }));
      // The later add has removed it, which is all that was left to do.
      const isDone =
        job.forward?.store !== this.#parts.store && (await this.#isSuperseded(job, outcome));
      if (!isDone && !this.#confirmed(job, outcome)) return false;
      if (job.forward?.store !== this.#parts.store) await this.#trails.remove(job);
      this.#parts.announcer.completed(job, result, duration);
      return true;
    });
  }

  /** `complete` for a caller that does not wait. A plain delete then needs no promise. */
  completeSoon(job: Job, result: unknown, duration: number, now: number): void {
    const { store, leases } = this.#parts;
    // What lives as long as the job, until its delete is confirmed, costs the garbage collector dearly.
    job.args = UNREAD;
    job.run = undefined;
    if (
      job.settling ||
      job.forward ||
      job.progress ||
      job.renewal ||
      this.#moves.concernsFleet(job) ||
      this.#trails.mayHaveOne(job)
    ) {
      return void this.complete(job, result, duration);
    }
    job.settling = true;
    this.pending++;
    void leases.end(job);
    store.deleteInto(new Completion(this.#completions, job, result, duration), job.delivery, now);
  }

  retry(job: Job, error: Error, { delay, countAttempt, probed }: Retry): Promise<boolean> {
    // A run that ended without a crash clears the message of suspicion.
    const changes: Meta = { crashes: undefined, unknownSince: undefined };
    if (countAttempt) changes.attempts = job.attempt;
    if (probed) changes.probed = true;
    // Without an error, a repair would take a workflow's delay for a suspension, and cut it short.
    const looksSuspended = isSuspended(job.envelope) || job.turn !== undefined;
    if (countAttempt || probed || looksSuspended)
      Object.assign(changes, this.#errorFields(error, countAttempt));
    return this.#settle(job, async () => {
      if (job.envelope.meta.debounce)
        await this.#parts.results.noteState(job.envelope, 'waiting').catch(noop);
      const news = { attempt: job.attempt, delay, usedAttempt: countAttempt };
      this.#parts.announcer.retrying(job, error, news);
      const outcome = await this.#moves.requeue(job, delay, changes);
      if (!(await this.#isSuperseded(job, outcome)) && !this.#confirmed(job, outcome)) return false;
      this.#parts.announcer.retried(job, error, news);
      return true;
    });
  }

  fail(job: Job, failure: FinalFailure): Promise<boolean> {
    return this.#settle(job, () => this.#fail(job, failure));
  }

  /** Deletes a message that was cancelled or replaced, or that nobody waits for any more. */
  drop(job: Job): Promise<boolean> {
    return this.#settle(job, async () => {
      const outcome = await this.#delete(job, { state: 'cancelled' });
      if (outcome === 'ok')
        await Promise.all([this.#parts.marks?.dropped(job.envelope), this.#trails.remove(job)]);
      return outcome === 'ok';
    });
  }

  /** Deletes a message whose work another copy has done, or will do. Nothing is recorded for it. */
  deleteCopy(job: Job): Promise<boolean> {
    return this.#settle(job, async () => (await this.#moves.delete(job)) === 'ok');
  }

  /** Lets go of an unfinished workflow's message: for `delay` ms, or without one for good. */
  suspend(
    job: Job,
    delay: number | undefined,
    changes: Meta,
    onReleased?: () => Promise<void>,
  ): Promise<boolean> {
    // Its progress stays until the workflow ends.
    if (!job.settling) job.progress = undefined;
    return this.#settle(job, async () => {
      if (job.envelope.meta.debounce)
        await this.#parts.results.noteState(job.envelope, 'waiting').catch(noop);
      const moves = this.#moves;
      const outcome = await (delay === undefined
        ? moves.delete(job)
        : moves.requeue(job, Math.ceil(delay), changes));
      await onReleased?.();
      return outcome === 'ok';
    });
  }

  /** The journal of a workflow has the next attempt of one of its steps. */
  stepRetried(job: Job, error: Error, retry: RetryNews): void {
    this.#parts.announcer.retrying(job, error, retry);
    this.#parts.announcer.retried(job, error, retry);
  }

  /** Puts the message back for later, without using an attempt. */
  postpone(job: Job, delay: number, changes?: Meta): Promise<boolean> {
    return this.#settle(
      job,
      async () => (await this.#moves.requeue(job, Math.ceil(delay), changes)) === 'ok',
    );
  }

  handBack(job: Job): Promise<boolean> {
    return this.postpone(job, 0);
  }

  /** For a job that waited while the process stalled past its lease. */
  releaseLapsed(job: Job): Promise<boolean> {
    return this.#settle(job, async () => (await this.#moves.releaseLapsed(job)) === 'ok');
  }

  /** See `Moves.isSuperseded`. */
  isSuperseded(job: Job): Promise<boolean> | false {
    return this.#moves.isSuperseded(job);
  }

  /** Lets go of a message that may be someone else's by now. */
  abandon(job: Job): void {
    job.progress = undefined;
    void this.#settle(job, async () => false, !job.lost);
    // One that waits for its fallback still has the run that failed.
    if (!job.run?.ending()) this.#parts.places.free(job);
  }

  async #settle(job: Job, work: () => Promise<boolean>, awaitsRun = true): Promise<boolean> {
    if (job.settling) return false;
    job.settling = true;
    this.pending++;
    const { leases, abandoned, report } = this.#parts;
    let failure: Error | undefined;
    try {
      void job.progress?.clear();
      // Its group's next message must not start while an aborted handler is still cleaning up.
      // Even a call for a message that has been removed would free its place.
      const ending = awaitsRun && job.envelope.group !== undefined ? job.run?.ending() : undefined;
      if (ending) await ending;
      return await work();
    } catch (error) {
      failure = toError(error);
      if (!abandoned.aborted) report(failure);
      // It can never be sent again, so it would come back and fail here for ever.
      if (failure instanceof TaskqError && failure.code === 'TOO_LARGE') {
        await this.#fail(job, { error: failure, ran: false }).catch(noop);
      }
      return false;
    } finally {
      void leases.end(job);
      // Its run may have ended without knowing that the message was gone, or with a fallback to come.
      if (awaitsRun) this.#parts.places.free(job);
      // The same goes for a workflow's turn, whose journal may now have no message to bring it back.
      if (job.lost) void job.hold?.release(true);
      else job.hold?.letLapse();
      this.#settled(job, failure);
    }
  }

  #settled(job: Job, error: Error | undefined): void {
    if (--this.pending === 0) this.#idle.fire();
    this.#parts.onSettled(job, error);
  }

  #delete(job: Job, ending: Ending | undefined): Promise<Settled> {
    return this.#moves.leave(job, ending, () => this.#moves.delete(job));
  }

  async #fail(job: Job, { error, ran, discard = false }: FinalFailure): Promise<boolean> {
    const { clock, announcer } = this.#parts;
    const attempts = ran ? job.attempt : job.attempt - 1;
    const failedAt = job.envelope.meta.failedAt ?? clock.now();
    const move = (): Promise<Settled> =>
      discard
        ? this.#moves.delete(job)
        : this.#bury(job, { attempts, failedAt, ...this.#errorFields(error, ran) });
    const outcome = await this.#moves.leave(job, { state: 'dead', error, discard }, move);
    if ((await this.#isSuperseded(job, outcome)) || !this.#confirmed(job, outcome)) return false;
    if (discard) await this.#trails.remove(job);
    announcer.failed(job, error, attempts, discard);
    return true;
  }

  async #forward(job: Job, forward: Forward): Promise<Settled> {
    const moves = this.#moves;
    if (forward.store === this.#parts.store) return moves.restart(job, forward);
    if (!(await moves.confirm(job)) && !(await moves.isSuperseded(job))) return 'lost';
    try {
      await moves.persist(async () => {
        await this.#parts.workflows?.parents.noteForward(job.envelope, forward.store.queue);
        await forward.send(job.envelope);
      });
    } catch (error) {
      // Another run would only repeat the handler's work, to the same end.
      if (this.#parts.abandoned.aborted) throw error;
      await this.#fail(job, { error: toError(error), ran: true });
      return 'diverted';
    }
    return this.#delete(job, undefined);
  }

  async #bury(job: Job, changes: Meta): Promise<Settled> {
    try {
      const outcome = await this.#moves.bury(job, changes);
      await this.#parts.trimmer?.trim();
      return outcome;
    } catch (error) {
      // It stays in its queue, marked as failed, so that only the burial is tried again.
      this.#parts.report(toError(error));
      await this.#moves.requeue(job, REBURIAL_DELAY, changes);
      return 'diverted';
    }
  }

  #errorFields(error: Error, isOfAttempt: boolean): Meta {
    const erredAt = isOfAttempt ? this.#parts.clock.now() : undefined;
    return { error: toStoredError(error), erredAt };
  }

  #isSuperseded(job: Job, outcome: Settled): Promise<boolean> | false {
    return outcome === 'lost' && this.#moves.isSuperseded(job);
  }

  #confirmed(job: Job, outcome: Settled): boolean {
    if (outcome === 'lost') this.#parts.announcer.lost(job);
    return outcome === 'ok';
  }
}
