import { noop } from '@taskq/core/internal';
import type { Pool, PoolClient } from 'pg';

/**
 * Takes a client from a pool, and listens to its errors, any of which would otherwise end the process.
 * A promise would come too late for that: the packet that frees a client can also hold its error.
 */
export function takeClient(pool: Pool): Promise<PoolClient> {
  return new Promise((resolve, reject) =>
    pool.connect((error, client) =>
      error ? reject(error) : resolve((client as PoolClient).on('error', noop)),
    ),
  );
}

/** A broken client is closed, and may still report errors. */
export function releaseClient(client: PoolClient, isBroken: boolean = false): void {
  if (!isBroken) client.off('error', noop);
  client.release(isBroken);
}
