import { cutToBytes } from '../util/text.ts';
import { messageOf } from './errors.ts';

/** An error as it is stored with a message. Long texts are shortened. */
export interface StoredError {
  readonly name: string;
  readonly message: string;
  readonly code?: string | number;
  readonly stack?: string;
  readonly cause?: StoredError;
  /**
   * The members of an `AggregateError`. At most 12 nested errors are kept, counting these and the
   * causes.
   */
  readonly errors?: readonly StoredError[];
}

type Draft = { -readonly [Field in keyof StoredError]: StoredError[Field] };

const MOST_NESTED = 12;
/** For an error with all that is nested in it. With a dead letter's other fields, it fits ERROR_ROOM. */
const BYTES = 3640;
/** The names of one error's fields, and a numeric code. */
const BYTES_AROUND = 50;
const BYTES_FOR_STACKS = 1200;
const LONGEST = { name: 100, code: 100, message: 1200 };
/** With less room, a stack would show no frame. */
const SHORTEST_STACK = 240;

export function toStoredError(error: Error): StoredError {
  const all = readTree(error);
  if (all.length === 1 && fitsWhole(all[0] as Draft)) return all[0] as StoredError;
  const room = BYTES - all.length * BYTES_AROUND;
  const stacks = all.map(splitStack);
  let left = room - cutWords(all, room - BYTES_FOR_STACKS);
  for (const [index, draft] of all.entries()) {
    const stack = stacks[index];
    const share = stacks.slice(index + 1).some(Boolean) ? Math.floor(left * 0.6) : left;
    if (stack && share >= SHORTEST_STACK) {
      draft.stack = cutStack(stack, share);
      left -= Buffer.byteLength(draft.stack);
    } else {
      delete draft.stack;
    }
  }
  return all[0] as StoredError;
}

/** Whether an error with nothing nested needs no cutting, as is true of most. */
function fitsWhole({ name, code = '', message, stack }: Draft): boolean {
  const fits = (text: string, most: number): boolean => cutToBytes(text, most) === text;
  const roomForStack = BYTES - BYTES_AROUND - LONGEST.name - LONGEST.code - LONGEST.message;
  return (
    fits(name, LONGEST.name) &&
    fits(String(code), LONGEST.code) &&
    fits(message, LONGEST.message) &&
    (stack === undefined || (stack !== '' && fits(stack, roomForStack)))
  );
}

/** Whether its message, or that of an error nested in it, has more than so many characters. */
export function hasLongMessage(error: Error, length: number): boolean {
  return readTree(error).some(({ message }) => message.length > length);
}

export function isStoredError(value: unknown): value is StoredError {
  const { name, message, code, stack, cause, errors } = (value ?? {}) as Record<string, unknown>;
  return (
    typeof name === 'string' &&
    typeof message === 'string' &&
    ['undefined', 'string', 'number'].includes(typeof code) &&
    ['undefined', 'string'].includes(typeof stack) &&
    (cause === undefined || isStoredError(cause)) &&
    (errors === undefined || (Array.isArray(errors) && errors.every(isStoredError)))
  );
}

/** A line for the error, and one for each that is nested in it, indented by its depth. */
export function errorLines({ name, message, cause, errors = [] }: StoredError): string[] {
  const nested = [...errors, ...(cause ? [cause] : [])].flatMap(errorLines);
  return [`${name}: ${message}`, ...nested.map((line) => `  ${line}`)];
}

export interface SplitStack {
  /** It repeats the name and the message. */
  readonly header: string;
  readonly frames: string;
}

export function splitStack({ stack, message }: StoredError): SplitStack | undefined {
  if (!stack) return undefined;
  // The message may itself have lines that look like frames.
  const messageAt = stack.indexOf(message);
  const at = stack.indexOf('\n    at ', messageAt < 0 ? 0 : messageAt + message.length);
  return at < 0
    ? { header: stack, frames: '' }
    : { header: stack.slice(0, at), frames: stack.slice(at) };
}

/** The error first, and then those nested in it, nearest first. They are linked, and not yet cut. */
function readTree(error: Error): Draft[] {
  if (fieldOf(error, 'cause') === undefined && fieldOf(error, 'errors') === undefined)
    return [readOne(error)];
  const read = new Map<unknown, Draft>([[error, readOne(error)]]);
  const include = (thrown: unknown): Draft[] => {
    if (read.has(thrown) || read.size > MOST_NESTED) return [];
    const draft = readOne(thrown);
    read.set(thrown, draft);
    return [draft];
  };
  for (const [thrown, draft] of read) {
    const [cause, members] = [fieldOf(thrown, 'cause'), fieldOf(thrown, 'errors')];
    // A thrown value that is no error is the cause of one with the same message.
    const repeats = messageOf(cause) === draft.message && !fieldOf(cause, 'stack');
    if (cause !== undefined && !repeats) for (const kept of include(cause)) draft.cause = kept;
    const errors = Array.isArray(members) ? members.slice(0, MOST_NESTED).flatMap(include) : [];
    if (errors.length > 0) draft.errors = errors;
  }
  return [...read.values()];
}

function readOne(thrown: unknown): Draft {
  const name = fieldOf(thrown, 'name');
  const code = fieldOf(thrown, 'code');
  const stack = fieldOf(thrown, 'stack');
  const draft: Draft = {
    name: typeof name === 'string' ? name : 'Error',
    message: messageOf(thrown),
  };
  if (typeof code === 'string' || typeof code === 'number') draft.code = code;
  if (typeof stack === 'string') draft.stack = stack;
  return draft;
}

function fieldOf(thrown: unknown, field: string): unknown {
  try {
    return (thrown as Record<string, unknown> | undefined)?.[field];
  } catch {
    // A getter that throws costs its field, not the message.
    return undefined;
  }
}

/** Cuts names, codes and messages, the longest ones first. Returns the bytes that they take. */
function cutWords(all: readonly Draft[], room: number): number {
  const words = all
    .flatMap((draft) =>
      (['name', 'code', 'message'] as const).flatMap((field) => {
        const text = draft[field];
        return typeof text === 'string'
          ? [{ draft, field, text: cutToBytes(text, LONGEST[field]) }]
          : [];
      }),
    )
    .sort((a, b) => Buffer.byteLength(a.text) - Buffer.byteLength(b.text));
  let left = room;
  for (const [index, { draft, field, text }] of words.entries()) {
    left -= Buffer.byteLength(
      (draft[field] = cutToBytes(text, Math.floor(left / (words.length - index)))),
    );
  }
  return room - left;
}

/** The header gives way to the frames, since the message is kept anyway. */
function cutStack({ header, frames }: SplitStack, maxBytes: number): string {
  const forHeader = Math.max(SHORTEST_STACK / 3, maxBytes - Buffer.byteLength(frames));
  return cutToBytes(cutToBytes(header, forHeader) + frames, maxBytes);
}
