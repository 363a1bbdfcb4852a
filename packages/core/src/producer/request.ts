import type { Envelope } from '../codec/envelope.ts';
import { closedError, quote, TaskqError } from '../model/errors.ts';
import { addChecks, type AddResult } from '../model/options/add.ts';
import { abortSignal, checkOptions } from '../model/options/check.ts';
import { durationFrom, SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { Inbox } from '../results/inbox.ts';
import { resultOf } from '../results/outcome.ts';
import { noop } from '../util/async.ts';
import type { Producer } from './producer.ts';

/** How long the last look for a reply may add to the wait. */
const LAST_LOOK = 250;

const { once, transaction, ...messageChecks } = addChecks;
const CHECKS = { ...messageChecks, wait: durationFrom(1), signal: abortSignal };
const HINTS = {
  once: 'A request cannot have "once", since a duplicate would get no reply. Use add with "once" and "keepResult".',
  transaction:
    'A request cannot have "transaction", since its job could not start before the commit. Use add with "transaction" and "keepResult".',
};

export interface RequestParts {
  readonly queue: string;
  readonly producer: Producer;
  /** Throws if there is no coordinator, or the factory is closed. */
  readonly openInbox: () => Inbox;
  /** Cancels the message, in whichever queue it is by now. */
  readonly cancel: (request: Pick<Envelope, 'id' | 'meta'>) => Promise<unknown>;
  readonly clock: MonotonicClock;
  readonly nextId: () => string;
}

/** Adds a message, and waits for its reply. */
export async function request(
  { queue, producer, openInbox, cancel, clock, nextId }: RequestParts,
  task: unknown,
  args: unknown,
  options: unknown,
): Promise<unknown> {
  const {
    wait = 30 * SECOND,
    signal,
    id: ownId,
    ...given
  } = checkOptions('request', options, CHECKS, HINTS);
  const id = ownId ?? nextId();
  const addId = ownId === undefined ? undefined : nextId();
  const { name, definition } = producer.target(task);
  const what = (): string =>
    `The request ${quote(id)} of task ${quote(name)} on queue ${quote(queue)}`;
  const inbox = openInbox();
  signal?.throwIfAborted();
  const taken = (): TaskqError =>
    new TaskqError('INVALID_STATE', `${what()} has an id that is in use`);
  if (inbox.isExpecting(id)) throw taken();

  const reply = inbox.expect(id, addId);
  const meta = {
    addId,
    keepResult: given.keepResult,
    replyTo: inbox.address,
    replyBy: clock.now() + wait,
  };
  // The limit of a workflow is that of its steps.
  const retryLimit = definition?.isWorkflow ? undefined : 1;
  const add = (): Promise<AddResult> =>
    producer.add(task, args, undefined, { id, retryLimit, ...given, ...meta });
  const adding = inbox.abortOf(id)?.then(add) ?? add();
  let fail: (error: unknown) => void = noop;
  const failure = new Promise<never>((_, reject) => (fail = reject));
  const abort = (): void => {
    fail(signal?.reason);
    // The message of a duplicate is someone else's.
    const cancelling = adding.then(({ duplicate }) => duplicate || cancel({ id, meta }));
    inbox.noteAbort(id, cancelling.catch(noop));
  };
  const timeOut = (): void =>
    fail(new TaskqError('TIMEOUT', `${what()} got no reply within ${wait} ms`));
  const timer = clock.setTimer(
    wait,
    () => void inbox.look(id, clock.monotonic() + LAST_LOOK).then(timeOut),
  );
  signal?.addEventListener('abort', abort);
  adding.then(({ duplicate }) => duplicate && fail(taken()), fail);
  try {
    const outcome = await Promise.race([reply, failure]);
    if (!outcome) throw closedError();
    return resultOf(outcome);
  } finally {
    timer.cancel();
    signal?.removeEventListener('abort', abort);
    inbox.forget(id);
  }
}
