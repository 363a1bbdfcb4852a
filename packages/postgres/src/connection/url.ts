import { invalidOption } from '@taskq/core/internal';

export interface SplitUrl {
  /** The parameters that are taskq's. */
  readonly own: Record<string, string>;
  /** The URL for `pg`. */
  readonly rest: string;
}

/** No error here quotes the URL, since any part of a malformed one may be a secret. */
export function splitUrl(url: unknown, label: string, ownNames: readonly string[]): SplitUrl {
  const source = typeof url === 'string' ? url.trim() : '';
  if (!/^postgres(ql)?:\/\//i.test(source))
    throw invalidOption(`${label} must start with postgres:// or postgresql://`);
  // A URL for a Unix socket may have a user and no host, which WHATWG's parser does not take.
  if (!URL.canParse(source.replace('@/', '@localhost/')) || source.includes('#')) {
    throw invalidOption(
      `${label} is malformed. It takes one host, and in a password the signs @ / ? # % must be percent-encoded`,
    );
  }
  const own: Record<string, string> = {};
  const rest = withParameters(source, (parameters) => {
    for (const name of ownNames) {
      const value = parameters.get(name);
      if (value !== null) own[name] = value;
      parameters.delete(name);
    }
  });
  return { own, rest };
}

export interface TlsChoices {
  readonly url: string;
  /** What to try if the server has no TLS. */
  readonly fallback: string | undefined;
}

/** Has `sslmode` mean what it means to Postgres. By itself, `pg` 8 takes nearly all modes for `verify-full`. */
export function tlsChoices(url: string): TlsChoices {
  let isOptional = false as boolean;
  const first = withParameters(url, (parameters) => {
    const mode = parameters.get('sslmode');
    if (mode === null || mode === 'no-verify' || parameters.has('uselibpqcompat')) return;
    isOptional = mode === 'allow' || mode === 'prefer';
    if (isOptional) parameters.set('sslmode', 'prefer');
    parameters.set('uselibpqcompat', 'true');
  });
  const withoutTls = withParameters(first, (parameters) => parameters.set('sslmode', 'disable'));
  return { url: first, fallback: isOptional ? withoutTls : undefined };
}

function withParameters(url: string, change: (parameters: URLSearchParams) => void): string {
  const [, address = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
  const parameters = new URLSearchParams(query);
  change(parameters);
  return parameters.size > 0 ? `${address}?${parameters.toString()}` : address;
}
