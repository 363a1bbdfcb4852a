import { Factory, type Adapter, type Backend, type FactoryOptions } from '@taskq/core';
import { invalidOption, parseUrl, record, type UrlParts } from '@taskq/core/internal';

export type OpenFactoryOptions = Omit<FactoryOptions, 'backend'>;

const LABEL = 'openFactory: the URL';

/** Opens a factory on the backend that the URL names, and loads only that backend's client. */
export async function openFactory(url: string, options: OpenFactoryOptions = {}): Promise<Factory> {
  if ('backend' in record(options, 'openFactory: the options')) {
    throw invalidOption('openFactory: the URL picks the backend. Use new Factory({ backend })');
  }
  return new Factory({ ...options, backend: await backendFor(url, parseUrl(url, LABEL)) });
}

async function backendFor(url: string, parts: UrlParts): Promise<Adapter<Backend>> {
  if (parts.scheme === 'memory') {
    if (parts.hosts.length > 0 || parts.path.length > 1) {
      throw invalidOption(`${LABEL} takes no host or path for memory. Write 'memory:'`);
    }
    return (await import('@taskq/memqueue')).memoryBackend(parts.query);
  }
  if (parts.scheme.startsWith('redis')) return (await import('@taskq/redisq')).redisBackend(url);
  throw invalidOption(`${LABEL} must start with memory:, redis:// or rediss://`);
}
