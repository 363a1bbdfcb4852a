import type { Envelope } from '../codec/envelope.ts';
import { LogLines, toLogLine } from './log-lines.ts';
import {
  withLastFailure,
  type StoredAttempt,
  type TrailRecord,
  type Whereabouts,
} from './trail-record.ts';

/** The record of one add. */
export interface TrailStorage {
  read(): Promise<TrailRecord | undefined>;
  write(record: Omit<TrailRecord, 'task' | 'writtenAt'>): Promise<unknown>;
  /** Gets each read and write that is under way, and gives it back as a promise that never rejects. */
  track(work: Promise<void>): Promise<void>;
}

/**
 * Adds to a message's trail for as long as this process holds the message. It reads the record once,
 * and then writes it whole. Changes that come while a write is under way share the next one.
 */
export class TrailWriter {
  readonly #storage: TrailStorage;
  /** The forms that the message has had since the last write, oldest first. Each may carry a failure. */
  #envelopes: Envelope[];
  #history: readonly StoredAttempt[] | undefined;
  #lines = new LogLines();
  #whereabouts: Whereabouts = { state: 'running' };
  #last: Promise<void> = Promise.resolve();
  #next: Promise<void> | undefined;

  constructor(storage: TrailStorage, envelope: Envelope) {
    this.#storage = storage;
    this.#envelopes = [envelope];
  }

  log(text: unknown): Promise<void> {
    this.#lines.push(toLogLine(text));
    return this.#save();
  }

  /** The message is about to be stored as `next`. */
  noteMove(next: Envelope, whereabouts: Whereabouts): Promise<void> {
    this.#envelopes.push(next);
    this.#whereabouts = whereabouts;
    return this.#save();
  }

  /** Resolves once what has been given so far is written, or has failed to be. */
  written(): Promise<void> {
    return this.#last;
  }

  #save(): Promise<void> {
    return (this.#next ??= this.#last = this.#storage.track(this.#last.then(() => this.#write())));
  }

  async #write(): Promise<void> {
    try {
      this.#history ??= await this.#loadEarlier();
    } finally {
      this.#next = undefined;
    }
    this.#history = this.#envelopes.reduce(withLastFailure, this.#history);
    this.#envelopes = this.#envelopes.slice(-1);
    const { attempts = 0, error, erredAt } = this.#envelopes[0]?.meta ?? {};
    await this.#storage.write({
      whereabouts: this.#whereabouts,
      attempts,
      error: erredAt === undefined ? error : undefined,
      history: this.#history,
      logs: this.#lines.toArray(),
      droppedLogs: this.#lines.dropped,
    });
  }

  async #loadEarlier(): Promise<readonly StoredAttempt[]> {
    const { history = [], logs = [], droppedLogs = 0 } = (await this.#storage.read()) ?? {};
    const all = [...logs, ...this.#lines.toArray()];
    this.#lines = new LogLines(all, droppedLogs + this.#lines.dropped);
    return history;
  }
}
