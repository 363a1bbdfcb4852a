import { Intake } from './consumer/intake.ts';
import { Events } from './consumer/events.ts';
import type { Job } from './consumer/job.ts';
import { Leases } from './consumer/leases.ts';
import { withArgs } from './consumer/read-args.ts';
import { pastDeadline } from './consumer/failure.ts';
import { Settler } from './consumer/settler.ts';
import { Tally } from './consumer/tally.ts';
import { quote, TaskqError, toError } from './errors.ts';
import { checkOptions, integer } from './options/check.ts';
import { duration, SECOND, type Duration } from './options/duration.ts';
import type { QueueRuntime } from './runtime.ts';
import { closedError } from './store/caller.ts';
import { SHORTEST_SURE_WAIT } from './store/store.ts';
import { noop, Sequencer } from './util/async.ts';

export interface ReserveOptions {
  /**
   * How long to wait if no message is ready.
   * @default 0
   */
  wait?: Duration;
}

/**
 * A message that the caller settles, within the queue's `reservationTimeout` or after `extend`.
 * Each method rejects with `LEASE_LOST` if the message is no longer the caller's.
 */
export interface ReservedMessage {
  readonly id: string;
  readonly task: string;
  /** The output of the task's schema, if the queue lists the task with one. */
  readonly args: unknown;
  /** Counts from 1. */
  readonly attempt: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly addedAt: Date;
  /** It is done. `result` goes to a `request` or a `keepResult`. */
  delete(result?: unknown): Promise<void>;
  /** Puts it back, by default at once. That uses no attempt. */
  release(options?: { delay?: Duration }): Promise<void>;
  /** Makes it a dead letter. */
  reject(error: unknown): Promise<void>;
  /** Starts its lease anew. */
  extend(): Promise<void>;
}

/** `queue.reserve`: the consumer's intake and settling, with the caller in place of the pool. */
export class Reserver {
  readonly #queue: QueueRuntime;
  readonly #leases: Leases<Job>;
  readonly #settler: Settler;
  readonly #intake: Intake;
  readonly #errors = new WeakMap<Job, Error>();

  constructor(queue: QueueRuntime) {
    const { clock, logger } = queue.factory;
    this.#queue = queue;
    this.#leases = new Leases(queue.store, clock, noop);
    this.#settler = new Settler({
      queue,
      leases: this.#leases,
      events: new Events(logger),
      tally: new Tally(),
      // The caller waits for each outcome, so none is tried beyond its timeout.
      abandoned: AbortSignal.abort(),
      onSettled: (job, error) => error && this.#errors.set(job, error),
    });
    this.#intake = new Intake(queue, this.#settler, true);
  }

  async reserve(count: number, options: ReserveOptions | undefined): Promise<ReservedMessage[]> {
    const { store, factory, config } = this.#queue;
    const { clock, caller } = factory;
    integer(1)(count, 'reserve: the count');
    const { wait = 0 } = checkOptions('reserve', options, { wait: duration });
    const deadline = clock.now() + wait;
    const messages: ReservedMessage[] = [];

    for (
      let full = true;
      messages.length < count && (full || (messages.length === 0 && clock.now() < deadline));
    ) {
      const left = messages.length > 0 ? 0 : Math.max(0, deadline - clock.now());
      const max = Math.min(count - messages.length, config.reservationSize);
      try {
        if (await this.#queue.watch?.isPaused()) {
          await caller.pause(Math.min(left, SECOND));
          full = false;
          continue;
        }
        const shortest =
          store.backend.approximate && messages.length === 0 ? SHORTEST_SURE_WAIT : 0;
        const poll = Math.max(shortest, Math.min(left, config.waitTimeout));
        const deliveries = await store.reserve({
          max,
          wait: poll,
          interrupt: caller.closing,
        });
        const jobs = deliveries.flatMap(
          (delivery) => this.#intake.admit(delivery, clock.now()) ?? [],
        );
        const cancelled =
          jobs.length > 0 ? await this.#queue.watch?.readCancellations() : undefined;
        const opened = jobs.map((job) => this.#open(job, cancelled?.covers(job.envelope) ?? false));
        messages.push(...(await Promise.all(opened)).flat());
        full = deliveries.length === max;
      } catch (error) {
        // What has been received must reach the caller.
        if (messages.length === 0) throw caller.closed ? closedError() : error;
        break;
      }
    }
    return messages;
  }

  async #open(job: Job, cancelled: boolean): Promise<ReservedMessage[]> {
    const { claims, factory } = this.#queue;
    const { id, meta } = job.envelope;
    const now = factory.clock.now();
    const replaced = meta.debounce && (await claims?.isReplaced(id));
    try {
      if (cancelled || replaced === true || now >= (meta.replyBy ?? Infinity)) {
        await this.#settler.drop(job);
        return [];
      }
      if (now >= job.deadline) throw pastDeadline(job);
      return [await withArgs(job, new Sequencer(), (args) => this.#present(job, args))];
    } catch (error) {
      await this.#settler.fail(job, { error: toError(error), ran: false });
      return [];
    }
  }

  async #extend(job: Job): Promise<boolean> {
    await this.#leases.renew(job);
    if (job.renewalError) throw job.renewalError;
    return !job.lost;
  }

  #present(job: Job, args: unknown): ReservedMessage {
    const { id, task, addedAt, meta } = job.envelope;
    const settler = this.#settler;
    const act = async (action: () => Promise<boolean>): Promise<void> => {
      if (job.settling)
        throw new TaskqError('INVALID_STATE', `Message ${quote(id)} is already settled`);
      const acting = action();
      this.#queue.store.hurry();
      if (await acting) return;
      throw (
        this.#errors.get(job) ??
        new TaskqError('LEASE_LOST', `Message ${quote(id)} was taken over or removed`)
      );
    };
    return {
      id,
      task,
      args,
      attempt: job.attempt,
      headers: meta.headers ?? {},
      addedAt: new Date(addedAt),
      delete: (result) => act(() => settler.complete(job, result, 0)),
      release: (options) =>
        act(() =>
          settler.postpone(job, checkOptions('release', options, { delay: duration }).delay ?? 0),
        ),
      reject: (error) => act(() => settler.fail(job, { error: toError(error), ran: true })),
      extend: () => act(() => this.#extend(job)),
    };
  }
}
