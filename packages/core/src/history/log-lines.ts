import { inspect } from 'node:util';
import { Deque } from '../util/deque.ts';
import { cutToBytes } from '../util/text.ts';

const MOST = { lines: 1000, bytes: 64 * 1024, bytesPerLine: 4096 };

/** What `ctx.log` stores for a value. A log must not fail its job, so it takes anything. */
export function toLogLine(value: unknown): string {
  return cutToBytes(typeof value === 'string' ? value : inspect(value), MOST.bytesPerLine);
}

/** The last lines of a log, as many as its bounds allow. */
export class LogLines {
  dropped: number;
  readonly #lines = new Deque<string>();
  #bytes = 0;

  constructor(lines: readonly string[] = [], dropped = 0) {
    this.dropped = dropped;
    for (const line of lines) this.push(line);
  }

  push(line: string): void {
    this.#lines.push(line);
    this.#bytes += Buffer.byteLength(line);
    while (this.#lines.length > MOST.lines || this.#bytes > MOST.bytes) {
      this.#bytes -= Buffer.byteLength(this.#lines.shift() ?? '');
      this.dropped++;
    }
  }

  toArray(): string[] {
    return this.#lines.toArray();
  }
}
