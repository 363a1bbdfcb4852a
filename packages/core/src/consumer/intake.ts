import type { Delivery } from '../backend.ts';
import { packValue } from '../codec/args.ts';
import { decodeEnvelope, isNewer, NO_META, wrapRaw, type Envelope } from '../codec/envelope.ts';
import { ERROR_ROOM } from '../codec/limits.ts';
import { messageOf, quote, TaskqError, toError } from '../errors.ts';
import { noCoordinator } from '../fleet/fleet.ts';
import { MINUTE, SECOND } from '../options/duration.ts';
import { identifier } from '../options/names.ts';
import { wantsOutcome } from '../replies/outcome.ts';
import type { QueueRuntime } from '../runtime.ts';
import { clamp } from '../util/collections.ts';
import { CRASHES_BEFORE_ISOLATION, Job } from './job.ts';
import type { Settler } from './settler.ts';

/** How long to leave a message for a worker that is newer, or has a coordinator. */
const OTHER_WORKER_DELAY = 10 * SECOND;

/** Reads each delivery, and settles on the spot those that are not to be run here and now. */
export class Intake {
  readonly #queue: QueueRuntime;
  readonly #settler: Settler;
  readonly #anyTask: boolean;

  /** With `anyTask`, a task that the queue does not list is let through. */
  constructor(queue: QueueRuntime, settler: Settler, anyTask = false) {
    this.#queue = queue;
    this.#settler = settler;
    this.#anyTask = anyTask;
  }

  /** Returns the job if it is to be run. */
  admit(delivery: Delivery, now: number): Job | undefined {
    const job = this.#read(delivery, now);
    return !job || this.#turnAway(job, now) ? undefined : job;
  }

  #read(delivery: Delivery, now: number): Job | undefined {
    let problem: Error | undefined;
    try {
      const envelope = decodeEnvelope(delivery.body);
      if (!isNewer(envelope)) return new Job(delivery, envelope, now);
      this.#queue.reporter.warn(
        `messages in format version ${envelope.version} are left for a newer worker. Upgrade taskq`,
      );
    } catch (error) {
      const foreign = this.#readForeign(delivery, now) ?? toError(error);
      if (foreign instanceof Job) return foreign;
      problem = foreign;
    }
    const opaque = new Job(delivery, wrapRaw(delivery.id, delivery.body, now), now);
    if (problem) void this.#settler.fail(opaque, { error: problem, ran: false });
    else void this.#settler.postpone(opaque, OTHER_WORKER_DELAY);
    return undefined;
  }

  #readForeign(delivery: Delivery, now: number): Job | Error | undefined {
    const { config, store } = this.#queue;
    try {
      const decoded = config.decode?.(Buffer.from(delivery.body));
      if (!decoded) return undefined;
      const { task } = decoded;
      const name = identifier(typeof task === 'object' ? task.name : task, 'its "task"');
      const args = packValue(decoded.args, 'args');
      const job = new Job(
        delivery,
        { id: delivery.id, task: name, args, addedAt: now, meta: NO_META },
        now,
      );
      job.unwritable =
        args.length + 2 * ERROR_ROOM > (delivery.maxBytes ?? store.backend.limits.maxBytes);
      return job;
    } catch (cause) {
      return new TaskqError('UNDECODABLE', `The queue's "decode" failed: ${messageOf(cause)}`, {
        cause,
      });
    }
  }

  #turnAway(job: Job, now: number): Promise<unknown> | undefined {
    const { config, store, watch, reporter } = this.#queue;
    const { task, meta } = job.envelope;
    const { byId, limits, name } = store.backend;

    if (!watch && (meta.debounce ?? meta.once ?? wantsOutcome(job.envelope))) {
      reporter.error(
        noCoordinator(`A message of task ${quote(task)} waits for another worker: it`, name),
      );
      return this.#settler.postpone(job, Math.max(OTHER_WORKER_DELAY, (meta.dueAt ?? 0) - now));
    }
    if (watch?.cancelled.covers(job.envelope)) return this.#settler.drop(job);
    if (meta.failedAt !== undefined) {
      return this.#settler.fail(job, { error: recordedError(job.envelope), ran: false });
    }
    if (!byId && job.delivery.lapses > 0 && !job.unwritable) {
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
    if (definition) job.task = definition;
    return definition || this.#anyTask ? undefined : this.#awaitNewerWorker(job, now);
  }

  #awaitNewerWorker(job: Job, now: number): Promise<unknown> {
    const { config, reporter } = this.#queue;
    const { task, meta } = job.envelope;
    if (now >= (meta.replyBy ?? Infinity)) return this.#settler.drop(job);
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
