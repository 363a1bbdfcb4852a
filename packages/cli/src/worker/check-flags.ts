import type { Factory } from '@taskq/connect';
import { OPENED_AT, parseUrl } from '@taskq/core/internal';

/** A module that ignores the flags would run another application's jobs, or those of a paused queue. */
export function checkHeedsFlags(path: string, factory: Factory, url: string | undefined): void {
  const { backend, prefix, coordinated } = factory.info;
  const { TASKQ_PREFIX, TASKQ_COORDINATOR_URL, TASKQ_REDIS_URL } = process.env;
  const ignores = (flag: string, variable: string): Error =>
    new Error(
      `The factory of ${path} ignores --${flag}. Pass { ${flag}: process.env.${variable} } to openFactory`,
    );
  if (url !== undefined && !isAt(factory, url))
    throw new Error(
      `The factory of ${path} ignores --url, and has opened another backend (${backend}). Pass process.env.TASKQ_URL to openFactory`,
    );
  if (TASKQ_PREFIX && TASKQ_PREFIX !== (prefix ?? (backend === 'Redis' ? 'taskq' : undefined)))
    throw ignores('prefix', 'TASKQ_PREFIX');
  if (TASKQ_COORDINATOR_URL && !coordinated) throw ignores('coordinator', 'TASKQ_COORDINATOR_URL');
  if (TASKQ_REDIS_URL && !coordinated) throw ignores('redis', 'TASKQ_REDIS_URL');
}

/** Of a factory that was not opened from a URL, only the kind of its backend is known. */
function isAt(factory: Factory, url: string): boolean {
  const opened = Reflect.get(factory, OPENED_AT) as string | undefined;
  if (opened !== undefined) return placeOf(opened) === placeOf(url);
  const [kind] = /^(memory|redis|postgres|sqs|ironmq)/i.exec(factory.info.backend) ?? [];
  return kind === undefined || url.toLowerCase().startsWith(kind.toLowerCase());
}

/** Leaves out credentials and settings, which a module may add to the URL. */
function placeOf(url: string): string {
  if (/^\s*postgres/i.test(url)) return placeOfPostgres(url);
  const { scheme, hosts, path, query } = parseUrl(url, '--url');
  const addresses = hosts.map(
    ({ host, port = 6379 }) => `${host.replace(/^localhost$/, '127.0.0.1')}:${port}`,
  );
  return JSON.stringify([
    scheme.replace('rediss', 'redis'),
    addresses,
    path.replace(/^\/0?$/, ''),
    query.db,
    query.endpoint,
  ]);
}

/** The host may be the path of a socket, or be left out. */
function placeOfPostgres(url: string): string {
  const { hostname, port, pathname, searchParams } = new URL(url.replace('@/', '@localhost/'));
  const host = (searchParams.get('host') ?? hostname).replace(/^localhost$/, '127.0.0.1');
  return JSON.stringify([host, port || '5432', pathname, searchParams.get('schema') ?? 'taskq']);
}
