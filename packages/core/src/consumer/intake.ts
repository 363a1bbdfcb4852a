import type { Delivery } from '../backend.ts';
import { decodeEnvelope, isNewer, wrapRaw, type Envelope } from '../codec/envelope.ts';
import { quote, TaskqError, toError } from '../errors.ts';
import { MINUTE, SECOND } from '../options/duration.ts';
import type { QueueRuntime } from '../runtime.ts';
import { clamp } from '../util/collections.ts';
import { CRASHES_BEFORE_ISOLATION, Job } from './job.ts';
import type { Settler } from './settler.ts';

const NEWER_VERSION_DELAY = 10 * SECOND;

/** Reads each delivery, and settles on the spot those that are not to be run here and now. */
export class Intake {
  readonly #queue: QueueRuntime;
  readonly #settler: Settler;

  constructor(queue: QueueRuntime, settler: Settler) {
    this.#queue = queue;
    this.#settler = settler;
  }

  /** Returns the job if it is to be run. */
  admit(delivery: Delivery, now: number): Job | undefined {
    const opaque = (): Job => new Job(delivery, wrapRaw(delivery.id, delivery.body, now), now);
    let envelope;
    try {
      envelope = decodeEnvelope(delivery.body);
    } catch (error) {
      void this.#settler.fail(opaque(), { error: toError(error), ran: false });
      return undefined;
    }
    if (isNewer(envelope)) {
      this.#queue.reporter.warn(
        `messages in format version ${envelope.version} are left for a newer worker. Upgrade taskq`,
      );
      void this.#settler.postpone(opaque(), NEWER_VERSION_DELAY);
      return undefined;
    }
    const job = new Job(delivery, envelope, now);
    return this.#turnAway(job, now) ? undefined : job;
  }

  #turnAway(job: Job, now: number): Promise<void> | undefined {
    const { config, store } = this.#queue;
    const { task, meta } = job.envelope;
    const { byId, limits } = store.backend;

    if (meta.failedAt !== undefined) {
      return this.#settler.fail(job, { error: recordedError(job.envelope), ran: false });
    }
    if (!byId && job.delivery.lapses > 0) {
      // This backend's count is unreliable, so a new copy takes the crash into the envelope.
      // The copy waits until this one is deleted, or a further crash would leave both.
      const crashes = (meta.crashes ?? 0) + 1;
      return this.#settler.postpone(job, Math.max(SECOND, (meta.dueAt ?? 0) - now), { crashes });
    }
    // A backend that takes any delay keeps time itself, and its clock may differ from this one.
    if (meta.dueAt !== undefined && meta.dueAt > now && limits.maxDelay < Infinity) {
      return this.#settler.postpone(job, meta.dueAt - now);
    }
    if (job.crashes >= CRASHES_BEFORE_ISOLATION + config.crashLimit) {
      const message = `The process died or stalled ${config.crashLimit} times while running this message alone`;
      return this.#settler.fail(job, { error: new TaskqError('CRASHED', message), ran: false });
    }
    const definition = config.tasks.get(task) ?? config.catchAll;
    if (!definition) return this.#awaitNewerWorker(job, now);
    job.task = definition;
    return undefined;
  }

  #awaitNewerWorker(job: Job, now: number): Promise<void> {
    const { config, reporter } = this.#queue;
    const { task, meta } = job.envelope;
    const unknownSince = meta.unknownSince ?? now;
    const timeLeft = Math.min(unknownSince + config.unknownTaskWait, job.deadline) - now;
    if (timeLeft <= 0) {
      const message = `No worker knew task ${quote(task)} in time. List it in the queue's "tasks"`;
      return this.#settler.fail(job, {
        error: new TaskqError('UNKNOWN_TASK', message),
        ran: false,
      });
    }
    reporter.warn(`task ${quote(task)} is not in "tasks", so its messages wait for a newer worker`);
    const delay = Math.min(clamp((now - unknownSince) / 4, SECOND, MINUTE), timeLeft);
    return this.#settler.postpone(job, delay, { unknownSince });
  }
}

function recordedError({ meta }: Envelope): Error {
  return Object.assign(new Error(), meta.error);
}
