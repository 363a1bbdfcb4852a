import { performance } from 'node:perf_hooks';
import { BackendError, type Call } from '@taskq/core';
import { noop, realTimer } from '@taskq/core/internal';
import type { Redis } from 'ioredis';
import { explain, isReply } from './errors.ts';
import { isCluster, ONE_CONNECTION, type Client } from './server.ts';

/** Seconds without an answer after which a connection counts as dead. */
const STALL_SECONDS = 4;
/** A failed connect answers for this many ms, so that many callers do not make many attempts. */
const RECONNECT_PAUSE = 100;

interface Pending {
  seconds: number;
  readonly fail: (error: unknown) => void;
}

export interface LinkOptions {
  readonly label: string;
  readonly create: () => Client | Promise<Client>;
  readonly onConnect?: (client: Client) => void;
  readonly onDrop?: () => void;
}

/** One connection that is made on demand, and replaced when it breaks or goes silent. */
export class Link {
  readonly #options: LinkOptions;
  readonly #pending = new Set<Pending>();
  #client: Client | undefined;
  #ready = false;
  #connecting: Promise<Client> | undefined;
  #failure: { readonly error: BackendError; readonly at: number } | undefined;
  #watchdog: { cancel(): void } | undefined;
  #traffic = { read: 0, unsent: 0 };
  #closed = false;

  constructor(options: LinkOptions) {
    this.#options = options;
  }

  /** Sends a command at most once, and never after `call` has been given up. */
  async send<T>(command: (client: Client) => Promise<T>, call?: Call): Promise<T> {
    const client = this.#ready && this.#client ? this.#client : await this.#connected(call);
    try {
      return await this.#watch(command(client));
    } catch (error) {
      this.#recover(client, error);
      throw explain(this.#options.label, error, true);
    }
  }

  /** Drops a connection that is ready. The next command makes a new one. */
  reconnect(): void {
    if (this.#ready) this.#drop(this.#client, new Error('it was replaced'));
  }

  close(): void {
    this.#closed = true;
    this.#watchdog?.cancel();
    this.#drop(this.#client, new Error('it was closed'));
  }

  async #connected(call: Call | undefined): Promise<Client> {
    if (this.#failure && performance.now() - this.#failure.at < RECONNECT_PAUSE) {
      throw this.#failure.error;
    }
    const connecting = (this.#connecting ??= this.#connect().finally(() => {
      this.#connecting = undefined;
    }));
    if (!call) return connecting;
    return new Promise((resolve, reject) => {
      const { signal } = call;
      const giveUp = (): void =>
        reject(this.#failure?.error ?? explain(this.#options.label, 'no answer in time', false));
      signal.addEventListener('abort', giveUp);
      void connecting.then(resolve, reject).then(() => signal.removeEventListener('abort', giveUp));
    });
  }

  async #connect(): Promise<Client> {
    const { label, create, onConnect } = this.#options;
    let client: Client | undefined;
    // The promise of `connect` says only "Connection is closed", and a failed SELECT not even that.
    let cause: unknown;
    let seed: Redis | undefined;
    try {
      const created = (client = this.#client = await create());
      created.on('error', (error: unknown) => (cause ??= error));
      created.once('+node', (node: Redis) => (seed = node));
      if (this.#closed)
        throw new BackendError(`${label} is closed`, { retryable: false, applied: 'no' });
      await this.#watch(created.connect());
      // ioredis 5 is ready before AUTH and SELECT have been answered.
      if (!isCluster(created)) await this.#watch(created.ping());
      if (isReply(cause)) throw cause;
      created.once('close', () =>
        this.#drop(created, new Error('it was closed by the other side')),
      );
      this.#ready = true;
      this.#failure = undefined;
      onConnect?.(created);
      return created;
    } catch (thrown) {
      let error = explain(label, cause ?? thrown, false);
      if (seed && !this.#closed && error.message.includes('Connection is closed')) {
        error = explain(label, (await this.#whyUnreachable(seed)) ?? error, false);
      }
      this.#failure = { error, at: performance.now() };
      this.#drop(client, error);
      throw error;
    }
  }

  /** A Cluster drops the error of its first connection, so this makes one of its own to get it. */
  async #whyUnreachable(seed: Redis): Promise<unknown> {
    const probe = seed.duplicate(ONE_CONNECTION);
    let cause: unknown;
    probe.on('error', (error: unknown) => (cause ??= error));
    await this.#watch(probe.connect()).catch(noop);
    probe.disconnect();
    return cause;
  }

  #recover(client: Client, error: unknown): void {
    const demoted = isReply(error) && /\bREADONLY\b/.test((error as Error).message);
    if (isCluster(client)) {
      const lostNode = !isReply(error) || /CLUSTERDOWN|MOVED/.test((error as Error).message);
      if (lostNode && client === this.#client) client.refreshSlotsCache(noop);
    } else if (demoted) {
      // A new connection resolves the address again, or asks Sentinel.
      this.#drop(client, new Error('the server has become a replica'));
    }
  }

  #drop(client: Client | undefined, reason: Error): void {
    if (!client || client !== this.#client) return;
    const wasReady = this.#ready;
    this.#client = undefined;
    this.#ready = false;
    for (const pending of this.#pending) pending.fail(reason);
    this.#pending.clear();
    client.disconnect();
    if (wasReady && !this.#closed) this.#options.onDrop?.();
  }

  #watch<T>(answer: Promise<T>): Promise<T> {
    return new Promise((resolve, fail) => {
      const pending = { seconds: 0, fail };
      this.#pending.add(pending);
      if (!this.#closed) this.#watchdog ??= realTimer(1000, () => this.#tick());
      answer.then(
        (result) => {
          this.#pending.delete(pending);
          resolve(result);
        },
        (error: unknown) => {
          this.#pending.delete(pending);
          pending.fail(error);
        },
      );
    });
  }

  /** A large batch on a slow link is no stall. A Cluster has many sockets, and is not given that. */
  #isTransferring(): boolean {
    const client = this.#client;
    if (!client || !this.#ready || isCluster(client)) return false;
    const before = this.#traffic;
    const now = (this.#traffic = {
      read: client.stream.bytesRead,
      unsent: client.stream.writableLength,
    });
    return now.read > before.read || now.unsent < before.unsent;
  }

  /** Counts ticks and not time, so that a blocked event loop is not taken for a dead server. */
  #tick(): void {
    const [oldest] = this.#pending;
    if (!this.#isTransferring()) for (const pending of this.#pending) pending.seconds++;
    if (oldest && oldest.seconds > STALL_SECONDS) {
      this.#drop(this.#client, new Error(`no answer came for ${STALL_SECONDS} s`));
    }
    this.#watchdog = this.#pending.size > 0 ? realTimer(1000, () => this.#tick()) : undefined;
  }
}
