import {
  amend,
  encodeEnvelope,
  FRESH_START,
  tryDecodeEnvelope,
  type Envelope,
} from '../codec/envelope.ts';
import { quote, TaskqError } from '../errors.ts';
import { checkOptions } from '../options/check.ts';
import type { QueueRuntime } from '../runtime.ts';
import { runtimeOf } from '../runtime-of.ts';
import {
  addChecks,
  checkSize,
  delayOf,
  overridesOf,
  type AddOptions,
  type AddSettings,
} from './add-options.ts';

/** What is not given stays as the message has it. */
export type ForwardOptions = Pick<
  AddOptions,
  'delay' | 'runAt' | 'deadline' | 'timeout' | 'retryLimit' | 'headers'
>;

export interface Forward {
  readonly target: QueueRuntime;
  readonly settings: AddSettings;
}

/** How often to look whether an earlier copy has left the target, and the ms in between. */
const WAIT = { times: 20, pause: 100 };

export function resolveForward(from: QueueRuntime, queue: unknown, options: unknown): Forward {
  const { delay, runAt, deadline, timeout, retryLimit, headers } = addChecks;
  const checks = { delay, runAt, deadline, timeout, retryLimit, headers };
  return {
    target:
      typeof queue === 'string'
        ? from.factory.queueNamed(queue)
        : runtimeOf(queue, 'forward: the queue'),
    settings: checkOptions('forward', options, checks),
  };
}

/** The envelope that arrives, and its delay. */
export function forwarded(envelope: Envelope, { target, settings }: Forward): [Envelope, number] {
  const now = target.factory.clock.now();
  const delay = delayOf(settings, now);
  const given = Object.entries<unknown>({ ...overridesOf(settings) }).filter(
    ([, value]) => value !== undefined,
  );
  const moved = amend(envelope, {
    ...FRESH_START,
    ...Object.fromEntries(given),
    headers: settings.headers
      ? { ...envelope.meta.headers, ...settings.headers }
      : envelope.meta.headers,
    dueAt: now + delay,
    hops: (envelope.meta.hops ?? 0) + 1,
  });
  return [moved, delay];
}

/** Resolves once the target has the message. Until then it must stay where it is. */
export async function sendForward(envelope: Envelope, forward: Forward): Promise<void> {
  const { store, factory, config } = forward.target;
  const [moved, delay] = forwarded(envelope, forward);
  const { id } = moved;
  const body = checkSize(encodeEnvelope(moved), store.backend);
  for (let tries = 0; tries < WAIT.times; tries++) {
    if ((await store.add({ id, body, delay })) === 'stored') return;
    // The id is taken: by this very move before a crash, or by the copy of an earlier stay there.
    const [other] = await store.find([id]);
    const known = other && tryDecodeEnvelope(other.body);
    if (known?.addedAt === moved.addedAt && (known.meta.hops ?? 0) >= (moved.meta.hops ?? 0))
      return;
    await factory.caller.pause(WAIT.pause);
  }
  throw new TaskqError(
    'INVALID_STATE',
    `Message ${quote(id)} cannot be forwarded: queue ${quote(config.name)} holds another with that id`,
  );
}
