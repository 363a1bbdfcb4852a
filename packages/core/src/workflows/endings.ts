import { addIdOf, amend, tryDecodeEnvelope, type Envelope } from '../codec/envelope.ts';
import { toError } from '../model/errors.ts';
import { DAY } from '../model/options/duration.ts';
import { toStoredError } from '../model/stored-error.ts';
import type { Claims } from '../once/claims.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { JournalChange, JournalReply } from '../ports/journals.ts';
import type { Ending } from '../results/outcome.ts';
import type { Results } from '../results/results.ts';
import type { MessageStore } from '../store/message-store.ts';
import { noop } from '../util/async.ts';
import { chunks } from '../util/collections.ts';
import type { Children } from './children.ts';
import { encodeEntry } from './entries.ts';
import {
  belongsTo,
  encodeHeader,
  encodeNote,
  hasLostRevival,
  headerOrBlank,
  isOutdated,
  KEPT_FOR,
  mayLackJournal,
  noteOf,
  REPAIR_AFTER,
  revivalIn,
  runOf,
  runPrefixOf,
  UNFINISHED,
} from './fields.ts';
import type { JournalClient } from './journal-client.ts';
import type { Parents } from './parents.ts';
import type { ReplacedJournals } from './replaced-journals.ts';
import type { Wakeups } from './wakeups.ts';

/** The journal of a dead letter stays as long as that does, up to this. */
const DEAD_KEPT_FOR = 90 * DAY;

export interface EndingsParts {
  readonly store: Pick<MessageStore, 'find'>;
  readonly journals: JournalClient;
  readonly keepsMessages: boolean;
  readonly replaced: Pick<ReplacedJournals, 'endOf'> | undefined;
  readonly children: Pick<Children, 'cancel'>;
  readonly parents: Pick<Parents, 'record'>;
  readonly wakeups: Pick<Wakeups, 'wakeReplaced'>;
  readonly results: Pick<Results, 'record' | 'clearProgress'>;
  readonly claims: Pick<Claims, 'free'> | undefined;
  readonly deadLetterAge: number;
  readonly clock: MonotonicClock;
  readonly nextId: () => string;
  readonly report: (error: Error) => void;
}

/** What the worker that ran the workflow's code to its end knows. It saves reading the journal. */
export interface RunSummary {
  readonly run: string;
  readonly hasOpenChildren: boolean;
  readonly hasProgress: boolean;
  readonly reopens: readonly string[] | null;
}

export interface EndDetails {
  readonly summary?: RunSummary | undefined;
  /** For a repair, the journal as it has read it. One that has moved on since stays as it is. */
  readonly seen?: Pick<JournalReply, 'run' | 'holder'>;
  /** An earlier holder of the message may have ended the journal, and not got to bury the message. */
  readonly mayBeRepeat?: boolean;
  readonly persist?: Persist;
}

/** Makes a call again and again, until it works or cannot work. */
type Persist = <T>(call: () => Promise<T>) => Promise<T>;

const tryOnce: Persist = (call) => call();

/**
 * Ends journals. What follows from an ending comes afterwards, so that a cancelled workflow cannot be
 * woken by its cancelled children. The journal stays due until that is done.
 */
export class Endings {
  readonly #parts: EndingsParts;
  /** By the run of their add, the turns that may be creating a journal. */
  readonly #openings = new Map<string, Promise<unknown>>();

  constructor(parts: EndingsParts) {
    this.#parts = parts;
  }

  /** An ending of this add waits for `opening`, which would otherwise create a journal that nobody ends. */
  waitFor(envelope: Envelope, opening: Promise<unknown>): void {
    const run = runPrefixOf(envelope);
    const over = Promise.all([this.#openings.get(run), opening.catch(noop)]).then(() => {
      if (this.#openings.get(run) === over) this.#openings.delete(run);
    });
    this.#openings.set(run, over);
  }

  /** Gives false if the message is a surplus copy, whose ending must not be recorded anywhere. */
  async end(envelope: Envelope, ending: Ending, details: EndDetails = {}): Promise<boolean> {
    const { journals, results, keepsMessages, nextId, report } = this.#parts;
    const { summary, seen, mayBeRepeat = false, persist = tryOnce } = details;
    const { id } = envelope;
    const holder = nextId();
    const needsCleanUp = summary?.hasOpenChildren !== false || ending.state === 'cancelled';
    const change = this.#change(envelope, ending, summary, { holder, needsCleanUp });
    const opening = this.#openings.get(runPrefixOf(envelope));
    if (opening) await opening;
    const seenRun = await this.#runToEnd(envelope, ending, details);
    if (seenRun === undefined) return false;
    const when = { run: seenRun, holder: seen?.holder, states: UNFINISHED };
    let journal = await persist(() => journals.change({ ...change, when }));
    const isRolledBack = journal !== undefined && hasLostRevival(journal, envelope);
    // It has been revived or has continued as new since, and only the first makes this copy outdated.
    if (
      journal &&
      !isRolledBack &&
      belongsTo(journal, envelope) &&
      !journal.run.startsWith(seenRun)
    ) {
      if (seen || revivalIn(journal.run) !== revivalIn(seenRun)) return false;
      const continued = summary && { ...summary, run: journal.run };
      return this.end(envelope, ending, { ...details, summary: continued });
    }
    if (!journal && !keepsMessages && mayLackJournal(envelope)) {
      // Another worker may still create its journal, from which a repair would send the message again.
      const run = runOf(envelope);
      const set = { ...change.set, run, header: encodeHeader(envelope, true) };
      await persist(() => journals.change({ id, create: true, append: change.append, set }));
      journal = await persist(() => journals.change(change));
    }
    if (!journal) return true;
    if (!belongsTo(journal, envelope) || journal.holder !== holder) {
      const mayLackLetter = keepsMessages || mayBeRepeat || isRolledBack;
      const mayBeUnburied = ending.state === 'dead' && mayLackLetter;
      return this.#countsAnyway(envelope, journal, { holder, mayBeUnburied, persist });
    }
    // A repair does what fails here.
    await Promise.all([
      needsCleanUp && this.cleanUp(id),
      (summary?.hasProgress !== false || mayBeRepeat) && results.clearProgress(id),
    ]).catch((error: unknown) => report(toError(error)));
    return true;
  }

  async hasJournal(envelope: Envelope): Promise<boolean> {
    const journal = await this.#parts.journals.change({ id: envelope.id });
    return journal !== undefined && belongsTo(journal, envelope);
  }

  /** Whether a look-up finds the journal's message, in the queue or among the dead letters. */
  async hasMessage(id: string, journal: JournalReply): Promise<boolean> {
    const stored = await this.#parts.store.find(id);
    const envelope = typeof stored === 'object' ? tryDecodeEnvelope(stored.body) : undefined;
    return envelope !== undefined && belongsTo(journal, envelope);
  }

  /** A message has been taken out of the queue. It may be a workflow, a child, both or neither. */
  async removed(envelope: Envelope): Promise<void> {
    if (envelope.meta.run !== undefined) await this.end(envelope, { state: 'cancelled' });
    await this.#parts.parents.record(envelope, { state: 'cancelled' });
  }

  /** A debounced add has replaced a message that was running. A workflow may have been suspended since. */
  async spared(envelope: Envelope): Promise<void> {
    if (envelope.meta.run !== undefined) await this.#parts.wakeups.wakeReplaced(envelope);
  }

  /** Says whether the id has an unfinished workflow. With `addId`, only that debounced add counts, and only if it waits. */
  async cancelId(id: string, addId?: string): Promise<boolean> {
    const journal = await this.#parts.journals.read(id);
    if (!journal || journal.state === 'ended') return false;
    if (addId !== undefined) {
      const header = headerOrBlank(id, journal);
      // One that has been retried from the dead letters is no longer debounced.
      if (journal.heldFor > 0 || addIdOf(header) !== addId || !header.meta.debounce) return false;
    } else if (await this.hasMessage(id, journal)) {
      // It has been added or retried since the cancel found no message, which would now wait for ever.
      return false;
    }
    await this.cancel(id, journal);
    return true;
  }

  /** Cancels the workflow that a journal belongs to, whatever has become of its message. */
  async cancel(id: string, journal: JournalReply): Promise<void> {
    if (journal.state !== 'ended')
      await this.end(headerOrBlank(id, journal), { state: 'cancelled' });
  }

  /** Cancels the children of an ended journal. If it was cancelled, it also tells whoever waits for it. */
  async cleanUp(id: string): Promise<void> {
    const { journals, children, parents, results, claims } = this.#parts;
    const loaded = await journals.load(id);
    if (loaded?.journal.state !== 'ended') return;
    const { journal, history } = loaded;
    if (noteOf(journal).ended === 'cancelled') {
      // The record that tracks an add may have expired during a long sleep.
      const header = amend(headerOrBlank(id, journal), { tracked: undefined });
      const { once, debounce, addId } = header.meta;
      await Promise.all([
        // The result of a user's id may be that of a debounced successor. Whoever removes the add decides that.
        !(debounce && addId !== undefined) && results.record(header, { state: 'cancelled' }),
        parents.record(header, { state: 'cancelled' }),
        once !== undefined && !debounce && claims?.free(header),
      ]);
    }
    await children.cancel(history);
    const when = { run: journal.run, states: ['ended'] } as const;
    await journals.change({ id, when, set: { dueIn: Infinity } });
  }

  /** For an ended journal that is about to be replaced, after which no repair could do this. */
  async cancelChildren(id: string): Promise<void> {
    const loaded = await this.#parts.journals.load(id);
    if (loaded?.journal.state === 'ended') await this.#parts.children.cancel(loaded.history);
  }

  /** The dead letters with these ids have been deleted, so their journals need not wait for a retry. */
  async deadLettersDeleted(ids: readonly string[]): Promise<void> {
    const { journals } = this.#parts;
    const release = async (id: string): Promise<void> => {
      const journal = await journals.read(id);
      if (!journal || noteOf(journal).ended !== 'dead') return;
      const note = encodeNote({ ...noteOf(journal), isDeleted: true });
      const expiresIn = Math.max(
        headerOrBlank(id, journal).meta.keepResult ?? 0,
        this.#shortestKeep,
      );
      await journals.change({ id, when: { run: journal.run }, set: { note, expiresIn } });
    };
    for (const step of chunks(ids, 1000)) await Promise.all(step.map(release));
  }

  /**
   * What the journal's run must start with for this ending to apply. Undefined if the message is outdated.
   * A failure is tied to its run, or a call that arrives late would end the run of a retry.
   */
  async #runToEnd(
    envelope: Envelope,
    { state }: Ending,
    { summary, seen, persist = tryOnce }: EndDetails,
  ): Promise<string | undefined> {
    const { journals, keepsMessages } = this.#parts;
    const anyRun = runPrefixOf(envelope);
    // With a summary, the journal has been opened with this very copy.
    const known = seen ?? summary;
    if (known) return state === 'dead' ? known.run : anyRun;
    if (keepsMessages && state !== 'dead') return anyRun;
    const journal = await persist(() => journals.change({ id: envelope.id }));
    if (!journal || !belongsTo(journal, envelope)) return anyRun;
    if (!isOutdated(journal, envelope)) return journal.run;
    const isCurrent = keepsMessages && (await persist(() => this.#isInQueue(envelope)));
    return isCurrent ? journal.run : undefined;
  }

  /** For an ending that has found its journal ended by another, or replaced. Says whether it is to be recorded. */
  async #countsAnyway(
    envelope: Envelope,
    found: JournalReply,
    {
      holder,
      mayBeUnburied,
      persist,
    }: { holder: string; mayBeUnburied: boolean; persist: Persist },
  ): Promise<boolean> {
    const { journals, replaced, keepsMessages } = this.#parts;
    if (belongsTo(found, envelope)) {
      const journal = mayBeUnburied ? await persist(() => journals.read(envelope.id)) : undefined;
      if (!journal) return false;
      if (belongsTo(journal, envelope)) return noteOf(journal).ended === 'dead';
    }
    if (keepsMessages || mayLackJournal(envelope)) return true;
    const note = await persist(async () => replaced?.endOf(envelope));
    // The holder tells if a try that has lost its answer has ended it, just before the later add.
    return note?.turn === holder || (mayBeUnburied && note?.ended === 'dead');
  }

  /** Of two retries at once, one may have reopened the journal and the other moved the letter. That only looks outdated. */
  async #isInQueue({ id, meta }: Envelope): Promise<boolean> {
    const stored = await this.#parts.store.find(id);
    const isLive = typeof stored === 'object' && stored.state !== 'dead';
    const current = isLive ? tryDecodeEnvelope(stored.body)?.meta : undefined;
    return current !== undefined && current.run === meta.run && current.revival === meta.revival;
  }

  get #shortestKeep(): number {
    return KEPT_FOR[this.#parts.keepsMessages ? 'keptMessages' : 'copies'];
  }

  #change(
    envelope: Envelope,
    ending: Ending,
    summary: RunSummary | undefined,
    { holder, needsCleanUp }: { holder: string; needsCleanUp: boolean },
  ): JournalChange {
    const { deadLetterAge, clock } = this.#parts;
    const { keepResult = 0 } = envelope.meta;
    const at = clock.now();
    const error = ending.state === 'dead' ? toStoredError(ending.error) : undefined;
    const isDeleted = (ending.state === 'dead' && ending.discard) || undefined;
    const hasLetter = error !== undefined && !isDeleted;
    const neededFor = Math.max(keepResult, hasLetter ? Math.min(deadLetterAge, DEAD_KEPT_FOR) : 0);
    const keepsEntries = needsCleanUp || neededFor > 0;
    const reopens = error && summary?.reopens;
    return {
      id: envelope.id,
      when: { run: runPrefixOf(envelope), states: UNFINISHED },
      clear: !keepsEntries,
      append: keepsEntries ? [encodeEntry({ type: 'end', at, reopens })] : undefined,
      set: {
        state: 'ended',
        holder,
        holdFor: 0,
        header: keepsEntries ? undefined : Buffer.alloc(0),
        note: encodeNote({ ended: ending.state, endedAt: at, error, isDeleted }),
        dueIn: needsCleanUp ? REPAIR_AFTER : Infinity,
        expiresIn: Math.max(neededFor, this.#shortestKeep),
      },
    };
  }
}
