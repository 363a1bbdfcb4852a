import { Socket } from 'node:net';
import { afterIo, messageOf, noop } from '@taskq/core/internal';
import type { Pool, PoolClient, PoolConfig } from 'pg';
import { takeClient } from './clients.ts';
import type { Endpoint, PoolClass, Server } from './server.ts';

/** In ms. It also bounds the wait for a free connection. */
const CONNECT_TIMEOUT = 4000;

/** Connections that taskq opens itself. It opens none before the first use. */
export class OwnPool {
  readonly #server: Pick<Server, 'loadPoolClass' | 'onConnect'>;
  /** All of them, because `pg` cannot end a connection that is being opened or has stalled. */
  readonly #sockets = new Set<Socket>();
  #endpoint: Endpoint;
  #pool: Pool | undefined;
  #isClosed = false;

  constructor(server: Pick<Server, 'loadPoolClass' | 'onConnect'>, endpoint: Endpoint) {
    this.#server = server;
    this.#endpoint = endpoint;
  }

  async connect(): Promise<PoolClient> {
    const PoolClass = await this.#server.loadPoolClass();
    if (this.#isClosed) throw new Error('The factory is closed');
    const { config, fallback } = this.#endpoint;
    const pool = (this.#pool ??= this.#open(PoolClass, config));
    try {
      return await takeClient(pool);
    } catch (error) {
      if (!fallback || !messageOf(error).includes('does not support SSL')) throw error;
      if (this.#pool === pool) [this.#pool, this.#endpoint] = [undefined, { config: fallback }];
      return this.connect();
    }
  }

  async close(): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    if (!this.#pool) return;
    this.#pool.end().catch(noop);
    // The idle connections say goodbye first, or the server would log an error for each.
    await new Promise<void>(afterIo);
    for (const socket of this.#sockets) socket.destroy();
  }

  #open(PoolClass: PoolClass, config: PoolConfig): Pool {
    const pool = new PoolClass({
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      stream: () => this.#newSocket(),
      ...config,
      connectionTimeoutMillis: config.connectionTimeoutMillis || CONNECT_TIMEOUT,
      allowExitOnIdle: true,
    });
    // The pool has already dropped the idle connection that failed.
    return pool.on('error', noop).on('connect', (client) => this.#server.onConnect(client));
  }

  #newSocket(): Socket {
    const socket = new Socket();
    this.#sockets.add(socket);
    return socket.once('close', () => this.#sockets.delete(socket));
  }
}
