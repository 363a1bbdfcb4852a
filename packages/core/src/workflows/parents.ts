import type { Envelope } from '../codec/envelope.ts';
import { messageOf, quote, TaskqError } from '../model/errors.ts';
import { parseParentLink, type ParentLink } from '../model/parent-link.ts';
import { toStoredError } from '../model/stored-error.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { JournalEntry, JournalReply } from '../ports/journals.ts';
import type { Ending } from '../results/outcome.ts';
import { sleep } from '../util/alarm.ts';
import { Coalescer } from '../util/coalescer.ts';
import { afterIo, afterTick } from '../util/ticks.ts';
import { cancelledResult } from './children.ts';
import {
  encodeChildResult,
  encodeEntry,
  itemOf,
  MAX_JOURNAL_BYTES,
  packForJournal,
  resultKey,
  type ResultEntry,
} from './entries.ts';
import { headerOrBlank } from './fields.ts';
import type { JournalClient } from './journal-client.ts';
import type { Wakeups } from './wakeups.ts';

/** While its parent is being revived, a child repeats its write after so many ms. */
const WRITE_AGAIN_AFTER = 250;

export interface ParentQueue {
  readonly journals: JournalClient;
  readonly wakeups: Pick<Wakeups, 'append' | 'keepsMessages'>;
  readonly endings: { hasMessage(id: string, journal: JournalReply): Promise<boolean> };
}

export interface Ancestor {
  readonly queue: string;
  readonly id: string;
  readonly journal: JournalReply;
}

/** `'answered'`: its parent has a result for it already. `'orphaned'`: its parent has ended. */
export type ChildStatus = 'wanted' | 'answered' | 'orphaned';

/** What a child job does with the journal of its parent. Siblings that do so together share one change. */
export class Parents {
  readonly #queueNamed: (name: string) => ParentQueue;
  readonly #clock: MonotonicClock;
  // Runs start in ticks of their own, and then go on together.
  readonly #checks = new Coalescer<number, ChildStatus[]>(afterIo, (link, items) =>
    this.#check(parseParentLink(link), items),
  );
  readonly #results = new Coalescer<[Envelope, Ending], unknown>(afterTick, (link, endings) =>
    this.#record(parseParentLink(link), endings),
  );

  constructor(queueNamed: (name: string) => ParentQueue, clock: MonotonicClock) {
    this.#queueNamed = queueNamed;
    this.#clock = clock;
  }

  /** Its id alone does not keep a child from running twice, since it may have been added again. */
  statusOf({ id, meta: { parent = '' } }: Envelope): Promise<ChildStatus | undefined> {
    const { index, answer } = this.#checks.submit(parent, itemOf(id));
    return answer.then((statuses) => statuses[index]);
  }

  /** The first result of a child counts. It does nothing for a message that has no parent. */
  record(child: Envelope, ending: Ending): Promise<unknown> {
    const { parent } = child.meta;
    return parent ? this.#results.submit(parent, [child, ending]).answer : Promise.resolve();
  }

  /** Call it before the child is sent there, so that its parent knows where to look for it. */
  async noteForward(child: Envelope, queue: string): Promise<void> {
    const { parent, hops = 0 } = child.meta;
    if (!parent) return;
    const link = parseParentLink(parent);
    const item = itemOf(child.id);
    await this.#append(link, [encodeEntry({ type: 'moved', op: link.op, item, hops, queue })]);
  }

  /** Its parent, the parent of that, and so on, in whichever queues, for as long as they are unfinished. */
  async *ancestorsOf(child: Envelope): AsyncGenerator<Ancestor> {
    for (let { parent } = child.meta; parent !== undefined;) {
      const { queue, id, run } = parseParentLink(parent);
      const journal = await this.#queueNamed(queue).journals.read(id);
      if (!journal?.run.startsWith(run) || journal.state === 'ended') return;
      yield { queue, id, journal };
      ({ parent } = headerOrBlank(id, journal).meta);
    }
  }

  /**
   * Whether a cancel is on its way down to the workflow, since it or one above it has been purged, or one
   * above it has ended. It must not hear of a cancelled child meanwhile, or it would run its `catch`.
   */
  async awaitsCancel(workflow: Pick<ParentLink, 'queue' | 'id' | 'run'>): Promise<boolean> {
    for (let link = workflow; ;) {
      const { journals, wakeups, endings } = this.#queueNamed(link.queue);
      const journal = await journals.read(link.id);
      if (!journal?.run.startsWith(link.run)) return false;
      if (journal.state === 'ended') return link !== workflow;
      if (wakeups.keepsMessages && !(await endings.hasMessage(link.id, journal))) return true;
      const { parent } = headerOrBlank(link.id, journal).meta;
      const above = parent === undefined ? undefined : parseParentLink(parent);
      if (!above || above.detached) return false;
      link = above;
    }
  }

  async #check(link: ParentLink, items: number[]): Promise<ChildStatus[]> {
    const { queue, id, run, op, detached } = link;
    const lookFor = items.map((item) => resultKey(op, item));
    const journal = await this.#queueNamed(queue).journals.change({ id, lookFor });
    const isSameRun = journal !== undefined && journal.run.startsWith(run);
    if (!detached && (!isSameRun || journal.state === 'ended')) return items.map(() => 'orphaned');
    return items.map((_, index) => (isSameRun && journal.found[index] ? 'answered' : 'wanted'));
  }

  async #record(link: ParentLink, all: [Envelope, Ending][]): Promise<void> {
    const others = all.filter(([, { state }]) => state !== 'cancelled');
    const endings = others.length < all.length && (await this.awaitsCancel(link)) ? others : all;
    if (endings.length === 0) return;
    const date = this.#clock.now();
    const entries = endings.map(([child, ending]) =>
      encodeChildResult(resultOf(child, link.op, ending, date), link),
    );
    const journal = await this.#append(link, entries);
    // The parent then fails and cancels the other children, before their results fill the coordinator.
    if (journal?.state === 'suspended' && journal.bytes > MAX_JOURNAL_BYTES) {
      const wake = encodeEntry({ type: 'wake', key: 'full' }, true);
      await this.#append(link, [wake]);
    }
  }

  /** An ended journal is held only by a revival, which is about to replace its entries with those that it has read. */
  async #append(
    { queue, id, run }: ParentLink,
    entries: readonly JournalEntry[],
  ): Promise<JournalReply | undefined> {
    for (;;) {
      const journal = await this.#queueNamed(queue).wakeups.append(id, { run }, entries);
      if (!journal?.applied || journal.state !== 'ended' || journal.heldFor === 0) return journal;
      await sleep(this.#clock, WRITE_AGAIN_AFTER);
    }
  }
}

function resultOf(child: Envelope, op: string, ending: Ending, at: number): ResultEntry {
  const item = itemOf(child.id);
  if (ending.state === 'cancelled') {
    const message = `The child ${quote(child.id)} of task ${quote(child.task)} was cancelled`;
    return cancelledResult(op, item, at, message);
  }
  if (ending.state === 'dead')
    return { type: 'result', op, item, at, error: toStoredError(ending.error) };
  try {
    const value = ending.result === undefined ? undefined : packForJournal(ending.result, 'result');
    return { type: 'result', op, item, at, value };
  } catch (cause) {
    const message = `The result of task ${quote(child.task)} cannot be saved: ${messageOf(cause)}`;
    const code = cause instanceof TaskqError ? cause.code : 'INVALID_ARGS';
    return { type: 'result', op, item, at, error: toStoredError(new TaskqError(code, message)) };
  }
}
