import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf } from '@taskq/core/internal';
import type { PrometheusRegistry } from '@taskq/telemetry';

/** One worker process, or the parent of several. */
export interface Running {
  isHealthy(): boolean;
  readonly registry: PrometheusRegistry | undefined;
  stop(timeout: number): Promise<void>;
}

/** Serves `/health` and `/metrics` until the process ends, and gives the address. */
export async function serveProbes(running: Running, port: number, host: string): Promise<string> {
  const { registry } = running;
  const answer = (
    response: ServerResponse,
    status: number,
    text: string,
    type = 'text/plain',
  ): unknown => response.writeHead(status, { 'content-type': type }).end(text);
  const server = createServer(({ url = '' }, response) => {
    const [path] = url.split('?');
    if (path === '/health') {
      if (running.isHealthy()) answer(response, 200, 'ok\n');
      else answer(response, 503, 'not running\n');
    } else if (path === '/metrics' && registry) {
      registry.metrics().then(
        (text) => answer(response, 200, text, registry.contentType),
        (error: unknown) => answer(response, 500, messageOf(error)),
      );
    } else {
      answer(response, 404, 'not found\n');
    }
  });
  await once(server.listen(port, host), 'listening');
  return `http://${host}:${(server.address() as AddressInfo).port}/health`;
}
