import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { isIPv4, isIPv6, type AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import type { Factory } from '@taskq/core';
import {
  arrayOf,
  boolean,
  checkOptions,
  hasMethods,
  integer,
  invalidOption,
  text,
} from '@taskq/core/internal';
import { createApi } from './api.ts';
import { refusalOf } from './guard.ts';
import type { DashboardOptions, ListenOptions } from './options.ts';
import { SCRIPT, STYLE } from './page.generated.ts';

/** The web dashboard. You can mount it under any path, and need not tell it which. */
export interface Dashboard {
  /** A handler for Hono, and for any other server that uses `Request` and `Response`. */
  readonly fetch: (request: Request) => Promise<Response>;
  /** A handler for Express, Fastify and `node:http`. */
  readonly handle: (request: IncomingMessage, response: ServerResponse) => void;
  /** Serves the dashboard on a server of its own. */
  listen(options?: ListenOptions): Promise<{ url: string; close(): Promise<void> }>;
}

const PAGE = `<!doctype html><html lang="en"><meta charset="utf-8"><title>taskq</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<style>${STYLE}</style><body><noscript>The dashboard needs JavaScript.</noscript><script>${SCRIPT}</script>`;

const hashOf = (source: string): string =>
  `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

export function createDashboard(factory: Factory, options?: DashboardOptions): Dashboard {
  hasMethods('a factory', 'inspect')(factory, 'createDashboard: the first argument');
  const checked = checkOptions('createDashboard', options, {
    readOnly: boolean,
    password: text,
    allowedHosts: arrayOf(text),
  });
  const api = createApi(factory, checked.readOnly ?? false);
  const headers = {
    'content-security-policy': `default-src 'none'; script-src ${hashOf(SCRIPT)}; style-src ${hashOf(STYLE)}; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`,
    'x-content-type-options': 'nosniff',
    'referrer-policy': 'same-origin',
    'cache-control': 'no-store',
  };

  async function route(request: Request): Promise<Response> {
    const { pathname, search } = new URL(request.url);
    const [, endpoint] = /\/taskq-api(\/\w+)$/.exec(pathname) ?? [];
    const { method, body } = request;
    if (endpoint) return api.request(endpoint + search, { method, body, duplex: 'half' });
    return new Response(PAGE, { headers: { 'content-type': 'text/html; charset=utf-8' } });
  }

  async function fetch(request: Request): Promise<Response> {
    const response = refusalOf(request, checked) ?? (await route(request));
    for (const [name, value] of Object.entries(headers)) response.headers.set(name, value);
    return response;
  }

  const listener = getRequestListener(fetch, { overrideGlobalObjects: false });
  const handle: Dashboard['handle'] = (request, response) => void listener(request, response);

  return {
    fetch,
    handle,
    async listen(given) {
      const { port = 8080, host = '127.0.0.1' } = checkOptions('listen', given, {
        port: integer(0, 65_535),
        host: text,
      });
      const loopback =
        host === 'localhost' || host === '::1' || (isIPv4(host) && host.startsWith('127.'));
      if (!loopback && checked.password === undefined) {
        throw invalidOption(
          `The dashboard listens on ${host} only with a password, since others could reach it there`,
        );
      }
      const server = createServer(handle).listen(port, host);
      await once(server, 'listening');
      return {
        url: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`,
        async close() {
          server.close().closeAllConnections();
          await once(server, 'close');
        },
      };
    },
  };
}
