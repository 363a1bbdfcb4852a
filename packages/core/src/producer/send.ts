import type { AddOutcome } from '../backend.ts';
import type { StoredArgs } from '../codec/args.ts';
import { encodeEnvelope, NO_META, type Meta } from '../codec/envelope.ts';
import { ERROR_ROOM as headroom } from '../codec/limits.ts';
import { toError } from '../errors.ts';
import { claimFor } from '../once/options.ts';
import type { QueueRuntime } from '../runtime.ts';
import type { Sink } from '../util/async.ts';
import { checkSize, delayOf, NO_SETTINGS, overridesOf, type AddSettings } from './add-options.ts';

export interface Draft {
  readonly id: string;
  readonly task: string;
  /** The args before compression. */
  readonly packed: Buffer;
  readonly settings: AddSettings;
  readonly now: number;
  /** See `NewMessage`. */
  readonly unique: boolean;
}

/** Puts a message in its envelope and stores it, under its call-once claim if it has one. */
export function send(
  queue: QueueRuntime,
  draft: Draft,
  stored: StoredArgs,
  sink: Sink<AddOutcome>,
): void {
  const { store, config } = queue;
  const { id, task, packed, settings, now, unique } = draft;
  const { runAt, once, keepResult } = settings;
  const delay = delayOf(settings, now);
  const deadline = now + config.addTimeout;
  if (keepResult) queue.shared('"keepResult"');

  const meta = metaFor(stored, settings, delay > 0 ? now + delay : undefined);
  if (settings.id !== undefined && !settings.replyTo && !store.backend.byId)
    meta.stamp = queue.watch?.stamp();
  const claim = once && claimFor(once, task, packed, now);
  const claims = claim && !store.backend.claims ? queue.shared('"once"').claims : undefined;
  // The worker frees a claim of the coordinator's that lasts as long as its message.
  if (claims && claim?.ttl === Infinity)
    Object.assign(meta, { once: claim.key, debounce: claim.replace || undefined });

  const body = checkSize(
    encodeEnvelope({ id, task, args: stored.args, addedAt: now, meta }),
    store.backend,
  );
  const message = { id, body, delay, runAt, claim: claims ? undefined : claim, headroom, unique };
  if (!claims || !claim) return store.addInto(sink, message, deadline);
  claims.add({ id, claim, delay, deadline, send: () => store.add(message, deadline) }).then(
    (outcome) => sink.resolve(outcome),
    (error: unknown) => sink.reject(toError(error)),
  );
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
