import { unpackValue } from '../codec/args.ts';
import type { Envelope } from '../codec/envelope.ts';
import { MINUTE } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScope, OptionalScope } from '../store/coordinator-scope.ts';
import {
  decodeOutcome,
  encodeOutcome,
  wantsOutcome,
  type Ending,
  type Outcome,
} from './outcome.ts';
import { ProgressWriter } from './progress.ts';

export interface ResultsParts {
  readonly coordinator: OptionalScope;
  /** Opens the scope in which a requester waits for its replies. */
  readonly scopeOfRequester: (address: string) => CoordinatorScope;
  readonly clock: MonotonicClock;
  readonly report: (error: Error) => void;
}

const resultKey = (id: string): string => `result:${id}`;
const progressKey = (id: string): string => `progress:${id}`;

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

  /** Keeps the outcome for whoever asked for it. A reply is also pushed. */
  async record(envelope: Envelope, ending: Ending): Promise<void> {
    const { coordinator, scopeOfRequester, clock, report } = this.#parts;
    const { scope } = coordinator;
    if (!scope || !wantsOutcome(envelope)) return;
    const { id, meta } = envelope;
    const value = encodeOutcome(envelope, ending, report);
    const writes: Promise<unknown>[] = [];
    if (meta.keepResult)
      writes.push(scope.record({ key: resultKey(id), value, ttl: meta.keepResult }));
    if (meta.replyTo) {
      const requester = scopeOfRequester(meta.replyTo);
      const ttl = Math.max(0, (meta.replyBy ?? 0) - clock.now()) + MINUTE;
      writes.push(requester.record({ key: id, value, ttl }), requester.publish(value));
    }
    await Promise.all(writes);
  }

  async read(id: string): Promise<Outcome | undefined> {
    const bytes = await this.#parts.coordinator.require('result').record({ key: resultKey(id) });
    return bytes && decodeOutcome(bytes);
  }

  /** The message is to run again, so its outcome no longer stands. */
  async forget(id: string): Promise<void> {
    await this.#parts.coordinator.scope?.record({ key: resultKey(id), value: null });
  }

  progressWriter(id: string): ProgressWriter {
    const { coordinator, report } = this.#parts;
    return new ProgressWriter(coordinator.require('ctx.progress'), progressKey(id), report);
  }

  async readProgress(id: string): Promise<{ value: unknown } | undefined> {
    const bytes = await this.#parts.coordinator.scope?.record({ key: progressKey(id) });
    return bytes && { value: unpackValue(bytes) };
  }
}
