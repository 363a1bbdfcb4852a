// A file that all processes append to, so that the order of its entries is the order of events.
import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { LEASE } from './mix.ts';

const KINDS = [
  'accepted',
  'started',
  /** An item of a batch has started, on the worker of the first item. */
  'joined',
  'succeeded',
  'failed',
  'twin refused',
  'twin stored',
] as const;

export interface Entry {
  readonly kind: (typeof KINDS)[number];
  readonly n: number;
  readonly process: number;
  readonly time: number;
  /** When its process last turned its event loop. If that is long ago, the process was frozen. */
  readonly aliveAt: number;
}

/** A power of two, since a kill can cut a write short, but only between two pages. */
const SIZE = 16;
/** Times are stored as their remainder by this, which is 49 days in ms. */
const TIMES = 2 ** 32;

/** Each entry is in the file before `write` returns, so a kill right afterwards loses nothing. */
export class LedgerWriter {
  readonly #file: number;
  readonly #process: number;
  #aliveAt = Date.now();

  constructor(path: string, process: number) {
    this.#file = openSync(path, 'a');
    this.#process = process;
    setInterval(() => (this.#aliveAt = Date.now()), LEASE / 40).unref();
  }

  write(kind: Entry['kind'], jobs: readonly number[]): void {
    const bytes = Buffer.allocUnsafe(SIZE * jobs.length);
    const time = Date.now();
    jobs.forEach((n, index) => {
      const at = SIZE * index;
      bytes.writeUInt16LE(KINDS.indexOf(kind), at);
      bytes.writeUInt16LE(this.#process, at + 2);
      bytes.writeUInt32LE(n, at + 4);
      bytes.writeUInt32LE(time % TIMES, at + 8);
      bytes.writeUInt32LE(this.#aliveAt % TIMES, at + 12);
    });
    if (jobs.length > 0) writeSync(this.#file, bytes);
  }
}

export function* readLedger(path: string): Generator<Entry> {
  const file = openSync(path, 'r');
  const bytes = Buffer.alloc(SIZE * 65_536);
  for (let length; (length = readSync(file, bytes)) > 0;) {
    for (let at = 0; at < length; at += SIZE) {
      yield {
        kind: KINDS[bytes.readUInt16LE(at)] as Entry['kind'],
        process: bytes.readUInt16LE(at + 2),
        n: bytes.readUInt32LE(at + 4),
        time: bytes.readUInt32LE(at + 8),
        aliveAt: bytes.readUInt32LE(at + 12),
      };
    }
  }
  closeSync(file);
}
