import { callbackFailed, TaskqError, toError } from '../../model/errors.ts';
import type { Context, RunContext } from '../../model/interfaces.ts';
import { runLayers } from '../../model/middleware.ts';
import { inEmptyContext } from '../../util/empty-context.ts';
import { mayLackJournal } from '../../workflows/fields.ts';
import type { Turn, TurnEnd, TurnWorker } from '../../workflows/turn.ts';
import type { Opened, Opening, Turns } from '../../workflows/turns.ts';
import { UNREAD, type Job } from '../job.ts';
import { NO_ANSWER_DELAY } from '../settle/settler.ts';
import { checkLease, checkWanted, markStarts, renewalToAwait } from './before-start.ts';
import { failForGood, handleFailure, pastDeadline, settleIfOver } from './failure.ts';
import { JobRun, type Execution } from './job-run.ts';
import type { CleanUp } from './pool.ts';
import { withArgs } from './read-args.ts';

/**
 * One turn of a workflow on a worker. The task's timeout and attempts belong to its steps. They count
 * here only for failures around the workflow's code, as in middleware or a schema.
 */
export class WorkflowRun extends JobRun {
  readonly #turns: Turns;
  #opened: Opened | undefined;
  #turn: Turn | undefined;
  #advancing: Promise<unknown> | undefined;
  /** How the turn has ended, or the error that has cut it short. */
  #end: TurnEnd | Error | undefined;
  #isHandling = false;
  #hasReleasedHold = false;
  /** The code has succeeded, and the run has failed all the same. */
  #hasFailedAfterwards = false;

  constructor(execution: Execution, job: Job, now: number, turns: Turns) {
    const timeLeft = job.deadline - execution.parts.clock.now();
    super(execution, job, now, timeLeft > 0 ? now + timeLeft : Infinity);
    this.#turns = turns;
  }

  async work(): Promise<unknown> {
    const { execution, job } = this;
    const { parts } = execution;
    if (job.problem) {
      if (this.#hasFallback && !(await this.#open())) return undefined;
      throw job.problem;
    }
    await markStarts(execution);
    await withArgs(job, parts.argsOrder, () => checkWanted(parts, job));
    if (this.#isOver() || !(await this.#open()) || settleIfOver(execution, job)) return undefined;
    if (this.#isUnwantedRequest()) return void parts.settler.drop(job);
    // The date has been set back since it expired, and it has no permits.
    if (execution.assignment.exempt) return void parts.settler.handBack(job);

    this.#isHandling = true;
    const ctx = this.context();
    const advance = (): Promise<unknown> => (this.#advancing ??= this.#advance(ctx));
    return inEmptyContext(runLayers<Context, unknown>, parts.middleware.handle, ctx, advance);
  }

  succeeded(result: unknown): void {
    if (!this.#isHandling || this.#putBack()) return;
    const duration = this.observe('succeeded');
    void this.execution.parts.settler.complete(this.job, result, duration);
  }

  failed(thrown: unknown): void {
    const { execution, job } = this;
    if (this.#putBack()) {
      // The turn is over and is not retried, so nothing else would show this error.
      if (!this.reason) execution.parts.report(callbackFailed('Middleware for handle', thrown));
      return;
    }
    const error = toError(thrown);
    const code = this.reason instanceof TaskqError ? this.reason.code : undefined;
    if (job.summary && (this.#end as TurnEnd).state === 'done') {
      this.#hasFailedAfterwards = true;
      job.summary = undefined;
    }
    if (!this.#isCutShort) {
      // A replay would only end in the same way.
      failForGood(execution, job, { error, ran: true });
      this.observe('failed');
    } else if (code === 'TIMEOUT' && this.#turn?.hasAdvanced) {
      // A Lambda invocation has run out of time, and the next goes on from here.
      this.#yield();
    } else {
      const result = handleFailure(execution, job, error, code === 'DEADLINE');
      if (this.#isHandling) this.observe(result);
    }
  }

  override interrupted(reason: TaskqError): void {
    this.#turn?.abort(reason);
    if (reason.code === 'DEADLINE' && !this.#opened && this.#hasFallback)
      return void this.execution.parts.settler.handBack(this.job);
    const end = this.#end instanceof Error ? undefined : this.#end;
    if (end?.state === 'suspended' && this.#putBack()) return;
    // The code had failed before the Lambda invocation ran out of time.
    if (end?.state === 'failed' && reason.code === 'TIMEOUT') return this.failed(end.error);
    // The turn has ended, but its message goes back, and the next worker needs the journal.
    if (reason.code === 'STOPPED' && !this.#isCutShort) this.#releaseHold();
    super.interrupted(reason);
  }

  override expired(): TaskqError {
    return pastDeadline(this.job);
  }

  /** Like an aborted handler, an aborted step keeps its slots and its group's place for a moment. */
  override cleanUp(): CleanUp | undefined {
    this.#endTurn();
    const steps = [...(this.#turn?.abortedSteps ?? [])];
    const last = steps.at(-1);
    return (
      last && { ended: Promise.all(steps.map(({ ended }) => ended)), abortedAt: last.abortedAt }
    );
  }

  override vacated(stuck: boolean, now: number): void {
    this.#endTurn();
    super.vacated(stuck, now);
  }

  /** The message may be on its way to another worker, which needs the journal. */
  #endTurn(): void {
    if (!this.#isCutShort) return;
    // Middleware may have thrown without waiting for the turn.
    if (!this.#end)
      this.#turn?.abort(new TaskqError('STOPPED', 'The turn of the workflow is over'));
    // Otherwise its fallback is still to run, and must do so on this worker alone.
    if (this.job.settling) this.#releaseHold();
  }

  #releaseHold(isMessageLost: boolean = this.job.lost): void {
    if (this.#hasReleasedHold || !this.#opened) return;
    this.#hasReleasedHold = true;
    void this.#opened.hold.release(isMessageLost);
  }

  /** It may run only once the journal is open, which alone can tell whether this is a surplus copy. */
  get #hasFallback(): boolean {
    return this.job.task.fallback !== undefined && this.job.args !== UNREAD;
  }

  get #isCutShort(): boolean {
    return this.#end === undefined || this.#end instanceof Error || this.#hasFailedAfterwards;
  }

  #isOver(): boolean {
    return this.reason !== undefined || this.job.settling;
  }

  /** A request that has not started within its wait never starts. One that has goes on to its end. */
  #isUnwantedRequest(): boolean {
    const { envelope, crashes } = this.job;
    const { replyBy = Infinity, turn } = envelope.meta;
    const { history, wasOpened } = this.#opened as Opened;
    const { operations, begin } = history;
    const hasSaved = operations.size > 0 || begin !== undefined;
    const mayHaveStarted = turn !== undefined || crashes > 0 || wasOpened || hasSaved;
    return !mayHaveStarted && this.execution.parts.clock.now() >= replyBy;
  }

  /** Says whether this worker holds the journal now. If not, the job is being settled. */
  async #open(): Promise<boolean> {
    const { execution, job } = this;
    const { settler, report } = execution.parts;
    let opening: Opening;
    try {
      opening = await this.#turns.open(job.envelope, job.mayHaveCrashed);
    } catch (error) {
      if (!this.reason) report(toError(error));
      opening = { state: 'held', delay: NO_ANSWER_DELAY };
    }
    if (opening.state === 'open') {
      this.#opened = opening;
      job.hold = opening.hold;
      opening.hold.keep();
      // The message has gone back meanwhile, and may have been dropped before this made its journal.
      if (job.settling && mayLackJournal(job.envelope)) this.#releaseHold(true);
    } else if (opening.state === 'surplus') void settler.deleteCopy(job);
    else if (opening.state === 'held') void settler.postpone(job, opening.delay);
    else void settler.fail(job, { ...opening, ran: true });
    if (!this.#isOver()) await this.#dropIfCancelled();
    if (!this.#isOver()) checkLease(execution.parts, job);
    return !this.#isOver();
  }

  /** A cancel that came before the journal could not end it, and its news may come after this turn. */
  #dropIfCancelled(): Promise<void> | undefined {
    const { job } = this;
    const { withdrawals, settler } = this.execution.parts;
    if (!mayLackJournal(job.envelope)) return undefined;
    return withdrawals?.hasMark(job.envelope)?.then(
      (isCancelled) => {
        if (isCancelled) void settler.drop(job);
      },
      () => void settler.postpone(job, NO_ANSWER_DELAY),
    );
  }

  /** Middleware sees the result or the error of a workflow that ends, and otherwise `undefined`. */
  async #advance(ctx: RunContext): Promise<unknown> {
    const { job } = this;
    const { parts } = this.execution;
    const { settler, isStopping, pool, clock } = parts;
    if (this.reason) return undefined;
    const worker: TurnWorker = {
      isStopping,
      renewalToAwait: () => renewalToAwait(parts, [job]),
      onStepEnd: () => pool.renewIfOverdue(clock.monotonic()),
      progress: ctx.progress,
      log: ctx.log,
      onRetry: (retry) => settler.stepRetried(job, retry.error, retry),
    };
    const opened = this.#opened as Opened;
    const { meta } = job.envelope;
    // The journal may stay empty, and the next worker must not take it for a request that never started.
    if (meta.replyBy !== undefined && meta.turn === undefined) job.turn = opened.hold.holder;
    const { turn, end } = this.#turns.begin(opened, job, worker);
    this.#turn = turn;
    const ended = (this.#end = await end.catch(toError));
    if ('summary' in ended) job.summary = ended.summary;
    if (ended instanceof Error) return undefined;
    // One that was replaced during this turn would otherwise wait, perhaps for ever, only to be dropped.
    if (ended.state === 'suspended' && job.envelope.meta.debounce) await checkWanted(parts, job);
    if (!('summary' in ended)) return undefined;
    if (ended.state === 'failed') throw ended.error;
    return ended.result;
  }

  /** Settles the job of a workflow that has not ended, and says whether it was one. */
  #putBack(): boolean {
    const { job } = this;
    const { settler, report } = this.execution.parts;
    const end = this.#end;
    if (end instanceof Error) {
      if (this.reason) return false;
      if (!(end instanceof TaskqError && end.code === 'LEASE_LOST')) report(end);
      void settler.postpone(job, NO_ANSWER_DELAY);
      this.observe('waited');
    } else if (end?.state === 'yielded') {
      this.#yield();
    } else if (end?.state === 'suspended') {
      const changes = this.#turns.changesAfter(this.#opened as Opened);
      const released = (): Promise<void> => this.#turns.released(job.envelope, end.wait);
      void settler.suspend(job, end.delay, changes, released);
      this.observe('succeeded');
    } else {
      return false;
    }
    return true;
  }

  /** With a delay, however short, the message goes to the back of its queue. */
  #yield(): void {
    const changes = this.#turns.changesAfter(this.#opened as Opened);
    void this.execution.parts.settler.suspend(this.job, 1, changes);
    this.observe('succeeded');
  }
}
