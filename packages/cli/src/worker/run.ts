import cluster from 'node:cluster';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Factory, FactoryInfo } from '@taskq/connect';
import { hasMethods, messageOf } from '@taskq/core/internal';
import { prometheusMetrics } from '@taskq/telemetry';
import type { Running } from './probes.ts';

export async function runWorker(path: string, metrics: boolean): Promise<Running> {
  const factory = await loadFactory(path);
  checkHeedsFlags(path, factory.info);
  const registry = metrics ? await prometheusMetrics(factory) : undefined;
  // Making one is how a child learns to answer its parent's scrapes.
  if (metrics && cluster.isWorker) new (await import('prom-client')).AggregatorRegistry();

  await factory.startConsumers();
  const queues = factory
    .consumers()
    .flatMap((consumer) => (consumer.stats().workers > 0 ? consumer.queueNames : []));
  if (queues.length === 0)
    throw new Error(`The factory of ${path} has no queue with "tasks" to handle`);
  const { backend, prefix } = factory.info;
  const place = prefix === undefined ? backend : `${backend}, with the prefix ${prefix}`;
  console.error(`Worker ${process.pid} is running ${queues.join(', ')} on ${place}`);
  if (cluster.isWorker) process.send?.('ready');

  let stopping = false;
  return {
    registry,
    isHealthy: () => !stopping,
    stop(timeout) {
      stopping = true;
      return factory.close({ timeout });
    },
  };
}

/** A module that ignores these would run another application's jobs, or those of a paused queue. */
function checkHeedsFlags(path: string, { backend, prefix, coordinated }: FactoryInfo): void {
  const { TASKQ_PREFIX, TASKQ_REDIS_URL } = process.env;
  const ignores = (flag: string, variable: string): Error =>
    new Error(
      `The factory of ${path} ignores --${flag}. Pass { ${flag}: process.env.${variable} } to openFactory`,
    );
  if (TASKQ_PREFIX && TASKQ_PREFIX !== (prefix ?? (backend === 'Redis' ? 'taskq' : undefined)))
    throw ignores('prefix', 'TASKQ_PREFIX');
  if (TASKQ_REDIS_URL && !coordinated) throw ignores('redis', 'TASKQ_REDIS_URL');
}

async function loadFactory(path: string): Promise<Factory> {
  const url = pathToFileURL(resolve(path));
  if (!existsSync(url)) throw new Error(`There is no file ${path}`);
  let exported: unknown;
  try {
    exported = /\.[cm]?tsx?$/.test(path)
      ? await (await import('jiti')).createJiti(url.href).import(url.href, { default: true })
      : ((await import(url.href)) as { default?: unknown }).default;
    // CommonJS that was compiled from an ES module has it one level down.
    exported = await ((exported as { default?: unknown } | undefined)?.default ?? exported);
  } catch (error) {
    console.error(error instanceof Error ? error.stack : error);
    throw new Error(`${path} failed to load: ${messageOf(error)}`, { cause: error });
  }
  return hasMethods<Factory>('a factory, as in "export default factory"', 'startConsumers')(
    exported,
    `The default export of ${path}`,
  );
}
