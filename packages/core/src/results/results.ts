import { unpackValue } from '../codec/args.ts';
import { addIdOf, type Envelope } from '../codec/envelope.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScope, OptionalScope } from '../store/coordinator-scope.ts';
import { interestOf, LatestAdds, type Addressee, type Interest } from './latest-adds.ts';
import {
  decodeOutcome,
  encodeOutcome,
  replyLifetime,
  wantsOutcome,
  type Ending,
  type Outcome,
} from './outcome.ts';
import { ProgressWriter, type LostIdCheck } from './progress.ts';

export interface ResultsParts {
  readonly coordinator: OptionalScope;
  /** Only for a store that cannot look a message up. */
  readonly latestAdds: LatestAdds | undefined;
  /** Opens the scope in which a requester waits for its replies. */
  readonly scopeOfRequester: (address: string) => CoordinatorScope;
  readonly clock: MonotonicClock;
  readonly report: (error: Error) => void;
}

const resultKey = (id: string): string => `result:${id}`;
const progressKey = (id: string): string => `progress:${id}`;

/** A damaged outcome must not stand in the way of a retry. */
function isOtherThanDead(outcome: Buffer): boolean {
  try {
    return decodeOutcome(outcome).state !== 'dead';
  } catch {
    return false;
  }
}

/** The outcomes and the progress of one queue's messages, as the coordinator keeps them. */
export class Results {
  readonly #parts: ResultsParts;

  constructor(parts: ResultsParts) {
    this.#parts = parts;
  }

  /** Without a coordinator, nothing is. */
  get areKept(): boolean {
    return this.#parts.coordinator.scope !== undefined;
  }

  /**
   * Makes this add the one that its id's outcome belongs to. Gives the function that undoes that if the
   * add fails, or undefined if the add is not tracked. It never rejects.
   */
  async track(envelope: Envelope, deadline: number): Promise<(() => Promise<unknown>) | undefined> {
    const { coordinator, latestAdds } = this.#parts;
    if (!latestAdds || !wantsOutcome(envelope)) return undefined;
    const { id, meta } = envelope;
    const scope =
      meta.keepResult !== undefined && meta.addId !== undefined ? coordinator.scope : undefined;
    const key = resultKey(id);
    return Promise.all([
      latestAdds.begin(envelope, deadline),
      scope?.record({ key, value: null }, deadline),
    ]).then(
      ([earlier, value]) =>
        () =>
          Promise.all([
            latestAdds.replace(envelope, earlier),
            value &&
              scope?.record({ key, when: null, value, ttl: (earlier ?? envelope).meta.keepResult }),
          ]),
      () => undefined,
    );
  }

  /** The result of the id does not belong to that add. */
  async disown(id: string, addId: string): Promise<void> {
    await this.#parts.latestAdds?.remove(id, addId);
  }

  /** Whether the request is the latest with its id that is still in the queue, as far as is tracked. */
  async isLatestRequest(request: Pick<Envelope, 'id' | 'meta'>): Promise<boolean> {
    const latest = await this.#parts.latestAdds?.read(request.id, interestOf(request));
    return latest !== undefined && latest.state !== 'ended' && addIdOf(latest) === addIdOf(request);
  }

  async noteState(envelope: Envelope, state: 'waiting' | 'started'): Promise<void> {
    if (envelope.meta.tracked) await this.#parts.latestAdds?.setState(envelope, state);
  }

  /** The message leaves the queue: with an outcome for whoever asked for it, or for another queue. */
  async record(envelope: Envelope, ending: Ending | undefined): Promise<void> {
    const { latestAdds } = this.#parts;
    if (!wantsOutcome(envelope)) return;
    const isKept = ending !== undefined && (await this.#ownsResult(envelope, ending));
    if (ending) await this.#write(envelope, ending, isKept ? 'always' : 'never');
    if (envelope.meta.tracked) await latestAdds?.setState(envelope, 'ended');
  }

  /**
   * Gives the outcome of a cancel before any worker has received the message. With `replaced`, only if
   * the message is that add, and has not started.
   */
  async recordCancel(id: string, replaced?: string): Promise<void> {
    const { latestAdds } = this.#parts;
    const recordFor = async (interest: Interest): Promise<void> => {
      const latest = await latestAdds?.read(id, interest);
      if (!latest || latest.state === 'ended') return;
      if (replaced !== undefined && (replaced !== addIdOf(latest) || latest.state === 'started'))
        return;
      // A worker of format 1 finishes a message without ending its record.
      await this.#write(latest, { state: 'cancelled' }, 'if there is none');
      await latestAdds?.setState(latest, 'ended');
    };
    await Promise.all([recordFor('result'), replaced === undefined && recordFor('reply')]);
  }

  async read(id: string): Promise<Outcome | undefined> {
    const bytes = await this.#parts.coordinator.require('result').record({ key: resultKey(id) });
    return bytes && decodeOutcome(bytes);
  }

  /** A dead letter is to run again, so its outcome no longer stands. */
  async forget({ id, meta }: Envelope): Promise<void> {
    const { coordinator, latestAdds } = this.#parts;
    const key = resultKey(id);
    const value = await coordinator.scope?.record({ key, value: null });
    // Where messages are kept by id, any other outcome comes from a retry that has overtaken this one.
    if (value && !latestAdds && isOtherThanDead(value))
      await coordinator.scope?.record({ key, when: null, value, ttl: meta.keepResult });
  }

  progressWriter(id: string, hasLostId?: LostIdCheck): ProgressWriter {
    const { coordinator, report } = this.#parts;
    return new ProgressWriter(
      coordinator.require('ctx.progress'),
      progressKey(id),
      report,
      hasLostId,
    );
  }

  async clearProgress(id: string): Promise<void> {
    await this.#parts.coordinator.scope?.record({ key: progressKey(id), value: null });
  }

  async readProgress(id: string): Promise<{ value: unknown } | undefined> {
    const bytes = await this.#parts.coordinator.scope?.record({ key: progressKey(id) });
    return bytes && { value: unpackValue(bytes) };
  }

  async #ownsResult(envelope: Envelope, { state }: Ending): Promise<boolean> {
    const { addId, keepResult, tracked } = envelope.meta;
    if (!keepResult) return false;
    if (!tracked || (addId === undefined && state !== 'cancelled')) return true;
    const latest = await this.#parts.latestAdds?.read(envelope.id, 'result');
    const isLatest = latest && addIdOf(latest) === addIdOf(envelope);
    // Once its record has ended, a cancel has been recorded already, and may have expired since.
    return state === 'cancelled'
      ? isLatest === true && latest.state !== 'ended'
      : isLatest !== false;
  }

  /** A reply is also pushed. */
  async #write(
    add: Addressee,
    ending: Ending,
    keep: 'always' | 'if there is none' | 'never',
  ): Promise<void> {
    const { coordinator, scopeOfRequester, clock, report } = this.#parts;
    const { scope } = coordinator;
    if (!scope) return;
    const { id, meta } = add;
    const value = encodeOutcome(add, ending, report);
    const writes: Promise<unknown>[] = [];
    if (meta.keepResult && keep !== 'never') {
      const when = keep === 'always' ? undefined : null;
      writes.push(scope.record({ key: resultKey(id), when, value, ttl: meta.keepResult }));
    }
    if (meta.replyTo) {
      const requester = scopeOfRequester(meta.replyTo);
      const ttl = replyLifetime(meta, clock.now());
      writes.push(requester.record({ key: id, value, ttl }), requester.publish(value));
    }
    await Promise.all(writes);
  }
}
