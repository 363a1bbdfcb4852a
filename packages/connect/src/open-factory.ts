import { Factory, type Adapter, type Backend, type FactoryOptions } from '@taskq/core';
import {
  invalidOption,
  missingPackage,
  OPENED_AT,
  parseUrl,
  record,
  type UrlParts,
} from '@taskq/core/internal';
import type { RedisClient } from '@taskq/redisq';

export interface OpenFactoryOptions extends Omit<FactoryOptions, 'backend'> {
  /**
   * The Redis that SQS or IronMQ uses as its coordinator, as a URL or an ioredis client.
   * @default none
   */
  redis?: string | RedisClient;
}

const LABEL = 'openFactory: the URL';

/** Opens a factory on the backend that the URL names, and loads only that backend's client. */
export async function openFactory(url: string, options: OpenFactoryOptions = {}): Promise<Factory> {
  if ('backend' in record(options, 'openFactory: the options')) {
    throw invalidOption(
      'openFactory takes its backend from the URL. To pass one yourself, use new Factory({ backend })',
    );
  }
  const { redis, ...rest } = options;
  const backend = await backendFor(url, parseUrl(url, LABEL));
  await backend.load?.();
  const open = (given: Omit<FactoryOptions, 'backend'>): Factory =>
    Object.defineProperty(new Factory({ ...given, backend }), OPENED_AT, { value: url });
  if (redis === undefined) return open(rest);
  if (rest.coordinator) throw invalidOption('openFactory: give "redis" or "coordinator", not both');
  const { redisCoordinator } = await import('@taskq/redisq').catch(missing('redis', 'redisq'));
  return open({ ...rest, coordinator: redisCoordinator(redis) });
}

async function backendFor(url: string, parts: UrlParts): Promise<Adapter<Backend>> {
  if (parts.scheme === 'memory') {
    if (parts.hosts.length > 0 || parts.path.length > 1) {
      throw invalidOption(`${LABEL} takes no host or path for memory. Write 'memory:'`);
    }
    return (await import('@taskq/memqueue')).memoryBackend(parts.query);
  }
  if (parts.scheme.startsWith('redis'))
    return (await import('@taskq/redisq').catch(missing('redis', 'redisq'))).redisBackend(url);
  if (parts.scheme === 'sqs')
    return (await import('@taskq/sqs').catch(missing('sqs'))).sqsBackend(url);
  if (parts.scheme === 'ironmq')
    return (await import('@taskq/ironmq').catch(missing('ironmq'))).ironmqBackend(url);
  throw invalidOption(`${LABEL} must start with memory:, redis://, rediss://, sqs:// or ironmq://`);
}

/** An import can fail in a bundle, and where the scoped packages are installed one by one. */
function missing(scheme: string, backend = scheme): (cause: unknown) => never {
  return (cause) => {
    throw missingPackage(`A URL with ${scheme}://`, `@taskq/${backend}`, cause);
  };
}
