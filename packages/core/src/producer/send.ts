import type { AddOutcome } from '../backend.ts';
import type { StoredArgs } from '../codec/args.ts';
import { encodeEnvelope, NO_META, type Meta } from '../codec/envelope.ts';
import { ERROR_ROOM as headroom } from '../codec/limits.ts';
import { claimFor } from '../once/options.ts';
import type { QueueRuntime } from '../runtime.ts';
import { checkSize, delayOf, NO_SETTINGS, overridesOf, type AddSettings } from './add-options.ts';

export interface Draft {
  readonly id: string;
  readonly task: string;
  /** The args before compression. */
  readonly packed: Buffer;
  readonly settings: AddSettings;
  readonly now: number;
}

/** Puts a message in its envelope and stores it, under its call-once claim if it has one. */
export function send(queue: QueueRuntime, draft: Draft, stored: StoredArgs): Promise<AddOutcome> {
  const { store, config } = queue;
  const { id, task, packed, settings, now } = draft;
  const { runAt, once, keepResult } = settings;
  const delay = delayOf(settings, now);
  const deadline = now + config.addTimeout;
  const seal = (meta: Meta): Buffer =>
    checkSize(encodeEnvelope({ id, task, args: stored.args, addedAt: now, meta }), store.backend);

  if (keepResult) queue.shared('"keepResult"');
  const meta = metaFor(stored, settings, delay > 0 ? now + delay : undefined);
  if (settings.id !== undefined && !settings.replyTo && !store.backend.byId)
    meta.stamp = queue.watch?.stamp();
  const claim = once && claimFor(once, task, packed, now);
  if (!claim || store.backend.claims) {
    return store.add({ id, body: seal(meta), delay, runAt, claim, headroom }, deadline);
  }
  const { claims } = queue.shared('"once"');
  // The worker frees a claim that lasts as long as its message.
  const body = seal(
    claim.ttl < Infinity
      ? meta
      : { ...meta, once: claim.key, debounce: claim.replace || undefined },
  );
  return claims.add({
    id,
    claim,
    delay,
    deadline,
    send: () => store.add({ id, body, delay, runAt, headroom }, deadline),
  });
}

function metaFor({ zstd }: StoredArgs, settings: AddSettings, dueAt: number | undefined): Meta {
  if (settings === NO_SETTINGS && zstd === undefined) return NO_META;
  const { headers = {}, keepResult, replyTo, replyBy } = settings;
  return {
    zstd,
    headers: Object.keys(headers).length > 0 ? headers : undefined,
    dueAt,
    ...overridesOf(settings),
    keepResult,
    replyTo,
    replyBy,
  };
}
