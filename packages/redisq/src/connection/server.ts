import { isIP } from 'node:net';
import { checkServerIdentity, type ConnectionOptions } from 'node:tls';
import { hasMethods } from '@taskq/core/internal';
import { Cluster, Redis, type ClusterOptions, type RedisOptions } from 'ioredis';
import { parseRedisUrl } from './url.ts';

/**
 * A `Redis` or a `Cluster` of ioredis 5 or 6. taskq opens its own connections with the same
 * settings, and does not use the client itself.
 */
export interface RedisClient {
  duplicate(...args: never[]): unknown;
  readonly options: object;
}

export type Argument = string | number | Buffer;

export type Client = Redis | Cluster;

/** How to reach a Redis. */
export interface Server {
  /** For messages. It holds no secret. */
  readonly label: string;
  readonly keyPrefix: string;
  readonly db: number;
  /** What the URL asks for. */
  readonly replicas?: number | undefined;
  /** A client that is not yet connected. */
  create(): Client;
}

/**
 * Each client serves one connection, and never queues or resends a command: a resend could apply a
 * write twice, and a queued one could arrive after its caller was told that it had failed.
 */
export const ONE_CONNECTION: RedisOptions = {
  lazyConnect: true,
  retryStrategy: null,
  sentinelRetryStrategy: () => null,
  reconnectOnError: null,
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  enableReadyCheck: false,
  enableAutoPipelining: false,
  stringNumbers: false,
  disconnectTimeout: 100,
  keyPrefix: '',
};

function oneCluster(redisOptions: RedisOptions | undefined): ClusterOptions {
  return {
    lazyConnect: true,
    clusterRetryStrategy: null,
    // A Cluster connects to each node on first use, and has to queue commands until then.
    enableOfflineQueue: true,
    // A cluster with one shard down still serves the others.
    enableReadyCheck: false,
    enableAutoPipelining: false,
    scaleReads: 'master',
    retryDelayOnFailover: 0,
    retryDelayOnClusterDown: 0,
    retryDelayOnTryAgain: 10,
    keyPrefix: '',
    redisOptions: { ...redisOptions, ...ONE_CONNECTION, enableOfflineQueue: true } as RedisOptions,
  };
}

/**
 * A hosted Cluster's certificate names its hosts and no address. So names are not resolved ahead of
 * the handshake, and a node that is announced by address may show the name of one in the URL.
 */
function secureCluster(seeds: readonly { host: string }[], options: RedisOptions): ClusterOptions {
  const tls: ConnectionOptions = {
    checkServerIdentity(host, certificate) {
      const mismatch = checkServerIdentity(host, certificate);
      const isSeed =
        isIP(host) && seeds.some((seed) => !checkServerIdentity(seed.host, certificate));
      return isSeed ? undefined : mismatch;
    },
  };
  return { ...oneCluster({ ...options, tls }), dnsLookup: (host, done) => done(null, host) };
}

export function serverFrom(target: string | RedisClient, label: string): Server {
  if (typeof target === 'string') return fromUrl(target);
  const client = hasMethods<Client>(
    'a URL or an ioredis client',
    'duplicate',
    'evalsha',
  )(target, label);
  if (isCluster(client)) {
    const { keyPrefix, redisOptions } = client.options;
    return {
      label: 'Redis Cluster',
      keyPrefix: keyPrefix ?? redisOptions?.keyPrefix ?? '',
      db: 0,
      create: () => client.duplicate([], oneCluster(redisOptions)),
    };
  }
  const sentinels = sentinelsInTurn(client.options);
  return {
    ...describe(client.options),
    create: () => client.duplicate({ ...ONE_CONNECTION, ...sentinels() }),
  };
}

export function isCluster(client: Client): client is Cluster {
  return client.isCluster;
}

function fromUrl(url: string): Server {
  const { nodes, options, replicas } = parseRedisUrl(url);
  const sentinels = sentinelsInTurn(options);
  const create = (): Client =>
    nodes
      ? new Cluster(nodes, options.tls ? secureCluster(nodes, options) : oneCluster(options))
      : new Redis({ ...options, ...ONE_CONNECTION, ...sentinels() });
  return { ...describe(options), ...(nodes && { label: 'Redis Cluster' }), replicas, create };
}

/** A silent Sentinel must not hold up every connect, so each attempt starts with another one. */
function sentinelsInTurn({
  sentinels,
  sentinelCommandTimeout = 1000,
}: RedisOptions): () => RedisOptions {
  let attempts = 0;
  return () => {
    if (!sentinels) return {};
    const first = attempts++ % sentinels.length;
    return {
      sentinels: [...sentinels.slice(first), ...sentinels.slice(0, first)],
      sentinelCommandTimeout,
    };
  };
}

function describe(options: RedisOptions): Omit<Server, 'create'> {
  const { sentinels, name = '', path, host = '', port = 0, keyPrefix = '', db = 0 } = options;
  const label = sentinels
    ? `Redis "${name}" behind Sentinel`
    : `Redis at ${path ?? `${host}:${port}`}`;
  return { label, keyPrefix, db };
}
