import { packValue, unpackValue } from '../codec/args.ts';
import type { Envelope, Meta } from '../codec/envelope.ts';
import { messageOf, quote, TaskqError, toError } from '../model/errors.ts';
import type { Trail } from '../model/message-info.ts';
import { MINUTE } from '../model/options/duration.ts';
import { RemoteError } from '../model/remote-error.ts';
import { toStoredError, type StoredError } from '../model/stored-error.ts';

/** How a message left its queue. */
export type Ending =
  | {
      readonly state: 'done';
      readonly result: unknown;
      readonly duration?: number;
      readonly trail?: Trail;
    }
  /** With `discard`, it leaves no dead letter. */
  | { readonly state: 'dead'; readonly error: Error; readonly discard?: boolean }
  | { readonly state: 'cancelled' };

/** An ending as it is kept for `result`, and sent to `request`. */
export interface Outcome extends Trail {
  readonly id: string;
  /** As in the envelope. */
  readonly addId?: string;
  readonly task: string;
  readonly state: Ending['state'];
  readonly result?: unknown;
  readonly error?: StoredError;
}

/** How long the records of a request are kept. */
export function replyLifetime({ replyBy = 0 }: Meta, date: number): number {
  return Math.max(0, replyBy - date) + MINUTE;
}

export function wantsOutcome({ meta }: Pick<Envelope, 'meta'>): boolean {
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
  { id, task, meta: { addId } }: Pick<Envelope, 'id' | 'task' | 'meta'>,
  ending: Ending,
  report: (error: Error) => void,
): Buffer {
  const pack = (fields: Partial<Outcome>): Buffer =>
    packValue({ id, ...(addId && { addId }), task, state: ending.state, ...fields }, 'outcome');
  if (ending.state !== 'done') {
    return pack(ending.state === 'dead' ? { error: toStoredError(ending.error) } : {});
  }
  try {
    return pack({ ...ending.trail, result: ending.result });
  } catch (thrown) {
    // The work is done, so the message is too. Only its result is missing.
    const message = `The result of task ${quote(task)} cannot be stored: ${messageOf(thrown)}`;
    const error = new TaskqError('INVALID_ARGS', message, { cause: toError(thrown) });
    report(error);
    return pack({ ...ending.trail, error: toStoredError(error) });
  }
}
