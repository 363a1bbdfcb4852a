import { amend, tryDecodeEnvelope, type Envelope } from '../codec/envelope.ts';
import { quote, TaskqError } from '../model/errors.ts';
import { SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { JournalEntry } from '../ports/journals.ts';
import type { MessageStore } from '../store/message-store.ts';
import type { Children } from './children.ts';
import { encodeChildResult, encodeEntry, stemOf, type Entry, type SavedCall } from './entries.ts';
import {
  belongsTo,
  encodeHeader,
  mayLackJournal,
  noteOf,
  REPAIR_AFTER,
  revivedRun,
  revivalIn,
  runOf,
} from './fields.ts';
import type { History, SavedOperation } from './history.ts';
import type { JournalClient, LoadedJournal } from './journal-client.ts';
import type { Starts } from './starts.ts';
import type { Wakeups } from './wakeups.ts';

/** How long a revival may take from its last read of the entries until it has replaced them. */
const REWRITE_WITHIN = 30 * SECOND;
/** How long it then has to send the message, before a repair does that. */
const SEND_WITHIN = 12 * REPAIR_AFTER;

export interface RevivalsParts {
  readonly store: Pick<MessageStore, 'find'>;
  readonly journals: JournalClient;
  readonly wakeups: Pick<Wakeups, 'keepsMessages'>;
  readonly starts: Pick<Starts, 'create'>;
  readonly children: Pick<Children, 'cancel'>;
  readonly clock: MonotonicClock;
  readonly nextId: () => string;
}

/**
 * Prepares the journal of a dead workflow, before its dead letter goes back into the queue. Each way
 * gives undefined if someone else has taken the letter meanwhile.
 */
export class Revivals {
  readonly #parts: RevivalsParts;

  constructor(parts: RevivalsParts) {
    this.#parts = parts;
  }

  /** Lets the workflow go on from its failure. Gives what `revive` makes of its message, or the error to refuse with. */
  async reopen(
    envelope: Envelope,
    revive: () => Promise<Envelope>,
  ): Promise<Envelope | TaskqError | undefined> {
    const loaded = await this.#parts.journals.load(envelope.id);
    if (await this.#isGone(envelope)) return undefined;
    if (!loaded || !belongsTo(loaded.journal, envelope)) {
      if (this.#isIdTaken(loaded)) return idTaken(envelope, 'retried');
      // Only one that has failed before it ever had a journal can do without.
      if (!mayLackJournal(envelope)) return refusal(envelope, 'its journal is gone');
      return (await this.#takeId(await revive())) ?? idTaken(envelope, 'retried');
    }
    const { journal, history } = loaded;
    // An earlier try has got this far.
    if (journal.state !== 'ended') return forRun(await revive(), journal.run);
    if (noteOf(journal).ended !== 'dead') return refusal(envelope, 'it has run again since');
    if (history.damage) return refusal(envelope, 'its journal is damaged');
    if (history.end?.entry.reopens === null)
      return refusal(envelope, 'it went on after its failure, perhaps to compensate for it');
    const run = revivedRun(journal.run, this.#parts.nextId());
    const entriesNow = (): JournalEntry[] => entriesToKeep(history, run);
    const revived = await this.#rewrite(await revive(), history, run, entriesNow);
    return revived ?? idTaken(envelope, 'retried');
  }

  /** Lets the workflow run from its start. It keeps the args of its last `continueAsNew`. */
  async restart(
    envelope: Envelope,
    revive: () => Promise<Envelope>,
  ): Promise<Envelope | undefined> {
    const loaded = await this.#parts.journals.load(envelope.id);
    if (await this.#isGone(envelope)) return undefined;
    const restarted = await this.#restart(envelope, loaded, revive);
    if (!restarted) throw idTaken(envelope, 'restarted');
    return restarted;
  }

  async #restart(
    envelope: Envelope,
    loaded: LoadedJournal | undefined,
    revive: () => Promise<Envelope>,
  ): Promise<Envelope | undefined> {
    const { nextId } = this.#parts;
    if (!loaded || !belongsTo(loaded.journal, envelope)) {
      if (this.#isIdTaken(loaded)) return undefined;
      const anew = { run: nextId(), turn: undefined, journalPending: true } as const;
      return this.#takeId(amend(await revive(), anew));
    }
    const { journal, history } = loaded;
    if (journal.state !== 'ended') return forRun(await revive(), journal.run);
    const begin = encodeEntry({ type: 'begin', generation: nextId(), args: history.begin?.args });
    const run = revivedRun(journal.run, nextId(), runOf(envelope, nextId()));
    return this.#rewrite(await revive(), history, run, () => [begin]);
  }

  /**
   * Where messages are kept by id, nothing holds a letter during its revival. The journal that has just
   * been read may then be that of a later run, which must stay as it is.
   */
  async #isGone({ id, meta }: Envelope): Promise<boolean> {
    const stored = await this.#parts.store.find(id);
    if (stored === 'unknown') return false;
    const current = stored?.state === 'dead' ? tryDecodeEnvelope(stored.body) : undefined;
    return !current || current.meta.run !== meta.run || current.meta.revival !== meta.revival;
  }

  /** Whether another add's journal would make a worker drop the letter. Where messages are kept, the letter owns its id. */
  #isIdTaken(other: LoadedJournal | undefined): boolean {
    return (
      !this.#parts.wakeups.keepsMessages && other !== undefined && other.journal.state !== 'ended'
    );
  }

  /** For a letter without a journal. Undefined if another workflow has been quicker to take its id. */
  async #takeId(revived: Envelope): Promise<Envelope | undefined> {
    const { wakeups, starts } = this.#parts;
    if (wakeups.keepsMessages) return revived;
    const envelope = amend(revived, { journalPending: undefined });
    return (await starts.create(envelope, SEND_WITHIN)) && envelope;
  }

  /** Undefined if another workflow has taken the id meanwhile, and has replaced the journal. */
  async #rewrite(
    revived: Envelope,
    old: History,
    nextRun: string,
    entriesNow: () => JournalEntry[],
  ): Promise<Envelope | undefined> {
    const { journals, wakeups, children, clock } = this.#parts;
    // Its ending may not have got to that, and afterwards nothing names them any more.
    await children.cancel(old);
    const envelope = forRun(revived, nextRun);
    const { id } = envelope;
    const when = { run: old.run, states: ['ended'] } as const;
    const deadline = clock.monotonic() + REWRITE_WITHIN;
    // What a child writes from here on may be erased. The hold tells it to write that again afterwards.
    const held = await journals.change({
      id,
      when,
      set: { holdFor: REWRITE_WITHIN + REPAIR_AFTER },
    });
    await journals.readOn(id, old, held?.size ?? 0);
    const set = {
      run: nextRun,
      state: 'active',
      holdFor: 0,
      header: encodeHeader(envelope, !wakeups.keepsMessages),
      note: Buffer.alloc(0),
      dueIn: SEND_WITHIN,
      expiresIn: Infinity,
    } as const;
    const change = { id, when, clear: true, append: entriesNow(), set };
    const journal = await journals.change(change, deadline);
    return journal && !belongsTo(journal, envelope) ? undefined : envelope;
  }
}

function forRun(envelope: Envelope, run: string): Envelope {
  return amend(envelope, { revival: revivalIn(run) });
}

/** All but the failures to try again, and the calls whose children were cancelled at the end. */
function entriesToKeep({ entries, operations, end }: History, nextRun: string): JournalEntry[] {
  const endedAt = end?.index ?? entries.length;
  const reopened = new Set(end?.entry.reopens);
  for (const [op, { start, retry, lastResult, firstFailure, resultCount }] of operations) {
    // The code may have dealt with that failure. If not, the call is among those that the end names.
    if (firstFailure && firstFailure.index < endedAt && !start?.call?.settled) continue;
    const isOpen = resultCount < (start?.call?.count ?? 1) || (lastResult?.index ?? 0) > endedAt;
    if (isOpen && (retry ?? (start?.call && !start.call.detached))) reopened.add(op);
  }
  const underWay = new Map([...reopened].map((op) => [op, stemsUnderWay(operations.get(op))]));
  const keep = (entry: Entry): Entry | undefined => {
    if (entry.type === 'end' || entry.type === 'wake') return undefined;
    if (entry.type === 'sent')
      return { ...entry, ops: entry.ops.filter((op) => !reopened.has(op)) };
    if (!('op' in entry) || !reopened.has(entry.op)) return entry;
    const earlier = underWay.get(entry.op);
    if (entry.type === 'start' && entry.call && isPartlyKept(operations.get(entry.op), entry.call))
      return {
        ...entry,
        call: { ...entry.call, stem: stemOf(nextRun, entry.op), ...(earlier && { earlier }) },
      };
    if (entry.type === 'moved' && earlier?.[entry.item] !== undefined) return entry;
    return entry.type === 'result' && !entry.error ? entry : undefined;
  };
  return entries.flatMap((old) => {
    const entry = keep(old);
    if (entry?.type !== 'result') return entry ? [encodeEntry(entry)] : [];
    // The coordinator has to count the results of a call again.
    const call = operations.get(entry.op)?.start?.call;
    return [call ? encodeChildResult(entry, call) : encodeEntry(entry)];
  });
}

/** The end of a workflow spares its detached children, so those without a result would run twice if they were added again. */
function stemsUnderWay(saved: SavedOperation | undefined): SavedCall['earlier'] {
  const call = saved?.start?.call;
  if (!saved || !call?.detached) return undefined;
  const stems: Record<number, string> = {};
  for (const item of saved.missing(call.count)) {
    const stem = call.earlier?.[item] ?? (saved.isSent ? call.stem : undefined);
    if (stem !== undefined) stems[item] = stem;
  }
  return stems;
}

/**
 * Whether results of its earlier children will count. The call then stays saved, so that they keep
 * their quorum through a further retry, and cannot be taken for those of other args.
 */
function isPartlyKept(saved: SavedOperation | undefined, { detached, count }: SavedCall): boolean {
  if (!saved) return false;
  if (detached && saved.resultCount < count) return true;
  return saved.results.some((result) => result && !result.entry.error);
}

function refusal({ id }: Envelope, reason: string): TaskqError {
  return new TaskqError(
    'INVALID_STATE',
    `Workflow ${quote(id)} cannot be retried: ${reason}. Use workflows.restart to run it from the start`,
  );
}

function idTaken({ id }: Envelope, what: 'retried' | 'restarted'): TaskqError {
  const message = `Workflow ${quote(id)} cannot be ${what} while a later one has its id`;
  return new TaskqError('INVALID_STATE', message);
}
