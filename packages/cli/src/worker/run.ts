import cluster from 'node:cluster';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Factory } from '@taskq/connect';
import { hasMethods, messageOf, sum } from '@taskq/core/internal';
import { prometheusMetrics } from '@taskq/telemetry';
import { loadDefaultExport } from '@taskq/threads/internal';
import { counted, lines } from '../output.ts';
import { checkHeedsFlags } from './check-flags.ts';
import type { Running } from './probes.ts';

/** `url` is that of the flag, and not of the variable, which a module may have reason to ignore. */
export async function runWorker(
  path: string,
  metrics: boolean,
  url: string | undefined,
): Promise<Running> {
  const factory = await loadFactory(path);
  checkHeedsFlags(path, factory, url);
  if (factory.info.backend.startsWith('memory')) warnOfMemory();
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
      const running = sum(factory.consumers().map((consumer) => consumer.stats().inFlight));
      if (running > 0) {
        console.error(
          `Worker ${process.pid} is stopping, and waits up to ${timeout / 1000} s for ${counted(running, 'running job')}. A second signal ends it at once`,
        );
      }
      return factory.close({ timeout });
    },
  };
}

function warnOfMemory(): void {
  const hint =
    existsSync('.env') && !process.env.TASKQ_URL ? ' To read .env, add --env-file .env' : '';
  console.error(
    `taskq: This worker is on the memory backend, so no other process can add jobs to it.${hint}`,
  );
}

async function loadFactory(path: string): Promise<Factory> {
  let exported: unknown;
  if (!existsSync(path)) throw new Error(`There is no file ${path}`);
  try {
    exported = await loadDefaultExport(resolve(path));
  } catch (error) {
    console.error(
      lines(error instanceof Error ? (error.stack ?? error.message) : messageOf(error)),
    );
    throw new Error(`${path} failed to load: ${messageOf(error)}`, { cause: error });
  }
  return hasMethods<Factory>('a factory, as in "export default factory"', 'startConsumers')(
    exported,
    `The default export of ${path}`,
  );
}
