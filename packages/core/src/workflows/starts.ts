import type { Withdrawals } from '../adds/withdrawals.ts';
import { amend, tryDecodeEnvelope, type Envelope } from '../codec/envelope.ts';
import { BackendError, messageOf, notSent, toError } from '../model/errors.ts';
import type { Claims } from '../once/claims.ts';
import type { AddOutcome } from '../ports/backend.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { JournalChange, JournalReply } from '../ports/journals.ts';
import type { MessageStore } from '../store/message-store.ts';
import type { Endings } from './endings.ts';
import { encodeEntry } from './entries.ts';
import { belongsTo, encodeHeader, headerOrBlank, REPAIR_AFTER, runOf } from './fields.ts';
import type { JournalClient } from './journal-client.ts';
import type { ReplacedJournals } from './replaced-journals.ts';
import type { Wakeups } from './wakeups.ts';

export interface StartsParts {
  readonly store: Pick<MessageStore, 'find'>;
  readonly journals: JournalClient;
  /** Undefined for a store that keeps messages by id. */
  readonly replaced: ReplacedJournals | undefined;
  readonly wakeups: Pick<Wakeups, 'keepsMessages' | 'recheckIn'>;
  readonly endings: Pick<Endings, 'cancel' | 'cancelChildren'>;
  readonly withdrawals: Pick<Withdrawals, 'hasMark' | 'isReplaced'> | undefined;
  readonly claims: Pick<Claims, 'lastPurge'> | undefined;
  readonly clock: MonotonicClock;
  readonly report: (error: Error) => void;
}

/** Stores the message of an add. */
type Send = (envelope: Envelope) => Promise<AddOutcome>;

const EMPTY = Buffer.alloc(0);

/**
 * Creates journals. Where the store keeps messages by id, the message says who owns an id, and is
 * stored first. Elsewhere the journal says so, and comes first unless a debounced add brings its own id.
 */
export class Starts {
  readonly #parts: StartsParts;

  constructor(parts: StartsParts) {
    this.#parts = parts;
  }

  add(envelope: Envelope, deadline: number, send: Send): Promise<AddOutcome> {
    if (this.#parts.wakeups.keepsMessages) return this.#addMessageFirst(envelope, send);
    return envelope.meta.serial === undefined
      ? this.#addJournalFirst(envelope, deadline, send)
      : this.#addDebounced(envelope, deadline, send);
  }

  /** The change that makes the journal of a new add, if its id has none. */
  creation(envelope: Envelope, dueIn: number = this.#recheckIn(envelope)): JournalChange {
    const header = encodeHeader(envelope, !this.#parts.wakeups.keepsMessages);
    const run = runOf(envelope);
    return { id: envelope.id, create: true, set: { run, header, dueIn } };
  }

  /** Gives the add's journal, which may have ended by now. Undefined if another add owns the id, or has since taken it over. */
  async create(
    envelope: Envelope,
    dueIn?: number,
    deadline?: number,
  ): Promise<JournalReply | undefined> {
    const { journals, replaced, endings } = this.#parts;
    const creation = this.creation(envelope, dueIn);
    const { id } = envelope;
    for (;;) {
      const found = await journals.change(creation, deadline);
      if (!found || belongsTo(found, envelope)) return found;
      if (!(await this.#mayReplace(found, envelope))) {
        if (await this.#relyOn(id, found, deadline)) return undefined;
        continue;
      }
      if (await replaced?.endOf(envelope, deadline)) return undefined;
      if (found.state !== 'ended') {
        const other = await journals.read(id);
        if (other?.run === found.run) await endings.cancel(id, other);
      }
      if (found.state !== 'ended' || found.size > 0) await endings.cancelChildren(id);
      if (replaced) {
        const old = await journals.read(id);
        if (old?.run !== found.run || old.state !== 'ended') continue;
        await replaced.remember(old, deadline);
      }
      const blank = {
        state: 'active',
        holder: '',
        holdFor: 0,
        note: EMPTY,
        expiresIn: Infinity,
      } as const;
      const when = { run: found.run, states: ['ended'] } as const;
      const set = { ...blank, ...creation.set };
      const own = await journals.change({ id, when, clear: true, set }, deadline);
      if (own && belongsTo(own, envelope)) return own;
    }
  }

  async #mayReplace(other: JournalReply, { id, meta }: Envelope): Promise<boolean> {
    const stored = await this.#parts.store.find(id);
    if (stored !== 'unknown')
      return stored !== undefined && tryDecodeEnvelope(stored.body)?.meta.run === meta.run;
    if (other.state === 'ended' || !meta.debounce) return other.state === 'ended';
    // A debounced add replaces only what was added before it with its key. It loses the key to a later one.
    const owner = await this.#parts.journals.read(id);
    if (!owner || owner.state === 'ended') return true;
    const { once, debounce, serial = 0 } = headerOrBlank(id, owner).meta;
    return debounce === true && once === meta.once && serial <= (meta.serial ?? Infinity);
  }

  /**
   * For a duplicate. The other add may still be sending its message, and must not take its journal back
   * if that fails. Gives false if the journal has moved on since it was read.
   */
  async #relyOn(id: string, { run, holder }: JournalReply, deadline?: number): Promise<boolean> {
    const { journals, wakeups } = this.#parts;
    if (wakeups.keepsMessages || holder !== '') return true;
    const when = { run, holder, states: ['active'] } as const;
    const append = [encodeEntry({ type: 'wake', key: 'duplicate' }, true)];
    return (await journals.change({ id, when, append }, deadline))?.applied === true;
  }

  async #addMessageFirst(envelope: Envelope, send: Send, dueIn?: number): Promise<AddOutcome> {
    const outcome = await send(envelope);
    // If this fails, the first worker or signal does it.
    if (outcome === 'stored')
      await this.create(envelope, dueIn).catch((error: unknown) =>
        this.#parts.report(toError(error)),
      );
    return outcome;
  }

  /** An add that fails must not have displaced another with its id, even one that has no journal yet. */
  async #addDebounced(envelope: Envelope, deadline: number, send: Send): Promise<AddOutcome> {
    const { id } = envelope;
    const { journals, claims } = this.#parts;
    const [found, purgeBefore] = await Promise.all([
      journals.change({ id }, deadline),
      claims?.lastPurge(deadline),
    ]).catch(notSent);
    const isTaken = found && !(await this.#mayReplace(found, envelope));
    if (isTaken && (await this.#relyOn(id, found, deadline))) return { duplicateOf: id };
    // A cancel may drop the message before there is a journal to end, so a repair soon looks at that.
    const checkIn = this.#delayOf(envelope) + REPAIR_AFTER;
    // With `journalPending`, a worker may create the journal.
    const pending = amend(envelope, { journalPending: true });
    const outcome = await this.#addMessageFirst(pending, send, checkIn);
    if (outcome === 'stored')
      await this.#putOffRepair(pending, purgeBefore).catch((error: unknown) =>
        this.#parts.report(toError(error)),
      );
    return outcome;
  }

  /**
   * Any cancel or purge from now on finds the journal, so only an earlier one needs the repair. That would
   * send a needless second copy of a message that is still waiting.
   */
  async #putOffRepair(envelope: Envelope, purgeBefore: string | undefined): Promise<void> {
    const { journals, withdrawals, claims } = this.#parts;
    const answers = await Promise.all([
      withdrawals?.hasMark(envelope),
      withdrawals?.isReplaced(envelope),
      claims?.lastPurge().then((purge) => purge !== purgeBefore),
    ]);
    if (answers.includes(true)) return;
    const when = { run: runOf(envelope), holder: '' };
    await journals.change({ id: envelope.id, when, set: { dueIn: this.#recheckIn(envelope) } });
  }

  async #addJournalFirst(envelope: Envelope, deadline: number, send: Send): Promise<AddOutcome> {
    const { journals, clock, report } = this.#parts;
    const { id } = envelope;
    // Should this process die before the message is stored, a repair sends it.
    const dueIn = deadline - clock.monotonic() + REPAIR_AFTER;
    const journal = await this.create(envelope, dueIn, deadline);
    // A child that is added again after a crash finds its own journal.
    if (!journal || journal.holder !== '') return { duplicateOf: id };
    const when = { run: journal.run, holder: '' };
    try {
      await send(envelope);
    } catch (error) {
      if (error instanceof BackendError && error.applied === 'unknown') throw error;
      const set = { state: 'ended', dueIn: Infinity, expiresIn: 0 } as const;
      // If a duplicate or a signal has been accepted for it, the journal stays, and a repair sends the message.
      const isTakenBack = await journals.change({ id, when: { ...when, quietFrom: 0 }, set }).then(
        (after) => after?.run !== journal.run || after.applied,
        () => false,
      );
      throw isTakenBack
        ? error
        : new BackendError(messageOf(error), { cause: error, applied: 'unknown' });
    }
    await journals
      .change({ id, when, set: { dueIn: this.#recheckIn(envelope) } })
      .catch((error: unknown) => report(toError(error)));
    return 'stored';
  }

  #recheckIn(envelope: Envelope): number {
    return this.#delayOf(envelope) + this.#parts.wakeups.recheckIn;
  }

  #delayOf({ meta }: Envelope): number {
    return Math.max(0, (meta.dueAt ?? 0) - this.#parts.clock.now());
  }
}
