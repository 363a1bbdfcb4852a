import { messageOf } from './errors.ts';

/** An error as it travels with a message. Long texts are cut. */
export interface StoredError {
  readonly name: string;
  readonly message: string;
  readonly code?: string | number;
  readonly stack?: string;
}

// Together with the other fields of a dead letter, these stay within ERROR_ROOM.
const BYTES = { name: 100, code: 100, message: 1200, stack: 2200 };

export function toStoredError(error: Error): StoredError {
  const stored: { -readonly [Field in keyof StoredError]: StoredError[Field] } = {
    name: 'Error',
    message: cut(messageOf(error), BYTES.message),
  };
  try {
    const { name, code, stack } = error as Partial<Record<keyof StoredError, unknown>>;
    if (typeof name === 'string') stored.name = cut(name, BYTES.name);
    if (typeof code === 'string') stored.code = cut(code, BYTES.code);
    if (typeof code === 'number') stored.code = code;
    if (typeof stack === 'string') stored.stack = cut(stack, BYTES.stack);
  } catch {
    // A getter that throws costs its field, not the message.
  }
  return stored;
}

export function isStoredError(value: unknown): value is StoredError {
  const { name, message, code, stack } = (value ?? {}) as Record<string, unknown>;
  return (
    typeof name === 'string' &&
    typeof message === 'string' &&
    ['undefined', 'string', 'number'].includes(typeof code) &&
    ['undefined', 'string'].includes(typeof stack)
  );
}

function cut(text: string, maxBytes: number): string {
  const bytes = Buffer.from(text.slice(0, maxBytes + 1));
  if (bytes.length <= maxBytes) return text.toWellFormed();
  // A character cut in two decodes as U+FFFD.
  return `${bytes.toString('utf8', 0, maxBytes - 3).replace(/\ufffd$/, '')}…`;
}
