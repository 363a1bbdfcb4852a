import { packValue, unpackValue } from '../codec/args.ts';
import type { Envelope } from '../codec/envelope.ts';
import { messageOf, quote, TaskqError, toError } from '../model/errors.ts';
import { RemoteError } from '../model/remote-error.ts';
import { toStoredError, type StoredError } from '../model/stored-error.ts';

/** How a message left its queue. */
export type Ending =
  | { readonly state: 'done'; readonly result: unknown }
  | { readonly state: 'dead'; readonly error: Error }
  | { readonly state: 'cancelled' };

/** An ending as it is kept for `result`, and sent to `request`. */
export interface Outcome {
  readonly id: string;
  readonly task: string;
  readonly state: Ending['state'];
  readonly result?: unknown;
  readonly error?: StoredError;
}

export function wantsOutcome({ meta }: Envelope): boolean {
  return meta.replyTo !== undefined || meta.keepResult !== undefined;
}

export function decodeOutcome(bytes: Buffer): Outcome {
  return unpackValue(bytes) as Outcome;
}

/** The handler's result. Any other ending is thrown. */
export function resultOf({ id, state, result, error }: Outcome): unknown {
  if (error) throw new RemoteError(error);
  if (state === 'cancelled')
    throw new TaskqError('CANCELLED', `Message ${quote(id)} was cancelled`);
  return result;
}

/** `report` is told of a result that cannot be stored. */
export function encodeOutcome(
  { id, task }: Envelope,
  ending: Ending,
  report: (error: Error) => void,
): Buffer {
  const pack = (fields: Partial<Outcome>): Buffer =>
    packValue({ id, task, state: ending.state, ...fields }, 'outcome');
  if (ending.state !== 'done') {
    return pack(ending.state === 'dead' ? { error: toStoredError(ending.error) } : {});
  }
  try {
    return pack({ result: ending.result });
  } catch (thrown) {
    // The work is done, so the message is too. Only its result is missing.
    const message = `The result of task ${quote(task)} cannot be stored: ${messageOf(thrown)}`;
    const error = new TaskqError('INVALID_ARGS', message, { cause: toError(thrown) });
    report(error);
    return pack({ error: toStoredError(error) });
  }
}
