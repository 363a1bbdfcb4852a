import type { Logger } from '../ports/logger.ts';
import { cutToBytes, printable } from '../util/text.ts';
import { isError, TaskqError, type ErrorCode } from './errors.ts';
import { RemoteError } from './remote-error.ts';
import { hasLongMessage, splitStack, toStoredError, type StoredError } from './stored-error.ts';

const LONGEST_MESSAGE = 2000;
/** The errors of taskq's that come from the user's code. The stack of any other tells a user nothing. */
const FROM_USERS: readonly ErrorCode[] = ['PERMANENT', 'RETRY_AFTER', 'CALLBACK_FAILED'];

export const defaultLogger: Logger = {
  warn: (fields, message) => console.warn(format(fields, message)),
  error: (fields, message) => console.error(format(fields, message)),
};

/** Bounds what a logger gets, and keeps one that throws from ending the loop that reports to it. */
export function guarded(logger: Logger): Logger {
  const guard = (level: keyof Logger) => (fields: object, message: string) => {
    const entry = [withBoundedError(fields), cutToBytes(message, LONGEST_MESSAGE)] as const;
    try {
      logger[level](...entry);
    } catch {
      defaultLogger[level](...entry);
    }
  };
  return { warn: guard('warn'), error: guard('error') };
}

/** An error of ordinary size stays the same object, with its class and its own fields. */
function withBoundedError(fields: { err?: unknown }): object {
  const { err } = fields;
  if (!isError(err) || !hasLongMessage(err, LONGEST_MESSAGE)) return fields;
  return { ...fields, err: new RemoteError(toStoredError(err)) };
}

function format({ err }: { err?: unknown }, message: string): string {
  const isUsers = err instanceof TaskqError ? FROM_USERS.includes(err.code) : isError(err);
  const details = isUsers ? detailsOf(toStoredError(err as Error)) : [];
  return [`taskq: ${message}`, ...details].map(printable).join('\n');
}

/** The lines that follow an error's message: its frames, and the errors that are nested in it. */
function detailsOf(error: StoredError): string[] {
  const nested = (label: string, inner: StoredError): string[] =>
    [`${label} ${inner.name}: ${inner.message}`, ...detailsOf(inner)].map((line) => `  ${line}`);
  return [
    ...(splitStack(error)?.frames.split('\n').slice(1) ?? []),
    ...(error.errors ?? []).flatMap((member) => nested('including', member)),
    ...(error.cause ? nested('caused by', error.cause) : []),
  ];
}
