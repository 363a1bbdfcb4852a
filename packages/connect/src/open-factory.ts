import {
  Factory,
  type Adapter,
  type Backend,
  type Coordinator,
  type FactoryOptions,
} from '@taskq/core';
import { invalidOption, missingPackage, OPENED_AT, parseUrl, record } from '@taskq/core/internal';
import type { RedisClient } from '@taskq/redisq';

export interface OpenFactoryOptions extends Omit<FactoryOptions, 'backend' | 'coordinator'> {
  /**
   * Where the state that all processes share is stored: the URL of a Redis or a Postgres, or what
   * `redisCoordinator` or `postgresCoordinator` returns.
   * @default the backend's own on memory, Redis and Postgres, none elsewhere
   */
  coordinator?: string | Adapter<Coordinator>;
  /**
   * The Redis that SQS or IronMQ uses as its coordinator, as a URL or an ioredis client.
   * @default none
   */
  redis?: string | RedisClient;
}

const LABEL = 'openFactory: the URL';
const POSTGRES_URL = /^\s*postgres(ql)?:/i;

const loadRedis = (): Promise<typeof import('@taskq/redisq')> =>
  import('@taskq/redisq').catch(missing('redis', 'redisq'));
const loadPostgres = (): Promise<typeof import('@taskq/postgres')> =>
  import('@taskq/postgres').catch(missing('postgres'));

/** Opens a factory on the backend that the URL names, and loads only that backend's client. */
export async function openFactory(url: string, options: OpenFactoryOptions = {}): Promise<Factory> {
  if ('backend' in record(options, 'openFactory: the options')) {
    throw invalidOption(
      'openFactory takes its backend from the URL. To pass one yourself, use new Factory({ backend })',
    );
  }
  const { redis, coordinator: given, ...rest } = options;
  const backend = await backendFor(url);
  if (redis !== undefined && given)
    throw invalidOption('openFactory: give "redis" or "coordinator", not both');
  const coordinator =
    redis === undefined ? await coordinatorFor(given) : (await loadRedis()).redisCoordinator(redis);
  await Promise.all([backend.load?.(), coordinator?.load?.()]);
  return Object.defineProperty(new Factory({ ...rest, coordinator, backend }), OPENED_AT, {
    value: url,
  });
}

async function coordinatorFor(
  given: OpenFactoryOptions['coordinator'],
): Promise<Adapter<Coordinator> | undefined> {
  if (typeof given !== 'string') return given;
  if (POSTGRES_URL.test(given)) return (await loadPostgres()).postgresCoordinator(given);
  if (/^\s*redis/i.test(given)) return (await loadRedis()).redisCoordinator(given);
  throw invalidOption(
    'openFactory: option "coordinator" must start with redis://, rediss:// or postgres://',
  );
}

async function backendFor(url: string): Promise<Adapter<Backend>> {
  // Its URLs have forms of their own, such as a socket's path in place of the host.
  if (POSTGRES_URL.test(url)) return (await loadPostgres()).postgresBackend(url);
  const parts = parseUrl(url, LABEL);
  if (parts.scheme === 'memory') {
    if (parts.hosts.length > 0 || parts.path.length > 1) {
      throw invalidOption(`${LABEL} takes no host or path for memory. Write 'memory:'`);
    }
    return (await import('@taskq/memqueue')).memoryBackend(parts.query);
  }
  if (parts.scheme.startsWith('redis')) return (await loadRedis()).redisBackend(url);
  if (parts.scheme === 'sqs')
    return (await import('@taskq/sqs').catch(missing('sqs'))).sqsBackend(url);
  if (parts.scheme === 'ironmq')
    return (await import('@taskq/ironmq').catch(missing('ironmq'))).ironmqBackend(url);
  throw invalidOption(
    `${LABEL} must start with memory:, redis://, rediss://, postgres://, sqs:// or ironmq://`,
  );
}

/** An import can fail in a bundle, and where the scoped packages are installed one by one. */
function missing(scheme: string, backend = scheme): (cause: unknown) => never {
  return (cause) => {
    throw missingPackage(`A URL with ${scheme}://`, `@taskq/${backend}`, cause);
  };
}
