import { isIP } from 'node:net';
import {
  checkOptions,
  invalidOption,
  mustBe,
  parseUrl,
  text,
  type Check,
  type UrlParts,
} from '@taskq/core/internal';
import type { RedisOptions } from 'ioredis';

const LABEL = 'The Redis URL';
const SCHEME = /^redis(s)?(?:\+(unix|sentinel|cluster))?$/;

export interface RedisUrl {
  /** The seed nodes, for a Cluster. */
  readonly nodes?: { host: string; port: number }[];
  readonly options: RedisOptions;
  readonly replicas: number | undefined;
}

const wholeNumber: Check<number> = (value, label) => {
  if (!/^\d{1,5}$/.test(value as string)) throw mustBe(label, 'a whole number', value);
  return Number(value);
};

export function parseRedisUrl(url: string): RedisUrl {
  const parts = parseUrl(url, LABEL);
  const [scheme, secure, topology] = SCHEME.exec(parts.scheme) ?? [];
  if (!scheme) {
    throw invalidOption(
      `${LABEL} must start with redis://, rediss://, redis+unix://, redis+sentinel:// or redis+cluster://`,
    );
  }
  const { replicas, ...query } = checkOptions(LABEL, parts.query, {
    db: wholeNumber,
    family: wholeNumber,
    replicas: wholeNumber,
    sentinelUsername: text,
    sentinelPassword: text,
  });
  const options: RedisOptions = { username: parts.username, password: parts.password, ...query };
  if (secure) options.tls = {};

  if (topology === 'unix') {
    if (parts.hosts.length > 0 || parts.path === '') throw shouldLook('redis+unix:///path?db=1');
    return { options: { ...options, path: parts.path }, replicas };
  }
  if (topology === 'cluster') {
    if (parts.hosts.length === 0 || parts.path.length > 1 || query.db) {
      throw shouldLook('redis+cluster://host1:7000,host2:7001');
    }
    return { nodes: withPort(parts, 6379), options, replicas };
  }
  if (topology === 'sentinel')
    return { options: { ...options, ...sentinel(parts, !!secure) }, replicas };

  const [server = { host: 'localhost', port: 6379 }, second] = withPort(parts, 6379);
  const [path, db] = /^\/?(\d{1,5})?$/.exec(parts.path) ?? [];
  if (second || path === undefined) throw shouldLook('redis://user:password@host:6379/1');
  // Hosted services route by the name in the handshake.
  if (secure && !isIP(server.host)) options.tls = { servername: server.host };
  return { options: { ...options, ...server, ...(db && { db: Number(db) }) }, replicas };
}

function sentinel(parts: UrlParts, secure: boolean): RedisOptions {
  const [, name, db] = /^\/([^/]+)(?:\/(\d{1,5}))?$/.exec(parts.path) ?? [];
  if (parts.hosts.length === 0 || name === undefined) {
    throw shouldLook('redis+sentinel://host1:26379,host2:26379/mastername');
  }
  return {
    sentinels: withPort(parts, 26_379),
    name,
    // Leaves the old primary as soon as Sentinel says so, not seconds later when it is demoted.
    failoverDetector: true,
    ...(db && { db: Number(db) }),
    ...(secure && { enableTLSForSentinelMode: true, sentinelTLS: {} }),
  };
}

function withPort({ hosts }: UrlParts, usual: number): { host: string; port: number }[] {
  return hosts.map(({ host, port = usual }) => ({ host, port }));
}

function shouldLook(example: string): Error {
  return invalidOption(`${LABEL} is malformed. It should look like ${example}`);
}
