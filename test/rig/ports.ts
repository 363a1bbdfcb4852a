import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';

/**
 * A port whose fellow 10,000 above is free too, as a Redis Cluster node needs. Being lower, it is
 * also unlikely to go to an outgoing connection while its server is down.
 */
export async function freePortPair(): Promise<number> {
  for (;;) {
    const port = await freePort();
    if (port > 11_024 && (await freePort(port - 10_000).catch(() => 0))) return port - 10_000;
  }
}

export async function freePort(wanted = 0): Promise<number> {
  const server = createServer().listen(wanted, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}
