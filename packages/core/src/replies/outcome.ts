import { packValue, unpackValue } from '../codec/args.ts';
import type { Envelope } from '../codec/envelope.ts';
import { toStoredError, type StoredError } from '../codec/stored-error.ts';
import { messageOf, quote, TaskqError, toError } from '../errors.ts';
import { MINUTE } from '../options/duration.ts';
import type { QueueRuntime } from '../runtime.ts';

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

/** A handler's error, as it arrives in another process. */
export class RemoteError extends Error {
  /** The `code` of the handler's error, if it had one. */
  readonly code: string | number | undefined;

  constructor({ name, message, code, stack }: StoredError) {
    super(message);
    this.name = name;
    this.code = code;
    if (stack) this.stack = stack;
  }
}

export function wantsOutcome({ meta }: Envelope): boolean {
  return meta.replyTo !== undefined || meta.keepResult !== undefined;
}

/** Keeps the outcome for whoever asked for it. A reply is also pushed. */
export async function recordOutcome(
  queue: QueueRuntime,
  envelope: Envelope,
  ending: Ending,
): Promise<void> {
  const { id, meta } = envelope;
  const { fleet } = queue.shared('a result');
  const value = encode(queue, envelope, ending);
  const writes: Promise<unknown>[] = [];
  if (meta.keepResult)
    writes.push(fleet.record({ key: `result:${id}`, value, ttl: meta.keepResult }));
  if (meta.replyTo) {
    const requester = queue.factory.fleetFor(replyScope(meta.replyTo), 'A reply');
    const ttl = Math.max(0, (meta.replyBy ?? 0) - queue.factory.clock.now()) + MINUTE;
    writes.push(requester.record({ key: id, value, ttl }), requester.publish(value));
  }
  await Promise.all(writes);
}

export function replyScope(requester: string): string {
  return `reply.${requester}`;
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

function encode(queue: QueueRuntime, { id, task }: Envelope, ending: Ending): Buffer {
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
    queue.reporter.error(error);
    return pack({ error: toStoredError(error) });
  }
}
