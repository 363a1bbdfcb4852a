import { Withdrawals } from '../../adds/withdrawals.ts';
import { packValue, undecodable } from '../../codec/args.ts';
import { digest } from '../../codec/digest.ts';
import {
  addIdOf,
  concernsWorkflow,
  decodeEnvelope,
  isNewer,
  NO_META,
  wrapRaw,
  type Envelope,
  type Meta,
} from '../../codec/envelope.ts';
import { ERROR_ROOM } from '../../codec/limits.ts';
import { judgeCrashes } from '../../model/crashes.ts';
import { messageOf, noCoordinator, quote, TaskqError, toError } from '../../model/errors.ts';
import { MINUTE, SECOND } from '../../model/options/duration.ts';
import { identifier } from '../../model/options/names.ts';
import type { QueueConfig } from '../../model/options/queue.ts';
import type { Reporter } from '../../model/reporter.ts';
import type { Delivery } from '../../ports/backend.ts';
import { wantsOutcome } from '../../results/outcome.ts';
import type { MessageStore } from '../../store/message-store.ts';
import { unawaited } from '../../util/async.ts';
import { clamp } from '../../util/collections.ts';
import { randomId } from '../../util/ids.ts';
import type { OptionalWorkflows } from '../../workflows/workflows.ts';
import { Job, UNKNOWN_TASK } from '../job.ts';
import type { Settler } from '../settle/settler.ts';

/** How long to leave a message for a worker that is newer, or has a coordinator. */
const OTHER_WORKER_DELAY = 10 * SECOND;

/** How many unknown tasks are named by `explain`, and how long after its delay a message is expected back. */
const MOST_UNKNOWN = 20;
const RETURN_TIME = 3 * SECOND;

export interface IntakeParts {
  readonly config: Pick<
    QueueConfig,
    'tasks' | 'catchAll' | 'decode' | 'unknownTaskWait' | 'crashLimit'
  >;
  readonly store: MessageStore;
  readonly settler: Settler;
  readonly reporter: Reporter;
  /** Undefined without a coordinator. */
  readonly withdrawals: Pick<Withdrawals, 'needsCheckOnArrival'> | undefined;
  readonly workflows: OptionalWorkflows;
  /** Whether a task that the queue does not list is let through. */
  readonly anyTask: boolean;
  /** Whether someone is waiting for the queue to be empty. */
  readonly isDraining: () => boolean;
  /** Puts a message back that counts as ready meanwhile. */
  readonly defer: (job: Job, delay: number, changes: Meta) => void;
}

/** When a delivery came, by the monotonic clock and as a date, and how long it is surely leased. */
export interface Arrival {
  readonly now: number;
  readonly date: number;
  readonly leaseEndsAt: number;
}

/** Reads each delivery, and settles on the spot those that are not to be run here and now. */
export class Intake {
  readonly #parts: IntakeParts;
  /** The tasks that it has lately put back for a newer worker, each with the date until which that holds. */
  readonly #unknownUntil = new Map<string, number>();
  #lastTask = '';

  constructor(parts: IntakeParts) {
    this.#parts = parts;
  }

  /** Returns the job if it is to be run, or if it `needsCheck` and must then be screened. */
  admit(delivery: Delivery, arrival: Arrival): Job | undefined {
    const { config, withdrawals } = this.#parts;
    const { now, date } = arrival;
    const job = this.#read(delivery, arrival);
    if (!job) return undefined;
    const { envelope } = job;
    if (delivery.windowLeft !== undefined) {
      job.tokenEndsAt = now + delivery.windowLeft;
      job.tokenWindow = delivery.window ?? 0;
    }
    job.task = config.tasks.get(envelope.task) ?? config.catchAll ?? UNKNOWN_TASK;
    if (envelope.meta !== NO_META) {
      job.expiresAt = now + (job.lastStartDate - date);
      // A plain handler would take the first turn of a workflow for all of it.
      if (envelope.meta.run !== undefined && !job.task.isWorkflow) job.task = UNKNOWN_TASK;
    }
    job.needsCheck = withdrawals?.needsCheckOnArrival(envelope) ?? false;
    return job.needsCheck || this.screen(job, date) ? job : undefined;
  }

  unknownTasks(date: number): ReadonlyMap<string, number> {
    for (const [task, until] of this.#unknownUntil)
      if (until <= date) this.#unknownUntil.delete(task);
    return this.#unknownUntil;
  }

  /** If the job is not to be run here and now, this settles it and returns false. */
  screen(job: Job, date: number): boolean {
    return !this.#turnAway(job, date);
  }

  /** Sets the job's suspicion. If it has used up its crashes, this settles it and returns false. */
  judgeCrashes(job: Job): boolean {
    const { config, settler } = this.#parts;
    const verdict = judgeCrashes(job.crashes, job.task.batch?.size ?? 1, config.crashLimit);
    if (verdict !== 'culprit') {
      job.suspicion = verdict;
      return true;
    }
    const message = `The process died or stalled ${config.crashLimit} times while running this message alone`;
    void settler.fail(job, { error: new TaskqError('CRASHED', message), ran: false });
    return false;
  }

  #read(delivery: Delivery, arrival: Arrival): Job | undefined {
    const { settler, reporter } = this.#parts;
    const { now, date, leaseEndsAt } = arrival;
    let envelope;
    try {
      envelope = decodeEnvelope(delivery.body, { id: delivery.id, task: this.#lastTask });
    } catch (error) {
      const { id, body, attributes, fifoGroup } = delivery;
      const raw = { ...wrapRaw(id, body, date, attributes), group: fifoGroup };
      return this.#readForeign(delivery, raw, arrival, toError(error));
    }
    this.#lastTask = envelope.task;
    if (isNewer(envelope)) {
      reporter.warn(
        `messages in format version ${envelope.version} are left for a newer worker. Upgrade taskq`,
      );
      const opaque = new Job(delivery, wrapRaw(delivery.id, delivery.body, date), now, leaseEndsAt);
      void settler.postpone(opaque, OTHER_WORKER_DELAY);
      return undefined;
    }
    // Another system's message, retried from the dead letters.
    if (envelope.meta.raw && envelope.meta.failedAt === undefined)
      return this.#readForeign(
        delivery,
        envelope,
        arrival,
        undecodable('body', 'taskq did not write it'),
      );
    return new Job(delivery, envelope, now, leaseEndsAt);
  }

  /** Makes it a dead letter unless the queue's `decode` reads it. */
  #readForeign(
    delivery: Delivery,
    raw: Envelope,
    { now, leaseEndsAt }: Arrival,
    whyForeign: Error,
  ): Job | undefined {
    const { store, settler } = this.#parts;
    const decoded = this.#decode(raw) ?? whyForeign;
    if (decoded instanceof Error) {
      void settler.fail(new Job(delivery, raw, now, leaseEndsAt), { error: decoded, ran: false });
      return undefined;
    }
    const job = new Job(delivery, decoded, now, leaseEndsAt);
    const size = decoded.args.length + Buffer.byteLength(JSON.stringify(decoded.meta));
    job.unwritable = size + 2 * ERROR_ROOM > (delivery.maxBytes ?? store.limits.maxBytes);
    job.needsEnvelope = raw.meta.headers !== undefined;
    return job;
  }

  #decode(raw: Envelope): Envelope | Error | undefined {
    const { id, args: bytes, addedAt, group } = raw;
    const { headers } = raw.meta;
    try {
      const decoded = unawaited(this.#parts.config.decode?.(Buffer.from(bytes), { ...headers }));
      if (!decoded) return undefined;
      const { task } = decoded;
      const name = identifier(typeof task === 'object' ? task.name : task, 'its "task"');
      const args = packValue(decoded.args, 'args');
      return { id, task: name, args, addedAt, group, meta: headers ? { headers } : NO_META };
    } catch (cause) {
      return new TaskqError('UNDECODABLE', `The queue's "decode" failed: ${messageOf(cause)}`, {
        cause,
      });
    }
  }

  #turnAway(job: Job, date: number): Promise<unknown> | undefined {
    const { store, settler, reporter, withdrawals, workflows, anyTask } = this.#parts;
    const { task, meta } = job.envelope;

    if (!withdrawals && (meta.debounce ?? meta.once ?? wantsOutcome(job.envelope))) {
      const what = `A message of task ${quote(task)} waits for another worker: it`;
      reporter.error(noCoordinator(what, store.backendName));
      return settler.postpone(job, Math.max(OTHER_WORKER_DELAY, (meta.dueAt ?? 0) - date));
    }
    if (!workflows.available && concernsWorkflow(job.envelope)) {
      reporter.warn(`messages of workflows wait for a worker whose coordinator keeps journals`);
      return settler.postpone(job, Math.max(OTHER_WORKER_DELAY, (meta.dueAt ?? 0) - date));
    }
    if (meta.failedAt !== undefined) {
      return settler.fail(job, { error: recordedError(job.envelope), ran: false });
    }
    const waitLeft = store.delayLeft(job.delivery, job.envelope, date);
    if (store.hasUnrecordedCrash(job.delivery) && !job.unwritable) {
      // The copy waits until this one is deleted, or a further crash would leave both.
      const changes = { crashes: (meta.crashes ?? 0) + 1 };
      if (waitLeft > SECOND) return settler.postpone(job, waitLeft, changes);
      this.#parts.defer(job, SECOND, changes);
      return Promise.resolve();
    }
    if (waitLeft > 0) return settler.postpone(job, waitLeft);
    if (job.task.isWorkflow && !anyTask) return this.#prepareWorkflow(job);
    return job.task !== UNKNOWN_TASK || anyTask ? undefined : this.#awaitNewerWorker(job, date);
  }

  /** A workflow that was added by its name alone gets its token now, and then comes round again. */
  #prepareWorkflow(job: Job): Promise<unknown> | undefined {
    const { store, settler } = this.#parts;
    const { envelope, delivery } = job;
    if (delivery.fifoGroup !== undefined || job.unwritable) {
      const reason = job.unwritable
        ? 'it is too large to be stored again'
        : 'its queue is a FIFO queue';
      const message = `The message cannot run as workflow ${quote(envelope.task)}: ${reason}`;
      return settler.fail(job, { error: new TaskqError('UNSUPPORTED', message), ran: false });
    }
    if (envelope.meta.run !== undefined) return undefined;
    return settler.postpone(job, 0, {
      run: tokenFor(envelope, !store.canLookUp),
      journalPending: true,
    });
  }

  #awaitNewerWorker(job: Job, date: number): Promise<unknown> {
    const { config, settler, reporter, isDraining } = this.#parts;
    const { task, meta } = job.envelope;
    if (date >= job.replyBy) return settler.drop(job);
    const unknownSince = meta.unknownSince ?? date;
    const timeLeft = Math.min(unknownSince + config.unknownTaskWait, job.deadline) - date;
    if (timeLeft <= 0) {
      const message = `No worker knew task ${quote(task)} in time. List it in the queue's "tasks"`;
      return settler.fail(job, { error: new TaskqError('UNKNOWN_TASK', message), ran: false });
    }
    reporter.warn(`task ${quote(task)} is not in "tasks", so its messages wait for a newer worker`);
    // A drain ends only once the queue has been seen empty, so they must all stay away that long.
    const age = date - unknownSince;
    const delay = isDraining()
      ? clamp(2 * age, 3 * SECOND, MINUTE)
      : clamp(age / 4, SECOND, MINUTE);
    if (this.#unknownUntil.has(task) || this.unknownTasks(date).size < MOST_UNKNOWN) {
      const until = date + delay + RETURN_TIME;
      this.#unknownUntil.set(task, Math.max(until, this.#unknownUntil.get(task) ?? 0));
    }
    return settler.postpone(job, Math.min(delay, timeLeft), { unknownSince });
  }
}

/** All copies of a message must get the same one, and so must a child that is added again. */
function tokenFor(envelope: Envelope, mayHaveCopies: boolean): string {
  if (envelope.meta.parent !== undefined) return envelope.id;
  return mayHaveCopies ? digest([addIdOf(envelope), envelope.addedAt]) : randomId();
}

function recordedError({ meta }: Envelope): Error {
  return Object.assign(new Error(), meta.error);
}
