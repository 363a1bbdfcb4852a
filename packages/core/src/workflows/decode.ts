// Reads what a journal stores, and trusts none of it. A field that is not known here is left alone.
import { isCount, isObject } from '../codec/field-tests.ts';
import { unpackInPlace } from '../codec/msgpack.ts';
import { messageOf, TaskqError } from '../model/errors.ts';
import { isStoredError } from '../model/stored-error.ts';
import { MAX_ENTRIES, type Entry } from './entries.ts';

type Fields = Readonly<Record<string, unknown>>;
type Check = (value: unknown) => boolean;

const isText = (value: unknown): value is string => typeof value === 'string';
const isTime: Check = Number.isFinite;
const isBytes: Check = (value) => value instanceof Uint8Array;
const isTrue: Check = (value) => value === true;
const isItem: Check = (value) => isCount(value) && (value as number) <= MAX_ENTRIES;
const isOp: Check = (value) => isText(value) && /^(?:step|call|sleep|signal):\d+:/.test(value);
const isListOf = (value: unknown, check: Check): boolean =>
  Array.isArray(value) && value.length <= MAX_ENTRIES && value.every(check);
const isOps: Check = (value) => isListOf(value, isOp);
const lacksOr = (value: unknown, check: Check): boolean => value === undefined || check(value);

const isCall: Check = (call) =>
  isObject(call) &&
  isText(call.task) &&
  isText(call.queue) &&
  isItem(call.count) &&
  isText(call.digest) &&
  isText(call.stem) &&
  lacksOr(call.earlier, (stems) => isObject(stems) && Object.values(stems).every(isText)) &&
  lacksOr(call.isList, isTrue) &&
  lacksOr(call.settled, isTrue) &&
  lacksOr(call.detached, isTrue);

function isEntry(entry: Fields): boolean {
  switch (entry.type) {
    case 'result':
      return (
        isOp(entry.op) &&
        isTime(entry.at) &&
        lacksOr(entry.item, isItem) &&
        lacksOr(entry.startedAt, isTime) &&
        lacksOr(entry.value, isBytes) &&
        lacksOr(entry.error, isStoredError) &&
        lacksOr(entry.cancelled, isTrue)
      );
    case 'start':
      return (
        isOp(entry.op) &&
        isTime(entry.at) &&
        lacksOr(entry.until, isTime) &&
        ((entry.op as string).startsWith('call:') ? isCall(entry.call) : entry.call === undefined)
      );
    case 'retry':
      return (
        isOp(entry.op) &&
        [entry.at, entry.startedAt, entry.until].every(isTime) &&
        isCount(entry.runs) &&
        isCount(entry.attempts) &&
        isStoredError(entry.error)
      );
    case 'signal':
      return isText(entry.key) && isText(entry.name) && isTime(entry.at) && isBytes(entry.value);
    case 'sent':
      return isText(entry.key) && isOps(entry.ops);
    case 'moved':
      return isOp(entry.op) && isItem(entry.item) && isCount(entry.hops) && isText(entry.queue);
    case 'begin':
      return isText(entry.generation) && lacksOr(entry.args, isBytes);
    case 'end':
      return isTime(entry.at) && (entry.reopens === null || lacksOr(entry.reopens, isOps));
    case 'read':
    case 'wake':
      return isText(entry.key);
    default:
      return false;
  }
}

const isWait: Check = (wait) =>
  isObject(wait) && isText(wait.kind) && isText(wait.name) && lacksOr(wait.until, isTime);

function isNote(note: Fields): boolean {
  return (
    lacksOr(note.waits, (waits) => isListOf(waits, isWait)) &&
    [note.wakeAt, note.callsSince, note.endedAt].every((time) => lacksOr(time, isTime)) &&
    lacksOr(note.emptySince, (since) => isObject(since) && Object.values(since).every(isTime)) &&
    lacksOr(note.ended, (state) => state === 'done' || state === 'dead' || state === 'cancelled') &&
    lacksOr(note.turn, isText) &&
    lacksOr(note.isDeleted, isTrue) &&
    lacksOr(note.error, isStoredError)
  );
}

export function damagedJournal(reason: string): TaskqError {
  return new TaskqError('UNDECODABLE', `The workflow's journal is damaged: ${reason}`);
}

function decode(bytes: Buffer, isSound: (fields: Fields) => boolean, what: string): unknown {
  try {
    const fields = unpackInPlace(bytes);
    if (isObject(fields) && isSound(fields)) return fields;
  } catch (cause) {
    throw damagedJournal(`${what} cannot be decoded: ${messageOf(cause)}`);
  }
  throw damagedJournal(`${what} is malformed`);
}

export function decodeEntry(value: Buffer): Entry {
  return decode(value, isEntry, 'an entry') as Entry;
}

/** Gives the fields of a `Note`. */
export function decodeNote(note: Buffer): Fields {
  return decode(note, isNote, 'its note') as Fields;
}
