import type { LeaseOutcome } from '../backend.ts';
import { amend, encodeEnvelope, type Meta } from '../codec/envelope.ts';
import type { Persist } from '../dead/shelf.ts';
import { forwarded, sendForward, type Forward } from '../producer/forward.ts';
import { recordOutcome, wantsOutcome, type Ending } from '../replies/outcome.ts';
import type { QueueRuntime } from '../runtime.ts';
import type { Job } from './job.ts';

/** The ways in which a held message moves. One that moves is always written before it is deleted. */
export class Moves {
  readonly #queue: QueueRuntime;
  readonly #persist: Persist;

  constructor(queue: QueueRuntime, persist: Persist) {
    this.#queue = queue;
    this.#persist = persist;
  }

  delete(job: Job): Promise<LeaseOutcome> {
    return this.#persist(() => this.#queue.store.delete(job.delivery));
  }

  async requeue(job: Job, delay: number, changes?: Meta): Promise<LeaseOutcome> {
    const { store, factory } = this.#queue;
    const { delivery, envelope } = job;
    if (job.unwritable) return this.#persist(() => store.release(delivery, delay));
    // Without a delay it stays unset, or a worker whose clock is behind would hold the message back.
    const dueAt = delay > 0 ? factory.clock.now() + delay : undefined;
    const crashes = job.crashes > 0 ? job.crashes : undefined;
    const body = changes && encodeEnvelope(amend(envelope, { dueAt, crashes, ...changes }));
    if (store.backend.byId) return this.#persist(() => store.release(delivery, delay, body));

    // Such a backend can neither change a body nor tell a release from a crash. A new copy does both.
    await this.#persist(() => store.add({ id: envelope.id, body: body ?? delivery.body, delay }));
    await this.delete(job);
    return 'ok';
  }

  bury(job: Job, changes: Meta): Promise<LeaseOutcome> {
    const { dead, store } = this.#queue;
    const { delivery, envelope } = job;
    const annotated = encodeEnvelope(amend(envelope, { ...changes, dueAt: undefined }));
    // A body from another producer may have left no room for the error.
    if (annotated.length > (delivery.maxBytes ?? store.backend.limits.maxBytes))
      job.unwritable = true;
    const body = job.unwritable ? delivery.body : annotated;
    return dead.bury(delivery, { id: envelope.id, body }, this.#persist);
  }

  /** Puts the message at the back of its own queue, as a forward to that queue asks. */
  restart(job: Job, forward: Forward): Promise<LeaseOutcome> {
    const [{ meta }, delay] = forwarded(job.envelope, forward);
    const { once, debounce } = job.envelope.meta;
    return this.requeue(job, Math.max(1, delay), { ...meta, once, debounce });
  }

  copyTo(job: Job, forward: Forward): Promise<void> {
    return this.#persist(() => sendForward(job.envelope, forward));
  }

  /** Whether `tellFleet` has anything to do. */
  concernsFleet({ envelope }: Job): boolean {
    return (
      this.#queue.fleet !== undefined &&
      (envelope.meta.once !== undefined || wantsOutcome(envelope))
    );
  }

  /**
   * Records the outcome and frees the call-once key. It comes before the message leaves, so that a
   * crash in between repeats the run, and strands neither a requester nor the key.
   */
  async tellFleet({ envelope }: Job, ending: Ending | undefined): Promise<void> {
    const queue = this.#queue;
    await Promise.all([
      envelope.meta.once !== undefined &&
        this.#persist(() => queue.shared('once').claims.free(envelope)),
      ending &&
        wantsOutcome(envelope) &&
        this.#persist(() => recordOutcome(queue, envelope, ending)),
    ]);
  }
}
