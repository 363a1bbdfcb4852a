import type { CancelSignals } from '../cancellation/cancel-signals.ts';
import { addIdOf, tryDecodeEnvelope, type Envelope } from '../codec/envelope.ts';
import { BackendError, toError } from '../model/errors.ts';
import type { Contender, Debounces } from '../once/debounces.ts';
import type { AddOutcome, Claim, StoredMessage } from '../ports/backend.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { Results } from '../results/results.ts';
import type { WorkflowEndings } from './cancel.ts';
import { LATE_ARRIVAL } from '../store/caller.ts';

export interface DebouncedAdd {
  readonly envelope: Envelope;
  readonly claim: Claim;
  readonly delay: number;
  readonly deadline: number;
  /** Stores the message, with a claim for the backend if one is given, and with its `serial`. */
  readonly send: (claim?: Claim, serial?: number) => Promise<AddOutcome>;
}

export interface DebouncerParts {
  readonly debounces: Debounces;
  readonly results: Pick<Results, 'record' | 'recordCancel' | 'disown' | 'clearProgress'>;
  readonly signals: Pick<CancelSignals, 'replaced'>;
  /** Gives undefined unless the coordinator keeps journals. */
  readonly endings: () => WorkflowEndings | undefined;
  readonly clock: MonotonicClock;
  readonly report: (error: Error) => void;
}

/**
 * Stores a debounced add, and withdraws the one that it replaces. That one ends as cancelled, unless it
 * is running. Then it may finish, and only does not start again.
 */
export class Debouncer {
  readonly #parts: DebouncerParts;

  constructor(parts: DebouncerParts) {
    this.#parts = parts;
  }

  /** For a backend that passes the key on itself, and removes a message that waits. */
  async addWithClaim({ envelope, claim, deadline, send }: DebouncedAdd): Promise<AddOutcome> {
    const replaced = new Map<string, StoredMessage>();
    const outcome = await send({
      ...claim,
      replacement: {
        token: addIdOf(envelope),
        ttl: Math.max(0, deadline - this.#parts.clock.monotonic()) + LATE_ARRIVAL,
        onReplaced: (message) => void replaced.set(message.id, message),
      },
    });
    const withdrawing = [...replaced.values()].map((old) => this.#withdrawStored(old, envelope.id));
    await Promise.all(withdrawing).catch(this.#report);
    return outcome;
  }

  /** For any other backend. */
  async addAtCoordinator({
    envelope,
    claim,
    delay,
    deadline,
    send,
  }: DebouncedAdd): Promise<AddOutcome> {
    const { debounces } = this.#parts;
    const turn = await debounces.takeTurn(claim.key, envelope, deadline);
    const serial = envelope.meta.addId === undefined ? undefined : turn.own.number;
    const outcome = await send(undefined, serial).catch((error: unknown) => {
      // If it was stored after all, no later add would know of it, and it might run after them.
      if (error instanceof BackendError && error.applied === 'unknown')
        debounces.markReplaced(turn.own.addId, delay).catch(this.#report);
      throw error;
    });
    if (outcome !== 'stored') return outcome;
    await debounces
      .contend(turn, delay, deadline)
      .then(({ winner, losers }) =>
        Promise.all(losers.map((loser) => this.#withdrawLoser(loser, winner.id, delay))),
      )
      .catch(this.#report);
    return outcome;
  }

  async #withdrawLoser({ id, addId }: Contender, newId: string, delay: number): Promise<void> {
    const { results, endings } = this.#parts;
    await this.#mark({ id, addId }, newId, delay);
    await endings()?.cancelId(id, addId);
    // The result of an id belongs to the winner, whichever of the two was tracked last.
    await (id === newId ? results.disown(id, addId) : results.recordCancel(id, addId));
  }

  async #withdrawStored({ body, state }: StoredMessage, newId: string): Promise<void> {
    const old = tryDecodeEnvelope(body);
    if (!old) return;
    if (state === 'running') {
      if (!old.meta.debounce) return;
      await this.#mark({ id: old.id, addId: addIdOf(old) }, newId, 0);
      await this.#parts.endings()?.spared(old);
    } else {
      await this.#parts.endings()?.removed(old);
      if (old.id !== newId) await this.#parts.results.record(old, { state: 'cancelled' });
    }
  }

  async #mark(
    { id, addId }: Pick<Contender, 'id' | 'addId'>,
    newId: string,
    delay: number,
  ): Promise<void> {
    const { debounces, signals, results } = this.#parts;
    const hasLostId = id === newId;
    await debounces.markReplaced(addId, delay, hasLostId);
    await signals.replaced(addId, hasLostId);
    if (hasLostId) await results.clearProgress(id);
  }

  /** The new message is stored, so the add has succeeded whatever becomes of the old one. */
  readonly #report = (error: unknown): void => this.#parts.report(toError(error));
}
