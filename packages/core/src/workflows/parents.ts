import type { Envelope } from '../codec/envelope.ts';
import { messageOf, quote, TaskqError } from '../model/errors.ts';
import type { ParentLink } from '../model/parent-link.ts';
import { toStoredError } from '../model/stored-error.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { Ending } from '../results/outcome.ts';
import { cancelledResult } from './children.ts';
import {
  encodeChildResult,
  encodeEntry,
  packForJournal,
  resultKey,
  type ResultEntry,
} from './entries.ts';
import type { JournalClient } from './journal-client.ts';
import type { Wakeups } from './wakeups.ts';

export interface ParentQueue {
  readonly journals: JournalClient;
  readonly wakeups: Pick<Wakeups, 'append'>;
}

/** `'answered'`: its parent has a result for it already. `'orphaned'`: its parent has ended. */
export type ChildStatus = 'wanted' | 'answered' | 'orphaned';

/** What a child job does with the journal of its parent, in whichever queue that is. */
export class Parents {
  readonly #queueNamed: (name: string) => ParentQueue;
  readonly #clock: MonotonicClock;

  constructor(queueNamed: (name: string) => ParentQueue, clock: MonotonicClock) {
    this.#queueNamed = queueNamed;
    this.#clock = clock;
  }

  /** Its id alone does not keep a child from running twice, since it may have been added again. */
  async statusOf({ queue, id, run, op, item, detached }: ParentLink): Promise<ChildStatus> {
    const { journals } = this.#queueNamed(queue);
    const journal = await journals.change({ id, lookFor: resultKey(op, item) });
    const isSameRun = journal?.run === run;
    if (!detached && (!isSameRun || journal.state === 'ended')) return 'orphaned';
    return isSameRun && journal.found ? 'answered' : 'wanted';
  }

  /** The first result of a child counts. It does nothing for a message that has no parent. */
  async record(child: Envelope, ending: Ending): Promise<void> {
    const { parent } = child.meta;
    if (!parent) return;
    const entry = encodeChildResult(resultOf(child, parent, ending, this.#clock.now()), parent);
    await this.#queueNamed(parent.queue).wakeups.append(parent.id, { run: parent.run }, [entry]);
  }

  /** Call it before the child is sent there, so that its parent knows where to look for it. */
  async noteForward({ meta: { parent, hops = 0 } }: Envelope, queue: string): Promise<void> {
    if (!parent) return;
    const { id, run, op, item } = parent;
    const append = [encodeEntry({ type: 'moved', op, item, hops, queue })];
    await this.#queueNamed(parent.queue).journals.change({ id, when: { run }, append });
  }
}

function resultOf(
  child: Envelope,
  { op, item }: ParentLink,
  ending: Ending,
  at: number,
): ResultEntry {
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
