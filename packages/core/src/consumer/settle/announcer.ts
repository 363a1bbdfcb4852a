import { messageOf, quote, TaskqError } from '../../model/errors.ts';
import type { JobEvent } from '../../model/events.ts';
import type { Reporter } from '../../model/reporter.ts';
import type { FleetTotals } from '../../presence/totals.ts';
import type { Job } from '../job.ts';
import type { Events } from './events.ts';
import type { RunStats } from './run-stats.ts';

export interface AnnouncerParts {
  readonly queue: string;
  readonly events: Events;
  readonly stats: RunStats;
  readonly totals: Pick<FleetTotals, 'count'>;
  readonly reporter: Reporter;
}

export interface RetryNews {
  readonly attempt: number;
  readonly delay: number;
  readonly usedAttempt: boolean;
}

/** Makes a confirmed outcome known: to the listeners, the log, the consumer's stats and the fleet's. */
export class Announcer {
  readonly #parts: AnnouncerParts;

  constructor(parts: AnnouncerParts) {
    this.#parts = parts;
  }

  completed(job: Job, result: unknown, duration: number): void {
    const { queue, events, stats, totals } = this.#parts;
    stats.processed++;
    totals.count('done');
    if (!events.has('completed')) return;
    const { id, task } = job.envelope;
    const forwardedTo = job.forward?.store.queue;
    events.emit('completed', {
      id,
      task,
      queue,
      attempt: job.attempt,
      result,
      duration,
      forwardedTo,
    });
  }

  /** For a workflow, the attempt may be that of a step. */
  retried(job: Job, error: Error, { attempt, delay, usedAttempt }: RetryNews): void {
    const { events, stats, totals, reporter } = this.#parts;
    const event = this.#eventFor(job, attempt);
    stats.retries++;
    if (usedAttempt) {
      const message = `${describe(job)} failed on attempt ${attempt} and runs again in ${delay} ms: ${messageOf(error)}`;
      totals.count('retried');
      reporter.log('warn', message, { ...event, err: error });
    }
    events.emit('retried', { ...event, error, delay });
  }

  failed(job: Job, error: Error, attempts: number, discarded: boolean): void {
    const { events, stats, totals, reporter } = this.#parts;
    const event = this.#eventFor(job, attempts);
    const fate = discarded ? 'was discarded by its fallback' : 'is now a dead letter';
    stats.fails++;
    totals.count('failed');
    reporter.log('error', `${describe(job)} ${fate}: ${messageOf(error)}`, {
      ...event,
      err: error,
    });
    events.emit('failed', { ...event, error, discarded });
  }

  /** The backend has refused the outcome. */
  lost(job: Job): void {
    const message = `The outcome of ${describe(job)} was not recorded: another consumer has the message now, or it was removed`;
    this.#parts.reporter.error(new TaskqError('LEASE_LOST', message));
  }

  #eventFor({ envelope }: Job, attempt: number): JobEvent {
    return { id: envelope.id, task: envelope.task, queue: this.#parts.queue, attempt };
  }
}

function describe({ envelope }: Job): string {
  return `message ${quote(envelope.id)}${envelope.task && ` of task ${quote(envelope.task)}`}`;
}
