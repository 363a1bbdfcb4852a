import { BackendError, TaskqError } from '@taskq/core';
import { messageOf } from '@taskq/core/internal';

/** The SQLSTATE of an error that the server has sent. A query builder may have wrapped it. */
function sqlStateOf(error: unknown): string | undefined {
  return serverErrorIn(error)?.code;
}

export function serverErrorIn(error: unknown): (Error & { code: string }) | undefined {
  const { code, severity, cause } = Object(error) as Record<string, unknown>;
  if (typeof code === 'string' && severity !== undefined) return error as Error & { code: string };
  return cause === undefined || cause === error ? undefined : serverErrorIn(cause);
}

/** A deadlock or a serialisation failure, after which the same statement is likely to work at once. */
export function isConflict(error: unknown): boolean {
  return /^(40001|40P01)$/.test(sqlStateOf(error) ?? '');
}

/** The schema, or a function or table in it, does not exist. */
export function isSchemaMissing(error: unknown): boolean {
  return /^(3F000|42883|42P01)$/.test(sqlStateOf(error) ?? '');
}

/** Whether the connection is as good as before. One that has become read-only leads to a replica. */
export function leavesConnectionUsable(error: unknown): boolean {
  return isConflict(error) || sqlStateOf(error) === '55P03';
}

/** A wrong password or database, a missing right, and a certificate that is missing or not trusted. */
const NEEDS_A_PERSON = /^(28...|3D000|42501|ENOENT|EACCES)$|CERT|UNABLE_TO_VERIFY/;
/** `pg` gives these no code. */
const BAD_SETTINGS = /does not support SSL|SASL|password|sslmode|after calling end/;

export function cannotConnect(error: unknown): Error {
  if (error instanceof TaskqError) return error;
  const { code } = Object(error) as { code?: unknown };
  const message = messageOf(error);
  return new BackendError(`Cannot connect to Postgres: ${message}`, {
    cause: error,
    applied: 'no',
    retryable: !NEEDS_A_PERSON.test(String(code)) && !BAD_SETTINGS.test(message),
  });
}

/** Bad data, a broken constraint, a bad statement or a missing right, and a value that is too large. */
const PERMANENT = /^(22|23|42|54)/;
/** These come before the commit. A cancel or a shutdown may also come after it. */
const ROLLED_BACK = /^(22|23|25|3F|40|42|55)/;

export function statementFailed(error: unknown): BackendError {
  const state = sqlStateOf(error) ?? '';
  return new BackendError(`Postgres: ${messageOf(error)}`, {
    cause: error,
    retryable: !PERMANENT.test(state),
    applied: ROLLED_BACK.test(state) ? 'no' : 'unknown',
  });
}
