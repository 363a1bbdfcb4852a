import { tryDecodeEnvelope, type Envelope } from '../codec/envelope.ts';
import { toError } from '../model/errors.ts';
import { SECOND } from '../model/options/duration.ts';
import { RemoteError } from '../model/remote-error.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { JournalFields, JournalReply } from '../ports/journals.ts';
import type { MessageStore } from '../store/message-store.ts';
import { Alarm } from '../util/alarm.ts';
import { noop } from '../util/async.ts';
import { chunks } from '../util/collections.ts';
import type { Children, PurgedCalls } from './children.ts';
import { damagedJournal } from './decode.ts';
import type { Endings } from './endings.ts';
import {
  belongsTo,
  encodeNote,
  hasDamagedHeader,
  headerOrBlank,
  noteOf,
  REPAIR_AFTER,
} from './fields.ts';
import type { History } from './history.ts';
import type { JournalClient } from './journal-client.ts';
import type { Parents } from './parents.ts';
import { nextCheckIn } from './suspension.ts';
import type { Wakeups } from './wakeups.ts';

/** How often to ask for due journals, if the coordinator cannot announce them. */
const POLL = 2 * SECOND;
const PAGE = 200;

export interface RepairerParts {
  readonly store: Pick<MessageStore, 'queue' | 'find' | 'add'>;
  readonly journals: JournalClient;
  readonly wakeups: Wakeups;
  readonly endings: Endings;
  readonly children: Pick<Children, 'findGone'>;
  readonly parents: Pick<Parents, 'awaitsCancel'>;
  readonly clock: MonotonicClock;
  readonly nextId: () => string;
  readonly report: (error: Error) => void;
}

/**
 * Looks at the journals that are due, and brings the queue in line with them. That ends long sleeps
 * where no message waits them out, finds vanished children, and finishes what a crash has left half done.
 */
export class Repairer {
  readonly #parts: RepairerParts;
  readonly #alarm: Alarm;
  #followers = 0;
  #stopListening: (() => void) | undefined;
  #pass: Promise<void> | undefined;

  constructor(parts: RepairerParts) {
    this.#parts = parts;
    this.#alarm = new Alarm(parts.clock, () => this.#startPass());
  }

  /** Repairs in the background, until the function that it returns is called. */
  follow(): () => void {
    if (this.#followers++ === 0) {
      this.#stopListening = this.#parts.journals.listen((dueIn) => this.#alarm.ringWithin(dueIn));
      this.#startPass();
    }
    return () => {
      if (--this.#followers > 0) return;
      this.#stopListening?.();
      this.#alarm.cancel();
    };
  }

  /** Repairs what is due now, for as long as `hasTime` says so. Gives the ms until more is due. */
  async repairDue(hasTime: () => boolean = () => true): Promise<number> {
    const { journals, report } = this.#parts;
    for (;;) {
      const { ids, nextIn } = await journals.takeDue(PAGE, 2 * REPAIR_AFTER);
      // One that fails is due again soon.
      await Promise.all(
        ids.map((id) => this.#repair(id).catch((error: unknown) => report(toError(error)))),
      );
      if (ids.length === 0 || !hasTime()) return nextIn;
    }
  }

  /** Repairs these, whether or not their journals are due. */
  async repairAll(ids: readonly string[]): Promise<void> {
    for (const some of chunks(ids, PAGE)) await Promise.all(some.map((id) => this.#repair(id)));
  }

  /** For a drain. Repairs what is due, and says whether a timer without a message ends within `time` ms. */
  async hasTimers(time: number): Promise<boolean> {
    const { journals, wakeups, clock } = this.#parts;
    await this.#pass;
    const nextIn = await this.repairDue();
    if (wakeups.keepsMessages || nextIn > time || nextIn === Infinity) return false;
    const latest = clock.now() + time;
    const isTimed = (journal: JournalReply | undefined): boolean => {
      const wakeAt = journal?.state === 'suspended' ? noteOf(journal).wakeAt : undefined;
      return wakeAt !== undefined && wakeAt <= latest;
    };
    for await (const ids of journals.scan())
      if ((await Promise.all(ids.map((id) => journals.read(id)))).some(isTimed)) return true;
    return false;
  }

  /** Gives a result to each child of the workflow that has left its queue without one. */
  async checkChildren(id: string, purged?: PurgedCalls): Promise<void> {
    const { store, journals, children, parents, wakeups } = this.#parts;
    const loaded = await journals.load(id);
    if (!loaded || loaded.history.openChildren === 0) return;
    const { journal, history } = loaded;
    const note = noteOf(journal);
    const { results, emptySince } = await children.findGone(history, note, purged);
    if (results.length > 0) {
      if (await parents.awaitsCancel({ queue: store.queue, id, run: journal.run })) return;
      if (await this.#hasNoNewForward(id, history))
        await wakeups.append(id, { run: journal.run }, results);
    } else if (!wakeups.keepsMessages && journal.state === 'suspended') {
      await this.#set(id, journal, { note: encodeNote({ ...note, emptySince }) });
    }
  }

  #startPass(): void {
    const { report } = this.#parts;
    const pass = async (): Promise<void> => {
      let nextIn = POLL;
      try {
        nextIn = await this.repairDue(() => this.#followers > 0);
      } catch (error) {
        if (this.#followers > 0) report(toError(error));
      }
      this.#pass = undefined;
      if (this.#followers > 0)
        this.#alarm.ringWithin(Math.max(1, this.#stopListening ? nextIn : Math.min(nextIn, POLL)));
    };
    this.#pass ??= pass().catch(noop);
  }

  async #repair(id: string): Promise<void> {
    const { journals, wakeups, endings, clock, nextId } = this.#parts;
    const journal = await journals.read(id);
    if (!journal) return;
    if (journal.state === 'ended') return endings.cleanUp(id);
    const message = wakeups.keepsMessages ? await this.#findMessage(id, journal) : 'unknown';
    if (!message) return;

    if (journal.state === 'active') {
      if (journal.heldFor === 0) await this.#send(id, journal);
      const isEarly = message !== 'unknown' && awaitsRelease(journal, message);
      await this.#set(id, journal, { dueIn: isEarly ? wakeups.recheckTurnIn : wakeups.recheckIn });
      return;
    }
    const note = noteOf(journal);
    if ((note.wakeAt ?? Infinity) <= clock.now()) {
      const woken = await this.#set(id, journal, { state: 'active', holder: nextId() });
      if (woken?.state === 'active') await this.#send(id, { ...woken, header: journal.header });
      return;
    }
    if (note.callsSince !== undefined) await this.checkChildren(id);
    const date = clock.now();
    const isDebounced = tryDecodeEnvelope(journal.header)?.meta.debounce === true;
    const { dueIn } = wakeups.plan(Math.max(0, (note.wakeAt ?? Infinity) - date), isDebounced);
    await this.#set(id, journal, { dueIn: Math.min(dueIn, nextCheckIn(note, date)) });
  }

  async #send(id: string, journal: JournalReply): Promise<void> {
    const { store, wakeups, endings } = this.#parts;
    if (wakeups.keepsMessages || !hasDamagedHeader(journal)) return wakeups.send(id, journal);
    // No message can be made from it. A worker buries these bytes, as it does any that it cannot decode.
    const body = journal.header.length > 0 ? journal.header : Buffer.of(0);
    await store.add({ id, body, delay: 0 });
    const error = damagedJournal('its header cannot be decoded');
    await endings.end(headerOrBlank(id, journal), { state: 'dead', error });
  }

  /** If the message is gone or dead, it ends the journal and gives nothing. */
  async #findMessage(id: string, journal: JournalReply): Promise<Envelope | 'unknown' | undefined> {
    const { store, endings } = this.#parts;
    if (journal.state === 'ended') return undefined;
    const stored = await store.find(id);
    if (stored === 'unknown') return stored;
    const envelope = stored && tryDecodeEnvelope(stored.body);
    if (!stored || !envelope || !belongsTo(journal, envelope)) {
      await endings.cancel(id, journal);
      return undefined;
    }
    if (stored.state !== 'dead') return envelope;
    const error = new RemoteError(envelope.meta.error ?? { name: 'Error', message: '' });
    await endings.end(headerOrBlank(id, journal), { state: 'dead', error }, { seen: journal });
    return undefined;
  }

  /** A child that was forwarded during the search may be in a queue that was not searched. */
  async #hasNoNewForward(id: string, history: History): Promise<boolean> {
    const { journals } = this.#parts;
    const searched = history.size;
    const { size = 0 } = (await journals.change({ id })) ?? {};
    if (!(await journals.readOn(id, history, size))) return false;
    return history.entries.slice(searched).every(({ type }) => type !== 'moved');
  }

  /** Changes nothing if the journal has moved on since it was read. */
  #set(
    id: string,
    { run, state, holder }: JournalReply,
    set: JournalFields,
  ): Promise<JournalReply | undefined> {
    return this.#parts.journals.change({ id, when: { run, states: [state], holder }, set });
  }
}

/**
 * Whether the worker that has suspended the workflow has yet to put its message back. A wake-up does
 * nothing for the message until then, and the worker may die before it has looked for one.
 */
function awaitsRelease(journal: JournalReply, { meta }: Envelope): boolean {
  const { turn } = noteOf(journal);
  // A later turn that has yielded has put the message back under its own name.
  return turn !== undefined && meta.turn !== turn && meta.turn !== journal.holder;
}
