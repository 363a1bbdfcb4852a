import type { Envelope } from '../codec/envelope.ts';
import { toError } from '../model/errors.ts';
import { DAY, SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { RecordChange } from '../ports/coordinator.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { noop } from '../util/async.ts';
import {
  decodeTrail,
  encodeTrail,
  lastFailureOf,
  ownerOf,
  type TrailRecord,
} from './trail-record.ts';
import { TrailWriter } from './trail-writer.ts';

/** As long as a dead letter is kept by default. */
const TTL = 14 * DAY;
/** A message moves on without its trail, so it waits no longer for the coordinator than this. */
const PATIENCE = 2 * SECOND;
const PURGED_AT = 'trails-purged';

const keyOf = (id: string): string => `trail:${id}`;

export interface TrailsParts {
  readonly scope: CoordinatorScope;
  /** False if the store cannot look a message up. Its trail is then all that `get` can show of it. */
  readonly canLookUp: boolean;
  /** How long the queue keeps a dead letter, in ms. */
  readonly deadMaxAge: number;
  readonly clock: MonotonicClock;
  readonly report: (error: Error) => void;
}

/** The failed attempts and the logs of one queue's messages. */
export class Trails {
  readonly #parts: TrailsParts;
  readonly #writes = new Set<Promise<void>>();

  constructor(parts: TrailsParts) {
    this.#parts = parts;
  }

  /** Without `mayExist`, it saves the call that reads the earlier record. */
  open(envelope: Envelope, mayExist: boolean): TrailWriter {
    const { clock, deadMaxAge } = this.#parts;
    const { id, task } = envelope;
    return new TrailWriter(
      {
        read: async () =>
          mayExist || this.mayHideOne(envelope)
            ? decodeTrail(await this.#exchange({ key: keyOf(id) }), envelope)
            : undefined,
        write: (fields) => {
          const value = encodeTrail(envelope, { ...fields, task, writtenAt: clock.now() });
          const ttl = fields.whereabouts.state === 'dead' ? Math.min(TTL, deadMaxAge) : TTL;
          return this.#exchange({ key: keyOf(id), value, ttl });
        },
        track: (work) => this.#track(work),
      },
      envelope,
    );
  }

  /** Where messages cannot be looked up, that of a workflow is rebuilt from its journal, without `hasTrail`. */
  mayHideOne({ meta }: Envelope): boolean {
    return !this.#parts.canLookUp && meta.turn !== undefined;
  }

  /** Whether a new error of the message must go into its record. Otherwise the message is enough. */
  needsRecord(envelope: Envelope): boolean {
    return !this.#parts.canLookUp || lastFailureOf(envelope) !== undefined;
  }

  async read(envelope: Envelope): Promise<TrailRecord | undefined> {
    return decodeTrail(await this.#parts.scope.record({ key: keyOf(envelope.id) }), envelope);
  }

  /** For a store that cannot look a message up: the record of an add that seems to be there still. */
  async readById(id: string): Promise<TrailRecord | undefined> {
    const { scope } = this.#parts;
    const [bytes, purgedAt] = await Promise.all([
      scope.record({ key: keyOf(id) }),
      scope.record({ key: PURGED_AT }),
    ]);
    const record = decodeTrail(bytes);
    const isPurged =
      record && record.whereabouts.state !== 'dead' && record.writtenAt <= Number(String(purgedAt));
    return isPurged ? undefined : record;
  }

  // These never reject. A record that they leave behind expires.

  async remove(envelope: Envelope): Promise<void> {
    const change = { key: keyOf(envelope.id), when: ownerOf(envelope), value: null };
    await this.#exchange(change).catch(noop);
  }

  async deadLettersDeleted(ids: readonly string[]): Promise<void> {
    await Promise.allSettled(ids.map((id) => this.#removeById(id, true)));
  }

  /** For a store that cannot look a message up. */
  async cancelled(id: string): Promise<void> {
    await this.#removeById(id, false).catch(noop);
  }

  async purged(): Promise<void> {
    const { canLookUp, clock } = this.#parts;
    if (canLookUp) return;
    const value = Buffer.from(String(clock.now()));
    await this.#exchange({ key: PURGED_AT, value, ttl: TTL }).catch(noop);
  }

  /** Resolves once the writes that are under way have ended. */
  flush(): Promise<unknown> {
    return Promise.all(this.#writes);
  }

  /** A store that keeps copies can have a dead letter and a live message with one id. */
  async #removeById(id: string, isOfDead: boolean): Promise<void> {
    const { scope, canLookUp } = this.#parts;
    const key = keyOf(id);
    if (!canLookUp) {
      const record = decodeTrail(await scope.record({ key }));
      if (!record || (record.whereabouts.state === 'dead') !== isOfDead) return;
    }
    await scope.record({ key, value: null });
  }

  #exchange(change: RecordChange): Promise<Buffer | undefined> {
    const { scope, clock } = this.#parts;
    return scope.record(change, clock.monotonic() + PATIENCE);
  }

  #track(work: Promise<void>): Promise<void> {
    const write: Promise<void> = work
      .catch((error: unknown) => this.#parts.report(toError(error)))
      .then(() => void this.#writes.delete(write));
    this.#writes.add(write);
    return write;
  }
}
