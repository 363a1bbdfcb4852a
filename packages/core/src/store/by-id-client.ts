import { BackendError } from '../model/errors.ts';
import type { Call } from '../ports/adapter.ts';
import type {
  ById,
  DeadLetterRetention,
  MessageState,
  Page,
  PageRequest,
  StoredMessage,
} from '../ports/backend.ts';
import type { Caller } from './caller.ts';

/** A new body for a message, and the one that it was made from. */
export interface Rewrite {
  readonly id: string;
  readonly body: Buffer;
  readonly oldBody: Buffer;
}

/** A backend's look-up ability for one queue, with each call bounded and retried. */
export class ByIdClient {
  readonly #byId: ById;
  readonly #queue: string;
  readonly #caller: Caller;

  constructor(byId: ById, queue: string, caller: Caller) {
    this.#byId = byId;
    this.#queue = queue;
    this.#caller = caller;
  }

  find(ids: readonly string[]): Promise<(StoredMessage | undefined)[]> {
    return this.#caller.retrying((call) => this.#byId.find(this.#queue, ids, call));
  }

  list(state: MessageState, page: PageRequest): Promise<Page<StoredMessage>> {
    return this.#caller.retrying((call) => this.#byId.list(this.#queue, state, page, call));
  }

  requeue(from: 'delayed' | 'dead', messages: readonly Rewrite[]): Promise<boolean[]> {
    return this.#change(true, (call) => this.#byId.requeue(this.#queue, from, messages, call));
  }

  remove(from: 'live' | 'dead', ids: readonly string[]): Promise<(MessageState | undefined)[]> {
    const ifUnknown = from === 'dead' ? from : 'running';
    return this.#change<MessageState | undefined>(ifUnknown, (call) =>
      this.#byId.remove(this.#queue, from, ids, call),
    );
  }

  trimDead(retention: DeadLetterRetention): Promise<number> {
    return this.#caller.retrying((call) => this.#byId.trimDead(this.#queue, retention, call));
  }

  /** A resent change finds nothing left to do if the first try worked, so then all count as `done`. */
  #change<T>(done: T, work: (call: Call) => Promise<T[]>): Promise<T[]> {
    let inDoubt = false;
    return this.#caller.retrying(async (call) => {
      try {
        const results = await work(call);
        return inDoubt ? results.map(() => done) : results;
      } catch (error) {
        inDoubt ||= !(error instanceof BackendError && error.applied === 'no');
        throw error;
      }
    });
  }
}
