import { Withdrawals } from '../adds/withdrawals.ts';
import type { Pause } from '../limits/pause.ts';
import { closedError, quote, TaskqError, toError } from '../model/errors.ts';
import { checkOptions, integer } from '../model/options/check.ts';
import { duration, SECOND } from '../model/options/duration.ts';
import type { QueueConfig } from '../model/options/queue.ts';
import type { ReservedMessage, ReserveOptions } from '../model/reserved-message.ts';
import type { Caller } from '../store/caller.ts';
import type { LeaseKeeper } from '../store/leases.ts';
import type { MessageStore } from '../store/message-store.ts';
import { noop, Sequencer } from '../util/async.ts';
import type { Followers } from './fetch/followers.ts';
import type { Arrival, Intake } from './fetch/intake.ts';
import type { Job } from './job.ts';
import { pastDeadline } from './run/failure.ts';
import { withArgs } from './run/read-args.ts';
import type { Settler } from './settle/settler.ts';

export interface ManualConsumerParts {
  readonly store: MessageStore;
  readonly config: Pick<QueueConfig, 'reservationSize' | 'waitTimeout'>;
  readonly caller: Caller;
  readonly pause: Pick<Pause, 'read'>;
  /** Undefined without a coordinator. */
  readonly withdrawals: Pick<Withdrawals, 'mayStart'> | undefined;
  readonly leases: LeaseKeeper<Job>;
  readonly intake: Intake;
  readonly followers: Followers;
  readonly settler: Settler;
  /** Where the settler notes why a job's outcome was not recorded. */
  readonly settleErrors: WeakMap<Job, Error>;
}

/** A message for the caller. */
interface Gathered {
  readonly job: Job;
  readonly message: ReservedMessage;
}

/** `queue.reserve`: the consumer's intake and settling, with the caller in place of the pool. */
export class ManualConsumer {
  readonly #parts: ManualConsumerParts;

  constructor(parts: ManualConsumerParts) {
    this.#parts = parts;
  }

  async reserve(count: number, options: ReserveOptions | undefined): Promise<ReservedMessage[]> {
    const { clock } = this.#parts.caller;
    integer(1)(count, 'reserve: the count');
    const { wait = 0 } = checkOptions('reserve', options, { wait: duration });
    const deadline = clock.monotonic() + wait;
    for (;;) {
      const gathered = await this.#gather(count, deadline);
      const messages = await this.#stillHeld(gathered);
      if (messages.length > 0 || gathered.length === 0 || clock.monotonic() >= deadline)
        return messages;
    }
  }

  async #gather(count: number, deadline: number): Promise<Gathered[]> {
    const { store, config, caller, pause, intake, followers } = this.#parts;
    const { clock } = caller;
    const messages: Gathered[] = [];

    for (
      let full = true;
      messages.length < count && (full || (messages.length === 0 && clock.monotonic() < deadline));
    ) {
      // Nothing renews the leases meanwhile, so further fetches would bring the first messages again.
      if (messages[0] && clock.monotonic() - messages[0].job.receivedAt > store.lease / 2) break;
      const left = messages.length > 0 ? 0 : Math.max(0, deadline - clock.monotonic());
      const max = Math.min(count - messages.length, config.reservationSize);
      try {
        if (await pause.read()) {
          await caller.pause(Math.min(left, SECOND));
          full = false;
          continue;
        }
        const shortest = messages.length === 0 ? store.shortestPoll : 0;
        const poll = Math.max(shortest, Math.min(left, config.waitTimeout));
        const leaseEndsAt = clock.monotonic() + store.lease;
        const deliveries = await store.reserve({
          max,
          wait: poll,
          interrupt: caller.closing,
        });
        const arrival = (): Arrival => ({ now: clock.monotonic(), date: clock.now(), leaseEndsAt });
        // The caller gets one message of an ordered group at a time, as on any other backend.
        const firsts = followers.keep(deliveries, arrival());
        if (followers.count > 0)
          await Promise.all(firsts.map((first) => followers.handBack(first)));
        const jobs = firsts.flatMap((delivery) => intake.admit(delivery, arrival()) ?? []);
        messages.push(...(await Promise.all(jobs.map((job) => this.#open(job)))).flat());
        full = (await this.#returnTokens(jobs)) || deliveries.length === max;
      } catch (error) {
        // What has been received must reach the caller.
        if (messages.length === 0) throw caller.closed ? closedError() : error;
        break;
      }
    }
    return messages;
  }

  /** Renews each lease of which half may have passed, and leaves out the messages that may be back in the queue. */
  async #stillHeld(gathered: readonly Gathered[]): Promise<ReservedMessage[]> {
    const { store, caller, leases } = this.#parts;
    const now = caller.clock.monotonic();
    const old = gathered.filter(({ job }) => job.leaseEndsAt - now < store.lease / 2);
    await Promise.all(old.map(({ job }) => leases.renew(job)));
    return gathered.flatMap(({ job, message }) => (job.lost ? [] : [message]));
  }

  async #open(job: Job): Promise<Gathered[]> {
    const { withdrawals, intake, caller, settler } = this.#parts;
    const { envelope, needsCheck } = job;
    const isWanted = !needsCheck || (await withdrawals?.mayStart(envelope));
    const date = caller.clock.now();
    if (!isWanted || date >= job.replyBy) {
      await settler.drop(job);
      return [];
    }
    if ((needsCheck && !intake.screen(job, date)) || !intake.judgeCrashes(job)) return [];
    try {
      if (date >= job.deadline) throw pastDeadline(job);
      const message = await withArgs(job, new Sequencer(), (args) => this.#present(job, args));
      return [{ job, message }];
    } catch (error) {
      await settler.fail(job, { error: toError(error), ran: false });
      return [];
    }
  }

  /** For the jobs that the caller does not get. Says whether any had a token of its group's rate. */
  async #returnTokens(jobs: readonly Job[]): Promise<boolean> {
    const { store, caller } = this.#parts;
    const now = caller.clock.monotonic();
    const tokens = jobs.flatMap((job) => job.takeUnspentToken(now) ?? []);
    await Promise.all(
      tokens.flatMap((token) => store.groups?.returnToken(token).catch(noop) ?? []),
    );
    return tokens.length > 0;
  }

  async #extend(job: Job): Promise<boolean> {
    await this.#parts.leases.renew(job);
    if (job.renewalError) throw job.renewalError;
    return !job.lost;
  }

  #present(job: Job, args: unknown): ReservedMessage {
    const { id, task, addedAt, group, priority, meta } = job.envelope;
    const { settler, store, settleErrors } = this.#parts;
    // This counts as its start, so a release does not give the token back.
    job.tokenEndsAt = 0;
    const act = async (action: () => Promise<boolean>): Promise<void> => {
      if (job.settling)
        throw new TaskqError('INVALID_STATE', `Message ${quote(id)} is already settled`);
      const acting = action();
      store.hurry();
      if (await acting) return;
      throw (
        settleErrors.get(job) ??
        new TaskqError(
          'LEASE_LOST',
          `Message ${quote(id)} is now held by another consumer, or was removed`,
        )
      );
    };
    return {
      id,
      task,
      args,
      attempt: job.attempt,
      headers: meta.headers ?? {},
      ...(group !== undefined && { group }),
      ...(priority && { priority }),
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
