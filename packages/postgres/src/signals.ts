import { performance } from 'node:perf_hooks';
import type { Call, SignalListener, Signals } from '@taskq/core';
import { getOrCreate, oncePerTick } from '@taskq/core/internal';
import type { Database } from './database.ts';
import type { Notifications } from './notifications.ts';
import { Poller } from './poller.ts';
import { PAGE, SIGNAL_LIFETIME } from './sql/coordination.ts';
import { REPLY_BYTES } from './sql/helpers.ts';
import { bodyReader, BodyWriter } from './wire.ts';

/** Without a size, the row only tells a new reader where to begin. */
type SignalRow = [scope: string, position: string, size: number | null];

interface Reader {
  readonly listeners: Set<SignalListener>;
  readonly stop: () => void;
  /** The position of the last signal that it has read. */
  after: string | undefined;
}

/** Signals are rows that last for a minute. A process reads them when it is notified, and polls too. */
export class SignalRows implements Signals {
  readonly #database: Database;
  readonly #notifications: Notifications;
  readonly #poller: Poller;
  /** By the stored name of the scope. */
  readonly #readers = new Map<string, Reader>();
  readonly #readSoon = oncePerTick(() => this.#poller.hurry());
  #lastReadAt = -Infinity;

  constructor(database: Database, notifications: Notifications) {
    this.#database = database;
    this.#notifications = notifications;
    this.#poller = new Poller(
      notifications,
      () => this.#readers.size > 0,
      (call) => this.#read(call),
    );
  }

  publish(name: string, messages: readonly Buffer[], call: Call): Promise<void> {
    const bodies = new BodyWriter();
    const args = messages.map((message) => bodies.add(message));
    return this.#database.run({ operation: 'publish', name, args, bytes: bodies.bytes }, call);
  }

  listen(name: string, listener: SignalListener): () => void {
    const scope = this.#database.prefix + name;
    const reader = getOrCreate(this.#readers, scope, () => ({
      listeners: new Set<SignalListener>(),
      stop: this.#notifications.listen('signals', name, this.#readSoon),
      after: undefined,
    }));
    const { listeners } = reader;
    listeners.add(listener);
    if (reader.after === undefined) this.#readSoon();
    else void Promise.resolve().then(() => listeners.has(listener) && listener.resync());
    return () => {
      if (!listeners.delete(listener) || listeners.size > 0) return;
      this.#readers.delete(scope);
      reader.stop();
    };
  }

  close(): void {
    this.#poller.close();
  }

  async #read(call: Call): Promise<void> {
    const readers = new Map(this.#readers);
    const startedAt = performance.now();
    // After a long gap, signals may have expired. After a failure, this may be another server.
    if (startedAt - this.#lastReadAt > SIGNAL_LIFETIME / 2)
      for (const reader of readers.values()) reader.after = undefined;
    this.#lastReadAt = -Infinity;
    const args = [...readers].map(([scope, { after }]) => ({ scope, after }));
    const { data, bytes } = await this.#database.exchange<SignalRow[] | undefined>(
      { operation: 'readSignals', args },
      call,
    );
    this.#lastReadAt = startedAt;

    const nextBody = bodyReader(bytes);
    for (const [scope, position, size] of data ?? []) {
      const reader = readers.get(scope) as Reader;
      reader.after = position;
      const message = size === null ? undefined : nextBody(size);
      for (const listener of [...reader.listeners]) {
        if (message) listener.message(message);
        else listener.resync();
      }
    }
    if ((data?.length ?? 0) >= PAGE || (bytes?.length ?? 0) >= REPLY_BYTES) this.#poller.hurry();
  }
}
