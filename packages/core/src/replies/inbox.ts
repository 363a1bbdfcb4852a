import type { Fleet } from '../fleet/fleet.ts';
import { noop } from '../util/async.ts';
import { decodeOutcome, type Outcome } from './outcome.ts';

/** Receives the replies to one factory's requests. Each is pushed, and also kept in case it is missed. */
export class Inbox {
  /** What a request names as `replyTo`. */
  readonly address: string;
  readonly #fleet: Fleet;
  readonly #expected = new Map<string, (outcome: Outcome | undefined) => void>();
  readonly #stopListening: () => void;

  constructor(address: string, fleet: Fleet) {
    this.address = address;
    this.#fleet = fleet;
    this.#stopListening = fleet.listen({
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
  expect(id: string): Promise<Outcome | undefined> {
    return new Promise((resolve) => this.#expected.set(id, resolve));
  }

  forget(id: string): void {
    this.#expected.delete(id);
  }

  /** Fetches a reply whose push was missed. It never rejects. */
  async look(id: string, deadline?: number): Promise<void> {
    const bytes = await this.#fleet.record({ key: id }, deadline).catch(noop);
    if (bytes) this.#deliver(bytes);
  }

  close(): void {
    this.#stopListening();
    for (const resolve of this.#expected.values()) resolve(undefined);
  }

  #deliver(bytes: Buffer): void {
    try {
      const outcome = decodeOutcome(bytes);
      this.#expected.get(outcome.id)?.(outcome);
      this.#fleet.record({ key: outcome.id, value: null }).catch(noop);
    } catch {
      // Not a reply. The request that it was meant for, if any, times out.
    }
  }
}
