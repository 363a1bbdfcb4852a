import { TaskqError } from '../model/errors.ts';
import { Pulse } from '../util/async.ts';

/** What the promises and records of one waiting add weigh, roughly. */
const OVERHEAD = 512;

/** The adds of a factory that have not settled, bounded so that an outage cannot fill the heap. */
export class PendingAdds {
  readonly #maxBytes: number;
  readonly #emptied = new Pulse();
  #bytes = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  get bytes(): number {
    return this.#bytes;
  }

  get isEmpty(): boolean {
    return this.#bytes === 0;
  }

  enter(bytes: number): void {
    if (this.#bytes > 0 && this.#bytes + bytes + OVERHEAD > this.#maxBytes) {
      throw new TaskqError(
        'OVERLOADED',
        `${this.#maxBytes} bytes of adds are already waiting for the backend. Await your adds, use addMany, or raise "maxPendingBytes"`,
      );
    }
    this.#bytes += bytes + OVERHEAD;
  }

  leave(bytes: number): void {
    this.#bytes -= bytes + OVERHEAD;
    if (this.#bytes === 0) this.#emptied.fire();
  }

  async emptied(): Promise<void> {
    if (!this.isEmpty) await this.#emptied.next();
  }
}
