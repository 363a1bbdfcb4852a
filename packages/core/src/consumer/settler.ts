import type { LeaseOutcome } from '../backend.ts';
import { amend, encodeEnvelope, type Meta } from '../codec/envelope.ts';
import { toStoredError } from '../codec/stored-error.ts';
import type { Persist } from '../dead/shelf.ts';
import type { Trimmer } from '../dead/trimmer.ts';
import { isRetryable, messageOf, quote, TaskqError, toError } from '../errors.ts';
import type { QueueRuntime } from '../runtime.ts';
import type { Events, JobEvent } from './events.ts';
import type { Job } from './job.ts';
import type { Leases } from './leases.ts';
import type { Retry } from './retry-policy.ts';
import type { Tally } from './tally.ts';

/** How long a failed message waits in its queue when the dead letters cannot be written. */
const REBURIAL_DELAY = 30_000;

export interface SettlerParts {
  readonly queue: QueueRuntime;
  readonly leases: Leases<Job>;
  readonly trimmer: Trimmer;
  readonly events: Events;
  readonly tally: Tally;
  /** Aborts when the consumer has given up. What is unsettled then returns after its lease. */
  readonly abandoned: AbortSignal;
  /** Called once for every job, however it ends. */
  readonly onSettled: (job: Job) => void;
}

export interface FinalFailure {
  readonly error: Error;
  /** Whether the failure used an attempt. */
  readonly ran: boolean;
  readonly discard?: boolean;
}

/**
 * Carries a job's outcome out on the backend, and announces it once that is confirmed. A message
 * that moves is always written before it is deleted. No method rejects.
 */
export class Settler {
  readonly #parts: SettlerParts;

  constructor(parts: SettlerParts) {
    this.#parts = parts;
  }

  complete(job: Job, result: unknown, duration: number): Promise<void> {
    const { events, tally } = this.#parts;
    return this.#settle(job, async () => {
      if (!this.#confirmed(job, await this.#delete(job))) return;
      tally.processed++;
      if (events.has('completed')) {
        events.emit('completed', { ...this.#eventFor(job, job.attempt), result, duration });
      }
    });
  }

  retry(job: Job, error: Error, { delay, countAttempt }: Retry): Promise<void> {
    const { queue, events, tally } = this.#parts;
    // A run that ended without a crash clears the message of suspicion.
    const changes: Meta = { crashes: undefined, unknownSince: undefined };
    if (countAttempt)
      Object.assign(changes, { attempts: job.attempt, error: toStoredError(error) });
    return this.#settle(job, async () => {
      if (!this.#confirmed(job, await this.#requeue(job, delay, changes))) return;
      const event = this.#eventFor(job, job.attempt);
      tally.retries++;
      if (countAttempt) {
        const message = `${describe(job)} failed on attempt ${job.attempt} and runs again in ${delay} ms: ${messageOf(error)}`;
        queue.reporter.log('warn', message, { ...event, err: error });
      }
      events.emit('retried', { ...event, error, delay });
    });
  }

  fail(job: Job, { error, ran, discard = false }: FinalFailure): Promise<void> {
    const { queue, events, tally } = this.#parts;
    const attempts = ran ? job.attempt : job.attempt - 1;
    const failedAt = job.envelope.meta.failedAt ?? queue.factory.clock.now();
    const changes = { attempts, failedAt, error: toStoredError(error) };
    return this.#settle(job, async () => {
      const outcome = await (discard ? this.#delete(job) : this.#bury(job, changes));
      if (outcome === 'deferred' || !this.#confirmed(job, outcome)) return;
      const event = this.#eventFor(job, attempts);
      const fate = discard ? 'was discarded by its fallback' : 'is now a dead letter';
      tally.fails++;
      queue.reporter.log('error', `${describe(job)} ${fate}: ${messageOf(error)}`, {
        ...event,
        err: error,
      });
      events.emit('failed', { ...event, error, discarded: discard });
    });
  }

  /** Puts the message back for later, without using an attempt. */
  postpone(job: Job, delay: number, changes?: Meta): Promise<void> {
    return this.#settle(job, () => this.#requeue(job, Math.ceil(delay), changes));
  }

  handBack(job: Job): Promise<void> {
    return this.postpone(job, 0);
  }

  /** Lets go of a message that may be someone else's by now. */
  abandon(job: Job): void {
    void this.#settle(job, () => Promise.resolve());
  }

  async #settle(job: Job, work: () => Promise<unknown>): Promise<void> {
    if (job.settling) return;
    job.settling = true;
    const { queue, leases, abandoned, onSettled } = this.#parts;
    const renewal = leases.end(job);
    if (renewal) await renewal;
    try {
      await work();
    } catch (error) {
      if (!abandoned.aborted) queue.reporter.error(toError(error));
    }
    onSettled(job);
  }

  /** An outcome outlasts an outage: the lease may well still be this process's afterwards. */
  readonly #persist: Persist = async (call) => {
    for (;;) {
      try {
        return await call();
      } catch (error) {
        if (!isRetryable(error) || this.#parts.abandoned.aborted) throw error;
      }
    }
  };

  #delete(job: Job): Promise<LeaseOutcome> {
    return this.#persist(() => this.#parts.queue.store.delete(job.delivery));
  }

  async #requeue(job: Job, delay: number, changes?: Meta): Promise<LeaseOutcome> {
    const { store, factory } = this.#parts.queue;
    const { delivery, envelope } = job;
    const dueAt = delay > 0 ? factory.clock.now() + delay : undefined;
    const crashes = job.crashes > 0 ? job.crashes : undefined;
    const body = changes && encodeEnvelope(amend(envelope, { dueAt, crashes, ...changes }));
    if (store.backend.byId) return this.#persist(() => store.release(delivery, delay, body));

    // Such a backend can neither change a body nor tell a release from a crash. A new copy does both.
    await this.#persist(() => store.add({ id: envelope.id, body: body ?? delivery.body, delay }));
    await this.#delete(job);
    return 'ok';
  }

  async #bury(job: Job, changes: Meta): Promise<LeaseOutcome | 'deferred'> {
    const { queue, trimmer } = this.#parts;
    const { delivery, envelope } = job;
    const annotated = encodeEnvelope(amend(envelope, { ...changes, dueAt: undefined }));
    // A body from another producer may have left no room for the error.
    const fits = annotated.length <= queue.store.backend.limits.maxBytes;
    const letter = { id: envelope.id, body: fits ? annotated : delivery.body };
    try {
      const outcome = await queue.dead.bury(delivery, letter, this.#persist);
      await trimmer.trim();
      return outcome;
    } catch (error) {
      // It stays in its queue, marked as failed, so that only the burial is tried again.
      queue.reporter.error(toError(error));
      await this.#requeue(job, REBURIAL_DELAY, fits ? changes : undefined);
      return 'deferred';
    }
  }

  #confirmed(job: Job, outcome: LeaseOutcome): boolean {
    if (outcome === 'ok') return true;
    const message = `The outcome of ${describe(job)} was not recorded: the message was taken over or removed`;
    this.#parts.queue.reporter.error(new TaskqError('LEASE_LOST', message));
    return false;
  }

  #eventFor({ envelope }: Job, attempt: number): JobEvent {
    return { id: envelope.id, task: envelope.task, queue: this.#parts.queue.config.name, attempt };
  }
}

function describe({ envelope }: Job): string {
  return `message ${quote(envelope.id)}${envelope.task && ` of task ${quote(envelope.task)}`}`;
}
