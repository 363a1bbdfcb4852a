import { unpackValue } from '../codec/args.ts';
import { AddError } from '../model/add-errors.ts';
import { isRetryable, quote } from '../model/errors.ts';
import type { AddSettings } from '../model/options/add.ts';
import { MINUTE } from '../model/options/duration.ts';
import { formatParentLink } from '../model/parent-link.ts';
import { toStoredError } from '../model/stored-error.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { JournalEntry } from '../ports/journals.ts';
import type { MessageStore } from '../store/message-store.ts';
import { chunks } from '../util/collections.ts';
import { childId, encodeChildResult, type ResultEntry } from './entries.ts';
import { generationOf, type Note } from './fields.ts';
import type { History, OpenCall } from './history.ts';
import type { CallRequest, Operation } from './operation.ts';

/** So many children are added, cancelled or looked up at once. */
const STEP = 1000;
/** Approximate counts may lag by this much, so a queue must have been empty for as long. */
const COUNTS_LAG = MINUTE;

/** A queue that children are added to. */
export interface ChildQueue {
  readonly store: Pick<MessageStore, 'find' | 'canLookUp' | 'backendCounts'>;
  readonly add: (task: unknown, args: unknown, settings: AddSettings) => Promise<unknown>;
  readonly cancel: (id: string) => Promise<unknown>;
  /** Whether it has an unfinished workflow with that id. */
  readonly hasWorkflow: (id: string) => Promise<boolean>;
}

export interface ChildrenParts {
  readonly queue: string;
  readonly queueNamed: (name: string) => ChildQueue;
  /** Lets a purge of that other queue find this one. */
  readonly noteChildQueue: (name: string) => Promise<void>;
  readonly isBeingPurged: (name: string) => Promise<boolean>;
  readonly clock: MonotonicClock;
  readonly report: (error: Error) => void;
}

export interface Parent {
  readonly id: string;
  readonly group: string | undefined;
  readonly history: History;
}

/** A queue that has just been emptied, and the stems of the calls that were open then. */
export interface PurgedCalls {
  readonly queue: string;
  readonly stems: ReadonlySet<string>;
}

interface Child extends OpenCall {
  readonly id: string;
  readonly item: number;
  /** Its own queue, and those that it was forwarded to. */
  readonly queues: readonly string[];
}

/** What the workflows of one queue do with their children: add them, cancel them and look for them. */
export class Children {
  readonly #parts: ChildrenParts;

  constructor(parts: ChildrenParts) {
    this.#parts = parts;
  }

  /**
   * Adds the children of saved calls that have no result. Gives a result for each that was refused. It
   * rejects if a later try may work, and then some may have been added.
   */
  async send(parent: Parent, calls: readonly Operation<CallRequest>[]): Promise<JournalEntry[]> {
    const { queue, noteChildQueue } = this.#parts;
    const others = new Set(calls.map(({ request }) => request.call.queue));
    others.delete(queue);
    if (others.size > 0) await Promise.all([...others].map(noteChildQueue));

    const adds = calls.flatMap((call) => this.#addsOf(parent, call));
    const refusals: JournalEntry[] = [];
    for (const step of chunks(adds, STEP))
      for (const refusal of await Promise.all(step.map((add) => add())))
        if (refusal) refusals.push(refusal);
    return refusals;
  }

  /** Cancels the children that have no result, unless they are detached. */
  async cancel(history: History): Promise<void> {
    const { queueNamed } = this.#parts;
    const children = childrenOf(history).filter(({ call }) => !call.detached);
    for (const step of chunks(children, STEP / 10)) {
      await Promise.all(
        step.flatMap(({ id, queues }) => queues.map((name) => queueNamed(name).cancel(id))),
      );
    }
  }

  /**
   * Gives a result for each child that has left its queue without one. If that child has just recorded
   * its own, the journal keeps that.
   */
  async findGone(
    history: History,
    { emptySince: before = {} }: Note,
    purged?: PurgedCalls,
  ): Promise<{ results: JournalEntry[]; emptySince: Note['emptySince'] }> {
    const { queueNamed, isBeingPurged, clock } = this.#parts;
    const date = clock.now();
    const children = childrenOf(history).filter(({ saved }) => saved.isSent);

    // Where a message cannot be looked up, only an empty queue shows that it is gone.
    const emptySince = new Map<string, number>();
    for (const name of new Set(children.flatMap(({ queues }) => queues))) {
      const { store } = queueNamed(name);
      if (store.canLookUp) continue;
      const { ready, delayed, running } = await store.backendCounts();
      // A purge may be about to cancel this workflow, and otherwise tells it afterwards.
      if (ready === 0 && !delayed && !running && !(await isBeingPurged(name)))
        emptySince.set(name, Object.hasOwn(before, name) ? (before[name] ?? date) : date);
    }
    const isIn = async (name: string, id: string, stem: string): Promise<boolean> => {
      const found = await queueNamed(name).store.find(id);
      if (found !== 'unknown') return found !== undefined && found.state !== 'dead';
      const isPurged = name === purged?.queue && purged.stems.has(stem);
      if (!isPurged && date - (emptySince.get(name) ?? date) < COUNTS_LAG) return true;
      // A child that is a workflow may be suspended, and then has no message.
      return queueNamed(name).hasWorkflow(id);
    };

    const results: JournalEntry[] = [];
    const look = async ({ id, op, item, call, queues }: Child): Promise<void> => {
      // In the order of its forwards, so that a child on its way is found in the one or the other.
      for (const name of queues) if (await isIn(name, id, call.stem)) return;
      const message = `The child ${quote(id)} of task ${quote(call.task)} is gone from its queue, as after a purge`;
      results.push(encodeChildResult(cancelledResult(op, item, date, message), call));
    };
    for (const step of chunks(children, STEP)) await Promise.all(step.map(look));
    return { results, emptySince: Object.fromEntries(emptySince) };
  }

  #addsOf(
    { id, group, history }: Parent,
    { key: op, request }: Operation<CallRequest>,
  ): (() => Promise<JournalEntry | undefined>)[] {
    const { queue, queueNamed, clock, report } = this.#parts;
    const saved = history.operations.get(op);
    const call = saved?.start?.call;
    if (!call) return [];
    const { count, settled = false, detached = false } = call;
    const { add } = queueNamed(call.queue);
    // A retry of the parent adds its other children again, and goes on waiting for detached ones.
    const run = detached ? generationOf(history.run) : history.run;
    const parent = formatParentLink({ queue, id, run, op, count, settled, detached });
    const parentGroup = call.queue === queue && !detached ? group : undefined;

    const items = saved.missing(count).filter((item) => call.earlier?.[item] === undefined);
    return items.map((item) => async () => {
      const settings = { id: childId(call, item), parent, parentGroup, ...request.settings };
      try {
        await add(request.task, unpackValue(request.argsList[item] as Buffer), settings);
        return undefined;
      } catch (error) {
        if (!isRefusal(error)) throw error;
        // Nobody needs to await a detached call, whose child must not go missing unnoticed.
        if (detached) report(error);
        const refusal = { op, item, at: clock.now(), error: toStoredError(error) };
        return encodeChildResult({ type: 'result', ...refusal }, call);
      }
    });
  }
}

export function cancelledResult(
  op: string,
  item: number,
  at: number,
  message: string,
): ResultEntry {
  const error = { name: 'TaskqError', code: 'CANCELLED', message };
  return { type: 'result', op, item, at, error, cancelled: true };
}

function childrenOf(history: History): Child[] {
  return history.openCalls().flatMap((open) =>
    open.saved.missing(open.call.count).map((item) => ({
      ...open,
      id: childId(open.call, item),
      item,
      queues: [open.call.queue, ...(open.saved.moves?.get(item) ?? [])],
    })),
  );
}

/** Whether another try of the add would fail in the same way. */
function isRefusal(error: unknown): error is AddError {
  if (!(error instanceof AddError) || error.stored !== 'no' || isRetryable(error.cause))
    return false;
  return error.code !== 'OVERLOADED' && error.code !== 'CLOSED';
}
