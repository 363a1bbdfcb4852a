// What workflows keep in the fields of a journal, beside its entries.
import {
  decodeEnvelope,
  encodeEnvelope,
  tryDecodeEnvelope,
  type Envelope,
} from '../codec/envelope.ts';
import { packDefined } from '../codec/msgpack.ts';
import { messageOf, TaskqError } from '../model/errors.ts';
import { DAY, HOUR, SECOND } from '../model/options/duration.ts';
import type { StoredError } from '../model/stored-error.ts';
import type { StepKind } from '../model/workflow-info.ts';
import type { JournalReply, JournalState } from '../ports/journals.ts';
import type { Ending } from '../results/outcome.ts';
import { decodeNote } from './decode.ts';

/** How long a process has for the second half of a change, before any worker does it instead. */
export const REPAIR_AFTER: number = 5 * SECOND;

/** How long an ended journal stays at least, so that a late copy of its message is recognised. */
export const KEPT_FOR: Readonly<Record<'keptMessages' | 'copies', number>> = {
  keptMessages: HOUR,
  copies: DAY,
};

export const UNFINISHED: readonly JournalState[] = ['active', 'suspended'];

export interface Wait {
  readonly kind: StepKind;
  readonly name: string;
  readonly until?: number | undefined;
}

/** What a listing or a repair needs to know, without reading the entries. All times are dates. */
export interface Note {
  readonly waits?: readonly Wait[] | undefined;
  readonly wakeAt?: number | undefined;
  /**
   * The holder that has suspended it. Its message has the same `turn` once it has been put back. In the
   * record of a replaced journal, it is the holder that has ended it.
   */
  readonly turn?: string | undefined;
  /** When the oldest call that it waits for began. */
  readonly callsSince?: number | undefined;
  /** Since when the queues of its children have been seen empty. */
  readonly emptySince?: Readonly<Record<string, number>> | undefined;
  readonly ended?: Ending['state'] | undefined;
  /** Its dead letter has been deleted, or its fallback has discarded it. */
  readonly isDeleted?: true | undefined;
  readonly endedAt?: number | undefined;
  readonly error?: StoredError | undefined;
}

export const encodeNote: (note: Note) => Buffer = packDefined;

/** A damaged note makes a suspended workflow due, since its next turn writes a new one from the entries. */
export function noteOf({ note, state }: Pick<JournalReply, 'note' | 'state'>): Note {
  try {
    return note.length === 0 ? {} : decodeNote(note);
  } catch (cause) {
    if (state !== 'ended') return { wakeAt: 0 };
    const error = { name: 'TaskqError', code: 'UNDECODABLE', message: messageOf(cause) };
    return { ended: 'dead', error };
  }
}

const NO_ARGS = Buffer.alloc(0);

/** The header is the workflow's message. It needs the args only if the message is rebuilt from it. */
export function encodeHeader(envelope: Envelope, withArgs: boolean): Buffer {
  return encodeEnvelope(withArgs ? envelope : { ...envelope, args: NO_ARGS });
}

export function headerOf({ header }: JournalReply): Envelope {
  const envelope = tryDecodeEnvelope(header);
  if (envelope) return envelope;
  throw new TaskqError('UNDECODABLE', "The header of a workflow's journal cannot be decoded");
}

/** The header of a newer release is not damaged. */
export function hasDamagedHeader({ header }: JournalReply): boolean {
  try {
    decodeEnvelope(header);
    return false;
  } catch {
    return true;
  }
}

/** In place of a damaged header, it gives just enough to list the workflow and to end it. */
export function headerOrBlank(id: string, journal: JournalReply): Envelope {
  if (!hasDamagedHeader(journal)) return headerOf(journal);
  const run = runPrefixIn(journal.run).slice(0, -1);
  return {
    id,
    task: '',
    args: NO_ARGS,
    addedAt: 0,
    meta: { run, revival: revivalIn(journal.run) },
  };
}

// A journal's `run` is three tokens, each with a dot after it. The first is that of its add. The second
// changes with `continueAsNew` and a restart, and the third with a restart and `dead.retry`. So a cached
// replay, a child or a copy of the message that belongs to earlier entries is recognised.

/** What the `run` of this add's journal starts with. */
export function runPrefixOf({ meta }: Pick<Envelope, 'meta'>): string {
  return `${meta.run ?? ''}.`;
}

export function runPrefixIn(run: string): string {
  return run.slice(0, run.indexOf('.') + 1);
}

const FIRST = '0';

export function runOf({ meta }: Pick<Envelope, 'meta'>, generation: string = FIRST): string {
  return `${runPrefixOf({ meta })}${generation}.${meta.revival ?? FIRST}.`;
}

export function continuedRun(run: string, generation: string): string {
  return `${runPrefixIn(run)}${generation}.${revivalIn(run)}.`;
}

export function revivalIn(run: string): string {
  return run.slice(generationOf(run).length, -1);
}

/** What the `run` still starts with after a retry. */
export function generationOf(run: string): string {
  return run.replace(/[^.]*\.$/, '');
}

/** The run that follows `dead` in the generation of `run`. Its third token starts with the number of revivals. */
export function revivedRun(dead: string, id: string, run: string = dead): string {
  return `${generationOf(run)}${revivalsIn(revivalIn(dead)) + 1}-${id}.`;
}

function revivalsIn(token: string): number {
  return Number.parseInt(token, 10) || 0;
}

/** Whether a failover has undone the revival of this message in its journal, which has ended again by that. */
export function hasLostRevival(journal: JournalReply, { meta }: Pick<Envelope, 'meta'>): boolean {
  const isAhead = revivalsIn(meta.revival ?? FIRST) > revivalsIn(revivalIn(journal.run));
  return isAhead && journal.state === 'ended' && belongsTo(journal, { meta });
}

/** Whether the message may be one for which no journal has been made yet. */
export function mayLackJournal({ meta }: Pick<Envelope, 'meta'>): boolean {
  return meta.journalPending === true && !meta.turn;
}

export function belongsTo(journal: JournalReply, envelope: Pick<Envelope, 'meta'>): boolean {
  return journal.run.startsWith(runPrefixOf(envelope));
}

/** Whether the workflow has been revived since this copy was made. It may have a deadline or a parent that no longer count. */
export function isOutdated(journal: JournalReply, envelope: Pick<Envelope, 'meta'>): boolean {
  const isOfOtherRevival = revivalIn(journal.run) !== (envelope.meta.revival ?? FIRST);
  return belongsTo(journal, envelope) && isOfOtherRevival && !hasLostRevival(journal, envelope);
}
