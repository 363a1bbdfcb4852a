// What a workflow writes into its journal. `docs/format.md` describes it for other readers.
import { packValue } from '../codec/args.ts';
import { digest } from '../codec/digest.ts';
import { packDefined } from '../codec/msgpack.ts';
import { TaskqError } from '../model/errors.ts';
import type { StoredError } from '../model/stored-error.ts';
import type { StepKind } from '../model/workflow-info.ts';
import type { JournalEntry } from '../ports/journals.ts';

export const MAX_ENTRIES = 100_000;
export const MAX_JOURNAL_BYTES: number = 64 * 1024 * 1024;
/** For one result or signal. */
const MAX_VALUE_BYTES: number = 4 * 1024 * 1024;

/** The first entry after `continueAsNew` or a restart. */
export interface BeginEntry {
  readonly type: 'begin';
  /** Goes into the keys of the steps. */
  readonly generation: string;
  readonly args?: Buffer | undefined;
}

export interface SavedCall {
  readonly task: string;
  readonly queue: string;
  readonly count: number;
  /** Of the task and all args, to notice a replay that asks for something else. */
  readonly digest: string;
  /** The ids of its children begin with this. */
  readonly stem: string;
  /** By item, the stems of the detached children that were under way at a retry, and are not added again. */
  readonly earlier?: Readonly<Record<number, string>> | undefined;
  readonly isList?: true;
  readonly settled?: true;
  readonly detached?: true;
}

/** A call, sleep or wait has begun. `op` is an operation's key, and all times are dates. */
export interface StartEntry {
  readonly type: 'start';
  readonly op: string;
  readonly at: number;
  readonly until?: number | undefined;
  readonly call?: SavedCall | undefined;
}

/** An attempt of a step has failed, and another is due at `until`. */
export interface RetryEntry {
  readonly type: 'retry';
  readonly op: string;
  readonly at: number;
  readonly startedAt: number;
  readonly until: number;
  /** The runs so far, and those of them that have used an attempt. */
  readonly runs: number;
  readonly attempts: number;
  readonly error: StoredError;
}

/** A step or a child has ended, or the time of a sleep or a wait is over. */
export interface ResultEntry {
  readonly type: 'result';
  readonly op: string;
  readonly at: number;
  /** Which child of a call. */
  readonly item?: number | undefined;
  readonly startedAt?: number | undefined;
  readonly value?: Buffer | undefined;
  readonly error?: StoredError | undefined;
  /** The child was cancelled or is gone. `error` then has the words for that. */
  readonly cancelled?: true | undefined;
}

export interface SignalEntry {
  readonly type: 'signal';
  readonly key: string;
  readonly name: string;
  readonly at: number;
  readonly value: Buffer;
}

/** An earlier generation has read this signal. The entry keeps its key taken. */
export interface ReadEntry {
  readonly type: 'read';
  readonly key: string;
}

/** The children of these calls are in their queues. */
export interface SentEntry {
  readonly type: 'sent';
  readonly key: string;
  readonly ops: readonly string[];
}

/** A child is being forwarded to that queue. */
export interface MovedEntry {
  readonly type: 'moved';
  readonly op: string;
  readonly item: number;
  readonly hops: number;
  readonly queue: string;
}

/** It only wakes the workflow: its code has gone on by itself, its journal is full, it was replaced, or a duplicate relies on it. */
export interface WakeEntry {
  readonly type: 'wake';
  readonly key: string;
}

export interface EndEntry {
  readonly type: 'end';
  readonly at: number;
  /** The failed operations that `dead.retry` tries again. With `null`, it must refuse. */
  readonly reopens?: readonly string[] | null | undefined;
}

export type Entry =
  | BeginEntry
  | StartEntry
  | RetryEntry
  | ResultEntry
  | SignalEntry
  | ReadEntry
  | SentEntry
  | MovedEntry
  | WakeEntry
  | EndEntry;

/** An operation is known by its kind, its name, and how many of that kind and name came before it. */
export function operationKey(kind: StepKind, name: string, count: number): string {
  return `${kind}:${count}:${name}`;
}

export function parseOperationKey(key: string): { kind: StepKind; name: string } {
  const [kind, , ...name] = key.split(':');
  return { kind: kind as StepKind, name: name.join(':') };
}

export function resultKey(op: string, item: number = 0): string {
  return `result:${item}:${op}`;
}

/** Each run gives its children other ids, since those of an earlier one may be dead letters. */
export function stemOf(run: string, op: string): string {
  return digest([run, op]);
}

export function childId({ stem, earlier }: SavedCall, item: number): string {
  return `${earlier?.[item] ?? stem}-${item}`;
}

export function itemOf(childId: string): number {
  return Number(childId.slice(childId.lastIndexOf('-') + 1));
}

function keyOf(entry: Entry): string {
  switch (entry.type) {
    case 'result':
      return resultKey(entry.op, entry.item);
    case 'start':
      return `start:${entry.op}`;
    case 'retry':
      return `retry:${entry.runs}:${entry.op}`;
    case 'moved':
      return `moved:${entry.hops}:${entry.item}:${entry.op}`;
    case 'read':
      return `signal:${entry.key}`;
    case 'signal':
    case 'sent':
    case 'wake':
      return `${entry.type}:${entry.key}`;
    case 'begin':
    case 'end':
      return entry.type;
  }
}

export function encodeEntry(entry: Entry, wakes?: JournalEntry['wakes']): JournalEntry {
  return { key: keyOf(entry), value: packDefined(entry), wakes };
}

/** A call wakes its workflow once: when all its children have ended, or at a failure that it throws. */
export function encodeChildResult(
  entry: ResultEntry,
  { count, settled }: { readonly count: number; readonly settled?: boolean },
): JournalEntry {
  const endsCall = count === 1 || (entry.error !== undefined && !settled);
  return encodeEntry(entry, endsCall || { name: entry.op, size: count });
}

/** Packs a result or a signal by the rules for args. `root` names it in errors. */
export function packForJournal(value: unknown, root: string): Buffer {
  const bytes = packValue(value, root);
  if (bytes.length <= MAX_VALUE_BYTES) return bytes;
  throw new TaskqError(
    'TOO_LARGE',
    `The size of ${root} is ${bytes.length} bytes, and a workflow saves at most ${MAX_VALUE_BYTES}. Store the data elsewhere and pass a reference`,
  );
}

/** Throws if a journal of this size is past the limits. */
export function checkJournalSize(entries: number, bytes: number): void {
  if (entries <= MAX_ENTRIES && bytes <= MAX_JOURNAL_BYTES) return;
  const excess = entries > MAX_ENTRIES ? `${MAX_ENTRIES} entries` : `${MAX_JOURNAL_BYTES} bytes`;
  throw new TaskqError(
    'TOO_LARGE',
    `The workflow's journal would have more than ${excess}. Use flow.continueAsNew, or split the work among child workflows`,
  );
}
