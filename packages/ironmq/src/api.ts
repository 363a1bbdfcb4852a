import { BackendError, TaskqError, type BackendErrorOptions, type Call } from '@taskq/core';
import { messageOf, neverConnected, quote } from '@taskq/core/internal';
import type { Request, Transport } from './transport.ts';

/** What a refusal means, where that matters. */
export type Refusal = 'no queue' | 'no message' | 'not reserved' | 'other';

class IronmqError extends BackendError {
  readonly refusal: Refusal;

  constructor(message: string, refusal: Refusal, options: BackendErrorOptions) {
    super(message, options);
    this.refusal = refusal;
  }
}

export function refusalOf(error: unknown): Refusal | undefined {
  return error instanceof IronmqError ? error.refusal : undefined;
}

export interface Action<T> extends Request {
  /** For error messages, as in "post to queue x". */
  readonly what: string;
  /** Gives what is wanted from the reply, or undefined if it is malformed. */
  readonly read: (reply: Record<string, unknown>) => T | undefined;
}

/** Makes one call, checks its reply, and explains what fails. */
export async function perform<T>(transport: Transport, action: Action<T>, call: Call): Promise<T> {
  const failed = (why: string): string => `IronMQ could not ${action.what}: ${why}`;
  const { status, body } = await transport.send(action, call.signal).catch((cause: unknown) => {
    if (cause instanceof TaskqError) throw cause;
    throw new BackendError(failed(messageOf(cause)), {
      cause,
      applied: neverConnected(cause) ? 'no' : 'unknown',
    });
  });
  const reply = typeof body === 'object' && body !== null ? (body as Record<string, unknown>) : {};

  if (status >= 200 && status < 300) {
    const result = action.read(reply);
    if (result === undefined) throw new BackendError(failed('its reply is malformed'));
    return result;
  }
  const msg = typeof reply.msg === 'string' ? reply.msg : '';
  const why = `status ${status}${msg && `, ${quote(msg)}`}`;
  // A 503 or 504 comes from a proxy, which may have passed the request on.
  if (status >= 500 || status === 408) throw new BackendError(failed(why));

  const refusal = classify(status, msg);
  const denied = status === 401 || (status === 404 && refusal === 'other');
  throw new IronmqError(
    failed(denied ? `${why}. Check the token and the project id` : why),
    refusal,
    {
      retryable: status === 429,
      applied: 'no',
    },
  );
}

function classify(status: number, msg: string): Refusal {
  // A 403 also stands for a missing permission or a plan's limit.
  if (status === 403 && /reserv/i.test(msg)) return 'not reserved';
  if (status === 404 && /queue not found/i.test(msg)) return 'no queue';
  return status === 404 && /message not found/i.test(msg) ? 'no message' : 'other';
}
