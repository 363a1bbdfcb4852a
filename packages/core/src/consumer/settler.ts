import type { LeaseOutcome } from '../backend.ts';
import type { Meta } from '../codec/envelope.ts';
import { toStoredError } from '../codec/stored-error.ts';
import type { Trimmer } from '../dead/trimmer.ts';
import { isRetryable, messageOf, quote, TaskqError, toError } from '../errors.ts';
import type { Forward } from '../producer/forward.ts';
import type { Ending } from '../replies/outcome.ts';
import type { QueueRuntime } from '../runtime.ts';
import { noop } from '../util/async.ts';
import type { Events, JobEvent } from './events.ts';
import type { Job } from './job.ts';
import type { Leases } from './leases.ts';
import { Moves } from './moves.ts';
import type { Retry } from './retry-policy.ts';
import type { Tally } from './tally.ts';

/** How long a failed message waits in its queue when the dead letters cannot be written. */
const REBURIAL_DELAY = 30_000;

/** `'diverted'`: the message had to go another way, which has been reported. */
type Settled = LeaseOutcome | 'diverted';

export interface SettlerParts {
  readonly queue: QueueRuntime;
  readonly leases: Leases<Job>;
  readonly trimmer?: Trimmer;
  readonly events: Events;
  readonly tally: Tally;
  /** Aborts when the consumer has given up. What is unsettled then returns after its lease. */
  readonly abandoned: AbortSignal;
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
  readonly #parts: SettlerParts;
  readonly #moves: Moves;

  constructor(parts: SettlerParts) {
    this.#parts = parts;
    // An outcome outlasts an outage: the lease may well still be this process's afterwards.
    this.#moves = new Moves(parts.queue, async (call) => {
      for (;;) {
        try {
          return await call();
        } catch (error) {
          if (!isRetryable(error) || parts.abandoned.aborted) throw error;
        }
      }
    });
  }

  complete(job: Job, result: unknown, duration: number): Promise<boolean> {
    return this.#settle(job, async () => {
      const outcome = await (job.forward
        ? this.#forward(job, job.forward)
        : this.#leave(job, { state: 'done', result }, () => this.#moves.delete(job)));
      return this.#completed(job, outcome, result, duration);
    });
  }

  /** `complete` for a caller that does not wait. A plain delete then needs no promise. */
  completeSoon(job: Job, result: unknown, duration: number): void {
    const { queue, leases, onSettled } = this.#parts;
    // Large args cost the garbage collector dearly if they live as long as their job.
    job.args = undefined;
    if (
      job.settling ||
      job.forward ||
      job.progress ||
      job.renewal ||
      this.#moves.concernsFleet(job)
    ) {
      return void this.complete(job, result, duration);
    }
    job.settling = true;
    void leases.end(job);
    const resolve = (outcome: LeaseOutcome): void => {
      this.#completed(job, outcome, result, duration);
      onSettled(job, undefined);
    };
    const reject = (): void => {
      job.settling = false;
      void this.complete(job, result, duration);
    };
    queue.store.deleteInto({ resolve, reject }, job.delivery);
  }

  retry(job: Job, error: Error, { delay, countAttempt }: Retry): Promise<boolean> {
    const { queue, events, tally } = this.#parts;
    // A run that ended without a crash clears the message of suspicion.
    const changes: Meta = { crashes: undefined, unknownSince: undefined };
    if (countAttempt)
      Object.assign(changes, { attempts: job.attempt, error: toStoredError(error) });
    return this.#settle(job, async () => {
      if (!this.#confirmed(job, await this.#requeue(job, delay, changes))) return false;
      const event = this.#eventFor(job, job.attempt);
      tally.retries++;
      if (countAttempt) {
        const message = `${describe(job)} failed on attempt ${job.attempt} and runs again in ${delay} ms: ${messageOf(error)}`;
        queue.totals?.count('retried');
        queue.reporter.log('warn', message, { ...event, err: error });
      }
      events.emit('retried', { ...event, error, delay });
      return true;
    });
  }

  fail(job: Job, failure: FinalFailure): Promise<boolean> {
    return this.#settle(job, () => this.#fail(job, failure));
  }

  /** Deletes a message that was cancelled or replaced, or that nobody waits for any more. */
  drop(job: Job): Promise<boolean> {
    return this.#settle(job, async () => {
      const outcome = await this.#leave(job, { state: 'cancelled' }, () => this.#moves.delete(job));
      if (outcome === 'ok') await this.#parts.queue.watch?.forget(job.envelope.id);
      return outcome === 'ok';
    });
  }

  /** Puts the message back for later, without using an attempt. */
  postpone(job: Job, delay: number, changes?: Meta): Promise<boolean> {
    return this.#settle(
      job,
      async () => (await this.#requeue(job, Math.ceil(delay), changes)) === 'ok',
    );
  }

  handBack(job: Job): Promise<boolean> {
    return this.postpone(job, 0);
  }

  /** Lets go of a message that may be someone else's by now. */
  abandon(job: Job): void {
    job.progress = undefined;
    void this.#settle(job, async () => false);
  }

  async #settle(job: Job, work: () => Promise<boolean>): Promise<boolean> {
    if (job.settling) return false;
    job.settling = true;
    const { queue, leases, abandoned, onSettled } = this.#parts;
    let failure: Error | undefined;
    try {
      void job.progress?.clear();
      return await work();
    } catch (error) {
      failure = toError(error);
      if (!abandoned.aborted) queue.reporter.error(failure);
      // It can never be sent again, so it would come back and fail here for ever.
      if (failure instanceof TaskqError && failure.code === 'TOO_LARGE') {
        await this.#fail(job, { error: failure, ran: false }).catch(noop);
      }
      return false;
    } finally {
      void leases.end(job);
      onSettled(job, failure);
    }
  }

  #completed(job: Job, outcome: Settled, result: unknown, duration: number): boolean {
    const { queue, events, tally } = this.#parts;
    if (!this.#confirmed(job, outcome)) return false;
    tally.processed++;
    queue.totals?.count('done');
    if (events.has('completed')) {
      const { id, task } = job.envelope;
      const forwardedTo = job.forward?.target.config.name;
      events.emit('completed', {
        id,
        task,
        queue: queue.config.name,
        attempt: job.attempt,
        result,
        duration,
        forwardedTo,
      });
    }
    return true;
  }

  async #fail(job: Job, { error, ran, discard = false }: FinalFailure): Promise<boolean> {
    const { queue, events, tally } = this.#parts;
    const attempts = ran ? job.attempt : job.attempt - 1;
    const failedAt = job.envelope.meta.failedAt ?? queue.factory.clock.now();
    const outcome = await this.#leave(job, { state: 'dead', error }, () =>
      discard
        ? this.#moves.delete(job)
        : this.#bury(job, { attempts, failedAt, error: toStoredError(error) }),
    );
    if (!this.#confirmed(job, outcome)) return false;
    const event = this.#eventFor(job, attempts);
    const fate = discard ? 'was discarded by its fallback' : 'is now a dead letter';
    tally.fails++;
    queue.totals?.count('failed');
    queue.reporter.log('error', `${describe(job)} ${fate}: ${messageOf(error)}`, {
      ...event,
      err: error,
    });
    events.emit('failed', { ...event, error, discarded: discard });
    return true;
  }

  /** The last call for a delivery must not meet a renewal. */
  #finally<T>(job: Job, move: () => Promise<T>): Promise<T> {
    const renewal = this.#parts.leases.end(job);
    return renewal ? renewal.then(move) : move();
  }

  #requeue(job: Job, delay: number, changes?: Meta): Promise<LeaseOutcome> {
    return this.#ifHeld(job, () =>
      this.#finally(job, () => this.#moves.requeue(job, delay, changes)),
    );
  }

  /** Where a move is a copy and then a delete, a holder that was overtaken must not make the copy. */
  #ifHeld<T>(job: Job, move: () => Promise<T>): Promise<T | 'lost'> {
    const { queue, leases } = this.#parts;
    if (queue.store.backend.byId || leases.isSafe(job, queue.factory.clock.now())) return move();
    return leases.confirm(job).then(async (held) => (held ? move() : 'lost'));
  }

  /** The message leaves the queue for good. Its lease is renewed while the fleet is being told. */
  #leave<T>(job: Job, ending: Ending | undefined, move: () => Promise<T>): Promise<T | 'lost'> {
    if (!this.#moves.concernsFleet(job)) return this.#finally(job, move);
    const { queue, leases, abandoned } = this.#parts;
    return leases.confirm(job).then(async (held) => {
      if (!held) return 'lost';
      await this.#moves.tellFleet(job, ending).catch((error: unknown) => {
        if (abandoned.aborted) throw error;
        queue.reporter.error(toError(error));
      });
      return this.#finally(job, move);
    });
  }

  async #forward(job: Job, forward: Forward): Promise<Settled> {
    const { queue, leases } = this.#parts;
    const { store } = forward.target;
    if (store.backend === queue.store.backend && store.queue === queue.store.queue) {
      return this.#finally(job, () => this.#moves.restart(job, forward));
    }
    if (!(await leases.confirm(job))) return 'lost';
    try {
      await this.#moves.copyTo(job, forward);
    } catch (error) {
      // Another run would only repeat the handler's work, to the same end.
      if (this.#parts.abandoned.aborted) throw error;
      await this.#fail(job, { error: toError(error), ran: true });
      return 'diverted';
    }
    return this.#leave(job, undefined, () => this.#moves.delete(job));
  }

  async #bury(job: Job, changes: Meta): Promise<Settled> {
    try {
      const outcome = await this.#ifHeld(job, () => this.#moves.bury(job, changes));
      await this.#parts.trimmer?.trim();
      return outcome;
    } catch (error) {
      // It stays in its queue, marked as failed, so that only the burial is tried again.
      this.#parts.queue.reporter.error(toError(error));
      await this.#requeue(job, REBURIAL_DELAY, changes);
      return 'diverted';
    }
  }

  #confirmed(job: Job, outcome: Settled): boolean {
    if (outcome === 'lost') {
      const message = `The outcome of ${describe(job)} was not recorded: the message was taken over or removed`;
      this.#parts.queue.reporter.error(new TaskqError('LEASE_LOST', message));
    }
    return outcome === 'ok';
  }

  #eventFor({ envelope }: Job, attempt: number): JobEvent {
    return { id: envelope.id, task: envelope.task, queue: this.#parts.queue.config.name, attempt };
  }
}

function describe({ envelope }: Job): string {
  return `message ${quote(envelope.id)}${envelope.task && ` of task ${quote(envelope.task)}`}`;
}
