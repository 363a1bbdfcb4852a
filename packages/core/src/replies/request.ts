import { cancel } from '../cancel.ts';
import { quote, TaskqError } from '../errors.ts';
import { abortSignal, checkOptions } from '../options/check.ts';
import { durationFrom, SECOND, type Duration } from '../options/duration.ts';
import { addChecks, type AddOptions } from '../producer/add-options.ts';
import type { QueueRuntime } from '../runtime.ts';
import { closedError } from '../store/caller.ts';
import { noop } from '../util/async.ts';
import { resultOf } from './outcome.ts';

export interface RequestOptions extends Omit<AddOptions, 'once' | 'retryLimit'> {
  /**
   * How long to wait for the reply. A request that has not started by then never does.
   * @default '30s'
   */
  wait?: Duration;
  /**
   * Ends the wait with the signal's reason, and cancels the message.
   * @default none
   */
  signal?: AbortSignal;
  /**
   * Total runs, the first included.
   * @default 1
   */
  retryLimit?: number;
}

/** How long the last look for a reply may add to the wait. */
const LAST_LOOK = 250;

const { once, ...messageChecks } = addChecks;
const CHECKS = { ...messageChecks, wait: durationFrom(1), signal: abortSignal };
const HINTS = { once: 'A duplicate would get no reply. Use add with "once" and "keepResult".' };

export async function request(
  queue: QueueRuntime,
  task: unknown,
  args: unknown,
  options: unknown,
): Promise<unknown> {
  const { factory, producer, config } = queue;
  const { clock } = factory;
  const {
    wait = 30 * SECOND,
    signal,
    id = factory.nextId(),
    ...given
  } = checkOptions('request', options, CHECKS, HINTS);
  const what = `The request ${quote(id)} of task ${quote(producer.target(task).name)} on queue ${quote(config.name)}`;
  queue.shared('request');
  signal?.throwIfAborted();
  const { inbox } = factory;
  const taken = (): TaskqError =>
    new TaskqError('INVALID_STATE', `${what} has an id that is in use`);
  if (inbox.isExpecting(id)) throw taken();

  const reply = inbox.expect(id);
  const settings = {
    retryLimit: 1,
    ...given,
    id,
    replyTo: inbox.address,
    replyBy: clock.now() + wait,
  };
  const adding = producer.add(task, args, undefined, settings);
  let fail: (error: unknown) => void = noop;
  const failure = new Promise<never>((_, reject) => (fail = reject));
  const abort = (): void => {
    fail(signal?.reason);
    adding.then(() => cancel(queue, id)).catch(noop);
  };
  const timeOut = (): void =>
    fail(new TaskqError('TIMEOUT', `${what} got no reply within ${wait} ms`));
  const timer = clock.setTimer(
    wait,
    () => void inbox.look(id, clock.now() + LAST_LOOK).then(timeOut),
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
