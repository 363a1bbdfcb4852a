import {
  checkOptions,
  checkThat,
  integer,
  invalidOption,
  IRONMQ_REQUEST_BYTES,
  oneOf,
  parseUrl,
  required,
  type Check,
} from '@taskq/core/internal';

export interface IronmqBackendOptions {
  token: string;
  projectId: string;
  /**
   * The host of your cluster.
   * @default 'mq-aws-us-east-1-1.iron.io'
   */
  host?: string;
  /**
   * Use `'http'` for a server of your own that has no TLS.
   * @default 'https'
   */
  scheme?: 'https' | 'http';
  /**
   * The port on the host.
   * @default 443, or 80 with http
   */
  port?: number;
  /**
   * The largest request that your plan allows, in bytes.
   * @default 64_000
   */
  maxRequestBytes?: number;
}

const WHERE = 'ironmqBackend';
const matching = (pattern: RegExp, expected: string): Check<string> =>
  checkThat(expected, (value) => typeof value === 'string' && pattern.test(value));

/** Its error must not quote the value. */
const token: Check<string> = (value, label) => {
  if (typeof value === 'string' && /^[!-~]+$/.test(value)) return value;
  throw invalidOption(`${label} must be a string of visible ASCII characters`);
};

export function resolveIronmqOptions(
  given: IronmqBackendOptions | string,
): Required<IronmqBackendOptions> {
  const options = checkOptions(WHERE, typeof given === 'string' ? fromUrl(given) : given, {
    token,
    // The client puts it into the path unescaped.
    projectId: matching(/^[\w-]+$/, 'letters, digits, "_" and "-"'),
    host: matching(/^[\w.-]+$/, 'a host name'),
    scheme: oneOf('https', 'http'),
    port: integer(1, 65_535),
    maxRequestBytes: integer(16_000),
  });
  const { scheme = 'https' } = options;
  return {
    host: 'mq-aws-us-east-1-1.iron.io',
    port: scheme === 'https' ? 443 : 80,
    maxRequestBytes: IRONMQ_REQUEST_BYTES,
    ...options,
    scheme,
    token: required(options.token, WHERE, 'token'),
    projectId: required(options.projectId, WHERE, 'projectId'),
  };
}

function fromUrl(url: string): Record<string, unknown> {
  const label = 'The IronMQ URL';
  const { scheme, username, password, hosts, path, query } = parseUrl(url, label);
  if (scheme !== 'ironmq' || !username || password || hosts.length !== 1 || path.length < 2) {
    throw invalidOption(`${label} should look like ironmq://token@host/projectId`);
  }
  const settings = checkOptions(label, query, {
    scheme: oneOf('https', 'http'),
    maxRequestBytes: Number,
  });
  return { token: username, projectId: path.slice(1), ...hosts[0], ...settings };
}
