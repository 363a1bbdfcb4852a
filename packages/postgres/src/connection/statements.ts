import { BackendError } from '@taskq/core';
import { noop } from '@taskq/core/internal';
import type { CustomTypesConfig, PoolClient } from 'pg';
import { cannotConnect, isConflict, leavesConnectionUsable, statementFailed } from './errors.ts';
import { releaseClient } from './clients.ts';
import { OwnPool } from './own-pool.ts';
import type { Server } from './server.ts';
import { SharedPool } from './shared-pool.ts';

export type Row = Record<string, string | null>;

/** Every value stays text, whatever parsers the user has set. */
const AS_TEXT = { getTypeParser: () => String } as unknown as CustomTypesConfig;

/** After so many conflicts in a row the core takes over, which pauses between its tries. */
const MOST_CONFLICTS = 3;

/** Runs single statements, each on whichever connection is free. */
export class Statements {
  readonly #pool: OwnPool | SharedPool;
  /** How to end each statement that is under way. */
  readonly #underWay = new Set<() => void>();
  /** How many statements have got no answer so far. */
  #stalls = 0;
  /** That number when each connection last answered. */
  readonly #answeredAt = new WeakMap<PoolClient, number>();
  #isClosed = false;

  constructor(server: Server) {
    const own = new OwnPool(server, server.forStatements);
    this.#pool = server.pool ? new SharedPool(server.pool, own) : own;
  }

  /** Rejects with a `BackendError`. Once the signal has aborted, nothing more is sent. */
  async query(text: string, values: unknown[], signal: AbortSignal): Promise<Row[]> {
    for (let conflicts = 0; ; conflicts++) {
      const client = await this.#connect(signal);
      try {
        return await this.#send(client, text, values, signal);
      } catch (error) {
        if (!isConflict(error) || conflicts === MOST_CONFLICTS) throw statementFailed(error);
      }
    }
  }

  close(): Promise<void> {
    this.#isClosed = true;
    for (const end of this.#underWay) end();
    return this.#pool.close();
  }

  async #connect(signal: AbortSignal): Promise<PoolClient> {
    for (;;) {
      if (signal.aborted || this.#isClosed) throw notConnected();
      const client = await this.#take(signal);
      // Idle connections tend to stall together, and finding that out would cost a timeout for each.
      if ((this.#answeredAt.get(client) ?? this.#stalls) === this.#stalls) return client;
      releaseClient(client, true);
    }
  }

  #take(signal: AbortSignal): Promise<PoolClient> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(notConnected());
      signal.addEventListener('abort', giveUp);
      this.#pool
        .connect()
        .then(
          (client) => {
            if (!signal.aborted && !this.#isClosed) return resolve(client);
            releaseClient(client);
            giveUp();
          },
          (error: unknown) => reject(cannotConnect(error)),
        )
        .finally(() => signal.removeEventListener('abort', giveUp))
        .catch(noop);
    });
  }

  async #send(
    client: PoolClient,
    text: string,
    values: unknown[],
    signal: AbortSignal,
  ): Promise<Row[]> {
    const release = (isBroken: boolean): void => {
      if (!this.#underWay.delete(end)) return;
      signal.removeEventListener('abort', giveUp);
      releaseClient(client, isBroken);
    };
    const end = (): void => release(true);
    const giveUp = (): void => {
      this.#stalls++;
      end();
    };
    this.#underWay.add(end);
    signal.addEventListener('abort', giveUp);
    try {
      const { rows } = await client.query<Row>({ text, values, types: AS_TEXT });
      this.#answeredAt.set(client, this.#stalls);
      release(false);
      return rows;
    } catch (error) {
      // A script of several statements leaves its transaction open when one of them fails.
      release(values.length === 0 || !leavesConnectionUsable(error));
      throw error;
    }
  }
}

function notConnected(): BackendError {
  return new BackendError('No connection to Postgres was to be had in time', { applied: 'no' });
}
