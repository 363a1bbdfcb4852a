import { createHash } from 'node:crypto';
import { performance } from 'node:perf_hooks';
import { getOrCreate, randomId, realTimer, Wakeups } from '@taskq/core/internal';
import type { PoolClient } from 'pg';
import { within } from './connection/deadline.ts';
import { OwnPool } from './connection/own-pool.ts';
import type { Server } from './connection/server.ts';
import type { Database } from './database.ts';

/** All in ms. */
const TEST_EVERY = 10_000;
const ANSWER_WITHIN = 3000;
const RETRY_AFTER = { failure: 1000, longest: 60_000 };

/**
 * Listens for notifications on a connection of its own. They carry no data, and only say that it is
 * time to look. That they arrive is tested now and then, by one that is sent over another connection.
 */
export class Notifications {
  /** Whether the last test has passed. */
  isLive = false;

  readonly #database: Database;
  readonly #pool: OwnPool;
  readonly #name = randomId();
  /** By channel. */
  readonly #listeners = new Map<string, Set<() => void>>();
  /** Comes when the channels have changed, a test has passed, or the connection has ended. */
  readonly #changes = new Wakeups();
  readonly #closing = new AbortController();
  #isStarted = false;

  constructor(database: Database, server: Server) {
    this.#database = database;
    this.#pool = new OwnPool(server, server.forListening);
  }

  /** The listener is also called whenever a notification may have been missed. */
  listen(kind: 'queue' | 'signals', name: string, listener: () => void): () => void {
    const channel = this.#channel(kind, this.#database.prefix + name);
    const listeners = getOrCreate(this.#listeners, channel, () => new Set());
    listeners.add(listener);
    this.#changes.wakeAll();
    if (!this.#isStarted) void this.#keepListening();
    return () => {
      if (!listeners.delete(listener) || listeners.size > 0) return;
      this.#listeners.delete(channel);
      this.#changes.wakeAll();
    };
  }

  close(): Promise<void> {
    this.#closing.abort();
    return this.#pool.close();
  }

  get #isClosed(): boolean {
    return this.#closing.signal.aborted;
  }

  async #keepListening(): Promise<void> {
    this.#isStarted = true;
    for (let pause = RETRY_AFTER.failure; !this.#isClosed;) {
      const isDeaf = await this.#session().catch(() => false);
      this.isLive = false;
      // Behind PgBouncer in transaction mode, the test fails every time.
      pause = isDeaf ? Math.min(4 * pause, RETRY_AFTER.longest) : RETRY_AFTER.failure;
      await this.#until(() => false, pause);
    }
  }

  /** Lasts as long as its connection works. Says whether it has ended because a test failed. */
  async #session(): Promise<boolean> {
    const client = await this.#pool.connect();
    const ping = this.#channel('ping', this.#name);
    const state = { pings: 0, hasFailed: false };
    client.on('error', () => {
      state.hasFailed = true;
      this.#changes.wakeAll();
    });
    client.on('notification', ({ channel }) => {
      if (channel !== ping) return this.#tell(channel);
      state.pings++;
      this.#changes.wakeAll();
    });
    const test = async (): Promise<boolean> => {
      const before = state.pings;
      const request = { operation: 'ping', args: { listener: this.#name } } as const;
      await within(TEST_EVERY, (call) => this.#database.run(request, call));
      return this.#until(() => state.pings > before || state.hasFailed, ANSWER_WITHIN);
    };
    try {
      // No other channel comes before the first test, since PgBouncer would leave it to other clients.
      await command(client, `LISTEN ${ping}`);
      const listening = new Set<string>();
      while (await test()) {
        this.isLive = true;
        const testAt = performance.now() + TEST_EVERY;
        const hasWork = (): boolean => state.hasFailed || this.#differences(listening).length > 0;
        while (await this.#until(hasWork, testAt - performance.now())) {
          if (state.hasFailed) return false;
          await this.#follow(client, listening);
        }
        if (this.#isClosed) return false;
      }
      return true;
    } finally {
      client.release(true);
    }
  }

  /** The channels that have listeners and are not listened to, and the other way round. */
  #differences(listening: ReadonlySet<string>): string[] {
    return [...this.#listeners.keys(), ...listening].filter(
      (channel) => this.#listeners.has(channel) !== listening.has(channel),
    );
  }

  async #follow(client: PoolClient, listening: Set<string>): Promise<void> {
    const channels = this.#differences(listening);
    const commands = channels.map((channel) => {
      if (listening.delete(channel)) return `UNLISTEN ${channel}`;
      listening.add(channel);
      return `LISTEN ${channel}`;
    });
    await command(client, commands.join('; '));
    for (const channel of channels) this.#tell(channel);
  }

  #tell(channel: string): void {
    for (const listener of this.#listeners.get(channel) ?? []) listener();
  }

  /** Says whether the condition came true before the time was up, and before the close. */
  async #until(condition: () => boolean, timeout: number): Promise<boolean> {
    const end = performance.now() + timeout;
    while (!this.#isClosed && !condition() && performance.now() < end)
      await this.#changes.wait(REAL_CLOCK, end - performance.now(), this.#closing.signal);
    return !this.#isClosed && condition();
  }

  /** The same as the function `channel` in `sql/helpers.ts`. It needs no quotes. */
  #channel(kind: string, name: string): string {
    const hash = createHash('sha256').update([this.#database.schema, kind, name].join(' '));
    return `taskq_${hash.digest('hex').slice(0, 32)}`;
  }
}

const REAL_CLOCK = { now: Date.now, setTimer: realTimer };

function command(client: PoolClient, text: string): Promise<void> {
  return within(
    ANSWER_WITHIN,
    ({ signal }) =>
      new Promise((resolve, reject) => {
        signal.addEventListener('abort', () => reject(new Error('No answer came in time')));
        client.query(text).then(() => resolve(), reject);
      }),
  );
}
