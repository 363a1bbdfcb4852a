import { digest } from '../codec/digest.ts';
import { tryDecodeEnvelope } from '../codec/envelope.ts';
import { quote, TaskqError } from '../model/errors.ts';
import { checkOptions, text } from '../model/options/check.ts';
import { identifier } from '../model/options/names.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { JournalReply } from '../ports/journals.ts';
import type { MessageStore } from '../store/message-store.ts';
import { KeyedSequencer } from '../util/keyed-sequencer.ts';
import { checkJournalSize, encodeEntry, packForJournal } from './entries.ts';
import { belongsTo, runPrefixIn, UNFINISHED } from './fields.ts';
import type { JournalClient } from './journal-client.ts';
import type { Starts } from './starts.ts';
import type { Wakeups } from './wakeups.ts';

export interface SignalsParts {
  readonly store: Pick<MessageStore, 'queue' | 'find' | 'canLookUp'>;
  readonly journals: JournalClient;
  readonly wakeups: Pick<Wakeups, 'append'>;
  readonly starts: Pick<Starts, 'create'>;
  readonly clock: MonotonicClock;
  readonly nextId: () => string;
}

/** Sends signals to the workflows of one queue. */
export class WorkflowSignals {
  readonly #parts: SignalsParts;
  /** Those for one workflow arrive in the order of the calls, even if the caller awaits none. */
  readonly #inOrder = new KeyedSequencer();

  constructor(parts: SignalsParts) {
    this.#parts = parts;
  }

  async send(id: string, name: string, value: unknown, options: unknown): Promise<void> {
    const { store, wakeups, clock, nextId } = this.#parts;
    identifier(id, 'signal: the id');
    identifier(name, 'signal: the name');
    const { key } = checkOptions('signal', options, { key: text });
    if (value === undefined) {
      const message = `signal: the value must not be undefined, which a wait gives at its timeout. Send true or null`;
      throw new TaskqError('INVALID_ARGS', message);
    }
    const entry = encodeEntry(
      {
        type: 'signal',
        key: key === undefined ? nextId() : digest([name, key]),
        name,
        at: clock.now(),
        value: packForJournal(value, 'value'),
      },
      true,
    );
    const isSaved = await this.#inOrder.run(id, async () => {
      const journal = await this.#findUnfinished(id);
      if (!journal) return false;
      checkJournalSize(journal.size + 1, journal.bytes + entry.value.length);
      const when = { run: runPrefixIn(journal.run), states: UNFINISHED };
      const reply = await wakeups.append(id, when, [entry], [entry.key]);
      return reply?.found[0] === true;
    });
    if (isSaved) return;
    throw new TaskqError(
      'NOT_FOUND',
      `Queue ${quote(store.queue)} has no unfinished workflow with the id ${quote(id)}`,
    );
  }

  async #findUnfinished(id: string): Promise<JournalReply | undefined> {
    const { store, journals, starts } = this.#parts;
    const found = await journals.change({ id, readHeader: store.canLookUp });
    const journal = found?.state === 'ended' ? undefined : found;
    if (journal && !(store.canLookUp && mayBeReplaced(journal))) return journal;
    // An add may have stored its message, and not got to create or replace the journal.
    const stored = await store.find(id);
    const isLive = typeof stored === 'object' && stored.state !== 'dead';
    const envelope = isLive ? tryDecodeEnvelope(stored.body) : undefined;
    if (journal && (!envelope || belongsTo(journal, envelope))) return journal;
    if (envelope?.meta.run === undefined || envelope.meta.turn) return undefined;
    const created = await starts.create(envelope);
    return created?.state === 'ended' ? undefined : created;
  }
}

/** Only a debounced add takes the id of an unfinished workflow, and only that of a debounced one. */
function mayBeReplaced({ header }: JournalReply): boolean {
  return tryDecodeEnvelope(header)?.meta.debounce === true;
}
