import { amend, encodeEnvelope, tryDecodeEnvelope, type Envelope } from '../codec/envelope.ts';
import { toError } from '../model/errors.ts';
import { DAY, MINUTE, NO_END, SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { JournalConditions, JournalEntry, JournalReply } from '../ports/journals.ts';
import type { Layout } from '../store/layout.ts';
import type { MessageStore } from '../store/message-store.ts';
import { encodeEntry } from './entries.ts';
import { belongsTo, headerOf, REPAIR_AFTER, runPrefixOf, UNFINISHED } from './fields.ts';
import type { JournalClient } from './journal-client.ts';

/** The longest wait for which a store that copies also gets a delayed message. */
const SHORT_WAIT = 15 * MINUTE;

/** In Lambda, the message of a dead holder can come back long before a lease would have ended. */
const LONGEST_HOLD = 30 * SECOND;

export interface WakeupsParts {
  readonly store: MessageStore;
  readonly layout: Pick<Layout, 'prepare'>;
  readonly journals: JournalClient;
  readonly clock: MonotonicClock;
  readonly report: (error: Error) => void;
}

export interface WaitPlan {
  /** For how long the message is put back. Undefined if it is deleted. */
  readonly delay: number | undefined;
  /** When a repair should look at the journal. */
  readonly dueIn: number;
}

/** What becomes of a workflow's message while it is suspended, and how the workflow gets it back. */
export abstract class Wakeups {
  /** Whether the message stays in the store for as long as the workflow is unfinished. */
  abstract readonly keepsMessages: boolean;
  /** How long a worker's hold on a journal lasts. With 0, the message's lease does that job. */
  abstract readonly holdFor: number;
  /** When to make sure that an active workflow still has its message. */
  abstract readonly recheckIn: number;
  /** The same while a worker is at it, which may have lost the message or be about to put it back. */
  abstract readonly recheckTurnIn: number;
  protected readonly parts: WakeupsParts;

  constructor(parts: WakeupsParts) {
    this.parts = parts;
  }

  /** For a workflow whose next timer is in `wait` ms, which may be Infinity. */
  abstract plan(wait: number, isDebounced: boolean): WaitPlan;
  /** Sees to it that an active journal has a message that is ready. */
  abstract send(id: string, journal: JournalReply): Promise<void>;
  /** The worker that has suspended the workflow has let go of its message. */
  abstract released(id: string): Promise<void>;

  /** Appends entries that come from outside the workflow, and sends its message if they wake it. */
  async append(
    id: string,
    when: JournalConditions,
    append: readonly JournalEntry[],
    lookFor?: readonly string[],
  ): Promise<JournalReply | undefined> {
    const { journals, report } = this.parts;
    const journal = await journals.change({
      id,
      when,
      append,
      lookFor,
      dueInIfWoken: REPAIR_AFTER,
    });
    // The holder tells, even if an earlier try has lost its answer.
    if (journal?.state === 'active' && append.some(({ key }) => key === journal.holder))
      await this.send(id, journal).catch((error: unknown) => report(toError(error)));
    return journal;
  }

  /** Brings a workflow that a debounced add has replaced to a worker, which drops it. */
  async wakeReplaced(envelope: Envelope): Promise<void> {
    const entry = encodeEntry({ type: 'wake', key: 'replaced' }, true);
    await this.append(envelope.id, { run: runPrefixOf(envelope), states: UNFINISHED }, [entry]);
  }
}

export function openWakeups(parts: WakeupsParts): Wakeups {
  return parts.store.canLookUp ? new KeptMessages(parts) : new RebuiltMessages(parts);
}

/**
 * For a store that keeps messages by id. A suspended workflow is a delayed message, and so keeps its
 * id, its `once` key and its place in an ordered group.
 */
class KeptMessages extends Wakeups {
  readonly keepsMessages = true;
  readonly holdFor = 0;
  readonly recheckIn = 10 * MINUTE;
  readonly recheckTurnIn = 30 * SECOND;

  plan(wait: number, isDebounced: boolean): WaitPlan {
    // An add inside a transaction replaces the message, and cannot end the journal.
    const dueIn = Math.min(wait + this.recheckIn, isDebounced ? DAY : Infinity);
    return { delay: Math.min(wait, NO_END), dueIn };
  }

  async send(id: string, journal: JournalReply): Promise<void> {
    const { store, clock } = this.parts;
    await store.runNow(id, (body) => {
      const envelope = tryDecodeEnvelope(body);
      if (!envelope || !belongsTo(journal, envelope) || !isSuspended(envelope)) return undefined;
      return encodeEnvelope(amend(envelope, { dueAt: clock.now() }));
    });
  }

  /** Whoever has woken it while the message was still held could not make that ready. */
  async released(id: string): Promise<void> {
    const journal = await this.parts.journals.change({ id });
    if (journal && journal.state !== 'suspended') await this.send(id, journal);
  }
}

/** Otherwise its delay is that of its add, or a backoff. */
export function isSuspended({ meta }: Envelope): boolean {
  return meta.turn !== undefined && meta.error === undefined;
}

/**
 * For a store that can only add and delete. A suspended workflow has no message, and a new one is made
 * from its journal's header. There may be surplus copies, which a worker deletes.
 */
class RebuiltMessages extends Wakeups {
  readonly keepsMessages = false;
  readonly holdFor = Math.min(this.parts.store.lease, LONGEST_HOLD);
  readonly recheckIn = DAY;
  /** A repair sends a new copy here, which would skip a backoff and forget the crashes. */
  readonly recheckTurnIn = DAY;

  plan(wait: number): WaitPlan {
    // In Lambda, only a message can wake a workflow between two ticks.
    return wait <= Math.min(SHORT_WAIT, this.parts.store.limits.maxDelay)
      ? { delay: wait, dueIn: wait + 2 * REPAIR_AFTER }
      : { delay: undefined, dueIn: wait };
  }

  async send(id: string, { run, holder }: JournalReply): Promise<void> {
    const { store, layout, journals, clock } = this.parts;
    const journal = await journals.read(id);
    if (journal?.run !== run || journal.holder !== holder || journal.state !== 'active') return;
    const header = headerOf(journal);
    const date = clock.now();
    // Without a holder it has never run, and may have a delay to wait out.
    const envelope =
      holder === '' ? header : amend(header, { turn: 'woken', dueAt: date, delayedAt: date });
    const delay = Math.max(0, (envelope.meta.dueAt ?? date) - date);
    const { group, priority } = envelope;
    await layout.prepare(envelope);
    await store.add({ id, body: encodeEnvelope(envelope), delay, group, priority });
    const when = { run, holder, states: ['active'] } as const;
    await journals.change({ id, when, set: { dueIn: delay + this.recheckIn } });
  }

  released(): Promise<void> {
    return Promise.resolve();
  }
}
