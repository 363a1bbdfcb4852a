import { noop, realTimer, toError } from '@taskq/core/internal';
import type { Pool, PoolClient } from 'pg';
import { releaseClient, takeClient } from './clients.ts';
import type { OwnPool } from './own-pool.ts';

/** How long in ms to wait for a connection of the user's pool. */
const PATIENCE = 200;

/**
 * The user's pool, and a spare connection for when all of its own are taken. Their holders may be
 * waiting for taskq, as in an add inside a transaction, or be handlers whose leases need renewing.
 */
export class SharedPool {
  readonly #pool: Pool;
  readonly #spare: OwnPool;
  /** Requests that the user's pool has not answered in time, and has not answered since. */
  #overdue = 0;

  constructor(pool: Pool, spare: OwnPool) {
    this.#pool = pool;
    this.#spare = spare;
    // Without a listener, the failure of a connection that taskq has left idle would end the process.
    pool.on('error', noop);
  }

  connect(): Promise<PoolClient> {
    if (this.#overdue > 0) return this.#spare.connect();
    const connecting = takeClient(this.#pool);
    return new Promise((resolve, reject) => {
      let isOverdue = false;
      const timer = realTimer(PATIENCE, () => {
        isOverdue = true;
        this.#overdue++;
        this.#spare.connect().then(resolve, reject);
      });
      connecting
        .finally(() => (isOverdue ? this.#overdue-- : timer.cancel()))
        .then(
          (client) => (isOverdue ? releaseClient(client) : resolve(client)),
          (error: unknown) => isOverdue || reject(toError(error)),
        );
    });
  }

  close(): Promise<void> {
    this.#pool.off('error', noop);
    return this.#spare.close();
  }
}
