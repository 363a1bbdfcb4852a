import {
  boolean,
  checkOptions,
  checkThat,
  integer,
  invalidOption,
  type Check,
} from '@taskq/core/internal';
import { serverFrom, type PostgresPool, type Server } from './connection/server.ts';
import { splitUrl } from './connection/url.ts';

/** Each of these can also be given in the URL, as in `?schema=jobs&migrate=false`. */
export interface PostgresOptions {
  /**
   * The schema that holds taskq's tables and functions.
   * @default 'taskq'
   */
  schema?: string;
  /**
   * Whether the schema is created and brought up to date on first use. With `false`, taskq runs no
   * DDL, and `taskq migrate` does that instead.
   * @default true
   */
  migrate?: boolean;
  /**
   * Where to connect for `LISTEN`. Behind PgBouncer in transaction mode, name the server itself here.
   * @default the same server as for all other statements
   */
  listenUrl?: string;
  /**
   * The most connections for statements. It is not for a pool of your own.
   * @default 4
   */
  maxConnections?: number;
}

export interface Config {
  readonly server: Server;
  readonly schema: string;
  readonly migrate: boolean;
}

export const DEFAULT_SCHEMA = 'taskq';

/** Postgres would cut a longer name short. In a search path, `$user` stands for the role's name. */
export const schemaName: Check<string> = checkThat(
  'a name of 1 to 63 bytes that has no control characters, and does not begin with "pg_"',
  (value) =>
    typeof value === 'string' &&
    /^(?!pg_|\$user$)[^\p{Cc}\p{Cs}]+$/u.test(value) &&
    Buffer.byteLength(value) <= 63,
);

const CHECKS = {
  schema: schemaName,
  migrate: boolean,
  listenUrl: (value: unknown, label: string) => splitUrl(value, label, []).rest,
  maxConnections: integer(1),
};

/** `caller` names the function for error messages. */
export function configFrom(
  caller: string,
  postgres: string | PostgresPool,
  options: PostgresOptions | undefined,
): Config {
  const url =
    typeof postgres === 'string'
      ? splitUrl(postgres, `${caller}: the URL`, Object.keys(CHECKS))
      : undefined;
  const { schema, migrate, listenUrl, maxConnections } = {
    ...checkOptions(caller, url && fromText(url.own), CHECKS),
    ...checkOptions(caller, options, CHECKS),
  };
  if (!url && maxConnections !== undefined)
    throw invalidOption(`${caller}: "maxConnections" is for a URL. A pool has its own "max"`);
  return {
    server: serverFrom(url?.rest ?? postgres, caller, { listenUrl, maxConnections }),
    schema: schema ?? DEFAULT_SCHEMA,
    migrate: migrate ?? true,
  };
}

/** Text that is no boolean or number stays as it is, and the checks refuse it. */
function fromText({ migrate, maxConnections, ...rest }: Record<string, string>): object {
  return {
    ...rest,
    migrate: migrate === 'true' || migrate === 'false' ? migrate === 'true' : migrate,
    maxConnections: /^\d+$/.test(maxConnections ?? '') ? Number(maxConnections) : maxConnections,
  };
}
