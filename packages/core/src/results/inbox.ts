import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScope, CoordinatorScopes } from '../store/coordinator-scope.ts';
import { Alarm } from '../util/alarm.ts';
import { noop } from '../util/async.ts';
import { randomId } from '../util/ids.ts';
import { decodeOutcome, type Outcome } from './outcome.ts';

export function replyScope(address: string): string {
  return `reply.${address}`;
}

/** How long the record of a reply stays after it has come, so that one call deletes many. */
const DELETE_AFTER = 50;

interface Expected {
  readonly addId: string | undefined;
  readonly resolve: (outcome: Outcome | undefined) => void;
}

/** Receives the replies to one factory's requests. Each is pushed, and also kept in case it is missed. */
export class Inbox {
  /** What a request names as `replyTo`. */
  readonly address: string;
  readonly #scope: CoordinatorScope;
  readonly #expected = new Map<string, Expected>();
  /** The cancels under way, by id. */
  readonly #aborts = new Map<string, Promise<unknown>>();
  readonly #stopListening: () => void;
  /** The ids whose replies have come, and whose records are yet to be deleted. */
  readonly #answered: string[] = [];
  readonly #deletion: Alarm;

  constructor(address: string, scope: CoordinatorScope, clock: MonotonicClock) {
    this.#deletion = new Alarm(clock, () => void this.#deleteAnswered());
    this.address = address;
    this.#scope = scope;
    this.#stopListening = scope.listen({
      message: (bytes) => this.#deliver(bytes),
      resync: () => {
        for (const id of this.#expected.keys()) void this.look(id);
      },
    });
  }

  isExpecting(id: string): boolean {
    return this.#expected.has(id);
  }

  /** Resolves with the reply, or with nothing if the factory closes. */
  expect(id: string, addId: string | undefined): Promise<Outcome | undefined> {
    return new Promise((resolve) => this.#expected.set(id, { addId, resolve }));
  }

  forget(id: string): void {
    this.#expected.delete(id);
  }

  /** `cancelling` must not reject. */
  noteAbort(id: string, cancelling: Promise<unknown>): void {
    const over: Promise<unknown> = cancelling.then(
      () => this.#aborts.get(id) === over && this.#aborts.delete(id),
    );
    this.#aborts.set(id, over);
  }

  /** A new request with the id must wait for it, or it would be cancelled too. */
  abortOf(id: string): Promise<unknown> | undefined {
    return this.#aborts.get(id);
  }

  /** Resolves when its last calls have ended. */
  flush(): Promise<unknown> {
    return Promise.all([...this.#aborts.values(), this.#deleteAnswered()]);
  }

  /** Fetches a reply whose push was missed. It never rejects. */
  async look(id: string, deadline?: number): Promise<void> {
    const bytes = await this.#scope.record({ key: id }, deadline).catch(noop);
    if (bytes) this.#deliver(bytes);
  }

  close(): void {
    this.#stopListening();
    this.#deletion.cancel();
    for (const { resolve } of this.#expected.values()) resolve(undefined);
  }

  #deliver(bytes: Buffer): void {
    try {
      const outcome = decodeOutcome(bytes);
      const expected = this.#expected.get(outcome.id);
      // It may be the late reply to an earlier request with the id. Format 1 does not say.
      if (outcome.addId !== undefined && expected && outcome.addId !== expected.addId) return;
      expected?.resolve(outcome);
      this.#answered.push(outcome.id);
      // An id of the user's may be used again at once, and its next reply has the same key.
      if (expected && expected.addId === undefined) this.#deletion.ringWithin(DELETE_AFTER);
      else void this.#deleteAnswered();
    } catch {
      // Not a reply. The request that it was meant for, if any, times out.
    }
  }

  /** It never rejects. A record that it leaves behind expires. */
  #deleteAnswered(): Promise<unknown> {
    const ids = this.#answered.splice(0);
    return Promise.allSettled(ids.map((key) => this.#scope.record({ key, value: null })));
  }
}

/** Opens the inbox on the first request, since it takes a subscription. */
export class LazyInbox {
  readonly #scopes: CoordinatorScopes;
  readonly #clock: MonotonicClock;
  #inbox: Inbox | undefined;

  constructor(scopes: CoordinatorScopes, clock: MonotonicClock) {
    this.#clock = clock;
    this.#scopes = scopes;
  }

  open(): Inbox {
    if (this.#inbox) return this.#inbox;
    const address = randomId();
    const scope = this.#scopes.named(replyScope(address), 'request');
    return (this.#inbox = new Inbox(address, scope, this.#clock));
  }

  async flush(): Promise<void> {
    await this.#inbox?.flush();
  }

  close(): void {
    this.#inbox?.close();
  }
}
