import { createHash, timingSafeEqual } from 'node:crypto';
import { isIP } from 'node:net';
import { quote } from '@taskq/core/internal';
import type { DashboardOptions } from './options.ts';
import type { Problem } from './wire.ts';

/** The response that refuses a request, or undefined if it may pass. */
export function refusalOf(request: Request, options: DashboardOptions): Response | undefined {
  const { headers, method } = request;
  const allowed = (options.allowedHosts ?? []).map((name) => name.toLowerCase());
  const host = headers.get('host') ?? new URL(request.url).host;
  const name = host
    .replace(/:\d+$/, '')
    .replace(/^\[(.*)\]$/, '$1')
    .toLowerCase();
  // Another site can point a name of its own at this server. It cannot do that with an address.
  if (name !== 'localhost' && !isIP(name) && !allowed.includes(name)) {
    return refuse(
      403,
      `The dashboard does not answer to the host name ${quote(name)}. Add it to "allowedHosts", or to --allow-host on the command line`,
    );
  }
  if (options.password !== undefined && !hasPassword(headers, options.password)) {
    return refuse(401, 'A password is needed', {
      'www-authenticate': 'Basic realm="taskq", charset="UTF-8"',
    });
  }
  if (method === 'GET' || method === 'HEAD') return undefined;
  if (options.readOnly) return refuse(403, 'The dashboard is read-only');

  // Another site cannot set a header without asking first, and nothing here answers that question.
  const origin = headers.get('origin');
  const from = origin !== null && URL.canParse(origin) ? new URL(origin) : undefined;
  const sameOrigin =
    origin === null || from?.host === host || allowed.includes(from?.hostname ?? '');
  const sameSite = (headers.get('sec-fetch-site') ?? 'same-origin') === 'same-origin';
  if (headers.has('x-taskq') && sameOrigin && sameSite) return undefined;
  return refuse(403, 'Changes are accepted only from the dashboard itself');
}

function hasPassword(headers: Headers, password: string): boolean {
  const [, encoded = ''] = /^basic (.+)$/i.exec(headers.get('authorization') ?? '') ?? [];
  const given = Buffer.from(encoded, 'base64')
    .toString()
    .replace(/^[^:]*:/, '');
  const hash = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(hash(given), hash(password));
}

function refuse(status: number, message: string, headers?: Record<string, string>): Response {
  return Response.json({ code: 'REFUSED', message } satisfies Problem, { status, headers });
}
