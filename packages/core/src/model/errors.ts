import { types } from 'node:util';
import { brand } from '../util/brand.ts';

/**
 * Tells a program what went wrong. A code never changes its meaning. `docs/errors.md` lists them.
 */
export type ErrorCode =
  | 'INVALID_OPTION'
  | 'INVALID_ARGS'
  | 'INVALID_STATE'
  | 'TOO_LARGE'
  | 'UNSUPPORTED'
  | 'MISSING_DEPENDENCY'
  | 'BACKEND'
  | 'OVERLOADED'
  | 'ADD_MANY_FAILED'
  | 'NOT_FOUND'
  | 'CLOSED'
  | 'CANCELLED'
  | 'STOPPED'
  | 'TIMEOUT'
  | 'DEADLINE'
  | 'LEASE_LOST'
  | 'CRASHED'
  | 'UNKNOWN_TASK'
  | 'UNDECODABLE'
  | 'HANDLER_STUCK'
  | 'CALLBACK_FAILED'
  | 'RETRY_AFTER'
  | 'PERMANENT';

/** The standard `ErrorOptions`, which a project that targets ES2021 does not have. */
export interface CauseOptions {
  /**
   * The error that led to this one.
   * @default none
   */
  cause?: unknown;
}

/** The base of every error that taskq throws or reports. */
export class TaskqError extends Error {
  static {
    brand(this, 'TaskqError');
  }

  override readonly name: string = 'TaskqError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: CauseOptions) {
    super(message, options);
    this.code = code;
  }
}

export interface BackendErrorOptions extends CauseOptions {
  /**
   * Whether the same call may succeed a moment later.
   * @default true
   */
  retryable?: boolean;
  /**
   * `'no'` if the call certainly changed nothing.
   * @default 'unknown'
   */
  applied?: 'no' | 'unknown';
  /**
   * True if only this item has to wait, as for a key that an open transaction holds. The core then
   * tries it again apart from the others, which go on meanwhile.
   * @default false
   */
  blocked?: boolean;
}

/** A failed call to a backend or coordinator. Adapters throw it to tell the core what to do next. */
export class BackendError extends TaskqError {
  static {
    brand(this, 'BackendError');
  }

  override readonly name: string = 'BackendError';
  readonly retryable: boolean;
  readonly applied: 'no' | 'unknown';
  readonly blocked: boolean;

  constructor(message: string, options: BackendErrorOptions = {}) {
    super('BACKEND', message, options);
    this.retryable = options.retryable ?? true;
    this.applied = options.applied ?? 'unknown';
    this.blocked = options.blocked ?? false;
  }
}

/**
 * An add has found no open transaction. Those that wait behind it fail with it, since they would land
 * in the next transaction of the same client.
 */
export class TransactionEndedError extends TaskqError {
  static {
    brand(this, 'TransactionEndedError');
  }

  constructor() {
    super(
      'INVALID_STATE',
      'No transaction is open on its "transaction". Run BEGIN first, and await the add before COMMIT or ROLLBACK',
    );
  }
}

/** Quotes users' or stored text for a message, with control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}…` : text).replace(
    /[\u007f-\u009f]/g,
    (char) => `\\u00${char.charCodeAt(0).toString(16)}`,
  );
}

const UNSHOWABLE = 'a value that cannot be shown';

/** The message of anything that can be thrown. It never throws itself. */
export function messageOf(thrown: unknown): string {
  try {
    if (typeof thrown !== 'object' || thrown === null) return String(thrown);
    const { message, code } = thrown as { message?: unknown; code?: unknown };
    if (typeof message !== 'string') {
      // It gives undefined for an object whose `toJSON` does.
      const json: unknown = JSON.stringify(thrown);
      return typeof json === 'string' ? json : UNSHOWABLE;
    }
    // Node's error for a refused connection to several addresses has only a code.
    return message === '' && typeof code === 'string' ? code : message;
  } catch {
    return UNSHOWABLE;
  }
}

/** Under Jest, the errors of Node itself are not instances of the test's `Error`. */
export function isError(value: unknown): value is Error {
  try {
    return value instanceof Error || types.isNativeError(value) || isDomException(value);
  } catch {
    // A revoked proxy throws at any look.
    return false;
  }
}

function isDomException(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object DOMException]';
}

export function toError(thrown: unknown): Error {
  return isError(thrown) ? thrown : new Error(messageOf(thrown), { cause: thrown });
}

/** An error that an adapter did not classify counts as transient, with an unknown effect. */
export function toTaskqError(thrown: unknown): TaskqError {
  return thrown instanceof TaskqError
    ? thrown
    : new BackendError(messageOf(thrown), { cause: thrown });
}

export function isRetryable(error: unknown): boolean {
  return error instanceof BackendError && error.retryable;
}

/** Wraps what a function of the user's threw, saying which function it was. */
export function callbackFailed(what: string, thrown: unknown): TaskqError {
  return new TaskqError('CALLBACK_FAILED', `${what} threw: ${messageOf(thrown)}`, {
    cause: thrown,
  });
}

/** Rethrows the failure of a step that comes before the real call, which was therefore not made. */
export function notSent(error: unknown): never {
  if (!(error instanceof BackendError)) throw error;
  throw new BackendError(error.message, {
    cause: error.cause,
    retryable: error.retryable,
    applied: 'no',
  });
}

/** Whether a network error means that no connection was made. */
export function neverConnected(error: unknown): boolean {
  const { code } = error as { code?: unknown };
  return /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|ENETUNREACH|EHOSTUNREACH)$/.test(String(code));
}

/** The error for an optional package that could not be loaded. */
export function missingPackage(feature: string, install: string, cause: unknown): TaskqError {
  const reason = messageOf(cause).split('\n')[0] ?? '';
  // These are esbuild's words when its ES module bundle holds a CommonJS package.
  const advice = reason.startsWith('Dynamic require of')
    ? 'Bundle as CommonJS, or define "require" in a banner of the bundle'
    : `Run: npm install ${install}`;
  return new TaskqError(
    'MISSING_DEPENDENCY',
    `${feature} needs a package that cannot be loaded (${reason}). ${advice}`,
    { cause },
  );
}

export function closedError(): TaskqError {
  return new TaskqError('CLOSED', 'The factory is closed. Open a new one');
}

/** `what` is the feature that was asked for, with its queue. */
export function noCoordinator(what: string, backend: string): TaskqError {
  return new TaskqError(
    'UNSUPPORTED',
    `${what} needs a coordinator, and ${backend} has none. Pass "redis" or "coordinator" to openFactory, "coordinator" to new Factory, or --redis or --coordinator to the command`,
  );
}
