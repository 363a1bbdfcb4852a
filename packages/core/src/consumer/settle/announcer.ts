import type { EventPublisher } from '../../history/event-publisher.ts';
import type { MetricsRecorder } from '../../history/metrics-recorder.ts';
import { messageOf, quote, TaskqError } from '../../model/errors.ts';
import type { JobEvent } from '../../model/events.ts';
import type { Reporter } from '../../model/reporter.ts';
import { toStoredError } from '../../model/stored-error.ts';
import type { FleetTotals } from '../../presence/totals.ts';
import type { Job } from '../job.ts';
import type { Events } from './events.ts';
import type { RunStats } from './run-stats.ts';

export interface AnnouncerParts {
  readonly queue: string;
  readonly events: Events;
  readonly stats: RunStats;
  readonly totals: Pick<FleetTotals, 'count'>;
  /** These two need a coordinator. */
  readonly metrics?: Pick<MetricsRecorder, 'countsOf'> | undefined;
  readonly publisher?: Pick<EventPublisher, 'wants' | 'publish'> | undefined;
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
    const { queue, events, stats, totals, metrics, publisher } = this.#parts;
    const { id, task } = job.envelope;
    stats.processed++;
    totals.count('done');
    if (metrics) metrics.countsOf(job.taskName || task).done++;
    const { attempt } = job;
    const forwardedTo = job.forward?.store.queue;
    if (publisher?.wants(id)) {
      const event = this.#eventFor(job, attempt);
      publisher.publish({
        type: 'completed',
        ...event,
        result,
        ...(forwardedTo && { forwardedTo }),
      });
    }
    if (events.has('completed'))
      events.emit('completed', { id, task, queue, attempt, result, duration, forwardedTo });
  }

  /** Listeners in other processes hear of a retry before it is stored, or its next run could come first. */
  retrying(job: Job, error: Error, { attempt, delay }: RetryNews): void {
    const { publisher } = this.#parts;
    if (!publisher?.wants(job.envelope.id)) return;
    publisher.publish({
      type: 'retried',
      ...this.#eventFor(job, attempt),
      error: toStoredError(error),
      delay,
    });
  }

  /** For a workflow, the attempt may be that of a step. */
  retried(job: Job, error: Error, { attempt, delay, usedAttempt }: RetryNews): void {
    const { queue, events, stats, reporter } = this.#parts;
    const { id, task } = job.envelope;
    stats.retries++;
    if (usedAttempt) {
      const message = `${describe(job)} failed on attempt ${attempt} and runs again in ${delay} ms: ${messageOf(error)}`;
      this.#countFailure(job, 'retried');
      reporter.log('warn', message, { id, task, queue, attempt, err: error });
    }
    events.emit('retried', { id, task, queue, attempt, error, delay });
  }

  failed(job: Job, error: Error, attempts: number, discarded: boolean): void {
    const { events, stats, publisher, reporter } = this.#parts;
    const event = this.#eventFor(job, attempts);
    const fate = discarded ? 'was discarded by its fallback' : 'is now a dead letter';
    stats.fails++;
    this.#countFailure(job, 'failed');
    reporter.log('error', `${describe(job)} ${fate}: ${messageOf(error)}`, {
      ...event,
      err: error,
    });
    if (publisher?.wants(event.id))
      publisher.publish({ type: 'failed', ...event, error: toStoredError(error) });
    events.emit('failed', { ...event, error, discarded });
  }

  /** The backend has refused the outcome. */
  lost(job: Job): void {
    const message = `The outcome of ${describe(job)} was not recorded: another consumer has the message now, or it was removed`;
    this.#parts.reporter.error(new TaskqError('LEASE_LOST', message));
  }

  #countFailure(job: Job, outcome: 'retried' | 'failed'): void {
    const { totals, metrics } = this.#parts;
    totals.count(outcome);
    if (metrics) metrics.countsOf(job.envelope.task)[outcome]++;
  }

  #eventFor({ envelope }: Job, attempt: number): JobEvent {
    return { id: envelope.id, task: envelope.task, queue: this.#parts.queue, attempt };
  }
}

function describe({ envelope }: Job): string {
  return `message ${quote(envelope.id)}${envelope.task && ` of task ${quote(envelope.task)}`}`;
}
