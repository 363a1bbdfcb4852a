import { missingPackage, mustBe } from '@taskq/core/internal';
import type { Pool, PoolClient, PoolConfig } from 'pg';
import { tlsChoices } from './url.ts';

/** A `Pool` of the `pg` package. */
export interface PostgresPool {
  connect(): Promise<unknown>;
  readonly totalCount: number;
}

export type PoolClass = new (config: PoolConfig) => Pool;

/** How to connect. */
export interface Endpoint {
  readonly config: PoolConfig;
  /** What to try if the server has no TLS. */
  readonly fallback?: PoolConfig | undefined;
}

export interface Server {
  /** The user's pool, if there is one. */
  readonly pool: Pool | undefined;
  /** For the connections that taskq opens itself. */
  readonly forStatements: Endpoint;
  readonly forListening: Endpoint;
  loadPoolClass(): Promise<PoolClass>;
  /** Does for such a connection what the user's pool does for its own, such as `SET ROLE`. */
  onConnect(client: PoolClient): void;
}

interface Settings {
  readonly listenUrl: string | undefined;
  readonly maxConnections: number | undefined;
}

export function serverFrom(postgres: unknown, caller: string, settings: Settings): Server {
  const { listenUrl, maxConnections = 4 } = settings;
  const forListening = listenUrl === undefined ? undefined : endpointAt(listenUrl, 1);
  if (typeof postgres === 'string') {
    return {
      pool: undefined,
      forStatements: endpointAt(postgres, maxConnections),
      forListening: forListening ?? endpointAt(postgres, 1),
      loadPoolClass,
      onConnect: () => undefined,
    };
  }
  if (!isPool(postgres)) throw mustBe(`${caller}: the argument`, 'a URL or a pg Pool', postgres);
  // The pool hides its password from a spread.
  const { options } = postgres;
  const likePool = { config: { ...options, password: options.password, min: 0, max: 1 } };
  return {
    pool: postgres,
    forStatements: likePool,
    forListening: forListening ?? likePool,
    loadPoolClass: async () => postgres.constructor as PoolClass,
    onConnect(client) {
      for (const listener of postgres.listeners('connect'))
        Reflect.apply(listener, postgres, [client]);
    },
  };
}

/** Loaded on first use, so that a program or a bundle that never uses Postgres does without it. */
async function loadPoolClass(): Promise<PoolClass> {
  try {
    return (await import('pg')).default.Pool;
  } catch (error) {
    throw missingPackage('Postgres', 'pg', error);
  }
}

function endpointAt(given: string, max: number): Endpoint {
  const { url, fallback } = tlsChoices(given);
  const configFor = (connectionString: string): PoolConfig => ({
    connectionString,
    max,
    // A new connection has to compile the functions that it runs.
    idleTimeoutMillis: 60_000,
    fallback_application_name: 'taskq',
  });
  return { config: configFor(url), fallback: fallback ? configFor(fallback) : undefined };
}

function isPool(value: unknown): value is Pool {
  const { connect, options, totalCount } = Object(value) as Partial<Pool>;
  return typeof connect === 'function' && options !== undefined && totalCount !== undefined;
}
