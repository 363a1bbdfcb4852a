import type { Cancellations } from '../cancellation/cancellations.ts';
import type { StoredArgs } from '../codec/args.ts';
import { encodeEnvelope, NO_META, type Meta } from '../codec/envelope.ts';
import { ERROR_ROOM } from '../codec/limits.ts';
import { toError } from '../model/errors.ts';
import { NO_SETTINGS, type AddSettings } from '../model/options/add.ts';
import { claimFor } from '../once/claim-for.ts';
import type { Claims } from '../once/claims.ts';
import type { AddOutcome } from '../ports/backend.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { OptionalScope } from '../store/coordinator-scope.ts';
import type { MessageStore } from '../store/message-store.ts';
import type { Sink } from '../util/async.ts';
import { checkSize, delayOf, overridesOf } from './message-fields.ts';

export interface Draft {
  readonly id: string;
  readonly task: string;
  /** The args before compression. */
  readonly packed: Buffer;
  readonly settings: AddSettings;
  readonly date: number;
  /** See `NewMessage`. */
  readonly unique: boolean;
}

export interface SenderParts {
  readonly store: MessageStore;
  readonly addTimeout: number;
  readonly coordinator: OptionalScope;
  /** Undefined without a coordinator. */
  readonly claims: Claims | undefined;
  readonly cancellations: Pick<Cancellations, 'stamp'>;
  readonly clock: MonotonicClock;
}

/** Puts a message in its envelope and stores it, under its call-once claim if it has one. */
export class Sender {
  readonly #parts: SenderParts;

  constructor(parts: SenderParts) {
    this.#parts = parts;
  }

  send(draft: Draft, stored: StoredArgs, sink: Sink<AddOutcome>): void {
    const { store, addTimeout, coordinator, cancellations, clock } = this.#parts;
    const { id, task, packed, settings, date, unique } = draft;
    const { runAt, once, keepResult } = settings;
    const delay = delayOf(settings, date);
    const deadline = clock.monotonic() + addTimeout;
    if (keepResult) coordinator.require('"keepResult"');

    const meta = metaFor(stored, settings, delay > 0 ? date + delay : undefined);
    if (settings.id !== undefined && !settings.replyTo) meta.stamp = cancellations.stamp();
    const claim = once && claimFor(once, task, packed, date);
    const claims = claim && this.#claimsAtCoordinator();
    // The worker frees a claim of the coordinator's that lasts as long as its message.
    if (claims && claim.ttl === Infinity) {
      Object.assign(meta, { once: claim.key, debounce: claim.replace || undefined });
    }

    const body = checkSize(
      encodeEnvelope({ id, task, args: stored.args, addedAt: date, meta }),
      store,
    );
    const message = {
      id,
      body,
      delay,
      runAt,
      claim: claims ? undefined : claim,
      headroom: ERROR_ROOM,
      unique,
    };
    if (!claims) return store.addInto(sink, message, deadline);
    claims.add({ id, claim, delay, deadline, send: () => store.add(message, deadline) }).then(
      (outcome) => sink.resolve(outcome),
      (error: unknown) => sink.reject(toError(error)),
    );
  }

  #claimsAtCoordinator(): Claims | undefined {
    const { store, coordinator, claims } = this.#parts;
    if (store.takesClaims) return undefined;
    coordinator.require('"once"');
    return claims;
  }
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
