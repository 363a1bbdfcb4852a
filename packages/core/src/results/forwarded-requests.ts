import { addIdOf, type Envelope } from '../codec/envelope.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { replyLifetime } from './outcome.ts';

type Request = Pick<Envelope, 'id' | 'meta'>;

/**
 * Lets an abort follow a request to another queue. The forwarder notes the queue before it sends, and
 * the requester notes the abort before it looks for that. So either the requester finds the queue and
 * cancels there, or the worker there finds the abort before it starts.
 */
export class ForwardedRequests {
  readonly #scopeOfRequester: (address: string) => CoordinatorScope;
  readonly #clock: MonotonicClock;

  constructor(scopeOfRequester: (address: string) => CoordinatorScope, clock: MonotonicClock) {
    this.#scopeOfRequester = scopeOfRequester;
    this.#clock = clock;
  }

  async noteQueue(request: Request, queue: string): Promise<void> {
    await this.#record(request, 'queue', queue);
  }

  /** Gives the queue that it was last forwarded to, if any. */
  async abort(request: Request): Promise<string | undefined> {
    await this.#record(request, 'aborted', '1');
    return this.#record(request, 'queue');
  }

  async isAborted(request: Request): Promise<boolean> {
    return (await this.#record(request, 'aborted')) !== undefined;
  }

  async #record(request: Request, name: string, text?: string): Promise<string | undefined> {
    const before = await this.#scopeOfRequester(request.meta.replyTo ?? '').record({
      key: `${name}:${addIdOf(request)}`,
      value: text === undefined ? undefined : Buffer.from(text),
      ttl: replyLifetime(request.meta, this.#clock.now()),
    });
    return before?.toString();
  }
}
