import { invalidOption } from './check.ts';

/** A connection URL, with its parts percent-decoded. */
export interface UrlParts {
  /** In lower case, without the colon. */
  readonly scheme: string;
  readonly username: string | undefined;
  readonly password: string | undefined;
  readonly hosts: readonly { readonly host: string; readonly port: number | undefined }[];
  /** With its leading slash, or empty. */
  readonly path: string;
  readonly query: Readonly<Record<string, string>>;
}

const LONGEST = 8192;
const HOST = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;

/**
 * WHATWG's parser takes neither a list of hosts nor a password with a stray `/` or `#`.
 * No error here quotes the URL, since any part of a malformed one may be a secret.
 */
export function parseUrl(url: unknown, label: string): UrlParts {
  const source = typeof url === 'string' && url.length <= LONGEST ? url.trim() : '';
  const [, scheme, rest = ''] = /^([a-z][a-z\d+]*):(?:\/\/)?(.*)$/is.exec(source) ?? [];
  if (!scheme) {
    const expected = source ? 'start with a scheme, as in' : 'be a string such as';
    throw invalidOption(`${label} must ${expected} 'redis://localhost:6379' or 'memory:'`);
  }
  const decode = (part: string): string => {
    try {
      return decodeURIComponent(part);
    } catch {
      throw invalidOption(
        `${label} has a "%" that does not begin a valid percent-encoding. Write it as %25`,
      );
    }
  };

  const at = rest.lastIndexOf('@');
  const [username, password] = splitOnce(rest.slice(0, Math.max(0, at)), ':');
  const [location, search = ''] = splitOnce(rest.slice(at + 1), '?');
  const [authority, path] = splitOnce(location, '/');

  const hosts = (authority === '' ? [] : authority.split(',')).map((address) => {
    const [, ipv6, name, port] = HOST.exec(address) ?? [];
    const host = ipv6 ?? name;
    if (host === undefined || Number(port) === 0 || Number(port) > 65_535) {
      throw invalidOption(`${label} has a malformed host or port`);
    }
    return { host, port: port === undefined ? undefined : Number(port) };
  });
  const query = search
    .split('&')
    .filter((pair) => pair !== '')
    .map((pair) => splitOnce(pair, '='))
    .map(([name, value = '']) => [decode(name), decode(value)] as const);

  return {
    scheme: scheme.toLowerCase(),
    username: username ? decode(username) : undefined,
    password: password ? decode(password) : undefined,
    hosts,
    path: path === undefined ? '' : `/${decode(path)}`,
    query: Object.fromEntries(query),
  };
}

function splitOnce(text: string, separator: string): [string, string | undefined] {
  const index = text.indexOf(separator);
  return index < 0 ? [text, undefined] : [text.slice(0, index), text.slice(index + 1)];
}
