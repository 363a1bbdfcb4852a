import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import type { PrometheusRegistry } from '@taskq/telemetry';
import type { Running } from './probes.ts';

const RESTART_PAUSE = 1000;

/** Runs this command in several children. It rejects if one fails before it is ready. */
export async function supervise(count: number, metrics: boolean): Promise<Running> {
  const children = new Set<Worker>();
  const ready = new Set<Worker>();
  let state: 'starting' | 'running' | 'stopping' = 'starting';

  const fork = (): Promise<boolean> =>
    new Promise((resolve) => {
      const child = cluster.fork();
      children.add(child);
      child.on('message', (message) => message === 'ready' && resolve(ready.add(child).size > 0));
      // Unlike 'exit', this comes after the child's last message.
      child.process.on('close', (code, signal) => {
        children.delete(child);
        const wasReady = ready.delete(child);
        resolve(false);
        if (state === 'stopping' || (state === 'starting' && !wasReady)) return;
        console.error(
          `Worker ${child.process.pid ?? ''} ended (${String(signal ?? code)}), and is being replaced`,
        );
        setTimeout(() => state !== 'stopping' && void fork(), RESTART_PAUSE);
      });
    });

  const stop = async (): Promise<void> => {
    state = 'stopping';
    const alive = [...children].filter((child) => child.process.kill('SIGTERM'));
    await Promise.all(alive.map((child) => once(child, 'exit')));
  };

  // One first, so that a broken module says so once.
  const others = (await fork()) && (await Promise.all(Array.from({ length: count - 1 }, fork)));
  if (!others || others.includes(false)) {
    await stop();
    throw new Error('A worker failed to start');
  }
  state = 'running';
  return {
    stop,
    isHealthy: () => state === 'running' && ready.size > 0,
    registry: metrics ? await aggregate() : undefined,
  };
}

async function aggregate(): Promise<PrometheusRegistry> {
  const registry = new (await import('prom-client')).AggregatorRegistry();
  return { contentType: registry.contentType, metrics: () => registry.clusterMetrics() };
}
