import type { Envelope } from '../codec/envelope.ts';
import type { JournalReply } from '../ports/journals.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { encodeNote, KEPT_FOR, noteOf, runPrefixIn, runPrefixOf, type Note } from './fields.ts';

const keyOf = (runPrefix: string): string => `ended:${runPrefix}`;

/**
 * For a store that can have copies of a message. An ended journal tells such a copy that its workflow
 * is over. Once a later add of the id has replaced the journal, a record does that.
 */
export class ReplacedJournals {
  readonly #scope: Pick<CoordinatorScope, 'record'>;

  constructor(scope: Pick<CoordinatorScope, 'record'>) {
    this.#scope = scope;
  }

  /** Call it before the ended journal is replaced. It must have been read with its note. */
  async remember(journal: JournalReply, deadline?: number): Promise<void> {
    const value = encodeNote({ ...noteOf(journal), turn: journal.holder });
    const key = keyOf(runPrefixIn(journal.run));
    await this.#scope.record({ key, value, ttl: KEPT_FOR.copies }, deadline);
  }

  /** How the workflow of this add has ended, if its journal has been replaced. */
  async endOf(envelope: Envelope, deadline?: number): Promise<Note | undefined> {
    const note = await this.#scope.record({ key: keyOf(runPrefixOf(envelope)) }, deadline);
    return note && noteOf({ note, state: 'ended' });
  }
}
