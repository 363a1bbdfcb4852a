import type { MessagePort } from 'node:worker_threads';
import {
  PermanentError,
  RemoteError,
  RetryAfterError,
  type Context,
  type ErrorCode,
  type StoredError,
} from '@taskq/core';
import {
  packValue,
  toError,
  toStoredError,
  unpackValue,
  verdictOf,
  withVerdict,
  type Verdict,
} from '@taskq/core/internal';

/** Values cross in the format of args, so that a Buffer stays a Buffer. */
export type Packed = Uint8Array;

/** One run, as the thread gets it. */
export interface Request {
  readonly file: string;
  readonly args: Packed;
  readonly context: Pick<
    Context,
    'id' | 'task' | 'queue' | 'attempt' | 'headers' | 'addedAt' | 'readyAt' | 'group' | 'priority'
  >;
  /** Then `args` are the items, without their `fail`. */
  readonly isBatch: boolean;
  /** Carries `Notice`s to the consumer, and an `Abort` to the thread. */
  readonly port: MessagePort;
}

export type Reply =
  { readonly result: Packed } | { readonly unstorable: string } | { readonly error: SentError };

export type Notice =
  | { readonly kind: 'started' }
  | { readonly kind: 'progress'; readonly value: Packed }
  | { readonly kind: 'log'; readonly text: string }
  | { readonly kind: 'forward'; readonly queue: string; readonly options: Packed }
  | { readonly kind: 'item failed'; readonly index: number; readonly error: SentError };

export interface Abort {
  readonly code: ErrorCode;
  readonly message: string;
}

interface SentError {
  readonly stored: StoredError;
  readonly verdict: Verdict | undefined;
}

/** A copy, since a small Buffer is a view of a pool that would be cloned whole. */
export function pack(value: unknown, name: string): Packed {
  return new Uint8Array(packValue(value, name));
}

export function unpack({ buffer, byteOffset, length }: Packed): unknown {
  return unpackValue(Buffer.from(buffer, byteOffset, length));
}

export function sendError(thrown: unknown): SentError {
  return { stored: toStoredError(toError(thrown)), verdict: verdictOf(thrown) };
}

/** The two errors that steer a retry arrive as their own classes, and any other as a `RemoteError`. */
export function receiveError({ stored, verdict }: SentError): Error {
  const remote = new RemoteError(stored);
  if (!verdict) return remote;
  const options = remote.cause === undefined ? {} : { cause: remote.cause };
  if (verdict === 'permanent' && stored.name === 'PermanentError')
    return Object.assign(new PermanentError(stored.message, options), { stack: stored.stack });
  if (verdict !== 'permanent' && stored.name === 'RetryAfterError') {
    const error = new RetryAfterError(verdict.delay, {
      ...options,
      countAttempt: verdict.countAttempt,
    });
    return Object.assign(error, { stack: stored.stack });
  }
  return withVerdict(remote, verdict);
}
